package fetch

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"syscall"
	"time"
)

// A Network resolves names and opens connections.
type Network interface {
	Lookup(ctx context.Context, host string) ([]netip.Addr, error)
	// Dial connects to host:port. It calls allow with each address before it
	// tries that address, and passes over those that allow refuses.
	Dial(ctx context.Context, address string, allow func(netip.Addr) error) (net.Conn, error)
}

type systemNetwork struct{}

func (systemNetwork) Lookup(ctx context.Context, host string) ([]netip.Addr, error) {
	return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
}

func (systemNetwork) Dial(ctx context.Context, address string, allow func(netip.Addr) error) (net.Conn, error) {
	d := net.Dialer{Timeout: time.Minute, Control: func(_, resolved string, _ syscall.RawConn) error {
		at, err := netip.ParseAddrPort(resolved)
		if err != nil {
			return err
		}
		return allow(at.Addr())
	}}
	return d.DialContext(ctx, "tcp", address)
}

// A realm is a kind of address.
type realm string

const (
	public    realm = "public"
	loopback  realm = "loopback"
	private   realm = "private"
	linkLocal realm = "link-local"
)

func realmOf(a netip.Addr) realm {
	a = a.Unmap().WithZone("")
	in := func(prefix string) bool { return netip.MustParsePrefix(prefix).Contains(a) }
	switch b := a.As16(); {
	case in("64:ff9b::/96"): // NAT64 and 6to4 carry an IPv4 address
		return realmOf(netip.AddrFrom4([4]byte(b[12:])))
	case in("2002::/16"):
		return realmOf(netip.AddrFrom4([4]byte(b[2:6])))
	case a.IsLoopback(), in("0.0.0.0/8"), in("::/96"):
		return loopback
	case a.IsLinkLocalUnicast(), a.IsMulticast(), in("100.100.100.200/32"), in("fd00:ec2::/32"), in("168.63.129.16/32"):
		return linkLocal // with the cloud metadata services that lie elsewhere
	case a.IsPrivate(), in("100.64.0.0/10"), in("192.0.0.0/24"), in("198.18.0.0/15"), in("240.0.0.0/4"),
		in("fec0::/10"), in("64:ff9b:1::/48"):
		return private
	}
	return public
}

// A guard keeps a crawl out of the operator's own networks, unless its source is
// there. It judges the address that is dialled, so neither a redirect nor a name
// that resolves differently the second time gets past it.
type guard struct {
	network Network
	source  string // its host name

	mu sync.Mutex
	// home holds the realms of the source, once they are known.
	home map[realm]bool
}

// A refusedError is the guard's refusal.
type refusedError struct {
	addr  netip.Addr
	realm realm
}

func (e *refusedError) Error() string {
	return fmt.Sprintf("%s is a %s address, and the source is not", e.addr, e.realm)
}

func (g *guard) dial(ctx context.Context, _, address string) (net.Conn, error) {
	home, err := g.realms(ctx)
	if err != nil {
		return nil, err
	}
	return g.network.Dial(ctx, address, func(a netip.Addr) error { return allow(home, a) })
}

// checkProxied judges a host that a proxy will connect to. The proxy resolves
// names, so only an address, or a name for this machine, can be judged here.
func (g *guard) checkProxied(ctx context.Context, host string) error {
	a, ok := literal(host)
	if !ok {
		return nil
	}
	// Behind a proxy, the source's name need not resolve here.
	home, _ := g.realms(ctx)
	return allow(home, a)
}

func allow(home map[realm]bool, a netip.Addr) error {
	if r := realmOf(a); r != public && !home[r] {
		return &refusedError{a.Unmap(), r}
	}
	return nil
}

func literal(host string) (netip.Addr, bool) {
	if strings.HasSuffix("."+strings.TrimSuffix(host, "."), ".localhost") {
		return netip.AddrFrom4([4]byte{127, 0, 0, 1}), true
	}
	a, err := netip.ParseAddr(host)
	return a, err == nil
}

// realms returns where the source is. A name that has any public address is
// public, and no name stands for a link-local address.
func (g *guard) realms(ctx context.Context) (map[realm]bool, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.home != nil {
		return g.home, nil
	}
	if a, ok := literal(g.source); ok {
		g.home = map[realm]bool{realmOf(a): true}
		return g.home, nil
	}
	addrs, err := g.network.Lookup(ctx, g.source)
	if err != nil {
		return nil, err
	}
	g.home = map[realm]bool{}
	for _, a := range addrs {
		g.home[realmOf(a)] = true
	}
	if delete(g.home, linkLocal); g.home[public] {
		clear(g.home)
	}
	return g.home, nil
}
