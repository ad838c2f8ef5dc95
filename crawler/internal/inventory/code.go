package inventory

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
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
	// mostProofs bounds the checksum files and signatures that are read of a tree,
	// unless all is hashed. A tree may have one for each download.
	mostProofs = 256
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
	loads  []loaded
	claims map[string]string
	// dynamic is set if it may be another the next time.
	dynamic bool
}

// readCode reads in rounds, each of what the last one imports.
func (r *reader) readCode(ctx context.Context) {
	own := codetext.NewOwn([]string{r.Root()}, r.Hosts())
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
		r.each(files, func(f *snapshot.Resource) { r.readText(ctx, f, own, asked[f]) })
		for _, f := range files {
			if asked[f].dynamic {
				dynamic = append(dynamic, f)
			}
			r.note(f, asked[f])
		}
		files = r.where(unread)
	}
	r.readAgain(ctx, dynamic)
}

// proofsOfTree returns the checksum files, signatures and stamps that only a
// listing names: first those that vouch for many files, from the top down.
func (r *reader) proofsOfTree() []*snapshot.Resource {
	const largest = 4 << 20
	proofs := r.where(func(f *snapshot.Resource) bool {
		return !f.Used && (f.Listed || r.Digests) && isCode(f.Kind) && f.Size <= largest
	})
	if r.Digests || len(proofs) <= mostProofs {
		return proofs
	}
	rank := func(f *snapshot.Resource) int {
		if name := f.Path[strings.LastIndexByte(f.Path, '/')+1:]; f.Kind == snapshot.KindStamp {
			return 0
		} else if !strings.Contains(strings.TrimSuffix(name, ".txt"), ".") {
			return 1
		}
		return 2
	}
	slices.SortStableFunc(proofs, func(x, y *snapshot.Resource) int {
		return cmp.Or(rank(x)-rank(y), strings.Count(x.Path, "/")-strings.Count(y.Path, "/"))
	})
	return proofs[:mostProofs]
}

func (r *reader) readText(ctx context.Context, f *snapshot.Resource, own *codetext.Own, found *findings) {
	reply := r.read(ctx, f, source.Data)
	if reply.Skip != "" {
		return
	}
	body, runs := reply.Body, f.Kind == snapshot.KindScript || f.Kind == snapshot.KindStyle
	if len(body) <= mostText && utf8.Valid(body) && bytes.IndexByte(body, 0) < 0 {
		f.Content.Text = string(body)
	} else if runs {
		f.Content.Neutral = hashOf([]byte(own.Neutral(string(body))))
	}
	if f.Kind == snapshot.KindChecksum && r.Trusted && r.Live && r.Digests {
		found.claims = claimsOf(f.Path, string(body))
	}
	base := r.Base(reply.URL, "")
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
	for path, hash := range found.claims {
		if earlier, named := r.claims[path]; named && earlier != hash {
			hash = "" // they contradict each other
		}
		r.claims[path] = hash
	}
	*found = findings{}
}
