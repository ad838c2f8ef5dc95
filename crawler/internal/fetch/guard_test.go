package fetch

import (
	"errors"
	"net"
	"testing"
)

// The crawler's tests check the guard on a fake network. This checks that the
// real dialler asks it.
func TestSystemDiallerAsksTheGuard(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	// The source's address is only classified, never dialled.
	for source, refused := range map[string]bool{"203.0.113.5": true, "localhost": false} {
		g := &guard{network: systemNetwork{}, source: source}
		conn, err := g.dial(t.Context(), "tcp", listener.Addr().String())
		if err == nil {
			conn.Close()
		}
		if errors.As(err, new(*refusedError)) != refused || !refused && err != nil {
			t.Errorf("from %s: got %v", source, err)
		}
	}
}
