package servertest

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/server/watch"
)

// A Client talks to a daemon. Its methods fail the test if they cannot.
type Client struct {
	T testing.TB
	// URL ends in a slash, and paths start without one.
	URL   string
	Token string
}

// A Response has been read to its end.
type Response struct {
	Code   int
	Header http.Header
	Body   string
}

// Do sends a request with the given headers, as names and values in turn.
func (c Client) Do(method, path string, header ...string) Response {
	c.T.Helper()
	req, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, nil)
	if err != nil {
		c.T.Fatal(err)
	}
	if c.Token != "" {
		req.Header.Set("Authorization", "Bearer "+c.Token)
	}
	for i := 0; i < len(header); i += 2 {
		req.Header.Set(header[i], header[i+1])
	}
	req.Host = req.Header.Get("Host")
	resp, err := http.DefaultTransport.RoundTrip(req)
	if err != nil {
		c.T.Fatal(err)
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if err != nil {
		c.T.Fatal(err)
	}
	return Response{resp.StatusCode, resp.Header, string(body)}
}

// Expect requires a status code, and returns the body.
func (c Client) Expect(code int, method, path string, header ...string) string {
	c.T.Helper()
	resp := c.Do(method, path, header...)
	if resp.Code != code {
		c.T.Fatalf("%s %s: HTTP %d, want %d: %.500s", method, path, resp.Code, code, resp.Body)
	}
	return resp.Body
}

// Get returns the body of a page that must exist.
func (c Client) Get(path string) string {
	c.T.Helper()
	return c.Expect(http.StatusOK, http.MethodGet, path)
}

// JSON returns a decoded answer.
func JSON[T any](c Client, path string) (document T) {
	c.T.Helper()
	if err := json.Unmarshal([]byte(c.Get(path)), &document); err != nil {
		c.T.Fatalf("%s: %v", path, err)
	}
	return document
}

// Watch returns how a watch stands.
func (c Client) Watch(name string) watch.Status {
	c.T.Helper()
	return JSON[watch.Status](c, "api/v1/watches/"+url.PathEscape(name))
}

// AwaitRuns waits until a watch has ended that many runs, and is at rest.
func (c Client) AwaitRuns(name string, runs int) (status watch.Status) {
	c.T.Helper()
	Await(c.T, "run "+strconv.Itoa(runs)+" of "+name, func() bool {
		status = c.Watch(name)
		return status.Runs.Succeeded+status.Runs.Failed >= runs && status.Activity == nil
	})
	return status
}

// Run has a watch run once more, and returns how it then stands.
func (c Client) Run(name string) watch.Status {
	c.T.Helper()
	runs := c.AwaitRuns(name, 1).Runs
	c.Expect(http.StatusAccepted, http.MethodPost, "api/v1/watches/"+url.PathEscape(name)+"/run")
	return c.AwaitRuns(name, runs.Succeeded+runs.Failed+1)
}

// Metrics returns the daemon's own series, keyed as they are written but for the prefix.
func (c Client) Metrics() map[string]float64 {
	c.T.Helper()
	series := map[string]float64{}
	for line := range strings.Lines(c.Get("metrics")) {
		if line, ours := strings.CutPrefix(strings.TrimSpace(line), "mirrorscope_"); ours {
			gap := strings.LastIndexByte(line, ' ')
			series[line[:gap]], _ = strconv.ParseFloat(line[gap+1:], 64)
		}
	}
	return series
}

// ExpectMetrics requires series to be there with the given values.
func (c Client) ExpectMetrics(want map[string]float64) {
	c.T.Helper()
	got := c.Metrics()
	for series, value := range want {
		if actual, found := got[series]; !found || actual != value {
			c.T.Errorf("%s = %v (present: %v), want %v", series, actual, found, value)
		}
	}
}
