package matcher

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/matcher/internal/audit"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A PageDeparture names how a page of B departs from A, so that a later
// comparison can tell the same difference from another.
type PageDeparture struct {
	Path   string
	Status Status
	// Text is the first block that only B's page has, or else the first that it lacks.
	Text string
	// Print stays the same while both sites make the same edits elsewhere in the page.
	// It is empty if nothing differs but outside hosts.
	Print string
	// Form stays the same while B's page does, whatever becomes of A's.
	Form string
}

// Departures returns those of the given pages of B, and all the text that B shows
// throughout and A does not. The result r must come from comparing a with b.
func Departures(a, b *snapshot.Snapshot, r *Result, paths []string) ([]PageDeparture, []TextDeparture) {
	if len(paths)+len(r.TemplateChanges) == 0 && r.Integrity != Differs {
		return nil, nil
	}
	v, wanted := newReview(a, b, r), lists.Set(paths)
	var pages []PageDeparture
	shared := sync.OnceValue(v.sharedEffects)
	for i, row := range r.Pages {
		if !wanted[row.B] {
			continue
		}
		d := PageDeparture{Path: row.B, Status: row.Status}
		if u := v.inB[row.B]; row.A != "" {
			d.Text, d.Print = editIn(row.B, v.diff(i))
			d.Form = v.formOf(u)
		} else {
			d.Text, d.Print = v.b.Pages[u].Title, v.ownFormOf(u, shared())
			d.Form = d.Print
		}
		d.Text, pages = clip(d.Text), append(pages, d)
	}
	return pages, append(v.textDepartures(), v.titleDepartures()...)
}

// editIn names the difference between two pages.
func editIn(path string, d PageDiff) (text, name string) {
	gained, lost := without(d.TextB, d.TextA), without(d.TextA, d.TextB)
	if len(gained)+len(lost) == 0 && !slices.Equal(d.TextA, d.TextB) { // only the order
		gained = d.TextB
	}
	if d.TitleA != d.TitleB {
		gained = append(gained, insertion(d.TitleA, d.TitleB)+" (in the title)")
	}
	parts := slices.Concat(gained, []string{""}, lost, []string{""}, d.LinksGained, []string{""}, d.LinksLost)
	if text = cmp.Or(parts...); text == "" {
		return "", ""
	}
	if len(gained) == 0 && len(lost) > 0 {
		text = "lacks: " + text
	}
	return text, audit.Fingerprint(append(parts, path)...)
}

// without returns the blocks for which others has no equal.
func without(blocks, others []string) []string {
	return lists.Surplus(blocks, others, func(block string) string { return block })
}

// insertion returns the words that b has in place of some of a's.
func insertion(a, b string) string {
	return strings.Join(without(strings.Fields(b), strings.Fields(a)), " ")
}

// formOf names all the text and links of B's page u, but for the numbers in stamps and the tokens in queries.
func (v *review) formOf(u int32) string {
	page := &v.b.Pages[u]
	parts := []string{page.Path, page.Title}
	for block := range shingle.Blocks(page.Text) {
		if v.check.excused[block.Key] != nil {
			block.Hash = block.Key
		}
		parts = append(parts, strconv.FormatUint(block.Hash, 36))
	}
	// Which of its targets were read as pages depends on the crawl.
	targets := slices.Concat(page.Assets, page.Dangling)
	for _, to := range page.Links {
		targets = append(targets, v.b.Pages[to].Path)
	}
	targets = slices.DeleteFunc(targets, func(path string) bool { return strings.Contains(path, "?") })
	slices.Sort(targets)
	return audit.Fingerprint(append(parts, targets...)...)
}

// ownFormOf names the text and effects of a page that only B has. What it shares
// with the paired pages is compared there, and changes along with them.
func (v *review) ownFormOf(u int32, shared map[int32]bool) string {
	page := &v.b.Pages[u]
	parts := []string{page.Path, page.Title}
	for block := range shingle.Blocks(page.Text) {
		if v.check.excused[block.Key] == nil && !v.check.template.Has(block) {
			parts = append(parts, block.Text)
		}
	}
	for _, e := range effectsOf(v.b, u) {
		switch effect := v.b.Inventory.Effects[e]; {
		case shared[e]:
		case effect.Form == snapshot.Inline:
			parts = append(parts, codetext.Blur(effect.Text))
		default:
			parts = append(parts, effect.Kind.String()+codetext.WithoutBuster(effect.Text))
		}
	}
	return audit.Fingerprint(parts...)
}

func (v *review) sharedEffects() map[int32]bool {
	shared := map[int32]bool{}
	for _, u := range v.pairs {
		if u != graph.None {
			for _, e := range effectsOf(v.b, u) {
				shared[e] = true
			}
		}
	}
	return shared
}

func effectsOf(s *snapshot.Snapshot, page int32) []int32 {
	if s.Inventory == nil {
		return nil
	}
	return s.Inventory.Pages[page].Effects
}

// commonest returns the key with the highest count, the first of them by order.
func commonest(counts map[string]int) (key string) {
	for _, k := range slices.Sorted(maps.Keys(counts)) {
		if counts[k] > counts[key] {
			key = k
		}
	}
	return key
}
