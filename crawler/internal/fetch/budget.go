package fetch

import (
	"context"
	"errors"
	"net/http/httptrace"
	"sync/atomic"
)

// A Budget bounds the requests of a client: robots.txt, redirects and further
// attempts count like any other. A nil Budget has no bound.
type Budget struct{ left atomic.Int64 }

var errBudget = errors.New("the probe has made all its requests")

// NewBudget returns a budget of n requests.
func NewBudget(n int) *Budget {
	b := new(Budget)
	b.left.Store(int64(n))
	return b
}

// Left returns how many requests may still be made.
func (b *Budget) Left() int { return int(b.left.Load()) }

// Hold sets n requests aside, or with a negative n gives them back.
func (b *Budget) Hold(n int) { b.left.Add(-int64(n)) }

func (b *Budget) spend() bool {
	for b != nil {
		left := b.left.Load()
		if left <= 0 {
			return false
		}
		if b.left.CompareAndSwap(left, left-1) {
			break
		}
	}
	return true
}

// charging makes a request pay again where net/http repeats it unasked, as it does
// when a server closes a connection that was kept open.
func (b *Budget) charging(ctx context.Context) context.Context {
	if b == nil {
		return ctx
	}
	var sent atomic.Bool
	return httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{GotConn: func(got httptrace.GotConnInfo) {
		if sent.Swap(true) && !b.spend() {
			got.Conn.Close()
		}
	}})
}
