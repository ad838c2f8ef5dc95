package probe

import (
	"context"
	"crypto/rand"
	"encoding/binary"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Plan says how a copy is probed. It holds no secret of the site, and can travel.
type Plan struct {
	// Requests is the most that the copy gets.
	Requests int `json:"requests"`
	// Seed decides the draw.
	Seed uint64 `json:"seed"`
	// Round, if set, continues the draw of earlier probes.
	Round *Round `json:"round,omitempty"`
	// Again is asked for first, and Recent, the original's latest changes, after it.
	Again  []Target `json:"again,omitempty"`
	Recent []string `json:"recent,omitempty"`
	// Glance only finds out whether the site may be related, and draws no sample.
	Glance bool `json:"glance,omitempty"`
}

// A Round is one pass through all of an original, in an order that its key decides.
type Round struct {
	Key uint64 `json:"key"`
	// Reached is snapshot.Probe.Reached of the last probe, or 0.
	Reached uint64 `json:"reached,omitempty"`
}

// A Target is a page or a file by its paths in the original and the copy. One may be empty.
type Target struct {
	A    string `json:"a,omitempty"`
	B    string `json:"b,omitempty"`
	File bool   `json:"file,omitempty"`
}

// NewSeed returns a seed that no copy can guess. It is exact as a number in JSON.
func NewSeed() uint64 {
	var random [8]byte
	rand.Read(random[:])
	return binary.BigEndian.Uint64(random[:]) >> 11
}

// Read probes the served copy at source.
func Read(ctx context.Context, original *Original, source string, opts crawler.Options, plan Plan) (*snapshot.Snapshot, error) {
	opts.Original = func() *snapshot.Snapshot { return original.Snapshot }
	s, err := crawler.Probe(ctx, source, opts, plan.Requests, func(session *crawler.Session) snapshot.Probe {
		g := newGuide(original, session, plan, opts)
		if g.walk() && !plan.Glance {
			g.askUrgent()
			g.draw()
		}
		return g.conclude()
	})
	if err != nil {
		return nil, err
	}
	s.Probe.Original, s.Probe.OriginalTaken = original.Source, original.Taken
	if plan.Round == nil { // it would give a watch's next requests away
		s.Probe.Seed = plan.Seed
	}
	return s, nil
}
