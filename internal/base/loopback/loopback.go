// Package loopback tells the hosts that only this machine can reach.
package loopback

import (
	"net/netip"
	"strings"
)

// Is reports whether only this machine can reach a host.
func Is(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
