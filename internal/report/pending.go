package report

import (
	"errors"
	"html/template"
	"io"
)

// Page is a page.
type Page struct {
	Title, Lead string
	Sections    []Section
}

// Section is a section.
type Section struct {
	Title  string
	Figure template.HTML
	Table  [][]Cell
}

func (Page) Write(io.Writer, Options) error      { return errors.ErrUnsupported }
func (Comparison) html(io.Writer, Options) error { return errors.ErrUnsupported }
func (Comparison) textDiffs(*Terminal, []row)    {}
func (c Comparison) withDiffs() Comparison       { return c }
