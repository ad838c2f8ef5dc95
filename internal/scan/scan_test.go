package scan_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/scan"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newPipeline(t *testing.T) *pipeline.Pipeline {
	return &pipeline.Pipeline{Store: store.New(filepath.Join(t.TempDir(), "store.db"))}
}

func mustRun(t *testing.T, p *pipeline.Pipeline, request scan.Request) *record.Scan {
	t.Helper()
	result, err := scan.Run(t.Context(), p, request)
	must(t, err)
	return result
}

func folderOf(t *testing.T, name string, site sitetest.Site) pipeline.Site {
	folder := filepath.Join(t.TempDir(), name)
	must(t, site.Write(folder))
	return pipeline.Site{Source: folder}
}

// related returns a scan's related pairs, by the last parts of their sources.
func related(result *record.Scan) (pairs []string) {
	for _, p := range result.Pairs {
		if p.Verdict.Related() {
			pairs = append(pairs, pairName(filepath.Base(p.A), filepath.Base(p.B)))
		}
	}
	slices.Sort(pairs)
	return pairs
}

func pairName(a, b string) string { return min(a, b) + " " + max(a, b) }

func TestCandidatesFindWhatAllPairsFind(t *testing.T) {
	t.Parallel()
	var request scan.Request
	var planted []string
	for _, m := range sitetest.Population(2*len(sitetest.Derivations()), 2) {
		if request.Sites = append(request.Sites, folderOf(t, m.Name, m.Site())); m.Original != "" {
			planted = append(planted, pairName(m.Name, m.Original))
		}
	}
	slices.Sort(planted)
	p := newPipeline(t)
	chosen := mustRun(t, p, request)
	request.AllPairs = true
	all := mustRun(t, new(pipeline.Pipeline), request)
	if !slices.Equal(related(chosen), planted) || !slices.Equal(related(all), planted) {
		t.Errorf("planted %q\ncandidates gave %q\nall pairs gave %q", planted, related(chosen), related(all))
	}
	if all.Compared != 14*13/2 || chosen.Compared > all.Compared/3 || len(chosen.Clusters) != len(planted) {
		t.Errorf("compared %d of %d pairs, and found %d clusters", chosen.Compared, all.Compared, len(chosen.Clusters))
	}
	stored, err := store.Read(t.Context(), p.Store, func(tx *store.Tx) (*record.Scan, error) { return tx.Scan(chosen.ID) })
	if must(t, err); !reflect.DeepEqual(stored, chosen) {
		t.Errorf("stored %+v, want %+v", stored, chosen)
	}
	for _, pair := range chosen.Pairs {
		outcome, err := pipeline.Load(t.Context(), p.Store, pair.ID, true)
		if must(t, err); outcome.Comparison.Verdict != pair.Verdict || outcome.B.Source != pair.B {
			t.Errorf("%+v leads to %+v", pair, outcome.Comparison.Summary())
		}
	}
}

func TestADeadSiteStopsNothing(t *testing.T) {
	t.Parallel()
	dead := servertest.NewHost(t, nil)
	dead.Intercept(servertest.Refuse)
	a, b := folderOf(t, "a", sitetest.New(1, 9)), folderOf(t, "b", sitetest.New(1, 9))
	withLogin := pipeline.Site{Source: strings.Replace(dead.URL, "//", "//me:s3cret@", 1)}
	p := newPipeline(t)

	result, err := scan.Run(t.Context(), p, scan.Request{Sites: []pipeline.Site{withLogin}})
	if !errors.Is(err, scan.ErrNothingRead) || len(result.Failed) != 1 || p.Store.Require() == nil {
		t.Fatalf("got %+v, %v; want a failure, and no store", result, err)
	}
	result = mustRun(t, p, scan.Request{Sites: []pipeline.Site{withLogin, a, b, a}})
	if f := result.Failed; result.Sites != 3 || len(f) != 1 || !strings.Contains(f[0].Error, "403") || strings.Contains(f[0].Source+f[0].Error, "s3cret") {
		t.Errorf("%d sites, and the failures %+v", result.Sites, f)
	}
	if want := [][]string{{a.Source, b.Source}}; !reflect.DeepEqual(result.Clusters, want) {
		t.Errorf("clusters %q, want %q", result.Clusters, want)
	}
	if _, err := scan.Run(t.Context(), p, scan.Request{Against: &withLogin, Sites: []pipeline.Site{a}}); err == nil {
		t.Error("a scan against a dead site found nothing wrong")
	}
}

