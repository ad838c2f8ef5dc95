// Package config reads the daemon's YAML file. It is strict: whatever it does
// not understand is an error with a line number, and no error quotes a secret.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	// DefaultListen is where a daemon listens unless it is told otherwise.
	DefaultListen   = "127.0.0.1:9477"
	defaultParallel = 8
	maxFileSize     = 16 << 20
)

// A Config is a whole file, with defaults, overrides, paths and secrets
// resolved. Treat it as read-only: a reload replaces it.
type Config struct {
	// Path is the file that it came from.
	Path   string
	Server Server
	// Store is empty if the file names none.
	Store string
	// Parallel is the number of watches that run at once.
	Parallel  int
	Retention Retention
	// Sites are as the defaults and their own keys make them. A watch has its
	// own copies, with its overrides.
	Sites    map[string]Site
	Watches  []*Watch
	Webhooks []Webhook
	// NATS is the zero value unless a fleet does the work.
	NATS NATS
	// Warnings are about what is allowed but probably not meant.
	Warnings []Problem
}

// Server says where the daemon listens and whom it answers.
type Server struct {
	Listen string
	Token  Secret
	// AllowAnonymous permits an address beyond loopback without a token.
	AllowAnonymous bool
	// ExternalURL, if set, is where users reach the pages.
	ExternalURL *url.URL
	// AllowedHosts are further names, in lower case, that requests may be addressed to.
	AllowedHosts      []string
	CertFile, KeyFile string
}

// NATS says how to reach a fleet's server. The URL may hold a login.
type NATS struct {
	URL, Token, User, Password           Secret
	CredsFile, CAFile, CertFile, KeyFile string
}

// Retention limits the store. Zero fields set no limit.
type Retention struct {
	Age   time.Duration
	Count int
}

// A Site is a named source and how to read it.
type Site struct {
	Name string
	// Source may hold a login: show it only through crawler.Redact.
	Source string
	// Options holds the site's secrets.
	Options crawler.Options
	// Fresh fetches every page in every run.
	Fresh bool
	// Settings spells out the options that were given for it, without any secret.
	Settings string
}

// A Watch is work that recurs.
type Watch struct {
	Name     string
	Schedule Schedule
	// Original has no name in a scan that looks for all pairs.
	Original Site
	// Copies holds the original itself if it is compared with its own last snapshot.
	Copies []Copy
	// List, if set, names further copies. They are among Copies, as they were last read.
	List *CopyList
	// Scan, if set, takes the place of Copies.
	Scan *Scan
	// Notify names the webhooks that hear of changes which last for AlertAfter runs.
	Notify     []string
	AlertAfter int
}

// A Scan looks for related sites among many.
type Scan struct {
	// From is a file that lists sources, in Column if it is a table. Each run reads it anew.
	From, Column string
	Sites        []Site
	// Stored adds the latest snapshot of every source in the store.
	Stored bool
	// Stranger says how to read the sources in From. It has no source and no login.
	Stranger Site
	Match    matcher.Options
	// Probe, unless zero, bounds the requests to a site that shows no sign of the original.
	Probe int
}

// A Copy is a site and how it is held against a watch's original.
type Copy struct {
	Site
	Match  matcher.Options
	Expect []matcher.Verdict
	// MaxLag, unless zero, is how far it may be behind before that is announced.
	MaxLag time.Duration
	// AllowHosts are outside hosts that it may use. "*." stands for any subdomain.
	AllowHosts []string
	// Probe, unless zero, bounds the requests that it gets in a run. With FullOnFinding, a
	// probe that finds something new is followed by a reading of the whole.
	Probe         int
	FullOnFinding bool
	// Listed is set if the watch's list names it, and not the file.
	Listed bool
}

// Allows reports whether the copy may use an outside host.
func (c Copy) Allows(host string) bool {
	bare := host
	if name, _, err := net.SplitHostPort(host); err == nil {
		bare = name
	}
	return slices.ContainsFunc(c.AllowHosts, func(allowed string) bool {
		domain, wild := strings.CutPrefix(allowed, "*")
		return allowed == host || allowed == bare || wild && strings.HasSuffix(bare, domain)
	})
}

// Expects reports whether the verdict is among the expected ones.
func (c Copy) Expects(v matcher.Verdict) bool { return slices.Contains(c.Expect, v) }

// Sites returns those whose options the file gives: the named ones, and the
// nameless one that stands for all on a list.
func (w *Watch) Sites() []Site {
	sites := []Site{w.Original}
	for _, c := range w.Copies {
		if !c.Listed {
			sites = append(sites, c.Site)
		}
	}
	if w.List != nil {
		sites = append(sites, w.List.Stranger.Site)
		for _, place := range slices.Sorted(maps.Keys(w.List.named)) {
			sites = append(sites, w.List.named[place].Site)
		}
	}
	if w.Scan != nil {
		sites = append(append(sites, w.Scan.Stranger), w.Scan.Sites...)
	}
	return sites
}

// WatchesItself reports whether the site is compared with its last snapshot.
func (w *Watch) WatchesItself() bool {
	return len(w.Copies) == 1 && w.Copies[0].Name == w.Original.Name
}

// Load reads and checks a file. Faults in its content are an *Error.
func Load(path string) (*Config, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration %s: %w; check the path and its permissions", path, err)
	}
	return Parse(path, data)
}

// Parse is Load for the given content. Relative paths start at the folder of path.
func Parse(path string, data []byte) (*Config, error) {
	whole, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	r := &reader{folder: filepath.Dir(whole)}
	c := &Config{Path: path, Server: Server{Listen: DefaultListen}, Parallel: defaultParallel, Sites: map[string]Site{}}
	if root := r.document(data); root != nil {
		r.config(root, c)
	}
	if len(r.problems) > 0 {
		return nil, &Error{path, inOrder(r.problems)}
	}
	c.Warnings = inOrder(r.warnings)
	return c, nil
}

// readFile returns an error without the path, which the caller's message has.
func readFile(path string) (data []byte, err error) {
	file, err := os.Open(path)
	if err == nil {
		defer file.Close()
		data, err = io.ReadAll(io.LimitReader(file, maxFileSize+1))
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, inner.Err
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("it is larger than %d MiB", maxFileSize>>20)
	}
	return data, err
}
