package probe

import (
	"cmp"
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func (g *guide) fetch(path string) bool {
	if !g.fetched[path] {
		g.fetched[path] = g.session.Fetch(path)
	}
	return g.fetched[path]
}

// checkable tells whether enough is known of a file of the original to hold the copy's against it.
func checkable(f *snapshot.Resource) bool {
	if f == nil || f.Presence == snapshot.Missing {
		return false
	}
	if f.Kind == snapshot.KindDownload {
		return f.Used && (f.Hash() != "" || f.Size >= 0)
	}
	return f.Hash() != "" && f.Kind != snapshot.KindImage && (f.Used || f.Kind == snapshot.KindStamp)
}

// fileRequests is how many to keep for files.
func (g *guide) fileRequests() (n int) {
	most := min(max(g.plan.Requests/forFiles, 2), g.left()/3)
	for i := 0; i < len(g.resources()) && n < most; i++ {
		if checkable(&g.resources()[i]) {
			n++
		}
	}
	return n
}

// fetchFiles spends the requests that were kept. It takes scripts and downloads in
// turn, a script that most pages run first, and styles and checksums after those.
func (g *guide) fetchFiles() {
	kinds, users := g.usedFiles()
	ranked := slices.SortedFunc(maps.Keys(kinds), func(x, y string) int {
		rare := func(path string) int { return min(1, max(0, len(g.read)+1-2*users[path])) }
		return cmp.Or(rare(x)-rare(y), cmp.Compare(lot(g.plan.Seed, x), lot(g.plan.Seed, y)))
	})
	turns, counts := map[string]int{}, map[snapshot.Kind]int{}
	for _, path := range ranked {
		kind := kinds[path]
		if turns[path], counts[kind] = counts[kind], counts[kind]+1; kind != snapshot.KindScript && kind != snapshot.KindDownload && kind != snapshot.KindStamp {
			turns[path] += len(ranked)
		}
	}
	slices.SortStableFunc(ranked, func(x, y string) int { return turns[x] - turns[y] })
	// What the pages have left over may go to files too.
	allowed := g.kept
	if len(g.record.Sample) == g.record.Population {
		allowed = g.session.Left()
	}
	for _, path := range ranked[:min(len(ranked), allowed)] {
		g.fetch(path)
	}
	g.kept = 0
}

// usedFiles returns the copy's files that are worth a request, and how many of the
// pages that were read use each. Where the paths hold, those of other pages are among them.
func (g *guide) usedFiles() (kinds map[string]snapshot.Kind, users map[string]int) {
	kinds, users = map[string]snapshot.Kind{}, map[string]int{}
	named := map[string]bool{}
	for _, p := range g.read {
		for _, f := range p.Files {
			bare := codetext.WithoutBuster(f.Text)
			home, _ := g.rule.back().apply(f.Text)
			known := cmp.Or(g.resource(home), g.resource(codetext.WithoutBuster(home)), g.resource(f.Text))
			runs := f.Kind == snapshot.KindScript && (g.opts.ReadCode || g.opts.CheckFiles || g.opts.VerifyFiles)
			if users[f.Text]++; !named[bare] && (checkable(known) || known == nil && runs) {
				named[bare], kinds[f.Text] = true, f.Kind
			}
		}
	}
	for i := 0; (g.rule.holds() || g.tree.matched > 0) && i < len(g.resources()); i++ {
		// A name with a query may be another in the copy, and only its pages can tell.
		if f := &g.resources()[i]; checkable(f) && f.Path == codetext.WithoutBuster(f.Path) {
			if path, inside := g.rule.apply(f.Path); inside && !named[path] && (f.Kind != snapshot.KindStyle || f.Listed) {
				kinds[path] = f.Kind
			}
		}
	}
	maps.DeleteFunc(kinds, func(path string, _ snapshot.Kind) bool { return g.fetched[path] })
	return kinds, users
}
