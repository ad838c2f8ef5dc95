package crawler

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/fetch"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// LeastProbe is the smallest budget of a probe: robots.txt, the front page, and a
// made-up path that shows how the site answers for a missing page.
const LeastProbe = 3

// Probe reads of a served site its front page and what steer asks for, in at most
// so many requests. steer returns the record of its choices, which the snapshot
// keeps. It is not called if the site has no front page of its own.
func Probe(ctx context.Context, source string, opts Options, requests int, steer func(*Session) snapshot.Probe) (*snapshot.Snapshot, error) {
	if Host(source) == "" || requests < LeastProbe {
		return nil, fmt.Errorf("cannot probe %s: that takes a URL, and %d requests or more", Redact(source), LeastProbe)
	}
	session := &Session{budget: fetch.NewBudget(requests), steer: steer}
	opts.session, opts.Previous, opts.Confirm = session, nil, nil
	s, err := Crawl(ctx, source, opts)
	if err != nil {
		return nil, err
	}
	s.Probe, s.Complete = &session.record, false
	s.Probe.Budget, s.Probe.Requests = requests, requests-session.budget.Left()
	return s, nil
}

// A Session is a probe under way. It is not safe for concurrent use.
type Session struct {
	helm   *walk.Helm
	budget *fetch.Budget
	steer  func(*Session) snapshot.Probe
	record snapshot.Probe
	// files are read when the pages are done, and each holds a request until then.
	files []string
}

// A Sight is what a path led to. If it is all zero, the site failed or refused.
type Sight struct {
	// Page has its path, its content and its outside references.
	Page *snapshot.Page
	// Links are the paths that a page links to or a listing shows, once each and in
	// order, without downloads and the links that would act on the site.
	Links []string
	// Files are those that it uses, links to or lists, with their paths as their text.
	Files []snapshot.Effect
	// Folder is the one that was Listed.
	Folder string
	// Missing is set if the site has nothing there, and Unasked if no request was left.
	Listed, Missing, Unasked bool
}

// direct makes a walk follow the session.
func (s *Session) direct(c *walk.Config) {
	c.Files.Only = func() []string { return s.files }
	c.Steer = func(h *walk.Helm) {
		s.helm = h
		s.record = s.steer(s)
		s.budget.Hold(-len(s.files))
	}
}

// Left returns how many requests may still be made.
func (s *Session) Left() int { return s.budget.Left() }

// Front returns the front page, which has been read.
func (s *Session) Front() Sight { return Sight(s.helm.Front()) }

// Visit reads the page at a path, or the listing at one that ends in "/". A path is asked for once.
func (s *Session) Visit(path string) Sight { return Sight(s.helm.Visit(path)) }

// Sitemap returns the paths that the site's sitemaps name, for at most so many requests.
func (s *Session) Sitemap(requests int) []string {
	rest := max(s.Left()-requests, 0)
	s.budget.Hold(rest)
	defer s.budget.Hold(-rest)
	return s.helm.Sitemap()
}

// Fetch has the file at a path read at the end: code in full, and of others the size
// or, with VerifyFiles, the hash. It reports whether a request was left for that.
func (s *Session) Fetch(path string) bool {
	if s.Left() == 0 {
		return false
	}
	s.budget.Hold(1)
	s.files = append(s.files, path)
	return true
}

// Modified returns when each page of a snapshot last changed, by the word of its
// server or of the disk. A time that is not known is zero.
func Modified(s *snapshot.Snapshot) []time.Time {
	times := make([]time.Time, len(s.Pages))
	for i := range s.Pages {
		if strings.Contains(s.Root, "://") {
			times[i], _ = http.ParseTime(walk.LastModified(&s.Pages[i]))
		} else if info, err := os.Stat(filepath.Join(s.Root, filepath.FromSlash(s.Pages[i].Path))); err == nil {
			times[i] = info.ModTime()
		}
	}
	return times
}
