package probe

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// The shares of the requests, as their divisors. What one does not need goes to the sample.
const (
	forAgain  = 2
	forRecent = 10
	forFiles  = 10
	// forAnywhere is drawn from all of the original in a round, or the copy would know
	// that what has been seen is safe until the next.
	forAnywhere = 10
	// forOwn goes to the links that only the copy has, while they lead to pages of its own.
	forOwn = 6
)

// lot is the place of a path in the order of a key. It is never 0. The order of some
// paths does not give away that of others.
func lot(key uint64, path string) uint64 {
	sum := sha256.Sum256(append(binary.BigEndian.AppendUint64(nil, key), path...))
	return binary.BigEndian.Uint64(sum[:])>>11 + 1
}

// spending calls do for each of n things, until it has used a share of the requests.
func (g *guide) spending(share, n int, do func(i int)) {
	until := max(g.left()-max(g.plan.Requests/share, 1), 0)
	for i := 0; i < n && g.left() > until; i++ {
		do(i)
	}
}

// askUrgent asks for what was found before, and for what a stale copy would lack.
func (g *guide) askUrgent() {
	g.spending(forAgain, len(g.plan.Again), func(i int) { g.askAgain(g.plan.Again[i]) })
	newest := g.newestFiles()
	g.spending(forRecent, max(len(g.plan.Recent), len(newest)), func(i int) {
		if i < len(newest) {
			g.reachUnit(g.unitOf(newest[i].Path))
		}
		if i < len(g.plan.Recent) {
			g.reachUnit(snapshot.Unit{Kind: snapshot.PageUnit, Path: g.plan.Recent[i]})
		}
	})
}

func (g *guide) askAgain(t Target) {
	v, isPage := g.byPath[t.A]
	switch f := g.resource(t.A); {
	case t.File && f != nil && f.Listed && !f.Used && f.Kind == snapshot.KindDownload:
		g.reachUnit(g.unitOf(t.A))
	case t.File && t.A == "" && len(g.tree.listings) > 0:
		g.visit(aim{path: parentOf(t.B), sought: graph.None})
		g.fetch(t.B)
	case t.File:
		path, _ := g.rule.apply(t.A)
		g.fetch(cmp.Or(t.B, path))
	case isPage && t.B != "" && !g.asked[t.B]:
		g.visit(aim{t.B, v, true})
		g.reach(v) // it may have moved
	case isPage:
		g.reach(v)
	case t.B != "":
		if g.visit(aim{path: t.B, sought: graph.None}); g.asked[t.B] && g.session.Visit(t.B).Missing {
			g.record.Gone = append(g.record.Gone, t.B)
		}
	case g.folders[t.A] != nil:
		g.reachFolder(t.A)
	default: // the original has dropped it
		g.record.Gone = append(g.record.Gone, t.A)
	}
}

// newestFiles returns the listed files that are newer than most, the newest first, and one to a folder.
func (g *guide) newestFiles() (files []*snapshot.Resource) {
	var times []int64
	for _, f := range g.folders {
		for _, r := range f.files {
			times = append(times, r.Modified)
		}
		if len(f.files) > 0 {
			files = append(files, slices.MaxFunc(f.files, func(x, y *snapshot.Resource) int { return cmp.Compare(x.Modified, y.Modified) }))
		}
	}
	slices.Sort(times)
	files = slices.DeleteFunc(files, func(r *snapshot.Resource) bool { return r.Modified <= times[(len(times)-1)/2] })
	slices.SortFunc(files, func(x, y *snapshot.Resource) int {
		return cmp.Or(cmp.Compare(y.Modified, x.Modified), cmp.Compare(x.Path, y.Path))
	})
	return files
}

// unitOf returns what is asked for to check a listed file.
func (g *guide) unitOf(file string) snapshot.Unit {
	if g.opts.VerifyFiles || len(g.tree.listings) == 0 {
		return snapshot.Unit{Kind: snapshot.FileUnit, Path: file}
	}
	return snapshot.Unit{Kind: snapshot.FolderUnit, Path: parentOf(file)}
}

