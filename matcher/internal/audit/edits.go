package audit

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An edit is a difference in markup that no extractor has explained.
type edit struct {
	kind     snapshot.Kind
	status   result.Status
	old, now string
	// key is the same for one edit on any page, and shape whatever the values of its attributes.
	key, shape string
}

// editMark starts the fingerprint of an edit, which only a snapshot with markup can explain.
const editMark = "m"

func editKey(parts ...string) string { return editMark + Fingerprint(parts...) }

// mostEdits is how many edits that only one page has are listed one by one.
const mostEdits = 3

// groupEdits makes one alteration of each edit that several pages share. The edits of a
// single page are bound to that page, so that accepting them accepts nothing elsewhere.
func groupEdits(pairs []*pairAudit, rows []result.PageMatch, paired int) (altered []result.Alteration) {
	pages, distinct := map[string]int{}, make([][]countedEdit, len(pairs))
	for v, found := range pairs {
		if found != nil {
			distinct[v] = countEdits(found.edits)
		}
		for _, e := range distinct[v] {
			pages[e.key]++
		}
	}
	regroup(distinct, pages, paired)
	listed := map[string]bool{}
	for v, edits := range distinct {
		var own []result.Alteration
		for _, e := range edits {
			a := result.Alteration{
				Kind: e.kind.String(), Status: e.status, A: rows[v].A, B: rows[v].B, Pages: pages[e.key],
				Old: e.old, New: e.now, Inline: e.kind == snapshot.KindMarkup, Print: e.key,
			}
			if a.Pages == 1 {
				a.Print = e.printIn(a.B)
				own = append(own, a)
			} else if !listed[e.key] {
				listed[e.key], altered = true, append(altered, a)
			}
		}
		if len(own) > mostEdits {
			own = []result.Alteration{joinEdits(own)}
		}
		altered = append(altered, own...)
	}
	return altered
}

// regroup gives one key to the edits of one shape if most pages have their own, as when a copy
// drops the link to the next page from each head. That key changes with any one of them.
func regroup(distinct [][]countedEdit, pages map[string]int, paired int) {
	type group struct {
		edits       []*countedEdit
		keys        []string
		pages, last int
	}
	groups := map[string]*group{}
	for v, edits := range distinct {
		for i := range edits {
			if e := &edits[i]; e.shape != "" && pages[e.key] < result.SiteWide(paired) {
				g := cmp.Or(groups[e.shape], &group{last: -1})
				groups[e.shape], g.edits, g.keys = g, append(g.edits, e), append(g.keys, e.key)
				g.pages, g.last = g.pages+oneIf(g.last != v), v
			}
		}
	}
	for _, g := range groups {
		if g.pages >= max(result.SiteWide(paired), paired/2, mostEdits+1) {
			key := editKey(g.keys...)
			pages[key] = g.pages
			for _, e := range g.edits {
				e.key = key
			}
		}
	}
}

// shapeOf names the elements and attributes of some tags.
func shapeOf(tokens []markup.Token) string {
	var shapes []string
	for i := range tokens {
		if tokens[i].IsTag() {
			shapes = append(shapes, markup.Shape(tokens[i].Body))
		}
	}
	return strings.Join(slices.Compact(shapes), ",")
}

// A countedEdit is an edit with the number of times that a page has it.
type countedEdit struct {
	edit
	times int
}

func (e countedEdit) printIn(path string) string { return editKey(e.key, path, strconv.Itoa(e.times)) }

func countEdits(edits []edit) (counted []countedEdit) {
	at := make(map[string]int, len(edits))
	for _, e := range edits {
		if _, seen := at[e.key]; !seen {
			at[e.key], counted = len(counted), append(counted, countedEdit{edit: e})
		}
		counted[at[e.key]].times++
	}
	return counted
}

// joinEdits makes one alteration of those of a page, with a line for each of the first few.
func joinEdits(edits []result.Alteration) result.Alteration {
	const mostShown = 10
	joined := edits[0]
	var old, now, prints []string
	for i, e := range edits {
		if prints = append(prints, e.Print); i < mostShown {
			old, now = append(old, e.Old), append(now, e.New)
		}
	}
	if more := len(edits) - mostShown; more > 0 {
		now = append(now, fmt.Sprintf("… and %d more", more))
	}
	lines := func(texts []string) string {
		return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), "\n")
	}
	joined.Kind, joined.Status, joined.Inline = snapshot.KindMarkup.String(), result.Changed, true
	joined.Old, joined.New, joined.Print = lines(old), lines(now), editKey(prints...)
	return joined
}

// visible spells out the characters that a reader could not see in a diff.
func visible(text string) string {
	spaceOnly := strings.TrimSpace(text) == ""
	var out strings.Builder
	for _, r := range text {
		if !unicode.IsGraphic(r) || unicode.IsSpace(r) && (r != ' ' || spaceOnly) {
			fmt.Fprintf(&out, "&#%d;", r)
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// longestWhole is the size up to which a text is shown whole.
const longestWhole = 240

// differingParts returns two texts whole if they are short, and otherwise the part
// that differs with some text around it.
func differingParts(a, b string) (string, string) {
	const around, longest = 80, 2000
	head, tail := commonEnds(a, b)
	cut := func(text string) string {
		from, to := max(head-around, 0), min(len(text)-tail+around, len(text))
		if len(text) <= longestWhole {
			return text
		}
		to = min(to, from+longest)
		part := strings.ToValidUTF8(text[from:to], "")
		if from > 0 {
			part = "…" + part
		}
		if to < len(text) {
			part += "…"
		}
		return part
	}
	return strings.Clone(cut(a)), strings.Clone(cut(b))
}

// commonEnds returns the lengths of the start and the end that two texts share.
func commonEnds(a, b string) (head, tail int) {
	for head < min(len(a), len(b)) && a[head] == b[head] {
		head++
	}
	for head+tail < min(len(a), len(b)) && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return head, tail
}

// editOf names what turns one piece of code into another, so that one edit of a
// script that is another on each page is one alteration.
func editOf(old, now string) string {
	const lead = 12
	head, tail := commonEnds(old, now)
	head = max(head-lead, 0)
	return old[head:len(old)-tail] + "\x00" + now[head:len(now)-tail]
}
