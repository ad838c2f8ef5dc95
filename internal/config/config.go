// Package config reads the daemon's YAML file. It is strict: whatever it does
// not understand is an error with a line number, and no error quotes a secret.
package config

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	defaultListen   = "127.0.0.1:9477"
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
}

// A Watch is work that recurs.
type Watch struct {
	Name     string
	Schedule Schedule
	// Original has no name in a scan that looks for all pairs.
	Original Site
	// Copies holds the original itself if it is compared with its own last snapshot.
	Copies []Copy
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
}

// A Copy is a site and how it is held against a watch's original.
type Copy struct {
	Site
	Match  matcher.Options
	Expect []matcher.Verdict
}

// Expects reports whether the verdict is among the expected ones.
func (c Copy) Expects(v matcher.Verdict) bool { return slices.Contains(c.Expect, v) }

// WatchesItself reports whether the site is compared with its last snapshot.
func (w *Watch) WatchesItself() bool {
	return len(w.Copies) == 1 && w.Copies[0].Name == w.Original.Name
}

// A Webhook is a receiver of alerts. Its URL is a secret, as chat services make it.
type Webhook struct {
	Name        string
	URL, Secret Secret
	Header      http.Header
	Events      []Event
}

// An Event is a kind of change that a webhook can hear of.
type Event string

// The events.
const (
	VerdictEvent  Event = "verdict"
	NewHostsEvent Event = "new_hosts"
	ForeignEvent  Event = "foreign_pages"
	RelatedEvent  Event = "related"
	FailureEvent  Event = "failure"
)

// Events returns every event.
func Events() []Event {
	return []Event{VerdictEvent, NewHostsEvent, ForeignEvent, RelatedEvent, FailureEvent}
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
	c := &Config{Path: path, Server: Server{Listen: defaultListen}, Parallel: defaultParallel, Sites: map[string]Site{}}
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
