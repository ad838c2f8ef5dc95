package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/present/worddiff"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An alterationView is an alteration in words.
type alterationView struct {
	matcher.Alteration
	Noun, Place, Detail string
	Hunks               []worddiff.Hunk
	Omitted             int
}

func viewAlteration(a matcher.Alteration) alterationView {
	v := alterationView{Alteration: a, Noun: phrase.NounOf(a.Kind), Place: cmp.Or(a.A, a.B)}
	if a.A != "" && a.B != "" && a.A != a.B {
		v.Place = renamed(a.A, a.B)
	}
	switch {
	case a.Pages > 1:
		v.Place = "in " + v.Place + " and " + phrase.Number(a.Pages-1) + " more"
	case a.Pages == 1:
		v.Place = "in " + v.Place
	}
	switch {
	case a.FileB != nil && a.FileB.Redirect != "":
		v.Detail = "redirects to " + a.FileB.Redirect
	case a.Unconfirmed:
		v.Detail = "not as the original's checksum file says"
	case a.Pages > 0 && !a.Inline && a.Old != "" && a.New != "":
		v.Detail = a.Old + " → " + a.New
	case a.Old != "" && a.New != "" && (a.Kind != snapshot.KindChecksum.String() || sizeOf(a.FileA) == sizeOf(a.FileB)):
		v.Detail = briefly(a.Old, a.New)
	case a.Pages > 0, a.Inline:
		v.Detail = phrase.OneLine(a.Old+a.New, 90)
	case a.Status != matcher.Changed:
		v.Detail = sizeOf(cmp.Or(a.FileA, a.FileB))
	case sizeOf(a.FileA) != sizeOf(a.FileB) && sizeOf(a.FileA) != "":
		v.Detail = sizeOf(a.FileA) + " → " + sizeOf(a.FileB)
	default:
		v.Detail = "the same size, but other content"
	}
	return v
}

func sizeOf(f *matcher.FileFacts) string {
	switch {
	case f == nil || f.Size == nil:
		return ""
	case f.Rounded:
		return "about " + phrase.Bytes(*f.Size)
	}
	return phrase.Count(int(*f.Size), "byte")
}

// briefly puts two texts on one line, from the last separator before they part.
func briefly(old, now string) string {
	const whole = 90
	old, now = strings.Join(strings.Fields(old), " "), strings.Join(strings.Fields(now), " ")
	if len(old)+len(now) > whole {
		same := 0
		for same < min(len(old), len(now)) && old[same] == now[same] {
			same++
		}
		if from := strings.LastIndexAny(old[:max(same-8, 0)], " /;,({") + 1; from > 0 {
			old, now = "…"+old[from:], "…"+now[from:]
		}
	}
	return phrase.Shorten(old, whole/2+max(0, whole/2-len(now))) + " → " + phrase.Shorten(now, whole/2+max(0, whole/2-len(old)))
}

// withDiff adds how the two texts differ: those of the files if the snapshots have them.
func (c Comparison) withDiff(v alterationView, budget int) alterationView {
	old, now := v.Old, v.New
	if a, b := textOf(c.A, v.A, v.FileA), textOf(c.B, v.B, v.FileB); a != "" && b != "" {
		old, now = a, b
	}
	if old+now != "" && (v.Pages == 0 && !v.Inline || v.Detail != v.Old+v.New) {
		d := worddiff.Compare(linesOf(old), linesOf(now), worddiff.Options{Budget: budget})
		v.Hunks, v.Omitted = d.Hunks, d.Omitted
	}
	return v
}

func textOf(s *snapshot.Snapshot, path string, facts *matcher.FileFacts) string {
	if s == nil || s.Inventory == nil || facts == nil || facts.SHA256 == "" {
		return ""
	}
	// It may be known under a cache-busting query, which sorts right after its path.
	files := s.Inventory.Resources
	i, _ := slices.BinarySearchFunc(files, path, func(f snapshot.Resource, path string) int { return strings.Compare(f.Path, path) })
	for ; i < len(files) && strings.HasPrefix(files[i].Path, path); i++ {
		if files[i].Hash() == facts.SHA256 {
			return files[i].Content.Text
		}
	}
	return ""
}

