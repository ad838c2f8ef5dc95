package audit

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// compareEffects is the work of the extractors: it compares what A's page v does with what B's page u does.
func (x *audit) compareEffects(found *pairAudit, v, u int32, row result.PageMatch) {
	a, b := x.a.Inventory.Pages[v], x.b.Inventory.Pages[u]
	// The links of a page whose text has changed are part of that change.
	steadyLinks := row.Status == result.Same
	sameLinks := !steadyLinks || slices.EqualFunc(x.a.pages()[v].Links, x.b.pages()[u].Links, func(p, q int32) bool { return x.Pairs[p] == q })
	if sameLinks && slices.EqualFunc(a.Effects, b.Effects, func(e, f int32) bool { return x.a.items[e].equals(&x.b.items[f]) }) {
		return
	}
	withPages := !sameLinks || steadyLinks && (x.a.linksToPage(a) || x.b.linksToPage(b))
	for kind := range x.kindsOf(a, b, withPages) {
		if ofA, ofB := x.itemsOf(x.a, v, kind, withPages), x.itemsOf(x.b, u, kind, withPages); len(ofA)+len(ofB) > 0 {
			x.compareItems(found, kind, ofA, ofB, row)
		}
	}
}

// explain notes the items that the extractors deal with, so that they are not reported again as markup.
func (found *pairAudit) explain(items ...item) {
	for _, it := range items {
		if found.explained == nil {
			found.explained = map[string]bool{}
		}
		found.explained[it.Text] = true
		if bare, _, cut := strings.Cut(it.Text, "#"); cut && it.Form != snapshot.Inline {
			found.explained[bare] = true
		}
	}
}

