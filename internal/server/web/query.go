package web

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	defaultLimit = 50
	largestLimit = 1000
)

// A query reads a request's parameters, and keeps the first fault for check.
type query struct {
	values url.Values
	known  []string
	err    error
}

func queryOf(r *http.Request) *query { return &query{values: r.URL.Query()} }

func (q *query) fail(format string, args ...any) {
	if q.err == nil {
		q.err = refuse(http.StatusBadRequest, format, args...)
	}
}

func (q *query) text(name string) string {
	q.known = append(q.known, name)
	return q.values.Get(name)
}

func (q *query) limit() int {
	text := q.text("limit")
	n, err := strconv.Atoi(text)
	if text != "" && (err != nil || n < 1) {
		q.fail("limit must be a whole number from 1 to %d", largestLimit)
	}
	if n < 1 {
		return defaultLimit
	}
	return min(n, largestLimit)
}

// cursor reads the id that a list goes on below.
func (q *query) cursor() string {
	id := q.text("cursor")
	if id != "" && !record.IsIDPrefix(id) {
		q.fail("cursor must be the value of next in the page before")
	}
	return id
}

// oneOf returns "" if the parameter is not given.
func oneOf[T ~string](q *query, name string, known ...T) T {
	value := T(q.text(name))
	if value != "" && !slices.Contains(known, value) {
		names := make([]string, len(known))
		for i := range known {
			names[i] = string(known[i])
		}
		q.fail("%s must be one of %s", name, strings.Join(names, ", "))
	}
	return value
}

func (q *query) comparisons() store.Query {
	return store.Query{
		Watch: q.text("watch"), Copy: q.text("copy"), Verdict: oneOf(q, "verdict", matcher.Verdicts()...),
		Before: q.cursor(), Limit: q.limit(),
	}
}

// check also refuses a parameter that nobody asked for: a mistyped filter would
// otherwise list everything, and a mistyped cursor the first page for ever.
func (q *query) check() error {
	for _, name := range slices.Sorted(maps.Keys(q.values)) {
		if !slices.Contains(q.known, name) {
			q.fail("unknown parameter %.40q; this address takes %s", name, strings.Join(q.known, ", "))
		}
	}
	return q.err
}

// with returns a link to the same page with one parameter changed, or removed if the value is empty.
func (q *query) with(name, value string) string {
	values := maps.Clone(q.values)
	if values.Set(name, value); value == "" {
		values.Del(name)
	}
	return "?" + values.Encode()
}

// cut turns a list that was read one beyond its limit into a page and the cursor of the next.
func cut[T any](list []T, limit int, cursor func(T) string) (page []T, next string) {
	if len(list) <= limit {
		return append([]T{}, list...), ""
	}
	return list[:limit], cursor(list[limit-1])
}
