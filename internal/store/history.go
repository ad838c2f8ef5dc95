package store

import (
	"slices"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A State is what a source looked like at one time, as far as a walk back
// through its history has not shown it yet.
type State struct {
	// ID and Taken are those of the newest snapshot in this state.
	ID    string
	Taken time.Time
	// Complete and Unread are the snapshot's, and Paths those of all its pages.
	Complete      bool
	Unread, Paths []string
	// Forms are the wanted pages that no newer state had in this form.
	Forms []snapshot.Page
	// Outline loads the snapshot with its inventory. Of the pages that are not wanted it has only paths and links.
	Outline func(wanted func(path string) bool) (*snapshot.Snapshot, error)
	// HasMarkup is false for a snapshot from before markup was kept.
	HasMarkup bool
}

// History visits the distinct states of a source before the snapshot with the
// given id, newest first, until visit returns an error or Stop. A repeated state
// costs one small record, and of the pages only the wanted ones are unpacked,
// each form once. A probe is no state.
func (tx *Tx) History(source, before string, wanted func(path string) bool, visit func(*State) error) error {
	type form struct {
		path                string
		content, references address
	}
	layouts, forms := map[digest]bool{}, map[form]bool{}
	return tx.table(indexTable).newestFirst(sourceList(source), before, func(id string) error {
		h, err := tx.header(id)
		if err != nil || layouts[h.layout] || h.probe() {
			return err
		}
		layouts[h.layout] = true
		addresses, err := tx.layout(h.layout, &h.Snapshot)
		if err != nil {
			return err
		}
		state := &State{ID: id, Taken: h.Taken, Complete: h.Complete, Unread: h.Unread, Paths: make([]string, len(h.Pages))}
		state.HasMarkup = h.flags&markupFlag != 0
		state.Outline = func(wanted func(string) bool) (*snapshot.Snapshot, error) {
			return tx.outline(h.Snapshot, h.contents(addresses), wanted)
		}
		var needed []address
		for i, page := range h.Pages {
			state.Paths[i] = page.Path
			if f := (form{page.Path, addresses[2*i], addresses[2*i+1]}); wanted(page.Path) && !forms[f] {
				f.path = strings.Clone(f.path) // or it would pin the whole layout
				forms[f], state.Forms, needed = true, append(state.Forms, page), append(needed, f.content, f.references)
			}
		}
		if err := tx.fill(nil, state.Forms, contents{pages: needed}); err != nil {
			return err
		}
		return visit(state)
	})
}

func (tx *Tx) outline(s snapshot.Snapshot, all contents, wanted func(path string) bool) (*snapshot.Snapshot, error) {
	some := contents{parts: all.parts}
	var pages []snapshot.Page
	var places []int
	for i, page := range s.Pages {
		if wanted(page.Path) {
			pages, places, some.pages = append(pages, page), append(places, i), append(some.pages, all.pages[2*i:2*i+2]...)
			if all.markup != nil {
				some.markup = append(some.markup, all.markup[i])
			}
		}
	}
	err := tx.fill(&s, pages, some)
	s.Pages = slices.Clone(s.Pages)
	for i, page := range pages {
		s.Pages[places[i]] = page
	}
	return &s, err
}
