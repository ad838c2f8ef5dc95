package server

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// A daemon is a Server in this process, with its files in a folder of the test.
type daemon struct {
	servertest.Client
	folder string
	log    *servertest.Log
	server *Server
	stop   func()
}

// start runs a daemon on a free port. The configuration is a format for fmt.
func start(t testing.TB, yaml string, args ...any) *daemon {
	t.Helper()
	d := &daemon{Client: servertest.Client{T: t}, folder: t.TempDir(), log: new(servertest.Log)}
	d.configure(yaml, args...)
	d.start()
	return d
}

func (d *daemon) path(name string) string { return filepath.Join(d.folder, name) }

func (d *daemon) configure(yaml string, args ...any) {
	d.T.Helper()
	must(d.T, os.WriteFile(d.path("config.yaml"), fmt.Appendf([]byte("listen: 127.0.0.1:0\n"), yaml, args...), 0o600))
}

func (d *daemon) start() {
	d.T.Helper()
	d.startWith(Options{Load: func() (*config.Config, error) { return config.Load(d.path("config.yaml")) }})
}

func (d *daemon) startWith(opts Options) {
	d.T.Helper()
	var err error
	opts.Config, err = opts.Load()
	must(d.T, err)
	opts.Store = store.New(d.path("store.db"))
	if opts.Log == nil {
		opts.Log = slog.New(slog.NewTextHandler(d.log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	}
	ctx, cancel := context.WithCancel(context.Background())
	server, err := New(ctx, opts)
	ended := make(chan error, 1)
	if err != nil {
		cancel()
		d.T.Fatal(err)
	}
	go func() { ended <- server.Run(ctx) }()
	d.server, d.URL, d.Token = server, server.URL(), string(opts.Config.Server.Token)
	d.stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			d.T.Errorf("the daemon ended with %v", err)
		}
	})
	d.T.Cleanup(d.stop)
}

func (d *daemon) restart() {
	d.T.Helper()
	d.stop()
	d.start()
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectList[T comparable](t testing.TB, what string, got []T, want ...T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("%s: %v, want %v", what, got, want)
	}
}

// pages returns the site of most tests, with a new sentence in each of the given pages.
func pages(edited ...int) sitetest.Site {
	site := sitetest.New(1, 20)
	for _, i := range edited {
		site.Edit(i, "begins here today", "was revised last night")
	}
	return site
}

// tampered adds a script from another host to a page.
func tampered(site sitetest.Site, page int) sitetest.Site {
	return site.Edit(page, "</p>", `<script src="https://evil.example/x.js"></script></p>`)
}

// onePair is a configuration that takes two sources and more keys for the watch.
const onePair = `
sites: {docs: "%s", eu: "%s"}
watches:
  - {name: docs, original: docs, copies: [eu], every: 1h, %s}
`

const pairLabels = `{copy="eu",original="docs",watch="docs"}`

func verdictSeries(verdict string) string {
	return `comparison_verdict{copy="eu",original="docs",verdict="` + verdict + `",watch="docs"}`
}
