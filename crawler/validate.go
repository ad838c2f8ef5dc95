package crawler

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/net/http/httpguts"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// The values that the zero Options stand for.
const (
	DefaultConcurrency    = 4
	DefaultMaxPages       = 500_000
	DefaultMaxDepth       = 200_000
	DefaultTimeout        = 12 * time.Hour
	DefaultRequestTimeout = 30 * time.Second
	DefaultMaxBytes       = 20 << 30
)

const (
	maxConcurrency = 256
	// maxSiteText bounds the memory of a crawl whose pages are all huge.
	maxSiteText = 4 << 30
)

// Validate returns an error if an option is out of range or malformed. The error
// never quotes a secret.
func (o Options) Validate() error {
	_, err := o.compile()
	return err
}

func (o Options) check() error {
	if o.Concurrency < 0 || o.Concurrency > maxConcurrency {
		return fmt.Errorf("the concurrency is %d; give a number from 1 to %d", o.Concurrency, maxConcurrency)
	}
	for _, limit := range []struct {
		name     string
		negative bool
	}{
		{"delay", o.Delay < 0}, {"page limit", o.MaxPages < 0}, {"depth limit", o.MaxDepth < 0},
		{"timeout", o.Timeout < 0}, {"request timeout", o.RequestTimeout < 0}, {"limit on bytes", o.MaxBytes < 0},
	} {
		if limit.negative {
			return fmt.Errorf("the %s is negative; give a positive value, or none for the default", limit.name)
		}
	}
	if _, err := o.proxyURL(); err != nil {
		return err
	}
	if o.Site != "" {
		if _, err := parseURL(o.Site); err != nil {
			return fmt.Errorf("cannot use the site %s: %w; give a URL such as https://example.org/docs/", Redact(o.Site), err)
		}
	}
	return o.checkHeaders()
}

func (o Options) checkHeaders() error {
	for name, values := range o.Header {
		if !httpguts.ValidHeaderFieldName(name) {
			return errors.New(`a header's name is not valid; write headers as "Name: value"`)
		}
		if !httpguts.ValidHeaderFieldValue(strings.Join(values, "")) {
			return fmt.Errorf("the header %s has a line break or control character in its value; remove it", name)
		}
	}
	for i, cookie := range o.Cookies {
		if _, err := http.ParseCookie(cookie); err != nil {
			return fmt.Errorf(`cookie number %d is not valid; write cookies as "name=value"`, i+1)
		}
	}
	if !httpguts.ValidHeaderFieldValue(o.UserAgent) {
		return errors.New("the user agent has a line break or control character; remove it")
	}
	if o.Username == "" && o.Password != "" {
		return errors.New("there is a password but no user name; give both")
	}
	return nil
}

// siteURL returns the chosen site, or nil. What is not named as a page is a folder.
func (o Options) siteURL() *url.URL {
	u, err := parseURL(o.Site)
	if o.Site == "" || err != nil {
		return nil
	}
	if u.User = nil; !urlkey.IsHTML(u.Path) && urlkey.Stem(u.Path) == u.Path && u.RawQuery == "" {
		return u.JoinPath("/")
	}
	return u
}

// proxyURL returns the configured proxy, or nil.
func (o Options) proxyURL() (*url.URL, error) {
	if o.Proxy == "" {
		return nil, nil
	}
	address := o.Proxy
	if !strings.Contains(address, "://") {
		address = "http://" + address
	}
	if u, err := url.Parse(address); err == nil && u.Hostname() != "" {
		switch u.Scheme {
		case "http", "https", "socks5", "socks5h":
			return u, nil
		}
	}
	return nil, fmt.Errorf("the proxy %s is not valid; give a URL such as http://proxy.example:3128 or socks5://proxy.example:1080", Redact(o.Proxy))
}
