package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A pairAudit is what two paired pages show.
type pairAudit struct {
	// altered is what the extractors have found, and edits the rest.
	altered []result.Alteration
	edits   []edit
	// files are those that answer to each other under two paths.
	files []filePair
	// excused counts the differences in what the original does not keep steady.
	excused int
	// lazy is set if lazy loading was undone, on the word that some script does the same.
	lazy bool
	// explained holds the texts of the effects that only one of the pages has, for whatever reason.
	explained map[string]bool
}

// A pageAudit is what all paired pages show.
type pageAudit struct {
	altered []result.Alteration
	files   []filePair
	excused int
	// lazy counts those in which lazy loading was undone.
	lazy int
	// pages marks those of A that have an alteration.
	pages []bool
}

// auditPages compares every pair, and makes one alteration of those that several share.
func (x *audit) auditPages() (all pageAudit) {
	x.prepare()
	each := make([]*pairAudit, len(x.Pairs))
	parallel.Workers(len(each), func() func(int) {
		d := &differ{audit: x}
		return func(v int) {
			if x.Pairs[v] == graph.None {
				return
			}
			if found := x.auditPair(d, int32(v), x.Pairs[v], x.Rows[v]); len(found.altered)+len(found.edits)+len(found.files)+found.excused > 0 || found.lazy {
				each[v] = &pairAudit{altered: found.altered, edits: found.edits, files: found.files, excused: found.excused, lazy: found.lazy}
			}
		}
	})
	first, paired := map[string]int{}, map[filePair]bool{}
	all.pages = make([]bool, len(each))
	for v, found := range each {
		if found == nil {
			continue
		}
		all.lazy += oneIf(found.lazy)
		all.excused, all.pages[v] = all.excused+found.excused, len(found.altered)+len(found.edits) > 0
		for _, a := range found.altered {
			if i, seen := first[a.Print]; !seen {
				first[a.Print], all.altered = len(all.altered), append(all.altered, a)
			} else if all.altered[i].A != a.A {
				all.altered[i].Pages++
			}
		}
		for _, pair := range found.files {
			if !paired[pair] {
				paired[pair], all.files = true, append(all.files, pair)
			}
		}
	}
	all.altered = append(mergeTokened(all.altered, x.Pairs.Count()), groupEdits(each, x.Rows, x.Pairs.Count())...)
	all.altered = append(all.altered, x.stubAlterations()...)
	return all
}

// mergeTokened makes one alteration of those on most pages that differ from each
// other only in what looks random, as an added script with a token of its own does.
func mergeTokened(altered []result.Alteration, pairs int) (merged []result.Alteration) {
	shapes, count, first := make([]string, len(altered)), map[string]int{}, map[string]int{}
	for i, a := range altered {
		if a.Pages == 1 {
			shapes[i] = Fingerprint(a.Kind, editOf(codetext.Blur(a.Old), codetext.Blur(a.New)))
			count[shapes[i]]++
		}
	}
	for i, a := range altered {
		switch at, seen := first[shapes[i]]; {
		case count[shapes[i]] < max(result.SiteWide(pairs), pairs/2):
			merged = append(merged, a)
		case seen:
			merged[at].Pages++
		default:
			a.Print = shapes[i]
			first[shapes[i]], merged = len(merged), append(merged, a)
		}
	}
	return merged
}

// auditPair compares A's page v with B's page u. Equal digests cover the addresses as
// they are written, so it is still to be seen that they lead to counterparts.
func (x *audit) auditPair(d *differ, v, u int32, row result.PageMatch) (found pairAudit) {
	a, b := x.a.record.Page(v), x.b.record.Page(u)
	outcome := observe.Judge(a, b)
	if outcome == observe.SameName || a.Digest != b.Digest || !x.leadAlike(v, u) {
		x.compareEffects(&found, v, u, row)
		if outcome != observe.SameName && x.Depth == Everything && !row.Derived {
			d.compareMarkup(&found, v, u, row)
		}
	}
	if outcome == observe.Differs {
		found.altered = append(found.altered, x.headerAlterations(a.Serving, b.Serving)...)
	}
	for i := range found.altered {
		found.altered[i].A, found.altered[i].B, found.altered[i].Pages = row.A, row.B, 1
	}
	return found
}

// leadAlike tells whether two pages with the same digest have nothing left to compare.
// A folder does not say how it is served: whether "About" is "about.html", or what its
// host is. Against one, only two answers that cannot both be right are a difference.
func (x *audit) leadAlike(v, u int32) bool {
	ofA, ofB := x.a.Inventory.Pages[v].Values, x.b.Inventory.Pages[u].Values
	lenient := x.a.record.OnDisk() || x.b.record.OnDisk()
	return slices.EqualFunc(ofA, ofB, func(p, q snapshot.Value) bool {
		if x.plainlySame(p, q) {
			return true
		}
		a, b := x.itemOfValue(x.a, p), x.itemOfValue(x.b, q)
		switch {
		case a.file != nil && b.file != nil && !a.above() && !b.above(): // the extractors pair them
			return false
		case a.toPage && b.toPage:
			return lenient && (address.Stem(a.path) == address.Stem(b.path) || a.borrowed || b.borrowed)
		case a.above() && b.works() && !x.a.record.OnDisk(), b.above() && a.works() && !x.b.record.OnDisk():
			return false // the copy lies in another folder than its links expect
		}
		return lenient
	})
}

// headerAlterations returns one for each header that differs.
func (x *audit) headerAlterations(a, b observe.Serving) (altered []result.Alteration) {
	add := func(old, now string) {
		status := result.Changed
		if old == "" {
			status = result.Added
		} else if now == "" {
			status = result.Removed
		}
		kind := snapshot.KindHeader.String()
		altered = append(altered, result.Alteration{Kind: kind, Status: status, Old: old, New: now, Inline: true, Print: Fingerprint(kind, old, now)})
	}
	if observe.OtherType(a, b) {
		add("Content-Type: "+a.MediaType, "Content-Type: "+b.MediaType)
	}
	if observe.OtherEncoding(a, b) {
		declared := map[bool]string{false: "charset: as the page is encoded", true: "charset: missing or wrong, so that browsers garble the page"}
		add(declared[a.Garbled], declared[b.Garbled])
	}
	if a.Others == b.Others {
		return altered
	}
	var names []string
	values := map[string]*[2]string{}
	for i, others := range []string{a.Others, b.Others} {
		for line := range strings.Lines(others) {
			name, _, _ := strings.Cut(line, ":")
			if values[name] == nil {
				names, values[name] = append(names, name), new([2]string)
			}
			values[name][i] = cmp.Or(values[name][i], strings.TrimSpace(line))
		}
	}
	for _, name := range names {
		if old, now := values[name][0], values[name][1]; x.own.Neutral(old) != x.own.Neutral(now) {
			add(old, now)
		}
	}
	return altered
}
