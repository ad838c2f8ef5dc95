package matcher

import (
	"cmp"
	"iter"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A pageAudit is what the effects of paired pages show.
type pageAudit struct {
	altered []Alteration
	// files are those that answer to each other under two paths.
	files []filePair
	// excused counts the differences in what the original does not keep steady.
	excused int
	// pages marks those of A that have an alteration.
	pages []bool
}

// auditPages compares every pair, and makes one alteration of those that several share.
func (x *audit) auditPages(rows []PageMatch) (all pageAudit) {
	x.prepare()
	each := make([]pageAudit, len(x.pairs))
	parallel.For(len(each), func(v int) {
		if x.pairs[v] != graph.None {
			each[v] = x.auditPair(int32(v), x.pairs[v], rows[v])
		}
	})
	first, paired := map[string]int{}, map[filePair]bool{}
	all.pages = make([]bool, len(each))
	for v, found := range each {
		all.excused, all.pages[v] = all.excused+found.excused, len(found.altered) > 0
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
	all.altered = mergeTokened(all.altered, x.pairs.Count())
	return all
}

// mergeTokened makes one alteration of those on most pages that differ from each
// other only in what looks random, as an added script with a token of its own does.
func mergeTokened(altered []Alteration, pairs int) (merged []Alteration) {
	shapes, count, first := make([]string, len(altered)), map[string]int{}, map[string]int{}
	for i, a := range altered {
		if a.Pages == 1 {
			shapes[i] = printOf(a.Kind, editOf(codetext.Blur(a.Old), codetext.Blur(a.New)))
			count[shapes[i]]++
		}
	}
	for i, a := range altered {
		switch at, seen := first[shapes[i]]; {
		case count[shapes[i]] < max(siteWide(pairs), pairs/2):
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

// auditPair compares the effects of A's page v with those of B's page u.
func (x *audit) auditPair(v, u int32, row PageMatch) (found pageAudit) {
	a, b := x.a.Inventory.Pages[v], x.b.Inventory.Pages[u]
	// The links of a page whose text has changed are part of that change.
	steadyLinks := row.Status == Same
	sameLinks := !steadyLinks || slices.EqualFunc(x.a.pages()[v].Links, x.b.pages()[u].Links, func(p, q int32) bool { return x.pairs[p] == q })
	if !sameLinks || !slices.EqualFunc(a.Effects, b.Effects, func(e, f int32) bool { return x.a.items[e].equals(&x.b.items[f]) }) {
		withPages := !sameLinks || steadyLinks && (x.a.linksToPage(a) || x.b.linksToPage(b))
		for kind := range x.kindsOf(a, b, withPages) {
			if ofA, ofB := x.itemsOf(x.a, v, kind, withPages), x.itemsOf(x.b, u, kind, withPages); len(ofA)+len(ofB) > 0 {
				x.compareItems(&found, kind, ofA, ofB, row)
			}
		}
	}
	if x.probe != nil && steadyLinks {
		found.altered = append(found.altered, x.redirected(v, u)...)
	}
	// A link may have been pointed at something that the page links to anyway.
	if len(found.altered) == 0 && steadyLinks && a.Weave.Set == b.Weave.Set && a.Weave.Order != b.Weave.Order {
		if x.restless[snapshot.KindLink] {
			found.excused++
		} else {
			found.altered = []Alteration{{Kind: snapshot.KindLink.String(), Status: Changed, New: rewoven, Print: printOf(rewoven, row.B)}}
		}
	}
	for i := range found.altered {
		found.altered[i].A, found.altered[i].B, found.altered[i].Pages = row.A, row.B, 1
	}
	return found
}

const rewoven = "the same targets, but not behind the same links"

// kindsOf yields the kinds in which the effects of two pages are not plainly the same.
func (x *audit) kindsOf(a, b snapshot.PageEffects, withLinks bool) iter.Seq[snapshot.Kind] {
	return func(yield func(snapshot.Kind) bool) {
		for _, kind := range allKinds {
			ofA, ofB := a.Effects, b.Effects
			next := func(side *audited, effects *[]int32) *item {
				for len(*effects) > 0 {
					it := &side.items[(*effects)[0]]
					if *effects = (*effects)[1:]; it.Kind == kind {
						return it
					}
				}
				return nil
			}
			p, q := next(x.a, &ofA), next(x.b, &ofB)
			for p != nil && q != nil && p.equals(q) {
				p, q = next(x.a, &ofA), next(x.b, &ofB)
			}
			if (p != nil || q != nil || withLinks && kind == snapshot.KindLink) && !yield(kind) {
				return
			}
		}
	}
}

var allKinds = snapshot.Kinds()

// linksToPage tells whether an effect links to a page, as one to the other site's host does.
func (s *audited) linksToPage(p snapshot.PageEffects) bool {
	return slices.ContainsFunc(p.Effects, func(e int32) bool { return s.items[e].toPage && s.items[e].Kind == snapshot.KindLink })
}

// itemsOf returns a page's items of one kind. Its links to pages, if wanted, come once each, and last.
func (x *audit) itemsOf(side *audited, page int32, kind snapshot.Kind, withPages bool) (items []item) {
	var toPages []item
	for _, e := range side.Inventory.Pages[page].Effects {
		switch it := &side.items[e]; {
		case it.Kind != kind, x.probe != nil && x.unasked(side, it):
		case kind == snapshot.KindLink && it.toPage:
			toPages = append(toPages, *it)
		default:
			items = append(items, *it)
		}
	}
	if kind != snapshot.KindLink || !withPages {
		return items
	}
	linked := map[string]bool{"/" + x.nameOf(side, page): true}
	add := func(it item) {
		if !linked[it.key] {
			linked[it.key], items = true, append(items, it)
		}
	}
	for _, to := range side.pages()[page].Links {
		it := linkTo(side.pages()[to].Path)
		if it.key = "/" + x.nameOf(side, to); x.probe == nil || !x.unasked(side, &it) {
			add(it)
		}
	}
	for _, it := range toPages {
		add(it)
	}
	return items
}

// compareItems compares the items of one kind on a pair of pages.
func (x *audit) compareItems(found *pageAudit, kind snapshot.Kind, a, b []item, row PageMatch) {
	lost, gained := unmatched(a, b), unmatched(b, a)
	if len(lost)+len(gained) == 0 {
		lost, gained = x.swapped(a, b, row)
	} else {
		lost, gained = x.pairTargets(found, lost, gained)
	}
	// A list shows the links and pictures of other pages, and a random box the site's own.
	if drawn := kind == snapshot.KindLink || kind == snapshot.KindImage; x.restless[kind] || drawn && row.Derived {
		before := len(lost) + len(gained)
		shifts := func(it item) bool {
			return it.Form == snapshot.Inline && x.shifting[opening(kind, x.own.Neutral(it.Text))]
		}
		gained = slices.DeleteFunc(gained, func(it item) bool {
			return shifts(it) || drawn && (it.toPage || x.inA[it.key] || row.Derived && it.path != "") || it.Form != snapshot.Inline && x.shifting[opening(kind, it.Text)]
		})
		lost = slices.DeleteFunc(lost, func(it item) bool { return drawn || shifts(it) || x.shifting[opening(kind, it.Text)] })
		if !row.Derived {
			found.excused += before - len(lost) - len(gained)
		}
	}
	// Links come and go with their pages, which are listed as such.
	if len(lost) == 0 {
		gained = slices.DeleteFunc(gained, func(it item) bool { return x.b.leadsToUnpaired(it, x.back) })
	} else if len(gained) == 0 {
		lost = slices.DeleteFunc(lost, func(it item) bool { return x.a.leadsToUnpaired(it, x.pairs) })
	}
	for _, inline := range []bool{true, false} {
		other := func(it item) bool { return (it.Form == snapshot.Inline) != inline }
		found.altered = append(found.altered, alterationsOf(kind, slices.DeleteFunc(slices.Clone(lost), other), slices.DeleteFunc(slices.Clone(gained), other))...)
	}
}

func (s *audited) leadsToUnpaired(it item, pairs graph.Mapping) bool {
	page, isPage := s.byPath[it.path]
	return isPage && it.Kind == snapshot.KindLink && pairs[page] == graph.None
}

// unmatched returns the items for which others has no equal.
func unmatched(items, others []item) []item {
	return surplus(items, others, func(it item) string { return it.key })
}

// surplus returns the members of a list that are left when each of others has taken one with its key.
func surplus[T any](list, others []T, key func(T) string) (left []T) {
	count := make(map[string]int, len(others))
	for _, member := range others {
		count[key(member)]++
	}
	for _, member := range list {
		if count[key(member)]--; count[key(member)] < 0 {
			left = append(left, member)
		}
	}
	return left
}

// swapped returns the first items that stand in each other's place, if their place matters.
func (x *audit) swapped(a, b []item, row PageMatch) (lost, gained []item) {
	if kind := a[0].Kind; row.Status != Same || kind == snapshot.KindScript || kind == snapshot.KindField || kind == snapshot.KindStyle && a[0].Form != snapshot.Inline {
		return nil, nil
	}
	unplaced := map[string]bool{}
	for _, it := range slices.Concat(a, b) {
		unplaced[it.key] = unplaced[it.key] || it.unplaced
	}
	a, b = slices.DeleteFunc(a, func(it item) bool { return unplaced[it.key] }), slices.DeleteFunc(b, func(it item) bool { return unplaced[it.key] })
	for i := range a {
		if a[i].key != b[i].key && !x.sameTarget(a[i], b[i]) {
			return a[i : i+1 : i+1], b[i : i+1 : i+1]
		}
	}
	return nil, nil
}

// pairTargets takes out the items that lead to one thing under two names.
func (x *audit) pairTargets(found *pageAudit, lost, gained []item) (_, _ []item) {
	pair := func(same func(a, b item) bool) {
		// Counterparts stand at about the same place, which keeps long lists cheap.
		const reach = 64
		taken, next := make([]bool, len(gained)), 0
		lost = slices.DeleteFunc(lost, func(a item) bool {
			for i := max(0, next-reach); i < min(len(gained), next+reach); i++ {
				if b := gained[i]; !taken[i] && same(a, b) {
					if taken[i], next = true, i; a.file != nil && b.file != nil {
						found.files = append(found.files, filePair{a.file, b.file})
					}
					return true
				}
			}
			return false
		})
		i := -1
		gained = slices.DeleteFunc(gained, func(item) bool { i++; return taken[i] })
	}
	pair(x.sameTarget)
	// A site that renames its pages may rename its files, which then pair by their order.
	if !x.keepsPaths {
		pair(func(a, b item) bool {
			return a.file != nil && b.file != nil && x.a.Resource(b.path) == nil && x.b.Resource(a.path) == nil
		})
	}
	return lost, gained
}

// alterationsOf pairs what was lost with what took its place.
func alterationsOf(kind snapshot.Kind, lost, gained []item) (altered []Alteration) {
	add := func(status Status, a, b item) {
		old, now := differingParts(a.Text, b.Text)
		if status == Changed && a.Form == snapshot.Inline && len(a.Text) > longestWhole {
			old, now = differingParts(a.key[1:], b.key[1:]) // or a token would pass for the difference
		}
		edit := a.key + "\x00" + b.key
		if b.Form == snapshot.Inline {
			edit = editOf(a.key, b.key)
		}
		altered = append(altered, Alteration{Kind: kind.String(), Status: status, Old: old, New: now, Inline: cmp.Or(b.Effect, a.Effect).Form == snapshot.Inline, Print: printOf(kind.String(), edit)})
	}
	const reach = 16
	for len(lost) > 0 && len(gained) > 0 {
		few, many := &lost, &gained
		if len(gained) < len(lost) {
			few, many = many, few
		}
		best, one := 0, (*few)[0]
		for i := 1; i < min(len(*many), reach) && len(*many) > len(*few); i++ {
			if likeness(one, (*many)[i]) > likeness(one, (*many)[best]) {
				best = i
			}
		}
		if few == &lost {
			add(Changed, one, gained[best])
		} else {
			add(Changed, lost[best], one)
		}
		(*many)[best] = (*many)[0]
		*few, *many = (*few)[1:], (*many)[1:]
	}
	for _, it := range gained {
		add(Added, item{}, it)
	}
	for _, it := range lost {
		add(Removed, it, item{})
	}
	return altered
}

func likeness(a, b item) int {
	head, tail := commonEnds(a.key, b.key)
	return head + tail
}

// editOf names what turns one piece of code into another, so that one edit of a
// script that is another on each page is one alteration.
func editOf(old, now string) string {
	const lead = 12
	head, tail := commonEnds(old, now)
	head = max(head-lead, 0)
	return old[head:len(old)-tail] + "\x00" + now[head:len(now)-tail]
}
