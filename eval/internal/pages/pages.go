// Package pages serves a site's pages on loopback, for the measurements.
package pages

import (
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"time"
)

// Serve answers each request after a delay, with the page that find gives for its path.
func Serve(delay time.Duration, find func(path string) (body string, found bool)) *httptest.Server {
	return httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(delay)
		path := r.URL.Path[1:]
		if strings.HasSuffix(r.URL.Path, "/") {
			path += "index.html"
		}
		body, found := find(path)
		if !found {
			http.NotFound(w, r)
			return
		}
		w.Header().Set("Content-Type", "text/html")
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		_, _ = strings.NewReader(body).WriteTo(w) // the client reports a failure
	}))
}

// In finds pages in a map by their paths.
func In(site map[string]string) func(string) (string, bool) {
	return func(path string) (string, bool) {
		body, found := site[path]
		return body, found
	}
}
