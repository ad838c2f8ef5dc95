package web

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"net/url"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/report"
)

// A document is a stored result that is ready to be written in any format.
type document struct {
	kind, id string
	// policy is the content security policy of its HTML form.
	policy string
	// home leads from its page to where it belongs.
	home  []report.Link
	write func(io.Writer, report.Format, report.Options) error
}

// A loader reads the document that a request names.
type loader func(r *http.Request, f report.Format, opts report.Options) (document, error)

func (s *site) loadComparison(r *http.Request, f report.Format, opts report.Options) (document, error) {
	outcome, err := pipeline.Load(r.Context(), s.store, r.PathValue("id"), f == report.HTML || opts.Diff)
	if err != nil {
		return document{}, err
	}
	c := outcome.Comparison
	d := document{kind: "comparisons", id: c.ID, policy: report.Policy()}
	d.write = report.Comparison{Record: (*report.Record)(c), A: outcome.A, B: outcome.B, Stored: true}.Write
	if status, _ := s.watches.Status(c.Watch); findCopy(status, c.Copy) != nil {
		d.home = []report.Link{{Text: "History", URL: "../watches/" + url.PathEscape(c.Watch) + "/" + url.PathEscape(c.Copy)}}
	}
	return d, nil
}

func (s *site) exportComparison(w http.ResponseWriter, r *http.Request) error {
	return s.export(w, r, s.loadComparison)
}

func (s *site) comparisonPage(w http.ResponseWriter, r *http.Request) error {
	return s.sendReport(w, r, s.loadComparison, report.HTML, report.Options{}, true)
}

func (s *site) export(w http.ResponseWriter, r *http.Request, load loader) error {
	q := queryOf(r)
	format := cmp.Or(oneOf(q, "format", report.Formats()...), report.JSON)
	opts := report.Options{All: true, Diff: oneOf(q, "diff", "true", "false") == "true"}
	if err := q.check(); err != nil {
		return err
	}
	return s.sendReport(w, r, load, format, opts, false)
}

// sendReport writes a document as a page of this site, or else as a file that stands alone.
func (s *site) sendReport(w http.ResponseWriter, r *http.Request, load loader, f report.Format, opts report.Options, asPage bool) error {
	if err := s.reports.Acquire(r.Context(), 1); err != nil {
		return err
	}
	var body bytes.Buffer
	d, err := load(r, f, opts)
	if err == nil {
		if asPage {
			opts.Links = d.links()
		}
		err = d.write(&body, f, opts)
	}
	if s.reports.Release(1); err != nil {
		return err
	}
	if f == report.HTML {
		w.Header().Set("Content-Security-Policy", d.policy+"; frame-ancestors 'none'")
	}
	if !asPage && (f == report.HTML || f == report.CSV) {
		w.Header().Set("Content-Disposition", `attachment; filename="mirrorscope-`+d.id+"."+string(f)+`"`)
	}
	send(w, http.StatusOK, f.ContentType(), body.Bytes())
	return nil
}

func (d document) links() []report.Link {
	export := ".." + apiRoot + d.kind + "/" + url.PathEscape(d.id)
	return append(append([]report.Link{{Text: "Watches", URL: "../"}}, d.home...),
		report.Link{Text: "JSON", URL: export},
		report.Link{Text: "CSV", URL: export + "?format=csv"},
		report.Link{Text: "Save HTML", URL: export + "?format=html"})
}
