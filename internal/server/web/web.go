// Package web is the daemon's HTTP side: the pages, the JSON API and the guard
// before both. Requests name only watches and stored ids, so none can make the
// daemon read a path or a source that is not in its configuration.
package web

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

const (
	apiRoot = "/api/v1/"
	// reportsAtOnce bounds memory: a report loads both its snapshots.
	reportsAtOnce = 2
)

// A Daemon is what the handlers ask about, beside the watches and the store.
type Daemon interface {
	Settings() config.Server
	Status() Status
	Reload(context.Context) error
}

// Status is how the daemon itself stands.
type Status struct {
	Ready       bool      `json:"ready"`
	Started     time.Time `json:"started"`
	Loaded      time.Time `json:"config_loaded"`
	ReloadError string    `json:"reload_error,omitempty"`
	Fleet       bool      `json:"fleet"`
	// Workers is set with a fleet, and FleetError while that can do no work.
	Workers    *int             `json:"workers,omitempty"`
	FleetError string           `json:"fleet_error,omitempty"`
	StoreBytes int64            `json:"store_bytes"`
	Webhooks   []webhook.Status `json:"webhooks"`
}

type site struct {
	daemon    Daemon
	watches   *watch.Scheduler
	store     *store.Store
	metrics   http.Handler
	log       *slog.Logger
	templates *template.Template
	reports   *semaphore.Weighted
}

// A route is a pattern of http.ServeMux and its handler, whose error becomes the answer.
type route struct {
	pattern string
	handle  func(http.ResponseWriter, *http.Request) error
}

// New returns the handler of all routes.
func New(daemon Daemon, watches *watch.Scheduler, s *store.Store, metrics http.Handler, log *slog.Logger) http.Handler {
	site := &site{daemon, watches, s, metrics, log, parseTemplates(), semaphore.NewWeighted(reportsAtOnce)}
	mux := http.NewServeMux()
	for _, route := range append(site.apiRoutes(), site.pageRoutes()...) {
		mux.Handle(route.pattern, site.answer(route.handle))
	}
	mux.Handle("/", site.answer(func(w http.ResponseWriter, r *http.Request) error { return unrouted(mux, w, r) }))
	return site.answer(func(w http.ResponseWriter, r *http.Request) error {
		err := guard(w, r, daemon.Settings())
		if err == nil {
			mux.ServeHTTP(w, r)
		}
		return err
	})
}

// unrouted tells a wrong method from a wrong path.
func unrouted(mux *http.ServeMux, w http.ResponseWriter, r *http.Request) error {
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		other := *r
		other.Method = method
		if _, pattern := mux.Handler(&other); pattern != "/" {
			w.Header().Set("Allow", method)
			return refuse(http.StatusMethodNotAllowed, "this address takes %s requests", method)
		}
	}
	return refuse(http.StatusNotFound, "there is nothing at this address")
}

// A refusal is an error with its status code.
type refusal struct {
	code    int
	message string
}

func (r refusal) Error() string { return r.message }

func refuse(code int, format string, args ...any) error {
	return refusal{code, fmt.Sprintf(format, args...)}
}

func (s *site) answer(handle func(http.ResponseWriter, *http.Request) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if err := handle(w, r); err != nil {
			s.complain(w, r, err)
		}
	})
}

func (s *site) complain(w http.ResponseWriter, r *http.Request, err error) {
	problem, known := errors.AsType[refusal](err)
	switch {
	case known:
	case errors.Is(err, watch.ErrUnknown):
		problem = refusal{http.StatusNotFound, err.Error()}
	case errors.Is(err, watch.ErrConflict):
		problem = refusal{http.StatusConflict, err.Error()}
	case errors.Is(err, store.ErrNotFound):
		problem = refusal{http.StatusNotFound, "the store has nothing with this id; the retention may have removed it"}
	case errors.Is(err, store.ErrAmbiguous):
		problem = refusal{http.StatusBadRequest, err.Error()}
	case r.Context().Err() != nil || errors.Is(err, store.ErrBusy):
		problem = refusal{http.StatusServiceUnavailable, "the daemon is busy or stopping; try again"}
	default:
		problem = refusal{http.StatusInternalServerError, err.Error()}
		s.log.Error("request failed", "path", r.URL.Path, "error", err)
	}
	switch {
	case strings.HasPrefix(r.URL.Path, "/api/"):
		_ = writeJSON(w, problem.code, map[string]string{"error": problem.message}) // strings cannot fail
	case problem.code != http.StatusUnauthorized && problem.code != http.StatusForbidden && strings.Contains(r.Header.Get("Accept"), "text/html"):
		_ = s.render(w, r, problem.code, "problem", http.StatusText(problem.code), problem.message) // there is nothing left to try
	default:
		http.Error(w, problem.message, problem.code)
	}
}
