package pipeline

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newPipeline(t *testing.T) *Pipeline {
	return &Pipeline{Store: store.New(filepath.Join(t.TempDir(), "test.db"))}
}

func folder(t *testing.T, name string, site sitetest.Site) Site {
	path := t.TempDir()
	check(t, site.Write(path))
	return Site{Name: name, Source: path}
}

func TestStoredSnapshotsGiveTheSameResult(t *testing.T) {
	p := newPipeline(t)
	var mu sync.Mutex
	var stages []string
	pages := map[string]int{}
	p.Observer.Finished = func(stage Stage, site string, _ time.Duration, _ error) {
		mu.Lock()
		defer mu.Unlock()
		stages = append(stages, string(stage)+site)
	}
	p.Observer.Progress = func(site string, progress crawler.Progress) {
		mu.Lock()
		defer mu.Unlock()
		pages[site] = progress.Pages
	}
	first, err := p.Run(t.Context(), folder(t, "A", sitetest.New(1, 30)), folder(t, "B", sitetest.New(1, 33).Edit(4, "today", "now")), matcher.Options{})
	check(t, err)
	if slices.Sort(stages[:2]); !slices.Equal(stages, []string{"crawlA", "crawlB", "match", "store"}) || pages["A"] != 30 || pages["B"] != 33 {
		t.Errorf("observed %q and %v", stages, pages)
	}
	loaded, err := Load(t.Context(), p.Store, "", true)
	if check(t, err); !reflect.DeepEqual(loaded.Comparison, first.Comparison) {
		t.Errorf("stored %+v, loaded %+v", first.Comparison, loaded.Comparison)
	}
	p.NoStore = true
	again, err := p.Run(t.Context(), Site{Source: first.A.ID}, Site{Source: first.B.ID}, matcher.Options{})
	if check(t, err); again.Stored || !reflect.DeepEqual(again.Comparison.Result, first.Comparison.Result) {
		t.Errorf("from the store: %+v, from the folders: %+v", again.Comparison, first.Comparison)
	}
}

func TestSavingTwiceRecordsOnce(t *testing.T) {
	p := newPipeline(t)
	snap, err := p.Snapshot(t.Context(), folder(t, "A", sitetest.New(1, 5)))
	check(t, err)
	c, err := p.Compare(t.Context(), snap, snap, matcher.Options{})
	check(t, err)
	calls, refusal := 0, errors.New("refused")
	for _, outcome := range []error{refusal, nil, nil} {
		err := p.Save(t.Context(), c, []*snapshot.Snapshot{snap, snap}, func(*store.Tx) error { calls++; return outcome })
		if !errors.Is(err, outcome) {
			t.Errorf("got %v, want %v", err, outcome)
		}
	}
	if stats, err := p.Store.Check(t.Context()); err != nil || stats.Comparisons != 1 || stats.Snapshots != 1 || calls != 2 {
		t.Errorf("%+v, %v, %d calls", stats, err, calls)
	}
}

func TestOneFailingSiteEndsTheOther(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }))
	defer server.Close()
	p := newPipeline(t)
	_, err := p.Run(t.Context(), Site{Source: server.URL}, Site{Name: "B", Source: t.TempDir()}, matcher.Options{})
	if failed, ok := errors.AsType[*SiteError](err); !ok || failed.Name != "B" || errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want B's own error", err)
	}
	if p.Store.Size() > 0 {
		t.Error("a store was created")
	}
}

func TestResultOutlivesAFailingStore(t *testing.T) {
	p, site := newPipeline(t), folder(t, "A", sitetest.New(1, 5))
	p.Observer.Finished = func(stage Stage, _ string, _ time.Duration, _ error) {
		if stage == Crawl {
			_ = os.Mkdir(p.Store.Path(), 0o700) // the second crawl finds it there
		}
	}
	outcome, err := p.Run(t.Context(), site, site, matcher.Options{})
	if !errors.Is(err, store.ErrNotAStore) || outcome == nil || outcome.Stored || outcome.Comparison.Verdict != matcher.Mirror {
		t.Errorf("got %+v and %v", outcome, err)
	}
}
