package fetch

import (
	"context"
	"maps"
	"sync"
	"time"
)

// Hosts spaces out the requests to each host. The zero value is ready.
type Hosts struct {
	mu    sync.Mutex
	hosts map[string]*host
	// sweepAt is the size at which idle hosts are next forgotten.
	sweepAt int
}

type host struct {
	active, waiting int
	last            time.Time // the start of the latest request
	pausedUntil     time.Time
	// Until closedUntil no request is made or waited for: the host asked for wait.
	closedUntil time.Time
	wait        time.Duration
	// strain is the gap between requests that the host's complaints have earned.
	strain time.Duration
	// freed is closed when a request ends, if anybody waits for that.
	freed chan struct{}
}

const (
	leastStrain = 20 * time.Millisecond
	mostStrain  = time.Second
)

// acquire waits until the host has fewer than limit requests running and the
// latest started at least gap ago.
func (hs *Hosts) acquire(ctx context.Context, name string, limit int, gap time.Duration) (*host, error) {
	hs.mu.Lock()
	defer hs.mu.Unlock()
	h := hs.find(name)
	for ctx.Err() == nil {
		var freed <-chan struct{}
		var due <-chan time.Time
		now := time.Now()
		switch wait := max(h.pausedUntil.Sub(now), h.last.Add(max(gap, h.strain)).Sub(now)); {
		case now.Before(h.closedUntil):
			return nil, waitError{h.wait}
		case h.active >= limit:
			if h.freed == nil {
				h.freed = make(chan struct{})
			}
			freed = h.freed
		case wait > 0:
			due = time.After(wait)
		default:
			h.active, h.last = h.active+1, now
			return h, nil
		}
		h.waiting++
		hs.mu.Unlock()
		select {
		case <-freed:
		case <-due:
		case <-ctx.Done():
		}
		hs.mu.Lock()
		h.waiting--
	}
	return nil, ctx.Err()
}

// release ends a request. A pause holds back every request to the host, and
// slows it down until it has answered well for a while.
func (hs *Hosts) release(h *host, pause time.Duration) {
	hs.mu.Lock()
	defer hs.mu.Unlock()
	h.active--
	if now := time.Now(); pause > 0 {
		// The requests that were running together complain as one.
		if now.After(h.pausedUntil) {
			h.strain = min(max(2*h.strain, leastStrain), mostStrain)
		}
		if now.Add(pause).After(h.pausedUntil) {
			h.pausedUntil = now.Add(pause)
		}
	} else if h.strain -= h.strain / 8; h.strain < leastStrain/2 {
		h.strain = 0
	}
	if h.freed != nil {
		close(h.freed)
		h.freed = nil
	}
}

func (hs *Hosts) leaveAlone(h *host, wait time.Duration) {
	hs.mu.Lock()
	defer hs.mu.Unlock()
	h.closedUntil, h.wait = time.Now().Add(wait), wait
}

func (hs *Hosts) find(name string) *host {
	if h := hs.hosts[name]; h != nil {
		return h
	}
	if hs.hosts == nil {
		hs.hosts = map[string]*host{}
	}
	if len(hs.hosts) >= hs.sweepAt {
		const memory = 5 * time.Minute // longer than any pause
		maps.DeleteFunc(hs.hosts, func(_ string, h *host) bool {
			return h.active+h.waiting == 0 && time.Since(h.last) > memory && time.Now().After(h.closedUntil)
		})
		hs.sweepAt = 2*len(hs.hosts) + 64
	}
	hs.hosts[name] = new(host)
	return hs.hosts[name]
}
