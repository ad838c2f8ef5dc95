package crawler

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
)

// A fakeNetwork opens no socket. Every connection is a pipe to one handler.
type fakeNetwork struct {
	// names holds each name's addresses, for one lookup after another.
	names map[string][]string
	conns chan net.Conn
	done  chan struct{}

	mu      sync.Mutex
	dialled map[string]bool
}

func newFakeNetwork(t *testing.T, names map[string][]string, h http.Handler) *fakeNetwork {
	for _, name := range []string{"HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy"} {
		t.Setenv(name, "")
	}
	n := &fakeNetwork{names: names, conns: make(chan net.Conn), done: make(chan struct{}), dialled: map[string]bool{}}
	srv := &http.Server{Handler: h}
	go func() { _ = srv.Serve(n) }()
	t.Cleanup(func() { srv.Close() })
	return n
}

func (n *fakeNetwork) Lookup(_ context.Context, host string) ([]netip.Addr, error) {
	if a, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{a}, nil
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	answers := n.names[host]
	if len(answers) == 0 {
		return nil, &net.DNSError{Name: host, IsNotFound: true}
	}
	if len(answers) > 1 {
		n.names[host] = answers[1:]
	}
	return []netip.Addr{netip.MustParseAddr(answers[0])}, nil
}

func (n *fakeNetwork) Dial(ctx context.Context, address string, allow func(netip.Addr) error) (net.Conn, error) {
	host, port, _ := net.SplitHostPort(address)
	addrs, err := n.Lookup(ctx, host)
	if err == nil {
		err = allow(addrs[0])
	}
	if err == nil && port == "443" {
		err = os.NewSyscallError("connect", os.ErrClosed)
	}
	if err != nil {
		return nil, err
	}
	n.mu.Lock()
	n.dialled[addrs[0].String()] = true
	n.mu.Unlock()
	client, server := net.Pipe()
	select {
	case n.conns <- server:
		return client, nil
	case <-n.done:
		return nil, net.ErrClosed
	}
}

func (n *fakeNetwork) reached() string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return fmt.Sprint(n.dialled)
}

func (n *fakeNetwork) Accept() (net.Conn, error) {
	select {
	case c := <-n.conns:
		return c, nil
	case <-n.done:
		return nil, net.ErrClosed
	}
}

func (n *fakeNetwork) Close() error   { close(n.done); return nil }
func (n *fakeNetwork) Addr() net.Addr { return &net.TCPAddr{} }

const publicAddress = "203.0.113.5"

func TestPublicSiteCannotLeadInside(t *testing.T) {
	for _, target := range []string{
		"127.0.0.1", "10.1.2.3", "192.168.0.1:8080", "172.16.0.9", "169.254.169.254", "100.64.0.1", "0.0.0.0", "2130706433", "0x7f.1",
		"[::1]", "[::ffff:10.0.0.1]", "[fe80::1]", "[fd00::1]", "[64:ff9b::a00:1]", "inner.example", "localhost",
	} {
		for _, proxy := range []string{"", "http://" + publicAddress + ":3128"} {
			if proxy != "" && target == "inner.example" {
				continue // a proxy resolves names itself
			}
			network := newFakeNetwork(t, map[string][]string{"site.example": {publicAddress}, "inner.example": {"10.0.0.7"}, "localhost": {"127.0.0.1"}},
				files{"": "-> http://" + target + "/secret", "robots.txt": "-> http://" + target + "/secret", "secret": html("secret")})
			s := crawl(t, "http://site.example/", Options{network: network, Proxy: proxy})
			if len(s.Pages) > 0 || len(s.Skipped) != 1 || s.Skipped[0].Reason != "refused" {
				t.Errorf("%s by %q: pages %q, skipped %v", target, proxy, paths(s), s.Skipped)
			}
			equal(t, target, network.reached(), "map["+publicAddress+":true]")
		}
	}
}

func TestNamesThatResolveInside(t *testing.T) {
	site := files{"": html("front", "http://www.site.example/a", "http://10.0.0.7/b"), "a": html("a")}
	network := newFakeNetwork(t, map[string][]string{"site.example": {publicAddress}, "www.site.example": {"10.0.0.7"}}, site)
	s := crawl(t, "http://site.example/", Options{network: network})
	equal(t, "skipped", skips(s), "http://www.site.example/a=refused")
	equal(t, "reached", network.reached(), "map["+publicAddress+":true]")

	for name, answers := range map[string][]string{"rebinding": {publicAddress, "127.0.0.1"}, "metadata": {"169.254.169.254"}} {
		network = newFakeNetwork(t, map[string][]string{"site.example": answers}, site)
		fails(t, "http://site.example/", Options{network: network}, "address")
		equal(t, name, network.reached(), "map[]")
	}
}

func TestOwnSourceMayBeInside(t *testing.T) {
	site := files{"": "-> http://10.0.0.8/b/", "b/": html("b"), "m": "-> http://169.254.169.254/"}
	network := newFakeNetwork(t, map[string][]string{"wiki.example": {"10.0.0.7"}}, site)
	equal(t, "pages", paths(crawl(t, "http://wiki.example/", Options{network: network})), "index.html")
	equal(t, "another realm", crawl(t, "http://wiki.example/m", Options{network: network}).Skipped[0].Reason, "refused")
}

