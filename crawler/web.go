package crawler

import (
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/fetch"
	"github.com/mirrorscope/mirrorscope/crawler/internal/inventory"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/crawler/internal/warc"
	"github.com/mirrorscope/mirrorscope/internal/base/version"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Hosts makes the crawls that share it polite together: connections, delays and
// pauses then count for each host, not for each crawl.
type Hosts struct{ hosts fetch.Hosts }

// NewHosts returns a Hosts that knows no host yet.
func NewHosts() *Hosts { return new(Hosts) }

// crawlWeb reads a served site.
func crawlWeb(ctx context.Context, at location, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	config, err := opts.fetchConfig(at.url)
	if err != nil {
		return nil, err
	}
	// Secrets are not sent in the clear on a guess.
	config.TryHTTP = at.bare && len(config.Secrets) == 0
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if opts.WARC != nil {
		config.Archive = warc.NewWriter(opts.WARC, product(), config.Start.String(), cancel)
		c.Files.Previous = nil // an archive needs every body
	} else if opts.IsOriginal || !opts.VerifyFiles { // a copy's word that a page is unchanged verifies nothing
		c.Previous = opts.Previous
	}
	if opts.session != nil {
		config.Budget = opts.session.budget
		opts.session.direct(&c)
	}
	client := fetch.New(config)
	defer client.Close()
	c.Source, c.Start, c.Served, c.Live, c.Thrifty = client, config.Start.String(), true, true, true
	c.SignedIn, c.Without = len(config.Secrets) > 0, func(site *urlkey.Site) []string { return sitesInside(site, opts.Without) }
	// The further workers read pages while the connections are kept busy.
	c.Workers += config.Concurrency

	if len(opts.Confirm) > 0 {
		return confirm(ctx, opts, c)
	}
	s, err := run(ctx, c, opts)
	if opts.WARC != nil {
		if err := config.Archive.Close(s != nil && s.Complete); err != nil {
			return nil, fmt.Errorf("the WARC file could not be written: %w; check that its disk has room", err)
		}
	}
	if err != nil {
		return nil, err
	}
	for _, fault := range client.Faults() {
		message := "It was read with --insecure although " + fault + ", so anyone on the way could have changed it"
		if c.SignedIn {
			message += "; no login was sent"
		}
		s.Notes = append(s.Notes, snapshot.Warning{Code: "insecure", Message: message + "."})
	}
	return s, nil
}

func confirm(ctx context.Context, opts Options, c walk.Config) (*snapshot.Snapshot, error) {
	if opts.Previous == nil || opts.Previous.Inventory == nil {
		return nil, errors.New("there is no earlier snapshot with files to confirm")
	}
	root, err := urlkey.Parse(opts.Previous.Root)
	if err != nil || !urlkey.Web(root) {
		return nil, errors.New("the earlier snapshot is not of a served site")
	}
	site := inventory.Site{Source: c.Source, Site: urlkey.NewSite(root), Workers: c.Workers, Live: true}
	return inventory.Confirm(ctx, opts.Previous, opts.Confirm, site, c.Files), nil
}

// sitesInside returns, as keys, the folders of those sources that lie below a site's root.
func sitesInside(site *urlkey.Site, sources []string) (keys []string) {
	for _, other := range sources {
		if u := (Options{Site: other}).siteURL(); u != nil && Host(other) != "" {
			if t := site.Locate(u.ResolveReference(&url.URL{Path: "./"})); t.Where == urlkey.Inside && t.Key != "" {
				keys = append(keys, t.Key)
			}
		}
	}
	return keys
}

func product() string { return fetch.Product + "/" + version.String() }

func (o Options) fetchConfig(u *url.URL) (fetch.Config, error) {
	start := *u
	start.User = nil
	c := fetch.Config{
		Start:        &start,
		Concurrency:  cmp.Or(o.Concurrency, DefaultConcurrency),
		Timeout:      cmp.Or(o.RequestTimeout, DefaultRequestTimeout),
		UserAgent:    cmp.Or(o.UserAgent, product()+" (+https://github.com/mirrorscope/mirrorscope)"),
		Hosts:        &cmp.Or(o.Hosts, NewHosts()).hosts,
		Delay:        o.Delay,
		IgnoreRobots: o.IgnoreRobots,
		Insecure:     o.Insecure,
		Secrets:      o.secrets(u.User),
		Network:      o.network,
	}
	var err error
	if c.Proxy, err = o.proxyURL(); err == nil && o.CAFile != "" {
		c.Roots, err = authorities(o.CAFile)
	}
	return c, err
}

// secrets returns the headers for the source's own host. A login in the URL is
// meant for this source alone, so it wins over the one in the options.
func (o Options) secrets(inURL *url.Userinfo) http.Header {
	req := http.Request{Header: http.Header{}}
	for name, values := range o.Header {
		name = http.CanonicalHeaderKey(name)
		req.Header[name] = append(req.Header[name], values...)
	}
	if cookies := slices.Concat(req.Header["Cookie"], o.Cookies); len(cookies) > 0 {
		req.Header.Set("Cookie", strings.Join(cookies, "; "))
	}
	if inURL != nil {
		password, _ := inURL.Password()
		req.SetBasicAuth(inURL.Username(), password)
	} else if o.Username != "" {
		req.SetBasicAuth(o.Username, o.Password)
	}
	return req.Header
}

// authorities returns the system's certificate authorities and those in a file.
func authorities(file string) (*x509.CertPool, error) {
	pem, err := os.ReadFile(file)
	if err != nil {
		return nil, fmt.Errorf("cannot read the certificate file %s: %w; check its path", file, cause(err))
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if der, err := x509.ParseCertificate(pem); err == nil {
		pool.AddCert(der)
	} else if !pool.AppendCertsFromPEM(page.ToUTF8(pem, "")) {
		return nil, fmt.Errorf("%s holds no certificate; give a PEM file, which has a line -----BEGIN CERTIFICATE-----", file)
	}
	return pool, nil
}
