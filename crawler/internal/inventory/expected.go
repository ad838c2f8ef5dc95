package inventory

import (
	"context"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/expected"
	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// spotChecks is how many of a listing's claims against the other site are checked
// without a flag. If one of them is wrong, all are.
const spotChecks = 32

// An inquiry asks a site for the files that another has.
type inquiry struct {
	*reader
	snapshot    *snapshot.Snapshot
	here, there *observe.Record
	// known counts the pages and listed files that the two were seen to share.
	known int
	// unseen holds the other site's files of which nothing is known here, and disputed those
	// that a listing or an answer to HEAD says are missing or of another size.
	unseen, disputed []*snapshot.Resource
	visits           []snapshot.Visit
}

// askForExpected asks a served site for the other site's files. A difference should rest on a request.
func (r *reader) askForExpected(ctx context.Context, s *snapshot.Snapshot) {
	if r.Expected == nil || !r.Live {
		return
	}
	other := r.Expected()
	if other == nil || other.Inventory == nil {
		return
	}
	q := &inquiry{reader: r, snapshot: s, here: observe.Of(s), there: observe.Of(other), known: r.SharedPages}
	for i := range other.Inventory.Resources {
		q.sort(ctx, &other.Inventory.Resources[i])
	}
	ask := func(careful bool) func([]*snapshot.Resource) int {
		return func(files []*snapshot.Resource) int {
			found := q.ask(ctx, files, careful)
			q.known += found
			return found
		}
	}
	expected.Ask(q.unseen, q.known, ask(false))
	switch {
	case r.Sizes || r.Digests:
		expected.Ask(q.disputed, q.known, ask(true))
	case q.known > 0:
		disputed := expected.Spread(q.disputed)
		if n := min(len(disputed), spotChecks); ask(true)(disputed[:n]) > 0 {
			ask(true)(disputed[n:])
		}
	}
	if len(q.visits) > 0 {
		s.Visits = append(q.visits, s.Visits...)
		observe.SortVisits(s.Visits)
		s.Visits = slices.CompactFunc(s.Visits, func(x, y snapshot.Visit) bool { return x.Path == y.Path })
	}
}

// sort puts a file of the other site on the list that it belongs on, if any.
func (q *inquiry) sort(ctx context.Context, theirs *snapshot.Resource) {
	wanted, own := q.there.File(theirs), q.find(theirs.Path)
	if !wanted.Exists() {
		return
	}
	if own == nil {
		// A name with a query may be another here, and only the site's own pages can tell.
		if strings.HasPrefix(theirs.Path, "../") || strings.Contains(theirs.Path, "?") || q.Ignored(theirs.Path) {
			return
		}
		switch got := q.here.At(theirs.Path); {
		case got.State == snapshot.StateOmitted && q.worthAsking(theirs):
			q.disputed = append(q.disputed, theirs)
		case (got.State == snapshot.StateUnasked || got.Target != "") && q.worthAsking(theirs):
			q.unseen = append(q.unseen, theirs)
		}
		return
	}
	switch got := q.here.File(own); observe.Judge(wanted, got) {
	case observe.SameName, observe.SameSize, observe.Equal:
		if theirs.Listed {
			q.known++
		}
	case observe.Differs:
		if got.State != snapshot.StateRead && got.Reason == "" {
			q.disputed = append(q.disputed, theirs)
		} else if !own.Listed && own.Size != theirs.Size && q.isCatchAll(ctx, own) {
			Take(own, source.Skipped(source.SoftMissing, ""))
		}
	case observe.Unknown:
		if got.State == snapshot.StateUnasked && theirs.Listed {
			q.unseen = append(q.unseen, theirs)
		}
	}
}

// worthAsking tells whether the crawl would have looked at a file, had a page named it.
func (q *inquiry) worthAsking(theirs *snapshot.Resource) bool {
	return q.Sizes || q.Digests || theirs.Listed || strings.HasPrefix(theirs.Path, listing.WellKnown+"/") || q.Code && theirs.Used && theirs.Hash() != ""
}

// ask asks for the files, and returns how many are as the other site has them.
func (q *inquiry) ask(ctx context.Context, files []*snapshot.Resource, careful bool) (agreeing int) {
	owns := make([]*snapshot.Resource, len(files))
	var code, others []*snapshot.Resource
	for i, theirs := range files {
		if owns[i] = q.find(theirs.Path); owns[i] == nil {
			owns[i] = &snapshot.Resource{Path: theirs.Path, Size: -1, Kind: theirs.Kind}
		}
		if q.Code && isCode(theirs.Kind) && theirs.Hash() != "" {
			code = append(code, owns[i])
		} else {
			others = append(others, owns[i])
		}
	}
	q.each(code, func(f *snapshot.Resource) { q.readText(ctx, f, new(findings)) })
	q.measure(ctx, others, careful)
	for i, own := range owns {
		theirs := files[i]
		outcome := observe.Judge(q.there.File(theirs), q.here.File(own))
		if !careful && own.State == snapshot.StateFound && outcome == observe.Differs {
			q.disputed = append(q.disputed, theirs)
		}
		if outcome.Agrees() && own.State != snapshot.StateListed {
			agreeing++
		} else if q.isCatchAll(ctx, own) {
			Take(own, source.Skipped(source.SoftMissing, ""))
		}
		q.keep(own, theirs)
	}
	return agreeing
}

// keep makes a resource of what was found, and a visit of what was not.
func (q *inquiry) keep(own, theirs *snapshot.Resource) {
	switch got := q.here.File(own); {
	case q.find(own.Path) == own:
		own.Listed = own.Listed || theirs.Listed && got.Exists()
	case got.Exists() || got.State == snapshot.StateForwarded:
		own.Listed, q.named[own.Path] = theirs.Listed, own
	case got.State == snapshot.StateAbsent, q.here.At(own.Path).State != snapshot.StateOmitted: // else the listing's word stands
		q.visits = append(q.visits, snapshot.Visit{Path: own.Path, State: got.State, Reason: got.Reason, Guessed: true})
	}
}
