package web

import (
	"net/http"
	"net/url"

	"github.com/mirrorscope/mirrorscope/internal/overview"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/report"
)

func (s *site) scans(r *http.Request, q store.ScanQuery) (page []record.ScanSummary, next string, err error) {
	q.Limit++
	list, err := store.Read(r.Context(), s.store, func(tx *store.Tx) ([]record.ScanSummary, error) { return tx.Scans(q) })
	page, next = cut(list, q.Limit-1, func(s record.ScanSummary) string { return s.ID })
	return page, next, err
}

func (s *site) listScans(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	selection := store.ScanQuery{Watch: q.text("watch"), Before: q.cursor(), Limit: q.limit()}
	if err := q.check(); err != nil {
		return err
	}
	page, next, err := s.scans(r, selection)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		paged
		Scans []record.ScanSummary `json:"scans"`
	}{paged{record.Schema, next}, page})
}

func (s *site) exportScan(w http.ResponseWriter, r *http.Request) error {
	return s.export(w, r, s.scanLoader(nil))
}

func (s *site) scanPage(w http.ResponseWriter, r *http.Request) error {
	load := s.scanLoader(func(id string) string { return "../comparisons/" + url.PathEscape(id) })
	return s.sendReport(w, r, load, report.HTML, report.Options{}, true)
}

// scanLoader links each pair to its report, if pairURL is set.
func (s *site) scanLoader(pairURL func(id string) string) loader {
	return func(r *http.Request, _ report.Format, _ report.Options) (document, error) {
		found, err := store.Read(r.Context(), s.store, func(tx *store.Tx) (*record.Scan, error) { return tx.Scan(r.PathValue("id")) })
		if err != nil {
			return document{}, err
		}
		d := document{kind: "scans", id: found.ID, policy: overview.ScanPolicy()}
		d.write = overview.Scan{Record: found, Stored: true, PairURL: pairURL}.Write
		if _, configured := s.watches.Status(found.Watch); configured {
			d.home = []report.Link{{Text: "History", URL: "../watches/" + url.PathEscape(found.Watch)}}
		}
		return d, nil
	}
}
