package report

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Snapshot is what the report of one crawl is made from.
type Snapshot struct {
	*snapshot.Snapshot
	// Stored says that the id can be looked up.
	Stored bool
}

// Write renders the snapshot.
func (s Snapshot) Write(w io.Writer, f Format, opts Options) error {
	switch f {
	case Text:
		return Print(w, opts, func(t *Terminal) { s.text(t, opts) })
	case JSON:
		return WriteJSON(w, s.document())
	case CSV:
		return s.csv(w)
	case HTML:
		return s.page().Write(w, opts)
	}
	return unknownFormat(f)
}

type snapshotDocument struct {
	Schema    int                `json:"schema"`
	ID        string             `json:"id"`
	Source    string             `json:"source"`
	Root      string             `json:"root"`
	Forward   string             `json:"forward,omitempty"`
	Taken     time.Time          `json:"taken"`
	Complete  bool               `json:"complete"`
	Warnings  []snapshot.Warning `json:"warnings"`
	Pages     []pageDocument     `json:"pages"`
	Skipped   []snapshot.Skip    `json:"skipped"`
	Unread    []string           `json:"unread"`
	Files     []snapshot.File    `json:"files"`
	Resources []resourceDocument `json:"resources"`
}

type resourceDocument struct {
	Path     string    `json:"path"`
	Kind     string    `json:"kind"`
	Size     *int64    `json:"size,omitempty"`
	Rounded  bool      `json:"rounded,omitempty"`
	Modified time.Time `json:"modified,omitzero"`
	SHA256   string    `json:"sha256,omitempty"`
	Missing  bool      `json:"missing,omitempty"`
}

func (s Snapshot) resources() []resourceDocument {
	documents := []resourceDocument{}
	for i := 0; s.Inventory != nil && i < len(s.Inventory.Resources); i++ {
		f := &s.Inventory.Resources[i]
		d := resourceDocument{Path: f.Path, Kind: f.Kind.String(), Rounded: f.Margin > 0, SHA256: f.Hash(), Missing: f.Presence == snapshot.Missing}
		if f.Size >= 0 {
			d.Size = &f.Size
		}
		if f.Modified > 0 {
			d.Modified = time.Unix(min(f.Modified, 1<<37), 0).UTC()
		}
		documents = append(documents, d)
	}
	return documents
}

type pageDocument struct {
	Path        string               `json:"path"`
	Title       string               `json:"title"`
	Links       []string             `json:"links"`
	Hosts       []string             `json:"hosts"`
	Placeholder snapshot.Placeholder `json:"placeholder,omitempty"`
}

func (s Snapshot) document() snapshotDocument {
	d := snapshotDocument{
		Schema: record.Schema, ID: s.ID, Source: s.Source, Root: s.Root, Forward: s.Forward, Taken: s.Taken, Complete: s.Complete,
		Warnings: s.Warnings(), Pages: make([]pageDocument, len(s.Pages)), Skipped: orEmpty(s.Skipped), Unread: orEmpty(s.Unread), Files: orEmpty(s.Files),
		Resources: s.resources(),
	}
	for i, p := range s.Pages {
		links := make([]string, len(p.Links))
		for j, target := range p.Links {
			links[j] = s.Pages[target].Path
		}
		d.Pages[i] = pageDocument{p.Path, p.Title, links, hostsOf(p), p.Placeholder}
	}
	return d
}

// orEmpty keeps a list from being null in JSON.
func orEmpty[T any](list []T) []T {
	if list == nil {
		return []T{}
	}
	return list
}

func hostsOf(p snapshot.Page) []string {
	hosts := make([]string, len(p.Outside))
	for i, ref := range p.Outside {
		hosts[i] = ref.Host
	}
	slices.Sort(hosts)
	return slices.Compact(hosts)
}

func (s Snapshot) csv(w io.Writer) error {
	g := s.Graph()
	return writeWarned(w, []string{"path", "title", "links_out", "links_in"}, s.Warnings(), func(yield func([]string) bool) {
		for i, p := range s.Pages {
			if !yield([]string{p.Path, p.Title, strconv.Itoa(len(p.Links)), strconv.Itoa(len(g.In(int32(i))))}) {
				return
			}
		}
	})
}

func (s Snapshot) headline() string {
	links := 0
	for i := range s.Pages {
		links += len(s.Pages[i].Links)
	}
	line := Count(len(s.Pages), "page") + " and " + Count(links, "link")
	if files := s.Inventory.TreeSize(); files > 0 && len(s.Pages) == 0 {
		line = Count(files, "file") + " in " + Count(len(s.Inventory.Folders), "folder")
	} else if files > 0 {
		line += ", and a tree of " + Count(files, "file")
	}
	switch {
	case s.Forward != "":
		line += "; it forwards to " + s.Forward
	case !s.Complete:
		line += "; incomplete, as some pages were not read"
	}
	return line
}

func (s Snapshot) text(t *Terminal, opts Options) {
	t.Line(Cell{Text: s.Source + ": ", Color: Bold}, Cell{Text: s.headline()})
	warnings := notices(s.Warnings())
	t.warnings(warnings, len(warnings))
	if opts.All {
		t.Line()
		t.Table(s.pageTable())
	}
	if len(s.Skipped) > 0 {
		t.Line()
		if opts.All {
			t.Table(s.skipTable())
		} else {
			t.Table(s.skipSummary())
		}
	}
	if s.Stored {
		t.Line()
		t.Line(Cell{Text: "Stored as " + s.ID + ". `mirrorscope compare` takes that id as a source.", Color: Faint})
	}
}

func (s Snapshot) pageTable() [][]Cell {
	rows := [][]Cell{Heading("path", "title", ">links")}
	for _, p := range s.Pages {
		rows = append(rows, []Cell{{Text: p.Path}, {Text: p.Title}, Figure(len(p.Links))})
	}
	return rows
}

func (s Snapshot) skipTable() [][]Cell {
	rows := [][]Cell{Heading("skipped", "reason", "detail")}
	for _, skip := range s.Skipped {
		rows = append(rows, []Cell{{Text: skip.URL}, {Text: skip.Reason}, {Text: skip.Detail}})
	}
	return rows
}

// skipSummary has a row for each reason, the most frequent first.
func (s Snapshot) skipSummary() [][]Cell {
	counts, first := map[string]int{}, map[string]string{}
	for _, skip := range s.Skipped {
		counts[skip.Reason] += skip.Count()
		first[skip.Reason] = cmp.Or(first[skip.Reason], skip.URL)
	}
	rows := [][]Cell{Heading(">skipped", "reason", "for example")}
	for _, reason := range slices.SortedFunc(maps.Keys(counts), func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) }) {
		rows = append(rows, []Cell{Figure(counts[reason]), {Text: reason}, {Text: first[reason]}})
	}
	return rows
}

func (s Snapshot) page() Page {
	return Page{
		Title:    s.Source,
		Lead:     s.headline() + ". Read at " + Moment(s.Taken) + ".",
		Warnings: s.Warnings(),
		Sections: []Section{
			{Title: "Pages", Table: s.pageTable()},
			{Title: "Skipped", Table: s.skipTable()},
		},
	}
}
