package urlkey

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"strings"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

// Parse reads an absolute URL as leniently as a browser does. The result has
// its host in lower case and punycode, a path, and no fragment or default port.
func Parse(address string) (*url.URL, error) { return Join(new(url.URL), address) }

// Join is Parse for an address that may be relative to base.
func Join(base *url.URL, address string) (*url.URL, error) {
	ref, err := url.Parse(repair(address))
	if err != nil {
		// The error of url.Parse quotes the URL, which may hold a password.
		return nil, errors.New("it is not a valid URL")
	}
	if ref.Scheme == base.Scheme && ref.Host == "" && ref.Scheme != "" {
		// "http:page.html" is relative.
		if ref, err = url.Parse(repair(address)[len(ref.Scheme)+1:]); err != nil {
			return nil, errors.New("it is not a valid URL")
		}
	}
	u := base.ResolveReference(ref)
	if !Web(u) && u.Scheme != "ftp" {
		return u, nil
	}
	if u.Host, err = canonicalHost(u); err != nil {
		return nil, err
	}
	if u.Path == "" {
		u.Path = "/"
	}
	return u, nil
}

// Web tells whether u is an http or https URL.
func Web(u *url.URL) bool { return u.Scheme == "http" || u.Scheme == "https" }

// repair makes an address that browsers accept fit for url.Parse: backslashes
// are slashes, %2e is a dot, and stray bytes are escaped.
func repair(address string) string {
	address, _, _ = strings.Cut(strings.TrimSpace(address), "#")
	b := make([]byte, 0, len(address)+8)
	inQuery := false
	for i := 0; i < len(address); i++ {
		c := address[i]
		inQuery = inQuery || c == '?'
		switch escaped, ok := escapeAt(address, i); {
		case ok && escaped == '.' && !inQuery:
			b, i = append(b, '.'), i+2
		case c == '\\' && !inQuery:
			b = append(b, '/')
		case c == '%' && !ok && !inQuery, c <= ' ', c >= 0x7f, strings.IndexByte(`"<>`, c) >= 0,
			!inQuery && strings.IndexByte("^`{|}", c) >= 0:
			b = appendEscape(b, c)
		default:
			b = append(b, c)
		}
	}
	if end := strings.IndexAny(address, ":/?"); end >= 0 && address[end] == ':' && !isScheme(address[:end]) {
		return "./" + string(b)
	}
	return string(b)
}

func isScheme(s string) bool {
	return s != "" && (s[0]|0x20)-'a' < 26 &&
		strings.Trim(strings.ToLower(s), "abcdefghijklmnopqrstuvwxyz0123456789+-.") == ""
}

func canonicalHost(u *url.URL) (string, error) {
	host := strings.ToLower(u.Hostname())
	if strings.ContainsFunc(host, func(r rune) bool { return r >= utf8.RuneSelf }) {
		var err error
		if host, err = idna.Lookup.ToASCII(host); err != nil {
			return "", errors.New("its host name is not valid")
		}
	}
	if host = strings.TrimRight(host, "."); host == "" {
		return "", errors.New("it names no host")
	}
	if addr, err := netip.ParseAddr(host); err == nil && addr.Zone() == "" {
		host = addr.String()
	} else if strings.ContainsAny(host, `:%[]<>"`) {
		return "", errors.New("its host name is not valid")
	}
	port := strings.TrimLeft(u.Port(), "0")
	if port == "" && u.Port() != "" {
		port = "0"
	}
	if port == defaultPort(u) {
		port = ""
	}
	return strings.TrimSuffix(net.JoinHostPort(host, port), ":"), nil
}

func defaultPort(u *url.URL) string {
	if u.Scheme == "https" {
		return "443"
	}
	return "80"
}

// HostPort returns the host and port that a request for u goes to.
func HostPort(u *url.URL) string {
	if u.Port() != "" {
		return u.Host
	}
	return u.Host + ":" + defaultPort(u)
}

// SiteHost is the same for the URLs of one site: with or without "www.", by
// http or https.
func SiteHost(u *url.URL) string { return strings.TrimPrefix(u.Host, "www.") }

// RefHost spells a host as snapshot.Ref does.
func RefHost(u *url.URL) string {
	if IsAddress(u.Hostname()) {
		return u.Host
	}
	return u.Hostname()
}

// IsAddress tells whether host is an IP address or localhost.
func IsAddress(host string) bool {
	if host == "localhost" {
		return true
	}
	_, err := netip.ParseAddr(host)
	return err == nil
}

// escapeAt decodes the escape such as %2F at i, if there is one.
func escapeAt(s string, i int) (byte, bool) {
	if s[i] != '%' || i+2 >= len(s) {
		return 0, false
	}
	high, low := hexValue(s[i+1]), hexValue(s[i+2])
	return byte(high<<4 | low), high >= 0 && low >= 0
}

func hexValue(c byte) int {
	if c-'A' < 6 {
		c |= 0x20
	}
	return strings.IndexByte("0123456789abcdef", c)
}

func appendEscape(b []byte, c byte) []byte {
	const digits = "0123456789ABCDEF"
	return append(b, '%', digits[c>>4], digits[c&15])
}
