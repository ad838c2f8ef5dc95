package web

import (
	"net/http"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// latestShown is the length of the list on a watch's own page.
const latestShown = 15

func (s *site) pageRoutes() []route {
	return []route{
		{"GET /{$}", s.overviewPage},
		{"GET /watches/{watch}", s.watchPage},
		{"POST /watches/{watch}", s.press},
		{"POST /watches/{watch}/{copy}", s.press},
		{"GET /watches/{watch}/{copy}", s.pairPage},
		{"GET /comparisons", s.listPage},
		{"GET /comparisons/{id}", s.comparisonPage},
		{"GET /scans/{id}", s.scanPage},
		{"GET /assets/{file}", asset},
	}
}

func (s *site) overviewPage(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	only := oneOf(q, "health", watch.Healths()...)
	if q.err != nil {
		return q.err
	}
	view := newOverview(s.watches.Statuses(), only)
	return s.render(w, r, http.StatusOK, "overview", view.Headline, view)
}

// A listing is a page of comparisons.
type listing struct {
	Root string
	Rows []record.Summary
	// Older and Newest are links, if there is more that way.
	Older, Newest string
	// Named is set if the rows are of more than one pair.
	Named bool
}

func (s *site) listing(r *http.Request, q *query, selection store.Query) (listing, error) {
	if q.err != nil {
		return listing{}, q.err
	}
	rows, next, err := s.comparisons(r, selection)
	l := listing{Root: rootOf(r), Rows: rows, Named: selection.Copy == ""}
	if next != "" {
		l.Older = q.with("cursor", next)
	}
	if selection.Before != "" {
		l.Newest = q.with("cursor", "")
	}
	return l, err
}

func (s *site) watchPage(w http.ResponseWriter, r *http.Request) error {
	status, err := s.watch(r)
	if err != nil {
		return err
	}
	q := queryOf(r)
	shown := newCard(status, rootOf(r), oneOf(q, "health", watch.Healths()...), q.text("search")).paged(q)
	list, err := s.listing(r, q, store.Query{Watch: status.Name, Before: q.cursor(), Limit: latestShown})
	if err != nil {
		return err
	}
	var scans []record.ScanSummary
	var review *reviewView
	if status.Scan != nil {
		if review, err = s.review(r, status.Name, ""); err != nil {
			return err
		}
		if scans, _, err = s.scans(r, store.ScanQuery{Watch: status.Name, Limit: latestShown}); err != nil {
			return err
		}
	}
	return s.render(w, r, http.StatusOK, "watch", status.Name, struct {
		Card   card
		List   listing
		Scans  []record.ScanSummary
		Review *reviewView
	}{shown, list, scans, review})
}

func findCopy(status watch.Status, name string) *watch.CopyStatus {
	if i := slices.IndexFunc(status.Copies, func(c watch.CopyStatus) bool { return c.Name == name }); i >= 0 {
		return &status.Copies[i]
	}
	return nil
}

func (s *site) pairPage(w http.ResponseWriter, r *http.Request) error {
	status, err := s.watch(r)
	if err != nil {
		return err
	}
	c := findCopy(status, r.PathValue("copy"))
	if c == nil {
		return refuse(http.StatusNotFound, "the watch %q has no copy %.100q", status.Name, r.PathValue("copy"))
	}
	q := queryOf(r)
	selection := store.Query{Watch: status.Name, Copy: c.Name, Before: q.cursor(), Limit: q.limit()}
	list, err := s.listing(r, q, selection)
	if err != nil {
		return err
	}
	review, err := s.review(r, status.Name, c.Name)
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "pair", c.Name+" · "+status.Name, struct {
		Card   card
		Copy   *watch.CopyStatus
		Review *reviewView
		Plot   *plot
		List   listing
		Limit  int
		Limits []int
	}{card{Status: status, Root: list.Root, Self: status.WatchesItself()}, c, review, newPlot(list.Rows), list, selection.Limit, []int{defaultLimit, 200, largestLimit}})
}

func (s *site) listPage(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	selection := q.comparisons()
	list, err := s.listing(r, q, selection)
	if err != nil {
		return err
	}
	return s.render(w, r, http.StatusOK, "comparisons", "Comparisons", struct {
		List     listing
		Query    store.Query
		Watches  []watch.Status
		Verdicts []matcher.Verdict
	}{list, selection, s.watches.Statuses(), matcher.Verdicts()})
}
