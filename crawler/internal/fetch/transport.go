package fetch

import (
	"bytes"
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"time"

	"golang.org/x/net/http/httpproxy"
)

// A transport sends requests past the guard, and keeps colly from touching the
// bytes: colly sees a decoded body and no header that it would act on.
type transport struct {
	guard      *guard
	proxyFor   func(*url.URL) (*url.URL, error)
	sound, lax route
	keepRaw    bool
}

// A route holds the connections of one kind of TLS.
type route struct{ direct, proxied *http.Transport }

func newTransport(c Config) *transport {
	network := c.Network
	if network == nil {
		network = systemNetwork{}
	}
	t := &transport{
		guard:    &guard{network: network, source: c.Start.Hostname()},
		proxyFor: httpproxy.FromEnvironment().ProxyFunc(),
		keepRaw:  c.Archive != nil,
	}
	if c.Proxy != nil {
		t.proxyFor = func(*url.URL) (*url.URL, error) { return c.Proxy, nil }
	}
	t.sound, t.lax = t.newRoute(c, network, &tls.Config{RootCAs: c.Roots}), t.newRoute(c, network, laxTLS())
	return t
}

func (t *transport) newRoute(c Config, network Network, security *tls.Config) route {
	open := func() *http.Transport {
		return &http.Transport{
			TLSClientConfig:        security.Clone(),
			TLSHandshakeTimeout:    c.Timeout,
			ForceAttemptHTTP2:      true,
			DisableCompression:     true,
			MaxConnsPerHost:        c.Concurrency,
			MaxIdleConnsPerHost:    c.Concurrency,
			IdleConnTimeout:        time.Minute,
			MaxResponseHeaderBytes: 1 << 20,
		}
	}
	r := route{open(), open()}
	r.direct.DialContext = t.guard.dial
	r.proxied.Proxy = func(req *http.Request) (*url.URL, error) { return t.proxyFor(req.URL) }
	// The operator chose the proxy, so it may be anywhere.
	r.proxied.DialContext = func(ctx context.Context, _, address string) (net.Conn, error) {
		return network.Dial(ctx, address, func(netip.Addr) error { return nil })
	}
	return r
}

func (t *transport) close() {
	for _, r := range []route{t.sound, t.lax} {
		r.direct.CloseIdleConnections()
		r.proxied.CloseIdleConnections()
	}
}

// RoundTrip implements http.RoundTripper.
func (t *transport) RoundTrip(req *http.Request) (*http.Response, error) {
	x, route := req.Context().Value(exchangeKey{}).(*exchange), t.sound
	if x.lax {
		route = t.lax
	}
	via := route.direct
	if proxy, err := t.proxyFor(req.URL); err != nil || proxy != nil {
		if err := t.guard.checkProxied(req.Context(), req.URL.Hostname()); err != nil {
			return nil, err
		}
		via = route.proxied
	}
	resp, err := via.RoundTrip(req)
	if err != nil {
		return nil, err
	}
	got := &received{status: resp.StatusCode, header: resp.Header, length: resp.ContentLength, wire: resp.Body}
	if t.keepRaw {
		got.raw = new(bytes.Buffer)
	}
	x.received = got
	shown := *resp
	shown.Header, shown.Body, shown.Uncompressed = http.Header{}, got, true
	return &shown, nil
}