func (g *guide) reachUnit(u snapshot.Unit) arrival {
	if u.Kind == snapshot.FolderUnit {
		return g.reachFolder(u.Path)
	}
	if v, isPage := g.byPath[u.Path]; u.Kind == snapshot.PageUnit && isPage {
		return g.reach(v)
	}
	path, inside := g.tree.apply(u.Path)
	switch {
	case !inside || u.Kind == snapshot.PageUnit:
		return unlinked
	case g.tree.lacks(path), g.fetched[path], g.left() > 0 && g.fetch(path):
		return answered
	}
	return cutShort
}

// A ticket is a unit with its lot.
type ticket struct {
	snapshot.Unit
	lot uint64
}

// population returns all that can be drawn.
func (g *guide) population() (units []ticket) {
	for v := range g.Pages {
		units = append(units, ticket{Unit: snapshot.Unit{Kind: snapshot.PageUnit, Path: g.Pages[v].Path}})
	}
	for _, path := range slices.Sorted(maps.Keys(g.folders)) {
		for _, f := range g.folders[path].files {
			u := g.unitOf(f.Path)
			if units, g.record.Units = append(units, ticket{Unit: u}), u.Kind; u.Kind == snapshot.FolderUnit {
				break
			}
		}
	}
	return units
}

func shuffled(units []ticket, key uint64) []ticket {
	units = slices.Clone(units)
	parallel.For(len(units), func(i int) { units[i].lot = lot(key, units[i].Path) })
	slices.SortFunc(units, func(x, y ticket) int { return cmp.Compare(x.lot, y.lot) })
	return units
}

// draw spends the rest. The sample is the start of a random order, without a gap: a unit
// that was read anyway costs nothing, and one that cannot be reached stays in it as unknown.
func (g *guide) draw() {
	units, drawn := g.population(), map[snapshot.Unit]bool{}
	g.record.Population, g.kept = len(units), g.fileRequests()
	// Where little can be reached, the draw would run through all of the original for nothing.
	most := 20 * g.plan.Requests
	take := func(t ticket) bool {
		if drawn[t.Unit] {
			return true
		}
		end := g.reachUnit(t.Unit)
		if end == cutShort && g.kept > 0 {
			g.fetchFiles()
			end = g.reachUnit(t.Unit)
		}
		if end == cutShort || len(drawn) == most {
			return false
		}
		if drawn[t.Unit], g.record.Sample = true, append(g.record.Sample, t.Unit); end == unlinked {
			g.record.Unlinked = append(g.record.Unlinked, t.Path)
		}
		g.lookAside(len(drawn))
		return true
	}
	anywhere := shuffled(units, g.plan.Seed)
	if round := g.plan.Round; round != nil {
		g.spending(forAnywhere, len(anywhere), func(i int) { take(anywhere[i]) })
		g.record.Reached, g.record.Wrapped = round.Reached, true
		for _, t := range shuffled(units, round.Key) {
			if t.lot > round.Reached && !take(t) {
				g.record.Wrapped = false
				break
			}
			g.record.Reached = max(g.record.Reached, t.lot)
		}
	}
	for i := 0; (g.plan.Round == nil || g.record.Wrapped) && i < len(anywhere); i++ {
		if !take(anywhere[i]) {
			break
		}
	}
	// All of a small original has been drawn.
	g.fetchFiles()
	for more := len(drawn) == len(units); more && g.left() > 0; more = g.followMove() || g.visitOwn() {
		g.readSitemap()
	}
}

// lookAside spends a request beside the sample: on a link that only the copy has, or,
// where the sample finds little, on one that shows what the two have in common.
func (g *guide) lookAside(drawn int) {
	const enoughPairs = 20
	for ; len(g.doubted) > 0; g.doubted = g.doubted[1:] {
		g.reach(g.doubted[0])
	}
	if g.left() <= 1 || g.followMove() { // a look-alike may take a second request
		return
	}
	if spent := g.plan.Requests - g.session.Left(); g.own.promising() && g.own.tried*forOwn < spent+forOwn && g.visitOwn() {
		return
	}
	if len(g.found) < enoughPairs && 2*len(g.found) < drawn {
		if at, known := g.nextHub(); known {
			g.visit(at)
		}
	}
}