func TestSpellingsOfOneHost(t *testing.T) {
	const ascii = "xn--bcher-kva.example"
	site := files{
		"":  html("front", "http://www."+ascii+"/a", "https://BÜCHER.example/b", "//"+ascii+".:80/c", "http://shop."+ascii+"/d"),
		"a": html("a", "/"), "b": html("b"), "c": html("c"),
	}
	network := newFakeNetwork(t, map[string][]string{ascii: {publicAddress}, "www." + ascii: {publicAddress}},
		http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Host == ascii {
				http.Redirect(w, r, "http://www."+ascii+r.URL.Path, http.StatusMovedPermanently)
			} else {
				site.ServeHTTP(w, r)
			}
		}))
	// It is given bare, and does not speak https.
	s := crawl(t, "Bücher.example", Options{network: network})
	equal(t, "links", arcs(s), "index.html>a,b,c a>index.html b c")
	equal(t, "forward", s.Forward, "")
	equal(t, "hosts", s.Hosts, []string{"www." + ascii, ascii})
	equal(t, "outside", s.Pages[0].Outside[0].Host, "shop."+ascii)
	fails(t, "nowhere.example", Options{network: network}, "no host named nowhere.example", "check the URL")
}

func TestRedirectToAFile(t *testing.T) {
	secret := "file://" + filepath.ToSlash(files{"s.html": html("secret")}.write(t)) + "/s.html"
	s := crawl(t, serve(t, files{"": html("front", "a", "b"), "a": "-> " + secret, "b": "-> http://[bad"}).URL, Options{})
	equal(t, "pages", paths(s), "index.html")
	equal(t, "skipped", skips(s), "a=refused b=refused")
	fails(t, serve(t, files{"": "-> " + secret}).URL, Options{}, "not an http or https URL")
}

func TestSecretsStayWithTheirHost(t *testing.T) {
	other := serve(t, files{"": html("other", "a"), "a": html("a")})
	site := files{"": html("front", "a", "away", other.URL), "a": html("a"), "away": "-> " + other.URL + "/a", "moved/": "-> " + other.URL}
	own := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, password, _ := r.BasicAuth()
		if cookie, err := r.Cookie("key"); err != nil || cookie.Value != "hush2" || r.Header.Get("X-Token") != "hush1" || user != "ann" || password != "hush3" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		site.ServeHTTP(w, r)
	}))
	var archive bytes.Buffer
	opts := Options{Header: http.Header{"x-token": {"hush1"}}, Cookies: []string{"key=hush2"}, WARC: &archive}
	source := strings.Replace(own.URL, "//", "//ann:hush3@", 1)
	s, moved := crawl(t, source, opts), crawl(t, source+"/moved/", opts)
	equal(t, "pages", paths(s)+", "+paths(moved), "index.html a, index.html a")
	_, failure := Crawl(t.Context(), source+"/gone/", opts)
	opts.Username, opts.Password = "ann", "hush3"
	equal(t, "by options", paths(crawl(t, own.URL, opts)), "index.html a")

	unzipped, err := gzip.NewReader(&archive)
	must(t, err)
	written, err := io.ReadAll(unzipped)
	must(t, err)
	for _, r := range other.seen() {
		written = fmt.Append(written, r.Header)
	}
	written = fmt.Append(written, s, moved, failure)
	for _, secret := range []string{"hush", base64.StdEncoding.EncodeToString([]byte("ann:hush3"))} {
		if bytes.Contains(written, []byte(secret)) {
			t.Errorf("%s got out", secret)
		}
	}
	if agent := own.seen()[0].UserAgent(); !strings.HasPrefix(agent, "mirrorscope/") {
		t.Errorf("User-Agent is %q", agent)
	}
}

func TestProxy(t *testing.T) {
	proxy := serve(t, files{"": html("front", "a"), "a": html("a")})
	// The fake network knows no names, so only the proxy can reach the site.
	network := newFakeNetwork(t, nil, proxy.Config.Handler)
	s := crawl(t, "http://site.example/", Options{Proxy: "ann:hush@10.0.0.1:3128", UserAgent: "ours/1", network: network})
	equal(t, "pages", paths(s), "index.html a")
	r := proxy.seen()[0]
	equal(t, "request", r.RequestURI+" "+r.UserAgent(), "http://site.example/robots.txt ours/1")
	equal(t, "login", r.Header.Get("Proxy-Authorization"), "Basic "+base64.StdEncoding.EncodeToString([]byte("ann:hush")))

	t.Setenv("HTTP_PROXY", "http://10.0.0.1:3128")
	equal(t, "from the environment", paths(crawl(t, "http://site.example/", Options{network: network})), "index.html a")
}

func TestPrivateAuthority(t *testing.T) {
	srv := httptest.NewUnstartedServer(files{"": html("front")})
	srv.Config.ErrorLog, srv.EnableHTTP2 = log.New(io.Discard, "", 0), true
	srv.StartTLS()
	defer srv.Close()
	dir := files{"ca.pem": string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: srv.Certificate().Raw})), "no.pem": "text"}.write(t)
	equal(t, "pages", paths(crawl(t, srv.URL, Options{CAFile: filepath.Join(dir, "ca.pem")})), "index.html")
	fails(t, srv.URL, Options{}, "certificate", "--ca-file")
	fails(t, srv.URL, Options{CAFile: filepath.Join(dir, "no.pem")}, "no.pem holds no certificate")
}
