package inventory

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"sync"
	"unicode/utf8"

	"github.com/mirrorscope/mirrorscope/crawler/internal/imports"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const (
	// mostText is the size of the largest file whose text is kept.
	mostText = 128 << 10
	// mostCode and mostRounds end the scripts that import others without end.
	mostCode, mostRounds = 100_000, 50
)

func hashOf(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:])
}

// A loaded file is one that code names.
type loaded struct {
	urlkey.Target
	kind snapshot.Kind
}

// findings are what a file of code tells beside itself.
type findings struct {
	loads []loaded
	// dynamic is set if it may be another the next time.
	dynamic bool
}

// readCode reads in rounds, each of what the last one imports.
func (r *reader) readCode(ctx context.Context) {
	asked := map[*snapshot.Resource]*findings{}
	unread := func(f *snapshot.Resource) bool {
		return f.Used && isCode(f.Kind) && asked[f] == nil && f.Content == nil && f.Presence != snapshot.Missing
	}
	var dynamic []*snapshot.Resource
	files := append(r.where(unread), r.proofsOfTree()...)
	for round := 0; len(files) > 0 && round < mostRounds && len(asked) < mostCode; round++ {
		for _, f := range files {
			asked[f] = new(findings)
		}
		r.each(files, func(f *snapshot.Resource) { r.readText(ctx, f, asked[f]) })
		for _, f := range files {
			if asked[f].dynamic {
				dynamic = append(dynamic, f)
			}
			r.note(f, asked[f])
		}
		files = r.where(unread)
	}
	r.readAgain(ctx, dynamic)
	r.each(r.checksumCandidates(), func(f *snapshot.Resource) { r.readIfChecksums(ctx, f) })
}

// readIfChecksums hashes a file, and keeps its text if that is a list of checksums.
func (r *reader) readIfChecksums(ctx context.Context, f *snapshot.Resource) {
	before, size := *f, 0
	// Its size may be unknown, so it is first read as a download that can be given up.
	reply := r.get(ctx, source.Request{URL: r.urlOf(f), Want: source.Digest, KeepStart: true, Spend: func(n int) bool { size += n; return size <= mostText }})
	if reply = r.withoutStandIn(ctx, f, reply); reply.Skip != "" {
		return
	}
	r.spend(size)
	if Take(f, reply); holdsChecksums(string(reply.Body)) && utf8.Valid(reply.Body) {
		f.Kind, f.Content.Text = snapshot.KindChecksum, string(reply.Body)
	} else if !f.Listed {
		*f = before // it is read, if at all, like any other download
	}
}

func (r *reader) readText(ctx context.Context, f *snapshot.Resource, found *findings) {
	reply := r.read(ctx, f, source.Request{Want: source.Data})
	if reply.Skip != "" {
		return
	}
	body, runs := reply.Body, f.Kind == snapshot.KindScript || f.Kind == snapshot.KindStyle
	if len(body) <= mostText && utf8.Valid(body) && bytes.IndexByte(body, 0) < 0 {
		f.Content.Text = string(body)
	} else if runs {
		f.Content.Neutral = hashOf([]byte(r.own.Neutral(string(body))))
	}
	base := r.Base(reply.URL, "")
	if f.Kind == snapshot.KindStyle {
		frame, addresses := codetext.SplitStyle(string(body))
		f.Content.Frame = hashOf([]byte(frame))
		for _, address := range addresses {
			f.Content.Addresses = append(f.Content.Addresses, r.Effect(snapshot.KindImage, address, base.Resolve(address)))
		}
	}
	for kind, address := range imports.Of(f.Kind, body) {
		if t := base.Resolve(string(address)); t.Where == urlkey.Inside || t.Where == urlkey.Above && !r.Local() {
			found.loads = append(found.loads, loaded{t, kind})
		}
	}
	found.dynamic = runs && r.rereads(f, reply)
}

// readAgain asks for the scripts and styles that a program made. That comes last,
// since serving one may change another, as where one has the others' versions.
func (r *reader) readAgain(ctx context.Context, files []*snapshot.Resource) {
	var mu sync.Mutex
	seconds := map[*snapshot.Resource]string{}
	r.each(files, func(f *snapshot.Resource) {
		again := r.get(ctx, source.Request{URL: r.urlOf(f), Want: source.Data, Again: true, Anonymous: true})
		r.spend(len(again.Body))
		if f.Content.Varies = again.Skip == "" && hashOf(again.Body) != f.Hash(); f.Content.Varies && f.Content.Text != "" && len(again.Body) <= 2*mostText {
			mu.Lock()
			defer mu.Unlock()
			seconds[f] = string(again.Body)
		}
	})
	for _, f := range files {
		if second, differs := seconds[f]; differs {
			r.retakes = append(r.retakes, snapshot.Retake{Kind: f.Kind, First: f.Content.Text, Second: second})
		}
	}
}

// note adds what a file has told. That happens in order, so that timing decides nothing.
func (r *reader) note(f *snapshot.Resource, found *findings) {
	for _, l := range found.loads {
		if path := urlkey.Name(l.Key); !r.Ignored(path) && !urlkey.IsHTML(path) {
			f.Content.Uses = append(f.Content.Uses, r.Use(path, l.URL, l.kind).Path)
		}
	}
	*found = findings{}
}