// kindsOf yields the kinds in which the effects of two pages are not plainly the same.
func (x *audit) kindsOf(a, b snapshot.PageEffects, withLinks bool) iter.Seq[snapshot.Kind] {
	return func(yield func(snapshot.Kind) bool) {
		for _, kind := range allKinds {
			ofA, ofB := a.Effects, b.Effects
			next := func(s *side, effects *[]int32) *item {
				for len(*effects) > 0 {
					it := &s.items[(*effects)[0]]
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
func (s *side) linksToPage(p snapshot.PageEffects) bool {
	return slices.ContainsFunc(p.Effects, func(e int32) bool { return s.items[e].toPage && s.items[e].Kind == snapshot.KindLink })
}

// itemsOf returns a page's items of one kind. Its links to pages, if wanted, come once each, and last.
func (x *audit) itemsOf(s *side, page int32, kind snapshot.Kind, withPages bool) (items []item) {
	var toPages []item
	for _, e := range s.Inventory.Pages[page].Effects {
		switch it := &s.items[e]; {
		case it.Kind != kind, x.Probe != nil && x.unasked(s, it):
		case kind == snapshot.KindLink && it.toPage:
			toPages = append(toPages, *it)
		default:
			items = append(items, *it)
		}
	}
	if kind != snapshot.KindLink || !withPages {
		return items
	}
	linked := map[string]bool{"/" + x.nameOf(s, page): true}
	add := func(it item) {
		if !linked[it.key] {
			linked[it.key], items = true, append(items, it)
		}
	}
	for _, to := range s.pages()[page].Links {
		it := linkTo(s.pages()[to].Path)
		if it.key = "/" + x.nameOf(s, to); x.Probe == nil || !x.unasked(s, &it) {
			add(it)
		}
	}
	for _, it := range toPages {
		add(it)
	}
	return items
}

// compareItems compares the items of one kind on a pair of pages.
func (x *audit) compareItems(found *pairAudit, kind snapshot.Kind, a, b []item, row result.PageMatch) {
	lost, gained := unmatched(a, b), unmatched(b, a)
	if len(lost)+len(gained) == 0 {
		lost, gained = x.swapped(a, b, row)
	} else {
		lost, gained = x.pairTargets(found, lost, gained)
	}
	found.explain(slices.Concat(lost, gained)...)
	// A list shows the links and pictures of other pages, and a random box the site's own.
	if drawn := kind == snapshot.KindLink || kind == snapshot.KindImage; x.volatileKinds[kind] || drawn && row.Derived {
		before := len(lost) + len(gained)
		shifts := func(it item) bool {
			return it.Form == snapshot.Inline && x.volatileCode[opening(kind, x.own.Neutral(it.Text))]
		}
		gained = slices.DeleteFunc(gained, func(it item) bool {
			return shifts(it) || drawn && (it.toPage || x.inA[it.key] || row.Derived && it.path != "") || it.Form != snapshot.Inline && x.volatileCode[opening(kind, it.Text)]
		})
		lost = slices.DeleteFunc(lost, func(it item) bool { return drawn || shifts(it) || x.volatileCode[opening(kind, it.Text)] })
		if !row.Derived {
			found.excused += before - len(lost) - len(gained)
		}
	}
	// Links come and go with their pages, which are listed as such.
	if len(lost) == 0 {
		gained = slices.DeleteFunc(gained, func(it item) bool { return x.b.leadsToUnpaired(it, x.back) })
	} else if len(gained) == 0 {
		lost = slices.DeleteFunc(lost, func(it item) bool { return x.a.leadsToUnpaired(it, x.Pairs) })
	}
	for _, inline := range []bool{true, false} {
		other := func(it item) bool { return (it.Form == snapshot.Inline) != inline }
		found.altered = append(found.altered, alterationsOf(kind, slices.DeleteFunc(slices.Clone(lost), other), slices.DeleteFunc(slices.Clone(gained), other))...)
	}
}

func (s *side) leadsToUnpaired(it item, pairs graph.Mapping) bool {
	page, isPage := s.record.PageAt(it.path)
	return isPage && it.Kind == snapshot.KindLink && pairs[page] == graph.None
}

// unmatched returns the items for which others has no equal.
func unmatched(items, others []item) []item {
	return lists.Surplus(items, others, func(it item) string { return it.key })
}

// swapped returns the first items that stand in each other's place, if their place matters.
func (x *audit) swapped(a, b []item, row result.PageMatch) (lost, gained []item) {
	if kind := a[0].Kind; row.Status != result.Same || kind == snapshot.KindScript || kind == snapshot.KindField || kind == snapshot.KindStyle && a[0].Form != snapshot.Inline {
		return nil, nil
	}
	unplaced := map[string]bool{}
	for _, it := range slices.Concat(a, b) {
		unplaced[it.key] = unplaced[it.key] || it.unplaced
	}
	a, b = slices.DeleteFunc(a, func(it item) bool { return unplaced[it.key] }), slices.DeleteFunc(b, func(it item) bool { return unplaced[it.key] })
	for i := range a {
		if !x.sameItem(a[i], b[i]) {
			return a[i : i+1 : i+1], b[i : i+1 : i+1]
		}
	}
	return nil, nil
}

// pairTargets takes out the items that lead to one thing under two names.
func (x *audit) pairTargets(found *pairAudit, lost, gained []item) (_, _ []item) {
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
	if !x.KeepsPaths {
		pair(x.mayBeRenamed)
	}
	return lost, gained
}

// mayBeRenamed tells two files of which neither site uses the other's path.
func (x *audit) mayBeRenamed(a, b item) bool {
	unused := func(f *snapshot.Resource) bool { return f == nil || !f.Used && x.b.HasMarkup() }
	return a.file != nil && b.file != nil && unused(x.a.Resource(b.path)) && unused(x.b.Resource(a.path))
}

// alterationsOf pairs what was lost with what took its place.
func alterationsOf(kind snapshot.Kind, lost, gained []item) (altered []result.Alteration) {
	add := func(status result.Status, a, b item) {
		old, now := differingParts(a.Text, b.Text)
		if status == result.Changed && a.Form == snapshot.Inline && len(a.Text) > longestWhole {
			old, now = differingParts(a.key[1:], b.key[1:]) // or a token would pass for the difference
		}
		edit := a.key + "\x00" + b.key
		if b.Form == snapshot.Inline {
			edit = editOf(a.key, b.key)
		}
		altered = append(altered, result.Alteration{Kind: kind.String(), Status: status, Old: old, New: now, Inline: cmp.Or(b.Effect, a.Effect).Form == snapshot.Inline, Print: Fingerprint(kind.String(), edit)})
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
			add(result.Changed, one, gained[best])
		} else {
			add(result.Changed, lost[best], one)
		}
		(*many)[best] = (*many)[0]
		*few, *many = (*few)[1:], (*many)[1:]
	}
	for _, it := range gained {
		add(result.Added, item{}, it)
	}
	for _, it := range lost {
		add(result.Removed, it, item{})
	}
	return altered
}

func likeness(a, b item) int {
	head, tail := commonEnds(a.key, b.key)
	return head + tail
}
