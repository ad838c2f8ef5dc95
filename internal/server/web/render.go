package web

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/base/version"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/report"
)

//go:embed assets
var assets embed.FS

func parseTemplates() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{
		"plain": phrase.Plain, "number": phrase.Number, "count": phrase.Count, "percent": phrase.Percent,
		"bytes": phrase.Bytes, "moment": moment, "stamp": func(t time.Time) string { return t.Format(time.RFC3339) },
		"ago": ago, "due": due, "span": span, "segment": url.PathEscape, "healthName": healthName, "findings": findings, "standing": standing,
		"since": func(t time.Time) string { return phrase.Span(time.Since(t)) }, "progress": progress, "doing": doing,
	}).ParseFS(assets, "assets/*.html"))
}

// A frame is what surrounds the content of a page.
type frame struct {
	Title, Section, Version string
	// Root leads from the page to the top. Links are relative, so that the
	// pages work under whatever path a proxy gives them.
	Root    string
	Daemon  Status
	Content template.HTML
}

func rootOf(r *http.Request) string {
	return cmp.Or(strings.Repeat("../", max(strings.Count(r.URL.EscapedPath(), "/")-1, 0)), "./")
}

// render executes the named template on view, which is of that template's own type.
func (s *site) render(w http.ResponseWriter, r *http.Request, code int, name, title string, view any) error {
	var content, page bytes.Buffer
	if err := s.templates.ExecuteTemplate(&content, name, view); err != nil {
		return err
	}
	section, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
	f := frame{title, cmp.Or(section, "watches"), version.String(), rootOf(r), s.daemon.Status(), template.HTML(content.String())}
	if err := s.templates.ExecuteTemplate(&page, "frame", f); err != nil {
		return err
	}
	send(w, code, report.HTML.ContentType(), page.Bytes())
	return nil
}

func asset(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("file")
	contentType, public := map[string]string{
		"pages.css": "text/css; charset=utf-8", "pages.js": "text/javascript; charset=utf-8", "icon.svg": "image/svg+xml",
	}[name]
	if !public {
		return refuse(http.StatusNotFound, "there is nothing at this address")
	}
	data, err := assets.ReadFile("assets/" + name)
	if err != nil {
		return err
	}
	if name == "pages.css" {
		data = append([]byte(present.BaseCSS), data...)
	}
	send(w, http.StatusOK, contentType, data)
	return nil
}

func moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04:05 UTC") }

func span(seconds float64) string { return phrase.Span(time.Duration(seconds * float64(time.Second))) }

func ago(t time.Time) string {
	if time.Since(t) < 2*time.Second {
		return "just now"
	}
	return phrase.Span(time.Since(t)) + " ago"
}

func due(t time.Time) string {
	if time.Until(t) <= 0 {
		return "now"
	}
	return "in " + phrase.Span(time.Until(t))
}
