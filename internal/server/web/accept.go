package web

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
)

// An amendment accepts or withdraws.
type amendment func(context.Context, watch.Choice) (watch.Review, error)

// choiceOf refuses a body: ids in it would be passed over, and everything accepted.
func choiceOf(r *http.Request, q *query) (watch.Choice, error) {
	q.text("id")
	choice := watch.Choice{Watch: r.PathValue("watch"), Copy: r.PathValue("copy"), IDs: q.values["id"], Report: q.text("report")}
	if r.ContentLength > int64(len("{}\n")) {
		q.fail("this address takes no body; give id and report in the query")
	}
	return choice, q.check()
}

func (s *site) accept(w http.ResponseWriter, r *http.Request) error {
	return amend(w, r, s.watches.Accept)
}

func (s *site) withdraw(w http.ResponseWriter, r *http.Request) error {
	return amend(w, r, s.watches.Withdraw)
}

func amend(w http.ResponseWriter, r *http.Request, change amendment) error {
	choice, err := choiceOf(r, queryOf(r))
	if err != nil {
		return err
	}
	review, err := change(r.Context(), choice)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		Schema int `json:"schema"`
		watch.Review
	}{record.Schema, review})
}

// listReviews leaves out the copies and scans that have nothing open and nothing accepted.
func (s *site) listReviews(w http.ResponseWriter, r *http.Request) error {
	q := queryOf(r)
	name, copyName, after, limit := q.text("watch"), q.text("copy"), q.text("cursor"), q.limit()
	if err := q.check(); err != nil {
		return err
	}
	if _, found := s.watches.Status(name); name != "" && !found {
		return refuse(http.StatusNotFound, "the configuration has no watch %.100q", name)
	}
	if name != "" && copyName != "" {
		if _, err := s.watches.Review(name, copyName); err != nil {
			return err
		}
	}
	key := func(r watch.Review) string { return r.Watch + "/" + r.Copy }
	all := slices.DeleteFunc(s.watches.Reviews(), func(r watch.Review) bool {
		return len(r.Differences)+len(r.Accepted) == 0 || key(r) <= after || name != "" && r.Watch != name || copyName != "" && r.Copy != copyName
	})
	slices.SortFunc(all, func(x, y watch.Review) int { return strings.Compare(key(x), key(y)) })
	page, next := cut(all, limit, key)
	return writeJSON(w, http.StatusOK, struct {
		paged
		Reviews []watch.Review `json:"reviews"`
	}{paged{record.Schema, next}, page})
}

// press answers the buttons of a watch's or a copy's page, which work without the script too.
func (s *site) press(w http.ResponseWriter, r *http.Request) error {
	status, err := s.watch(r)
	if err != nil {
		return err
	}
	q := queryOf(r)
	change := map[string]amendment{"accept": s.watches.Accept, "withdraw": s.watches.Withdraw}[oneOf(q, "do", "accept", "withdraw")]
	if choice, fault := choiceOf(r, q); !q.values.Has("do") { // a run takes no parameters, and minds none
		s.watches.Trigger(status.Name)
	} else if err = fault; err == nil && change != nil {
		_, err = change(r.Context(), choice)
	}
	if err != nil {
		return err
	}
	w.Header().Set("Location", "./"+url.PathEscape(cmp.Or(r.PathValue("copy"), status.Name))) // http.Redirect would make it absolute
	w.WriteHeader(http.StatusSeeOther)
	return nil
}

// reviewsShown bounds each list of a review on a page.
const reviewsShown = 50

// A reviewView is a review with the addresses of its page and its report.
type reviewView struct {
	watch.Review
	Page, ReportURL string
	// More and MoreAccepted count what is not shown.
	More, MoreAccepted int
	AllAcceptable      bool
}

func (s *site) review(r *http.Request, name, copyName string) (*reviewView, error) {
	review, err := s.watches.Review(name, copyName)
	if err != nil {
		return nil, err
	}
	v := &reviewView{
		Review: review, Page: "./" + url.PathEscape(cmp.Or(copyName, name)), ReportURL: rootOf(r) + "comparisons/" + review.Report,
		More: max(len(review.Differences)-reviewsShown, 0), MoreAccepted: max(len(review.Accepted)-reviewsShown, 0),
		AllAcceptable: !slices.ContainsFunc(review.Differences, func(d watch.Difference) bool { return !d.Acceptable() }),
	}
	if copyName == "" {
		v.ReportURL = rootOf(r) + "scans/" + review.Report
	}
	v.Differences, v.Accepted = v.Differences[:len(v.Differences)-v.More], v.Accepted[v.MoreAccepted:]
	return v, nil
}
