package present

import (
	"cmp"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Notice is a warning, with all the sites that have it.
type Notice struct{ Who, Message string }

// Notices words warnings for a reader. One that several sites have is said once.
func Notices(warnings []snapshot.Warning) (all []Notice) {
	var sites [][]string
	position := map[string]int{}
	for _, w := range warnings {
		if _, seen := position[w.Message]; !seen {
			position[w.Message], all, sites = len(all), append(all, Notice{Message: w.Message}), append(sites, nil)
		}
		i := position[w.Message]
		sites[i] = append(sites[i], cmp.Or(strings.ToUpper(w.Side), w.Source))
	}
	for i := range all {
		all[i].Who = phrase.Some(sites[i], 2)
	}
	return all
}

func (n Notice) String() string {
	if n.Who == "" {
		return n.Message
	}
	return n.Who + ": " + n.Message
}

// Warnings writes up to most notices, and counts the rest.
func (t *Terminal) Warnings(all []Notice, most int) {
	if len(all) == 0 {
		return
	}
	t.Line()
	shown, more := AtMost(all, most)
	for _, n := range shown {
		t.Paragraph(Cell{Text: "warning  ", Color: Yellow}, Cell{Text: n.String()})
	}
	if more > 0 {
		t.Line(Cell{Text: "         and " + phrase.Number(more) + " more; --all lists them", Color: Faint})
	}
}

// WriteWarned is WriteCSV with a last column, which the first row has the warnings
// in. A table without rows gets one for them.
func WriteWarned(w io.Writer, header []string, warnings []snapshot.Warning, rows iter.Seq[[]string]) error {
	// A spreadsheet cuts a cell at 32,767 characters.
	const most = 50
	shown, more := AtMost(Notices(warnings), most)
	var texts []string
	for _, n := range shown {
		texts = append(texts, n.String())
	}
	if more > 0 {
		texts = append(texts, "And "+phrase.Number(more)+" more, which --format json has.")
	}
	return WriteCSV(w, append(slices.Clip(header), "warnings"), func(yield func([]string) bool) {
		cell := strings.Join(texts, " ")
		for row := range rows {
			if !yield(append(row, cell)) {
				return
			}
			cell = ""
		}
		if cell != "" {
			yield(append(make([]string, len(header)), cell))
		}
	})
}
