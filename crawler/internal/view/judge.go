package view

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
	"github.com/zeebo/xxh3"
)

// Sizes of novel text, in bytes of letters and digits.
const (
	// A view may add remarks, such as "Reply to Ann", each shorter than a sentence.
	sentence, mostRemarks = 24, 80
	// paragraph is more than a line of a history or a table has.
	paragraph = 140
)

// A Class is what the reading of a URL showed.
type Class uint8

// The classes. Only content is a page whatever the rest of its family shows.
const (
	// Content has text of its own.
	Content Class = iota
	// Copy has only the text of pages that the crawl has.
	Copy
	// Repeat has only that, and what others of its family have too.
	Repeat
	// Loose has lines of its own but no prose, and the site marks it as no page.
	Loose
)

// A Page is a document, with its key.
type Page struct {
	Key string
	*snapshot.Content
}

// A Sample is a URL that was read, with all that it is held against.
type Sample struct {
	Page
	Relation Relation
	// Subject is the page that it would be a view of, or else the one that links to it.
	Subject, Front Page
	// Linked are the pages that it links to, and Siblings other samples of its family.
	Linked, Siblings []Page
	Template         Template
	Furniture        Furniture
	// The marks. Each counts only if the site does not put it on everything.
	NoIndex, NoFollow, Canonical bool
	// Duplicate is set if Subject is the first page with its path, and reads the same.
	Duplicate bool
	// ListsOthers is set if it links to pages that its subject does not, and NewHost
	// if it uses an outside host that none of the pages above does.
	ListsOthers, NewHost bool
}

// Marked tells whether the site says that the sample is no page of its own.
func (s *Sample) Marked() bool { return s.NoIndex || s.NoFollow || s.Canonical }

// A Finding is the judgement of a sample.
type Finding struct {
	Class Class
	// Proven is set for a copy that the site marks as one, which takes no family to be a view.
	Proven bool
	// Same is set if it shows all of its subject, so that a link to it is one to that.
	Same bool
	// Sentence is set if it has a sentence that nothing else has, and Boilerplate if
	// it has a paragraph that only its family has.
	Sentence, Boilerplate bool
}

// Judge holds a sample's text against what the crawl has anyway. The marks lower
// the bar, but none of them makes a view of a page that has prose of its own.
func (s *Sample) Judge() Finding {
	repeated := slices.ContainsFunc(s.Siblings, func(p Page) bool {
		return p.Text == s.Text && p.Title == s.Title && slices.Equal(p.Marks, s.Marks)
	})
	repeated = repeated || s.Duplicate
	if !s.Marked() && !s.Relation.HasSubject && !repeated {
		return Finding{}
	}
	f := Finding{Same: s.holdsSubject()}
	if !repeated && !s.mayBeView(f.Same) {
		return Finding{}
	}
	k := s.known()
	alone := k.measure(s.Text, s.Template)
	for _, p := range s.Siblings {
		k.addText(p.Text)
	}
	k.furniture = s.Furniture
	together := k.measure(s.Text, s.Template)
	f.Sentence, f.Boilerplate = together.prose >= sentence || s.NewHost, alone.prose >= paragraph
	switch {
	case s.addsNothing(alone):
		// A list under a path of its own may be kept from search engines, and be a page.
		f.Class, f.Proven = Copy, s.Marked() && (f.Same || s.Canonical || s.Relation.Added > 0)
	case repeated && !s.NewHost, s.addsNothing(together):
		f.Class = Repeat
	case (s.NoIndex || s.NoFollow && s.Relation.HasSubject) && (together.prose < paragraph || together.novel < together.borrowed):
		f.Class = Loose
	}
	return f
}

// mayBeView rules out what has no text of its own and is a page all the same:
// the next page of a list, or a list that the site does not mark, under its own title.
func (s *Sample) mayBeView(same bool) bool {
	titled := func(p Page) bool { return p.Title == s.Title }
	same = same && (s.Marked() || len(s.Subject.Text) >= 2*paragraph || strings.Contains(s.Title, s.Subject.Title) || strings.Contains(s.Subject.Title, s.Title))
	switch {
	case s.Relation.Numbered:
		return same && !s.ListsOthers
	case s.NoIndex, s.Canonical, s.NoFollow && s.Relation.HasSubject:
		return true
	case s.Relation.Added == 0 && !s.NoFollow: // another path
		return same
	}
	return same || titled(s.Subject) || slices.ContainsFunc(s.Siblings, titled) || s.Furniture[xxh3.HashString(s.Title)]
}

func (s *Sample) holdsSubject() bool {
	if !s.Relation.HasSubject && !s.Canonical && (!s.Duplicate || len(s.Text) < paragraph) {
		return false
	}
	k := newKnown()
	// What is mostly something else is no view of the subject.
	k.addText(s.Text[:min(len(s.Text), 8*len(s.Subject.Text)+16<<10)])
	n := k.measure(s.Subject.Text, s.Template)
	return n.borrowed >= sentence && n.borrowed >= 3*n.novel
}

func (s *Sample) known() *known {
	const mostLinked, mostBytes = 100, 1 << 20
	k := newKnown()
	k.addText(s.Subject.Text)
	k.addText(s.Front.Text)
	k.addName(s.Subject.Title + " " + s.Subject.Key)
	size := 0
	for i, p := range s.Linked {
		k.addName(p.Title + " " + p.Key)
		if size += len(p.Text); i < mostLinked && size <= mostBytes {
			k.addText(p.Text)
		}
	}
	return k
}

func (s *Sample) addsNothing(n novelty) bool {
	if n.borrowed == 0 && s.newMarks() {
		return false // all it shows is a picture, and that is its own
	}
	return n.run < sentence && n.novel <= min(mostRemarks, n.borrowed/2) && !s.NewHost
}

func (s *Sample) newMarks() bool {
	others := slices.Concat(s.Siblings, []Page{s.Subject, s.Front})
	return slices.ContainsFunc(s.Marks, func(mark uint32) bool {
		return !slices.ContainsFunc(others, func(p Page) bool {
			_, found := slices.BinarySearch(p.Marks, mark)
			return found
		})
	})
}