func linesOf(text string) []string {
	return strings.FieldsFunc(strings.ReplaceAll(text, "\t", "  "), func(r rune) bool { return r == '\n' || r == '\r' })
}

func (v alterationView) cells() []present.Cell {
	note := present.Cell{Text: string(v.History), Color: present.Faint}
	if v.History == matcher.Foreign {
		note.Color = present.Red
	}
	return []present.Cell{{Text: string(v.Status), Color: statusColors[v.Status]}, {Text: v.Noun}, {Text: v.Place}, note}
}

// textAlterations lists the alterations: a few, all, or all with their diffs.
func (c Comparison) textAlterations(t *present.Terminal, few int, opts Options) {
	r := c.Record
	if len(r.Alterations) == 0 {
		return
	}
	shown, more := present.AtMost(r.Alterations, few)
	if opts.All || opts.Diff {
		shown, more = r.Alterations, 0
	}
	var table [][]present.Cell
	for _, a := range shown {
		v := viewAlteration(a)
		if opts.Diff {
			v = c.withDiff(v, 0)
		}
		const room = 60
		if len(v.Hunks) == 0 && len(v.Place+v.Detail) <= room {
			table = append(table, slices.Insert(v.cells(), 3, present.Cell{Text: v.Detail}))
			continue
		}
		t.Table(append(table, v.cells()))
		if table = nil; len(v.Hunks) > 0 {
			writeHunks(t, v.Hunks, false)
		} else if v.Detail != "" {
			t.Paragraph(present.Cell{Text: "  "}, present.Cell{Text: v.Detail})
		}
	}
	t.Table(table)
	if more > 0 {
		t.Line(present.Cell{Text: "and " + phrase.Number(more+r.AlterationsOmitted) + " more; --all lists them", Color: present.Faint})
	} else if r.AlterationsOmitted > 0 {
		t.Line(present.Cell{Text: "and " + phrase.Number(r.AlterationsOmitted) + " more in pages, which are only counted", Color: present.Faint})
	}
}

// describeIntegrity says what the integrity means for these two sites.
func describeIntegrity(r *Record) string {
	switch {
	case r.Integrity == matcher.Identical:
		return "identical: everything was read, and nothing differs"
	case r.Integrity == matcher.Differs && len(r.Unverified) > 0:
		return "differs, and not everything was compared"
	case r.Integrity == matcher.Differs:
		return "differs"
	}
	return "unverified: nothing that was read differs"
}

func integrityColor(i matcher.Integrity) present.Color {
	return map[matcher.Integrity]present.Color{matcher.Identical: present.Green, matcher.Differs: present.Red, matcher.Unverified: present.Yellow}[i]
}

func describeTree(t *matcher.Tree, n names) string {
	var parts []string
	for _, part := range tallies(matcher.Counts{Same: t.Same, Changed: t.Changed, Removed: t.Removed, Added: t.Added, Unchecked: t.Unchecked}) {
		text := phrase.Number(part.Count) + " " + string(part.Status)
		switch {
		case part.Status == matcher.Same && t.Verified == 0:
			text += " in size"
		case part.Status == matcher.Same && t.Verified < t.Same:
			text += " (" + phrase.Number(t.Verified) + " of them by hash, the rest in size)"
		case part.Status == matcher.Unchecked && t.ByName > 0:
			text += " (both name " + phrase.Number(t.ByName) + " of them)"
		}
		parts = append(parts, text)
	}
	text := cmp.Or(strings.Join(parts, ", "), "none")
	if t.FolderA != t.FolderB {
		text += "; /" + t.FolderA + " of " + n.A + " is /" + t.FolderB + " of " + n.B
	}
	return text
}
