package config

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/sourcelist"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A CopyList is a file that lists copies, in Column if it is a table.
type CopyList struct {
	File, Column string
	// Stranger is how a listed source is read and compared. It has no source and no login.
	Stranger Copy
	// named holds the file's sites by the place of their sources. A list that names
	// one gets it with its name and its options.
	named map[string]Copy
}

// withList takes a path, or a mapping with a column too. A list that cannot be
// read is only a warning: it may be written later, and each run reads it anew.
func (c *catalog) withList(w *Watch, e watchEntry) *Watch {
	list := &CopyList{Stranger: c.copy(e, &siteEntry{}, matcher.Mirror), named: map[string]Copy{}}
	list.Stranger.Site = stack(c.defaults, e.layer).stranger()
	before := len(c.problems)
	if e.list.isMapping() {
		e.list.read(fields{"file": func(v value) { list.File = v.path() }, "column": func(v value) { list.Column = v.word() }})
	} else {
		list.File = e.list.path()
	}
	if len(c.problems) > before {
		return w
	}
	if list.File == "" {
		e.list.bad("give the list's file")
		return w
	}
	for _, site := range c.sites {
		if other, taken := list.named[placeOf(site.source)]; !taken || site.name < other.Name {
			list.named[placeOf(site.source)] = c.copy(e, site, matcher.Mirror)
		}
	}
	w.List = list
	listed, _, err := w.Relisted()
	if err != nil {
		c.warn(e.list.node, "%s; until then the watch %q fails", phrase.WithKeys(err.Error()), w.Name)
		return w
	}
	for _, named := range listed.Copies {
		if site := c.sites[named.Name]; site != nil {
			site.used = true
		}
	}
	return listed
}

// Relisted returns the watch with the copies that its list names now, and the reader's notes.
func (w *Watch) Relisted() (*Watch, []string, error) {
	list, err := sourcelist.ReadFile(w.List.File, w.List.Column)
	if err != nil {
		return nil, nil, err
	}
	next := *w
	next.Copies = slices.DeleteFunc(slices.Clone(w.Copies), func(c Copy) bool { return c.Listed })
	places, names := map[string]bool{placeOf(w.Original.Source): true}, map[string]int{}
	for _, c := range next.Copies {
		places[placeOf(c.Source)] = true
	}
	for _, c := range w.List.named {
		names[c.Name]++
	}
	for _, source := range list.Sources {
		place := placeOf(source)
		if places[place] {
			continue
		}
		c, named := w.List.named[place]
		if !named {
			c = w.List.Stranger
			c.Name, c.Source = nameFor(source), source
			names[c.Name]++
		}
		places[place], c.Listed = true, true
		next.Copies = append(next.Copies, c)
	}
	// All that share a name get a suffix, so that the order of the list does not matter.
	for i, c := range next.Copies {
		if _, named := w.List.named[placeOf(c.Source)]; c.Listed && !named && names[c.Name] > 1 {
			next.Copies[i].Name = fmt.Sprintf("%s-%.3x", c.Name, sha256.Sum256([]byte(placeOf(c.Source))))
		}
	}
	if len(next.Copies) == 0 {
		return nil, nil, fmt.Errorf("the list %s names no copy; write one source on each line", w.List.File)
	}
	return &next, list.Notes, nil
}

// placeOf is the same for the usual spellings of one source.
func placeOf(source string) string {
	source = strings.TrimRight(crawler.Redact(source), "/")
	if crawler.Host(source) != "" && !strings.Contains(source, "://") {
		return "https://" + source
	}
	return source
}

// nameFor makes a name of a host and a path, as in mirror.example.de-docs.
func nameFor(source string) string {
	name := filepath.Base(source)
	if crawler.Host(source) != "" {
		_, name, _ = strings.Cut(placeOf(source), "://")
		name, _, _ = strings.Cut(name, "?")
	}
	words := strings.FieldsFunc(name, func(r rune) bool { return r != '.' && r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if name = strings.Trim(strings.Join(words, "-"), "."); name == "" {
		return "copy"
	}
	const suffix = len("-000000")
	return strings.ToValidUTF8(name[:min(len(name), longestName-suffix)], "")
}
