//go:build unix

package main

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

// A shape is a kind of generated site.
type shape struct {
	name  string
	pages int
	// write fills in page w.page.
	write func(w *writer)
}

// A copyKind says how the second site of a pair differs from the first.
type copyKind string

const (
	original copyKind = "original"
	edited   copyKind = "renamed, a tenth of the pages edited"
	spun     copyKind = "renamed, every word replaced"
)

// A writer builds one page. Its random numbers depend on the page alone.
type writer struct {
	bytes.Buffer
	*rand.Rand
	page int
	kind copyKind
}

func (w *writer) path(page int) string {
	switch {
	case page == 0:
		return "index.html"
	case w.kind == original:
		return fmt.Sprintf("%d/%d.html", page/1000, page)
	}
	return fmt.Sprintf("%02x/%08x.html", page%101, uint32(page)*2654435761)
}

func (w *writer) link(page int) { fmt.Fprintf(w, `<a href="/%s">more</a> `, w.path(page)) }

// words draws from a vocabulary in which some words are far more frequent.
func (w *writer) words(n int) {
	for range n {
		word := 26 + w.IntN(1+w.IntN(1+w.IntN(50_000)))
		if w.kind == spun {
			word += 100_000
		}
		for ; word > 0; word /= 26 {
			w.WriteByte(byte('a' + word%26))
		}
		w.WriteByte(' ')
	}
}

func (w *writer) prose(blocks int) {
	for range blocks {
		block := []string{"p", "h2", "blockquote", "pre"}[w.IntN(4)]
		fmt.Fprintf(w, "<%s>", block)
		for range 1 + w.IntN(3) {
			inline := []string{"em", "code", "b", "span"}[w.IntN(4)]
			w.words(3 + w.IntN(12))
			fmt.Fprintf(w, "<%s>", inline)
			w.words(1)
			fmt.Fprintf(w, "</%s>", inline)
		}
		fmt.Fprintf(w, "</%s>\n", block)
	}
}

// branch links a page into a tree in which each has eight children.
func (w *writer) branch(pages int) {
	w.link(max(0, w.page-1) / 8)
	for child := 8*w.page + 1; child < min(8*w.page+9, pages); child++ {
		w.link(child)
	}
}

func manual(pages int) shape {
	return shape{fmt.Sprint("manual of ", pages), pages, func(w *writer) {
		w.prose(5 + w.IntN(10))
		w.branch(pages)
		for range 4 {
			w.link(w.IntN(pages))
		}
	}}
}

func nearlyIdentical(pages int) shape {
	return shape{fmt.Sprint(pages, " nearly identical pages"), pages, func(w *writer) {
		w.Rand = rand.New(rand.NewPCG(1, 1))
		w.WriteString("<p>")
		w.words(200)
		fmt.Fprintf(w, "item%d</p>", w.page/2)
		w.branch(pages)
	}}
}

func star(links int) shape {
	return shape{fmt.Sprint("One page with ", links, " links"), links + 1, func(w *writer) {
		w.prose(2)
		for page := 1; w.page == 0 && page <= links; page++ {
			w.link(page)
		}
	}}
}

func hugePage(size int) shape {
	return shape{fmt.Sprint("One page of ", size/1e6, " MB"), 1, func(w *writer) {
		for w.Len() < size {
			w.prose(1)
		}
	}}
}

func chain(pages int) shape {
	return shape{fmt.Sprint("A chain of ", pages, " pages"), pages, func(w *writer) {
		w.prose(2)
		w.link(min(w.page+1, pages-1))
	}}
}

// generate writes a site and a copy of it, and returns their folders.
func (b bench) generate(s shape, kind copyKind) (x, y string, err error) {
	x, y = filepath.Join(b.Folder, s.name, string(original)), filepath.Join(b.Folder, s.name, string(kind))
	return x, y, errors.Join(writeSite(x, s, original), writeSite(y, s, kind))
}

func writeSite(folder string, s shape, kind copyKind) error {
	errs := make([]error, s.pages)
	parallel.For(s.pages, func(page int) {
		w := &writer{Rand: rand.New(rand.NewPCG(uint64(page), 0)), page: page, kind: kind}
		w.WriteString(`<!doctype html><meta charset="utf-8"><title>A page</title><nav><a href="/">Home</a></nav>`)
		s.write(w)
		if kind == edited && page%10 == 0 {
			w.Rand = rand.New(rand.NewPCG(uint64(page), 1))
			w.prose(1)
		}
		file := filepath.Join(folder, w.path(page))
		errs[page] = errors.Join(os.MkdirAll(filepath.Dir(file), 0o755), os.WriteFile(file, w.Bytes(), 0o644))
	})
	return errors.Join(errs...)
}
