package inventory

import (
	"context"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// withoutStandIn returns the reply for a file, or the reason for it if the server has sent
// a page in the file's place: a check for robots, a sign-in form, or its page for what is missing.
func (r *reader) withoutStandIn(ctx context.Context, f *snapshot.Resource, reply source.Reply) source.Reply {
	if reply.Skip != "" || !strings.HasPrefix(reply.ContentType, "text/html") || urlkey.IsHTML(f.Path) {
		return reply
	}
	start := reply.Body[:min(len(reply.Body), source.StartLength)]
	if len(start) > 0 && !page.IsHTML("", func() []byte { return start }) {
		return reply
	}
	rules, _ := page.NewRules(page.Choice{}) // only selectors can fail
	doc, _ := rules.Read(start, reply.ContentType)
	switch {
	case doc.Placeholder == snapshot.Challenge, doc.Notice() && doc.Gate.Has(page.Puzzles|page.AsksPassword):
		return source.Skipped(source.Wall, "a check for robots or a sign-in form stands in its place")
	case (!f.Used || !urlkey.MayBePage(f.Path)) && r.SoftMissing != nil && r.SoftMissing(ctx):
		return source.Skipped(source.SoftMissing, "")
	}
	return reply
}

// madeUp is a file that no site has.
const madeUp = "mirrorscope-no-such-file-2c6d0b7e.bin"

// askForMadeUp returns what a server that never says 404 gives for a missing file.
func (r *reader) askForMadeUp(ctx context.Context) source.Reply {
	size := 0
	small := func(n int) bool { size += n; return size < 1<<20 }
	return r.get(ctx, source.Request{URL: r.Root() + madeUp, Want: source.Digest, Spend: small})
}

// isCatchAll tells whether a file is what the server gives for any path.
func (r *reader) isCatchAll(ctx context.Context, f *snapshot.Resource) bool {
	if f.State != snapshot.StateFound && f.State != snapshot.StateRead {
		return false
	}
	r.catchAllOnce.Do(func() { r.catchAll = r.askForMadeUp(ctx) })
	return r.catchAll.Skip == "" && (f.Hash() == r.catchAll.SHA256 || f.Hash() == "" && f.Size == r.catchAll.Size)
}
