package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"os"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/base/loopback"
)

// pagePolicy lets a page load the daemon's own style sheet and script, and nothing else.
const pagePolicy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// guard sets the headers of every answer, and returns an error if the request may not pass.
func guard(w http.ResponseWriter, r *http.Request, settings config.Server) error {
	h := w.Header()
	h.Set("Content-Security-Policy", pagePolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	// With no-referrer a form would be posted with "Origin: null", and refused below.
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")

	if !answersTo(r.Host, settings) {
		return refuse(http.StatusForbidden, "this daemon does not answer to that host name; if the name is yours, add it to allowed_hosts")
	}
	if isCrossSite(r, settings) {
		return refuse(http.StatusForbidden, "a page of another site may not change anything here; behind a proxy, set external_url")
	}
	isProbe := r.URL.Path == "/-/healthy" || r.URL.Path == "/-/ready"
	if settings.Token != "" && !isProbe && !hasToken(r, settings.Token) {
		h.Add("WWW-Authenticate", `Basic realm="mirrorscope", charset="UTF-8"`)
		h.Add("WWW-Authenticate", `Bearer realm="mirrorscope"`)
		return refuse(http.StatusUnauthorized, "send the token as \"Authorization: Bearer TOKEN\" or, in a browser, as the password with any name")
	}
	return nil
}

// answersTo defeats DNS rebinding, by which a stranger's page reaches this
// daemon under the stranger's own name. An address cannot be rebound.
func answersTo(hostPort string, settings config.Server) bool {
	host := hostOf(hostPort)
	switch {
	case hostPort == "": // a load balancer's HTTP/1.0, and never a browser
		return true
	case loopback.Is(host), slices.Contains(settings.AllowedHosts, host):
		return true
	case settings.ExternalURL != nil && host == hostOf(settings.ExternalURL.Host):
		return true
	case !settings.Exposed() || host == "":
		return false
	}
	_, notAddress := netip.ParseAddr(host)
	machine, _ := os.Hostname()
	return notAddress == nil || host == hostOf(settings.Listen) || host == hostOf(machine)
}

func hostOf(hostPort string) string {
	host, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		host = strings.TrimSuffix(strings.TrimPrefix(hostPort, "["), "]")
	}
	return strings.ToLower(strings.TrimSuffix(host, "."))
}

// isCrossSite goes by what browsers say of a request's origin. Other clients
// say nothing, and carry no credentials that they were not given for the purpose.
func isCrossSite(r *http.Request, settings config.Server) bool {
	if u := settings.ExternalURL; u != nil && strings.EqualFold(r.Header.Get("Origin"), u.Scheme+"://"+u.Host) {
		return false
	}
	return http.NewCrossOriginProtection().Check(r) != nil
}

// hasToken compares digests, so that the time taken tells neither content nor length.
func hasToken(r *http.Request, token config.Secret) bool {
	_, given, isBasic := r.BasicAuth()
	if scheme, rest, _ := strings.Cut(r.Header.Get("Authorization"), " "); !isBasic && strings.EqualFold(scheme, "Bearer") {
		given = strings.TrimSpace(rest)
	}
	x, y := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(token))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}
