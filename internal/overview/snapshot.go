package overview

import (
	"cmp"
	"io"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/report"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Snapshot is what the report of one crawl is made from.
type Snapshot struct {
	*snapshot.Snapshot
	// Stored says that the id can be looked up.
	Stored bool
}

// Write renders the snapshot.
func (s Snapshot) Write(w io.Writer, f report.Format, opts report.Options) error {
	switch f {
	case report.Text:
		return present.Print(w, opts.Color, opts.Width, func(t *present.Terminal) { s.text(t, opts) })
	case report.JSON:
		return present.WriteJSON(w, s.document())
	case report.CSV:
		return s.csv(w)
	case report.HTML:
		return s.page().Write(w)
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
		Warnings: s.Warnings(), Pages: make([]pageDocument, len(s.Pages)), Skipped: present.OrEmpty(s.Skipped), Unread: present.OrEmpty(s.Unread), Files: present.OrEmpty(s.Files),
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
	return present.WriteWarned(w, []string{"path", "title", "links_out", "links_in"}, s.Warnings(), func(yield func([]string) bool) {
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
	line := phrase.Count(len(s.Pages), "page") + " and " + phrase.Count(links, "link")
	if files := s.Inventory.TreeSize(); files > 0 && len(s.Pages) == 0 {
		line = phrase.Count(files, "file") + " in " + phrase.Count(len(s.Inventory.Folders), "folder")
	} else if files > 0 {
		line += ", and a tree of " + phrase.Count(files, "file")
	}
	switch {
	case s.Forward != "":
		line += "; it forwards to " + s.Forward
	case !s.Complete:
		line += "; incomplete, as some pages were not read"
	}
	return line
}

func (s Snapshot) text(t *present.Terminal, opts report.Options) {
	t.Line(present.Cell{Text: s.Source + ": ", Color: present.Bold}, present.Cell{Text: s.headline()})
	warnings := present.Notices(s.Warnings())
	t.Warnings(warnings, len(warnings))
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
		t.Line(present.Cell{Text: "Stored as " + s.ID + ". `mirrorscope compare` takes that id as a source.", Color: present.Faint})
	}
}

func (s Snapshot) pageTable() [][]present.Cell {
	rows := [][]present.Cell{present.Heading("path", "title", ">links")}
	for _, p := range s.Pages {
		rows = append(rows, []present.Cell{{Text: p.Path}, {Text: p.Title}, present.Figure(len(p.Links))})
	}
	return rows
}

func (s Snapshot) skipTable() [][]present.Cell {
	rows := [][]present.Cell{present.Heading("skipped", "reason", "detail")}
	for _, skip := range s.Skipped {
		rows = append(rows, []present.Cell{{Text: skip.URL}, {Text: skip.Reason}, {Text: skip.Detail}})
	}
	return rows
}

// skipSummary has a row for each reason, the most frequent first.
func (s Snapshot) skipSummary() [][]present.Cell {
	counts, first := map[string]int{}, map[string]string{}
	for _, skip := range s.Skipped {
		counts[skip.Reason] += skip.Count()
		first[skip.Reason] = cmp.Or(first[skip.Reason], skip.URL)
	}
	rows := [][]present.Cell{present.Heading(">skipped", "reason", "for example")}
	for _, reason := range slices.SortedFunc(maps.Keys(counts), func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) }) {
		rows = append(rows, []present.Cell{present.Figure(counts[reason]), {Text: reason}, {Text: first[reason]}})
	}
	return rows
}

func (s Snapshot) page() present.Page {
	return present.Page{
		Title:    s.Source,
		Lead:     s.headline() + ". Read at " + phrase.Moment(s.Taken) + ".",
		Warnings: s.Warnings(),
		Sections: []present.Section{
			{Title: "Pages", Table: s.pageTable()},
			{Title: "Skipped", Table: s.skipTable()},
		},
	}
}
