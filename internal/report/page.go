package report

import (
	"bufio"
	"crypto/sha256"
	_ "embed" // the assets
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/version"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// BaseCSS is the look that all of mirrorscope's pages share.
//
//go:embed assets/base.css
var BaseCSS string

//go:embed assets/layout.html
var layoutHTML string

// A frame is what surrounds the body of a self-contained page.
type frame struct {
	Title   string
	Links   []Link
	Style   template.CSS
	Script  template.JS
	Version string
}

// newFrame drops carriage returns, as a browser does before it checks a hash.
func newFrame(title, style, script string, opts Options) frame {
	return frame{
		Title: title, Links: opts.Links, Version: version.String(),
		Style:  template.CSS(strings.ReplaceAll(BaseCSS+style, "\r", "")),
		Script: template.JS(strings.ReplaceAll(script, "\r", "")),
	}
}

// Policy lets a page run its own style and script, and load nothing at all.
func (f frame) Policy() string {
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

// render writes a page. Templates are parsed here and not at start-up, which
// every command would pay for.
func render[T any](w io.Writer, body string, view T) error {
	page, err := template.New("").Funcs(template.FuncMap{
		"plain": Plain, "number": Number, "count": Count, "percent": Percent, "moment": Moment, "notices": notices,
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
func (p Page) Write(w io.Writer, opts Options) error {
	return render(w, pageHTML, struct {
		frame
		Page Page
	}{newFrame(p.Title, p.Style, "", opts), p})
}
