package present

import (
	"bufio"
	"crypto/sha256"
	_ "embed" // the assets
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/base/version"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// BaseCSS is the look that all of mirrorscope's pages share.
//
//go:embed assets/base.css
var BaseCSS string

//go:embed assets/layout.html
var layoutHTML string

// A Link leads from a page to another.
type Link = struct{ Text, URL string }

// A Frame is what surrounds the body of a self-contained page.
type Frame struct {
	Title   string
	Links   []Link
	Style   template.CSS
	Script  template.JS
	Version string
}

// NewFrame drops carriage returns, as a browser does before it checks a hash.
func NewFrame[L ~Link](title, style, script string, links []L) Frame {
	var shown []Link
	for _, l := range links {
		shown = append(shown, Link(l))
	}
	return Frame{
		Title: title, Links: shown, Version: version.String(),
		Style:  template.CSS(strings.ReplaceAll(BaseCSS+style, "\r", "")),
		Script: template.JS(strings.ReplaceAll(script, "\r", "")),
	}
}

// Policy lets a page run its own style and script, and load nothing at all.
func (f Frame) Policy() string {
	policy := "default-src 'none'; base-uri 'none'; form-action 'none'; img-src data:; style-src " + hashSource(string(f.Style))
	if f.Script != "" {
		policy += "; script-src " + hashSource(string(f.Script)) + "; require-trusted-types-for 'script'"
	}
	return policy
}

func hashSource(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// Render writes a page. Templates are parsed here and not at start-up, which
// every command would pay for.
func Render[T any](w io.Writer, body string, view T) error {
	page, err := template.New("").Funcs(template.FuncMap{
		"plain": phrase.Plain, "number": phrase.Number, "count": phrase.Count, "percent": phrase.Percent, "moment": phrase.Moment, "notices": Notices,
		"brief": func(text string) string { return phrase.OneLine(text, 90) },
	}).Parse(layoutHTML + body)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	if err := page.ExecuteTemplate(out, "layout", view); err != nil {
		return err
	}
	return out.Flush()
}

//go:embed assets/page.html
var pageHTML string

// A Page is a self-contained HTML page of tables and figures.
type Page struct {
	Title, Lead string
	Warnings    []snapshot.Warning
	Sections    []Section
	// Style is CSS for the figures. The policy allows no style attributes.
	Style string
}

// A Section is left out if it has neither a figure nor a row below the heading.
type Section struct {
	Title string
	// Figure is trusted markup.
	Figure template.HTML
	// Table starts with its heading.
	Table [][]Cell
}

// Write renders the page.
func (p Page) Write(w io.Writer) error {
	return Render(w, pageHTML, struct {
		Frame
		Page Page
	}{NewFrame(p.Title, p.Style, "", []Link{}), p})
}
