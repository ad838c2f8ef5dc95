package config

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
	"golang.org/x/net/http/httpguts"

	"github.com/mirrorscope/mirrorscope/internal/base/loopback"
)

// Exposed reports whether other machines can reach the daemon.
func (s Server) Exposed() bool {
	host, _, _ := net.SplitHostPort(s.Listen)
	return !loopback.Is(host)
}

// URL returns that of the pages at an address. If that is any of the machine's, it takes the given name.
func (s Server) URL(address, machine string) *url.URL {
	u := &url.URL{Scheme: "http", Host: address, Path: "/"}
	if s.CertFile != "" {
		u.Scheme = "https"
	}
	if host, port, _ := net.SplitHostPort(address); host == "" || net.ParseIP(host).IsUnspecified() {
		u.Host = net.JoinHostPort(machine, port)
	}
	return u
}

// ListenOn replaces the file's address, under the same rules.
func (s *Server) ListenOn(address string) error {
	s.Listen = address
	return cmp.Or(checkAddress(address), s.checkGuarded())
}

func checkAddress(address string) error {
	host, port, err := net.SplitHostPort(address)
	if _, badPort := strconv.ParseUint(port, 10, 16); err != nil || badPort != nil || !httpguts.ValidHostHeader(host) {
		return fmt.Errorf("%.60q is no address to listen on; give a host and a port, as in %s", address, DefaultListen)
	}
	return nil
}

func (s Server) checkGuarded() error {
	if s.Exposed() && s.Token == "" && !s.AllowAnonymous {
		return fmt.Errorf("%s is beyond loopback, where other machines can reach it; set a token, or allow_anonymous: true if something else guards it", s.Listen)
	}
	return nil
}

// config reads the top of the file. Its parts refer to each other, so they are
// read in their own order and not in the file's.
func (r *reader) config(root *yaml.Node, c *Config) {
	parts := map[string]value{}
	later := func(v value) { parts[v.key] = v }
	s := &c.Server
	value{reader: r, key: "the file"}.with(root).read(fields{
		"listen":          func(v value) { s.Listen = v.address(); later(v) },
		"token":           func(v value) { s.Token = v.token(); later(v) },
		"allow_anonymous": func(v value) { s.AllowAnonymous = v.flag() },
		"external_url":    func(v value) { s.ExternalURL = v.webURL(v.word()) },
		"allowed_hosts":   func(v value) { s.AllowedHosts = each(v.words(), value.hostName) },
		"tls":             func(v value) { v.certificate(s) },
		"store":           func(v value) { c.Store = v.path() },
		"parallel":        func(v value) { c.Parallel = v.whole(1) },
		"retention":       func(v value) { c.Retention = v.retention() },
		"webhooks":        func(v value) { c.Webhooks = each(v.pairs(), value.webhook) },
		"nats":            func(v value) { c.NATS = v.nats() },
		"defaults":        later,
		"sites":           later,
		"watches":         later,
	})
	if _, hasToken := parts["token"]; !hasToken && s.checkGuarded() != nil {
		parts["listen"].bad("%v", s.checkGuarded())
	}
	newCatalog(r, c).read(root, parts)
}

func (v value) address() string {
	word := v.word()
	err := checkAddress(word)
	if err == nil {
		return word
	}
	if word != "" {
		v.bad("%v", err)
	}
	return DefaultListen
}

func (v value) token() Secret {
	token := v.secret()
	if !httpguts.ValidHeaderFieldValue(token) || token != strings.TrimSpace(token) {
		v.bad("it has a line break, or a space at an end; remove that")
	} else if token != "" && len(token) < 16 {
		v.warn(v.node, "token: it is short enough to guess; `openssl rand -hex 24` makes a good one")
	}
	return Secret(token)
}

func (v value) hostName() string {
	host := strings.ToLower(v.word())
	if name, _, err := net.SplitHostPort(host); err == nil && !strings.Contains(host, "/") {
		host = name
	}
	if !httpguts.ValidHostHeader(host) || strings.Contains(host, "*") {
		v.bad("give whole host names, such as mirrors.example.org")
	}
	return strings.TrimSuffix(host, ".")
}

// webURL does not quote the text, which may be a secret. It returns nil after a problem.
func (v value) webURL(text string) *url.URL {
	u, err := url.Parse(text)
	if err == nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" {
		return u
	}
	if text != "" {
		v.bad("give a URL that starts with https:// or http://")
	}
	return nil
}

func (v value) certificate(s *Server) {
	before := len(v.problems)
	v.read(fields{
		"cert_file": func(v value) { s.CertFile = v.file() },
		"key_file":  func(v value) { s.KeyFile = v.file() },
	})
	if len(v.problems) > before {
		return
	}
	if _, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile); err != nil {
		v.bad("give cert_file and key_file, a certificate and its key in PEM (%v)", err)
	}
}

func (v value) retention() (r Retention) {
	v.read(fields{
		"age":   func(v value) { r.Age = v.period() },
		"count": func(v value) { r.Count = v.whole(1) },
	})
	return r
}

// nats takes a mapping, or just the URL.
func (v value) nats() (n NATS) {
	hasURL := false
	address := func(v value) {
		n.URL, hasURL = Secret(strings.TrimSpace(v.secret())), true
		for server := range strings.SplitSeq(string(n.URL), ",") {
			scheme, _, named := strings.Cut(strings.TrimSpace(server), "://")
			if named && !slices.Contains([]string{"nats", "tls", "ws", "wss"}, scheme) {
				v.bad("give a URL such as nats://nats.example.org:4222")
			}
		}
	}
	if !v.isMapping() {
		address(v)
		return n
	}
	known := v.read(fields{
		"url":        address,
		"token":      func(v value) { n.Token = Secret(v.secret()) },
		"user":       func(v value) { n.User = Secret(v.secret()) },
		"password":   func(v value) { n.Password = Secret(v.secret()) },
		"creds_file": func(v value) { n.CredsFile = v.file() },
		"ca_file":    func(v value) { n.CAFile = v.file() },
		"cert_file":  func(v value) { n.CertFile = v.file() },
		"key_file":   func(v value) { n.KeyFile = v.file() },
	})
	if known && !hasURL {
		v.fail(v.keyNode, "nats has no url; give the server's")
	} else if known && (n.CertFile == "") != (n.KeyFile == "") {
		v.fail(v.keyNode, "nats has only one of cert_file and key_file; give both")
	}
	return n
}
