// Package server is the daemon. It joins the scheduler (watch), the alerts
// (webhook), the metrics and the pages and API (web), and owns their lifetime
// and the configuration that they share.
package server

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/server/metrics"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/internal/server/web"
	"github.com/mirrorscope/mirrorscope/internal/server/webhook"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

// grace is how long requests under way may take once the daemon stops.
const grace = 3 * time.Second

// Options are what a daemon is made from.
type Options struct {
	// Config is the first configuration. Load reads it again.
	Config *config.Config
	Load   func() (*config.Config, error)
	Store  *store.Store
	// Fleet, if set, does the crawling and comparing.
	Fleet pipeline.Runner
	Log   *slog.Logger
}

// A Server is a daemon that has its address, and works once Run is called.
type Server struct {
	opts      Options
	listener  net.Listener
	scheduler *watch.Scheduler
	outbox    *webhook.Outbox
	metrics   *metrics.Metrics
	started   time.Time
	// release lets another daemon have the store.
	release func()
	// reloads carries requests to Run, which does one at a time, and each its answer back.
	reloads chan chan error
	loaded  atomic.Pointer[loaded]
	ready   atomic.Bool
}

// New checks the store and takes the address, so that neither fails later.
func New(ctx context.Context, opts Options) (*Server, error) {
	s := &Server{opts: opts, started: time.Now().UTC(), reloads: make(chan chan error)}
	s.metrics = metrics.New(s.reading)
	p := &pipeline.Pipeline{Store: opts.Store, Hosts: crawler.NewHosts(), Fleet: opts.Fleet, Observer: s.metrics.Observer()}
	s.scheduler = watch.New(p, func() { s.outbox.Wake() }, opts.Log)
	s.outbox = webhook.New(opts.Store, s.scheduler.Standing, opts.Log)
	if err := s.open(ctx); err != nil {
		s.release()
		return nil, err
	}
	s.scheduler.ListensAt(s.address())
	return s, nil
}

// open claims a store before it reads its state, and creates one only when all else has worked.
func (s *Server) open(ctx context.Context) error {
	s.release = func() {}
	claim := sync.OnceValue(func() error {
		release, err := s.opts.Store.Claim()
		if err == nil {
			s.release = release
		}
		return err
	})
	err := s.opts.Store.Ready(ctx)
	if err == nil && s.opts.Store.Size() > 0 {
		err = claim()
	}
	if err == nil {
		err = s.apply(ctx, s.opts.Config)
	}
	if err == nil {
		err = s.listen(ctx)
	}
	if err != nil {
		return err
	}
	// An empty write creates the store, and finds one that is read-only.
	if err = s.opts.Store.Update(ctx, func(*store.Tx) error { return nil }); err == nil {
		err = claim()
	}
	if err != nil {
		s.listener.Close()
	}
	return err
}

// Run serves until ctx ends, and returns when all its work has stopped.
func (s *Server) Run(ctx context.Context) error {
	defer s.release()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	httpServer := &http.Server{
		Handler:           web.New(s, s.scheduler, s.opts.Store, s.metrics.Handler(), s.opts.Log),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: 10 * time.Minute, IdleTimeout: 2 * time.Minute,
		MaxHeaderBytes: 64 << 10, ErrorLog: slog.NewLogLogger(s.opts.Log.Handler(), slog.LevelDebug),
		BaseContext: func(net.Listener) context.Context { return ctx },
	}
	var running sync.WaitGroup
	var failure error
	s.outbox.Apply(ctx, s.opts.Config.Webhooks)
	s.ready.Store(true)
	s.opts.Log.Info("listening", "url", s.URL(), "watches", len(s.opts.Config.Watches), "store", s.opts.Store.Path())
	running.Go(func() { s.scheduler.Run(ctx) })
	running.Go(func() {
		defer stop()
		if err := httpServer.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			failure = err
		}
	})
	s.serveReloads(ctx)

	s.ready.Store(false)
	s.opts.Log.Info("stopping")
	lastRequests, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if httpServer.Shutdown(lastRequests) != nil {
		httpServer.Close()
	}
	running.Wait()
	s.outbox.Wait()
	return failure
}

// Settings returns the rules in force for requests.
func (s *Server) Settings() config.Server { return s.loaded.Load().config.Server }

// Status returns how the daemon itself stands.
func (s *Server) Status() web.Status {
	l := s.loaded.Load()
	status := web.Status{
		Ready: s.ready.Load(), Started: s.started, Loaded: l.at, ReloadError: l.failure, Fleet: s.opts.Fleet != nil,
		StoreBytes: s.opts.Store.Size(), Webhooks: s.outbox.Status(),
	}
	if fleet, ok := s.opts.Fleet.(pipeline.Staffed); ok {
		workers, absence := fleet.Workers()
		if status.Workers = &workers; absence != nil {
			status.FleetError = absence.Error()
		}
	}
	return status
}

func (s *Server) reading() metrics.Reading {
	status := s.Status()
	return metrics.Reading{
		Watches: s.scheduler.Statuses(), Webhooks: status.Webhooks, StoreBytes: status.StoreBytes, Workers: status.Workers,
		Loaded: status.Loaded, ReloadFailed: status.ReloadError != "",
	}
}