func TestAgainstTheStoredSites(t *testing.T) {
	t.Parallel()
	mine, other := sitetest.NewModel(1, 20), sitetest.NewModel(2, 20)
	own, p := folderOf(t, "mine", mine.Site()), newPipeline(t)
	copies := []pipeline.Site{folderOf(t, "spun", mine.Spun(2).Site()), folderOf(t, "other", other.Site()), folderOf(t, "twin", other.Site())}
	mustRun(t, p, scan.Request{Sites: append(copies, own)})
	// One site was stored without a sketch, and none is there to be read again.
	copies = append(copies, folderOf(t, "crawled", mine.Mirror(3).Site()))
	snap, err := p.Snapshot(t.Context(), copies[3])
	must(t, err)
	must(t, p.Save(t.Context(), nil, []*snapshot.Snapshot{snap}, nil))
	for _, site := range copies {
		must(t, os.RemoveAll(site.Source))
	}
	own.Source += string(filepath.Separator)
	result := mustRun(t, p, scan.Request{Against: &own, Stored: true})
	if want := []string{"crawled mine", "mine spun"}; !slices.Equal(related(result), want) || result.Compared != 2 {
		t.Errorf("found %q in %d comparisons, want %q", related(result), result.Compared, want)
	}
}

func TestAnInterruptedScanGoesOn(t *testing.T) {
	t.Parallel()
	for _, stage := range []scan.Stage{scan.Reading, scan.Comparing} {
		var hosts []*servertest.Host
		request := scan.Request{Parallel: 1}
		for i := range 8 {
			hosts = append(hosts, servertest.NewHost(t, sitetest.New(uint64(i%2), 8)))
			request.Sites = append(request.Sites, pipeline.Site{Source: hosts[i].URL})
		}
		p := newPipeline(t)
		ctx, interrupt := context.WithCancel(t.Context())
		request.Progress = func(at scan.Progress) {
			if at.Stage == stage && at.Done == 3 {
				interrupt()
			}
		}
		if _, err := scan.Run(ctx, p, request); !errors.Is(err, context.Canceled) {
			t.Fatalf("%s: got %v", stage, err)
		}
		// What an unfinished scan rests on is not pruned.
		must(t, p.Store.Update(t.Context(), func(tx *store.Tx) error {
			_, err := tx.Prune(store.Retention{Before: time.Now().Add(time.Hour)})
			return err
		}))

		resumed := map[scan.Stage]int{}
		request.Progress = func(at scan.Progress) { resumed[at.Stage] = at.Resumed }
		result := mustRun(t, p, request)
		stats, err := p.Store.Check(t.Context())
		must(t, err)
		if resumed[stage] < 3 || hosts[0].Crawls() != 1 || len(result.Pairs) != 12 || stats.Snapshots != 8 || stats.Comparisons != 12 {
			t.Errorf("%s: resumed %v, crawled the first site %d times, found %d pairs, stored %+v", stage, resumed, hosts[0].Crawls(), len(result.Pairs), stats)
		}
		// A finished scan is not resumed.
		if mustRun(t, p, request); resumed[scan.Reading] != 0 || hosts[0].Crawls() != 2 {
			t.Errorf("%s: the next scan resumed %v", stage, resumed)
		}
		interrupt()
	}
}

func TestASiteIsNoCopyOfItself(t *testing.T) {
	t.Parallel()
	host, folder := servertest.NewHost(t, sitetest.New(1, 5)), folderOf(t, "a", sitetest.New(2, 5))
	bare := pipeline.Site{Source: strings.Trim(strings.TrimPrefix(host.URL, "http:"), "/")}
	result := mustRun(t, new(pipeline.Pipeline), scan.Request{
		Against: &pipeline.Site{Source: host.URL}, Sites: []pipeline.Site{bare, folder, {Source: folder.Source + "/."}},
	})
	if result.Sites != 2 || len(result.Pairs) > 0 {
		t.Errorf("%d sites, and the pairs %+v", result.Sites, result.Pairs)
	}
}
