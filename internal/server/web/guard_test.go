package web

import (
	"errors"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/config"
)

// The requests go straight to the guard, and over no network.
func TestGuard(t *testing.T) {
	local := config.Server{Listen: "127.0.0.1:9477"}
	proxied := config.Server{Listen: "127.0.0.1:9477", ExternalURL: &url.URL{Scheme: "https", Host: "mirrors.example"}, AllowedHosts: []string{"inner"}}
	public := config.Server{Listen: ":9477", Token: "hunter2"}
	for _, c := range []struct {
		settings              config.Server
		method, host, headers string
		want                  int
	}{
		{local, "GET", "127.0.0.1:9477", "", 0},
		{local, "GET", "LocalHost.:80", "", 0},
		{local, "GET", "[::1]", "", 0},
		{local, "GET", "", "", 0},
		{local, "GET", "evil.example:9477", "", 403},
		{local, "GET", "localhost.evil.example", "", 403},
		{local, "GET", "127.0.0.1.evil.example", "", 403},
		{local, "GET", "192.0.2.1", "", 403},
		{local, "GET", "evil.example", "X-Forwarded-Host: localhost", 403},
		{local, "POST", "localhost", "", 0},
		{local, "POST", "localhost", "Origin: http://localhost", 0},
		{local, "POST", "localhost", "Sec-Fetch-Site: same-origin", 0},
		{local, "POST", "localhost", "Origin: http://evil.example", 403},
		{local, "POST", "localhost", "Origin: http://localhost:8080", 403},
		{local, "POST", "localhost", "Origin: null", 403},
		{local, "POST", "localhost", "Sec-Fetch-Site: cross-site", 403},
		{local, "POST", "localhost", "Sec-Fetch-Site: same-site", 403},
		{proxied, "GET", "mirrors.example", "", 0},
		{proxied, "GET", "inner:9477", "", 0},
		{proxied, "POST", "127.0.0.1:9477", "Origin: https://mirrors.example", 0},
		{proxied, "POST", "127.0.0.1:9477", "Origin: http://mirrors.example", 403},
		{public, "GET", "192.0.2.1:9477", "", 401},
		{public, "GET", "192.0.2.1:9477", "Authorization: Bearer hunter", 401},
		{public, "GET", "192.0.2.1:9477", "Authorization: hunter2", 401},
		{public, "GET", "192.0.2.1:9477", "Authorization: bearer hunter2", 0},
		{public, "GET", "192.0.2.1:9477", "Authorization: Basic bWU6aHVudGVyMg==", 0},
		{public, "GET", "evil.example", "Authorization: Bearer hunter2", 403},
		{public, "POST", "localhost", "Authorization: Basic bWU6aHVudGVyMg==\nSec-Fetch-Site: cross-site", 403},
	} {
		r, w := httptest.NewRequest(c.method, "/", nil), httptest.NewRecorder()
		r.Host = c.host
		for line := range strings.Lines(c.headers) {
			name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
			r.Header.Set(name, value)
		}
		if got, _ := errors.AsType[refusal](guard(w, r, c.settings)); got.code != c.want {
			t.Errorf("%s to %s with %q: %d %s, want %d", c.method, c.host, c.headers, got.code, got.message, c.want)
		}
	}
}
