package web

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mirrorscope/mirrorscope/internal/base/version"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/report"
)

// apiRoutes are those that assets/openapi.yaml describes.
func (s *site) apiRoutes() []route {
	return []route{
		{"GET " + apiRoot + "status", s.status},
		{"GET " + apiRoot + "watches", s.listWatches},
		{"GET " + apiRoot + "watches/{watch}", s.getWatch},
		{"POST " + apiRoot + "watches/{watch}/run", s.runWatch},
		{"POST " + apiRoot + "watches/{watch}/accept", s.accept},
		{"POST " + apiRoot + "watches/{watch}/withdraw", s.withdraw},
		{"POST " + apiRoot + "watches/{watch}/copies/{copy}/accept", s.accept},
		{"POST " + apiRoot + "watches/{watch}/copies/{copy}/withdraw", s.withdraw},
		{"GET " + apiRoot + "reviews", s.listReviews},
		{"GET " + apiRoot + "comparisons", s.listComparisons},
		{"GET " + apiRoot + "comparisons/{id}", s.exportComparison},
		{"GET " + apiRoot + "scans", s.listScans},
		{"GET " + apiRoot + "scans/{id}", s.exportScan},
		{"GET " + apiRoot + "snapshots", s.listSnapshots},
		{"GET " + apiRoot + "openapi.json", describeAPI},
		{"GET /metrics", s.scrape},
		{"GET /-/healthy", healthy},
		{"GET /-/ready", s.ready},
		{"POST /-/reload", s.reload},
	}
}

// send writes an answer that is complete, so that no error can follow its header.
func send(w http.ResponseWriter, code int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.WriteHeader(code)
	_, _ = w.Write(body) // it fails only if the client has gone
}

func writeJSON[T any](w http.ResponseWriter, code int, document T) error {
	var body bytes.Buffer
	err := present.WriteJSON(&body, document)
	if err == nil {
		send(w, code, report.JSON.ContentType(), body.Bytes())
	}
	return err
}

func say(w http.ResponseWriter, text string) error {
	send(w, http.StatusOK, report.Text.ContentType(), fmt.Appendln(nil, text))
	return nil
}

// paged is the part that all lists share. Next is empty on the last page.
type paged struct {
	Schema int    `json:"schema"`
	Next   string `json:"next"`
}

func (s *site) status(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, struct {
		Schema  int    `json:"schema"`
		Version string `json:"version"`
		Status
	}{record.Schema, version.String(), s.daemon.Status()})
}

// listWatches goes by name, so that a cursor outlasts a reload.
func (s *site) listWatches(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	health, after, limit := oneOf(q, "health", watch.Healths()...), q.text("cursor"), q.limit()
	if err := q.check(); err != nil {
		return err
	}
	all := slices.DeleteFunc(s.watches.Statuses(), func(w watch.Status) bool { return w.Name <= after || health != "" && w.Health != health })
	slices.SortFunc(all, func(x, y watch.Status) int { return strings.Compare(x.Name, y.Name) })
	page, next := cut(all, limit, func(w watch.Status) string { return w.Name })
	return writeJSON(w, http.StatusOK, struct {
		paged
		Watches []watch.Status `json:"watches"`
	}{paged{record.Schema, next}, page})
}

func (s *site) watch(r *http.Request) (watch.Status, error) {
	status, found := s.watches.Status(r.PathValue("watch"))
	if !found {
		return status, refuse(http.StatusNotFound, "the configuration has no watch %.100q", r.PathValue("watch"))
	}
	return status, nil
}

func (s *site) getWatch(w http.ResponseWriter, r *http.Request) error {
	return s.answerWatch(w, r, http.StatusOK)
}

func (s *site) runWatch(w http.ResponseWriter, r *http.Request) error {
	s.watches.Trigger(r.PathValue("watch"))
	return s.answerWatch(w, r, http.StatusAccepted)
}

func (s *site) answerWatch(w http.ResponseWriter, r *http.Request, code int) error {
	status, err := s.watch(r)
	if err != nil {
		return err
	}
	return writeJSON(w, code, struct {
		Schema int `json:"schema"`
		watch.Status
	}{record.Schema, status})
}

func (s *site) comparisons(r *http.Request, q store.Query) (page []record.Summary, next string, err error) {
	err = s.store.View(r.Context(), func(tx *store.Tx) error {
		page, next, err = tx.Comparisons(q)
		return err
	})
	return page, next, err
}

func (s *site) listComparisons(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	selection := q.comparisons()
	if err := q.check(); err != nil {
		return err
	}
	page, next, err := s.comparisons(r, selection)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		paged
		Comparisons []record.Summary `json:"comparisons"`
	}{paged{record.Schema, next}, page})
}

func (s *site) listSnapshots(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	selection := store.SnapshotQuery{Source: q.text("source"), Before: q.cursor(), Limit: q.limit() + 1}
	if err := q.check(); err != nil {
		return err
	}
	list, err := store.Read(r.Context(), s.store, func(tx *store.Tx) ([]record.SnapshotSummary, error) { return tx.Snapshots(selection) })
	if err != nil {
		return err
	}
	page, next := cut(list, selection.Limit-1, func(s record.SnapshotSummary) string { return s.ID })
	return writeJSON(w, http.StatusOK, struct {
		paged
		Snapshots []record.SnapshotSummary `json:"snapshots"`
	}{paged{record.Schema, next}, page})
}

// describeAPI serves as JSON, which every tool reads, what is kept as YAML for people.
func describeAPI(w http.ResponseWriter, _ *http.Request) error {
	var document map[string]any
	data, err := assets.ReadFile("assets/openapi.yaml")
	if err == nil {
		err = yaml.Load(data, &document)
	}
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, document)
}

func (s *site) scrape(w http.ResponseWriter, r *http.Request) error {
	s.metrics.ServeHTTP(w, r)
	return nil
}

func healthy(w http.ResponseWriter, _ *http.Request) error { return say(w, "mirrorscope is healthy.") }

func (s *site) ready(w http.ResponseWriter, _ *http.Request) error {
	if !s.daemon.Status().Ready {
		return refuse(http.StatusServiceUnavailable, "mirrorscope is stopping")
	}
	return say(w, "mirrorscope is ready.")
}

func (s *site) reload(w http.ResponseWriter, r *http.Request) error {
	if err := s.daemon.Reload(r.Context()); err != nil {
		return refuse(http.StatusInternalServerError, "%v\nThe old configuration stays in force.", err)
	}
	return say(w, "The configuration is reloaded.")
}
