package main

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mirrorscope/mirrorscope/crawler"
)

// A site holds the pages of a folder by their paths. Its other files are left
// out, so that wget has no more to fetch than the crawl.
type site struct{ pages map[string][]byte }

func load(folder string) (*site, error) {
	snapshot, err := crawler.Crawl(context.Background(), folder, crawler.Options{})
	if err != nil {
		return nil, err
	}
	s := &site{pages: map[string][]byte{}}
	for _, p := range snapshot.Pages {
		if s.pages[p.Path], err = os.ReadFile(filepath.Join(snapshot.Root, p.Path)); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *site) serve(delay time.Duration) *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(delay)
		path := r.URL.Path[1:]
		if strings.HasSuffix(r.URL.Path, "/") {
			path += "index.html"
		}
		body, ok := s.pages[path]
		if !ok {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", "text/html")
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		_, _ = w.Write(body) // the client reports a failure
	}))
}

// fetch gets every page and throws it away: the least that any crawler must do.
func (s *site) fetch(root, _ string) error {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: connections}}
	defer client.CloseIdleConnections()
	var group errgroup.Group
	group.SetLimit(connections)
	for path := range s.pages {
		group.Go(func() error {
			resp, err := client.Get(root + (&url.URL{Path: path}).EscapedPath())
			if err != nil {
				return err
			}
			_, err = io.Copy(io.Discard, resp.Body)
			return errors.Join(err, resp.Body.Close())
		})
	}
	return group.Wait()
}
