package watch

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	// watchTable is keyed by a watch's name, and pairTable by that, a slash and a copy's.
	watchTable = "watch"
	pairTable  = "pair"
	// marksKept is the number of recent runs that a pair remembers.
	marksKept = 30
)

// A memory is what outlasts a restart. The maps and slices in its states are
// replaced and never changed, so a copy of a state can be read without a lock.
type memory struct {
	state watchState
	pairs map[string]pairState
}

type watchState struct {
	// Sites and Origin identify all of the watch's sources, and its original's.
	Sites  string `json:"sites"`
	Origin string `json:"origin"`
	// Settings identifies the options that its results depend on.
	Settings string `json:"settings,omitempty"`
	Revision int    `json:"revision,omitempty"`
	// Anchor is when the last scheduled run that came to an end had started.
	Anchor time.Time `json:"anchor,omitzero"`
	Runs   Runs      `json:"runs"`
	// Failure is set if the last run could not get as far as the copies.
	Failure *Failure    `json:"failure,omitempty"`
	Reading Reading     `json:"reading"`
	Scan    *ScanResult `json:"scan,omitempty"`
	Told    told        `json:"told,omitempty"`
	// The ledger is that of a scan.
	ledger
}

type pairState struct {
	// Sites identifies the two sources.
	Sites   string          `json:"sites"`
	Last    *record.Summary `json:"last,omitempty"`
	Failure *Failure        `json:"failure,omitempty"`
	Reading Reading         `json:"reading"`
	Recent  []Mark          `json:"recent,omitempty"`
	Told    told            `json:"told,omitempty"`
	// Witnesses are the snapshots that tell this copy's stale pages from foreign ones.
	Witnesses []string `json:"witnesses,omitempty"`
	Revision  int      `json:"revision,omitempty"`
	ledger
	// Explained is set if the pages of Last differ only in outside hosts, which are judged by themselves,
	// or if it is a probe whose sample allows for a mirror.
	Explained bool `json:"explained,omitempty"`
	// Usual holds the prints of the site-wide texts that the copy has always had, or
	// the original once had. It is nil until a run has shown them.
	Usual []string `json:"usual"`
	// Lacking is since when the copy has been without something that has no age.
	Lacking time.Time `json:"lacking,omitzero"`
	// Coverage is kept for a copy that is probed.
	Coverage coverage `json:"coverage,omitzero"`
}

// Runs sums up the runs of a watch that came to an end.
type Runs struct {
	Succeeded int `json:"succeeded"`
	Failed    int `json:"failed"`
	// Errors counts failures by the stage that they happened in.
	Errors      map[pipeline.Stage]int `json:"errors,omitempty"`
	Last        time.Time              `json:"last,omitzero"`
	LastSeconds float64                `json:"last_seconds"`
	LastSuccess time.Time              `json:"last_success,omitzero"`
}

// A Failure is why the last run gave no result.
type Failure struct {
	Stage   pipeline.Stage `json:"stage"`
	Message string         `json:"message"`
	// Since is the time of the first of Runs failures in a row.
	Since time.Time `json:"since"`
	Runs  int       `json:"runs"`
}

// after continues the series of an earlier failure, if there is one.
func (f Failure) after(earlier *Failure) *Failure {
	if earlier != nil {
		f.Since, f.Runs = earlier.Since, earlier.Runs+1
	}
	return &f
}

// A Reading sums up the last snapshot that a watch took of a site.
type Reading struct {
	Snapshot string `json:"snapshot,omitempty"`
	Pages    int    `json:"pages"`
	Complete bool   `json:"complete"`
	// Skipped counts the URLs that gave no page, by reason.
	Skipped map[string]int `json:"skipped,omitempty"`
	// Bytes is the sum over all runs.
	Bytes int64 `json:"bytes_total"`
}

// A Mark is the gist of one run for one copy. A failed run has no verdict and no id.
type Mark struct {
	Time    time.Time       `json:"time"`
	Health  Health          `json:"health"`
	Verdict matcher.Verdict `json:"verdict,omitempty"`
	ID      string          `json:"id,omitempty"`
}

func (p pairState) marked(m Mark) pairState {
	p.Recent = append(slices.Clone(p.Recent[max(len(p.Recent)+1-marksKept, 0):]), m)
	return p
}

func (p pairState) failed(f Failure) pairState {
	p.Failure = f.after(p.Failure)
	return p.marked(Mark{Time: f.Since, Health: Failed})
}

// recall reads what the store knows of each watch.
func recall(ctx context.Context, s *store.Store, watches []*config.Watch) ([]memory, error) {
	memories := make([]memory, len(watches))
	return memories, s.View(ctx, func(tx *store.Tx) (err error) {
		for i, w := range watches {
			m := &memories[i]
			m.pairs = map[string]pairState{}
			if m.state, _, err = store.GetJSON[watchState](tx.Table(watchTable), w.Name); err != nil {
				return err
			}
			if err := store.ScanJSON(tx.Table(pairTable), pairKey(w.Name, ""), func(key string, p pairState) error {
				m.pairs[strings.TrimPrefix(key, pairKey(w.Name, ""))] = p.upgraded()
				return nil
			}); err != nil {
				return err
			}
		}
		return nil
	})
}

func pairKey(watch, copyName string) string { return watch + "/" + copyName }

// fit forgets what was learnt about sites whose names now stand for others. With
// other sites or settings than before the watch counts as never run, and so starts at once.
func (m *memory) fit(w *config.Watch) {
	if origin := identify(w.Original); m.state.Origin != origin {
		m.state = watchState{Origin: origin, Runs: m.state.Runs}
	}
	sites, settings := sitesOf(w), settingsOf(w)
	if m.state.Sites != sites || cmp.Or(m.state.Settings, settings) != settings {
		m.state.Anchor = time.Time{}
	}
	m.state.Sites, m.state.Settings = sites, settings
	for _, c := range w.Copies {
		if sites := identify(w.Original, c.Site); m.pairs[c.Name].Sites != sites {
			m.pairs[c.Name] = pairState{Sites: sites}
			if c.Listed {
				m.state.Anchor = time.Time{}
			}
		}
	}
}

// sitesOf leaves out the copies on a list, whose change must not cut a run off.
func sitesOf(w *config.Watch) string {
	sites := []config.Site{w.Original}
	for _, c := range w.Copies {
		if !c.Listed {
			sites = append(sites, c.Site)
		}
	}
	if w.List != nil {
		sites = append(sites, config.Site{Source: w.List.File})
	}
	if w.Scan != nil {
		sites = append(append(sites, config.Site{Source: w.Scan.From}), w.Scan.Sites...)
	}
	return identify(sites...)
}

func settingsOf(w *config.Watch) string {
	var parts []string
	for _, site := range w.Sites() {
		parts = append(parts, site.Name+site.Settings)
	}
	if w.List != nil {
		parts = append(parts, w.List.Column)
	}
	if w.Scan != nil {
		parts = append(parts, w.Scan.Column+strconv.FormatBool(w.Scan.Stored))
	}
	return digest(parts)
}

// identify leaves logins out: not even their hashes belong in the store.
func identify(sites ...config.Site) string {
	var parts []string
	for _, site := range sites {
		parts = append(parts, site.Name+"\n"+crawler.Redact(site.Source))
	}
	return digest(parts)
}

// digest identifies a set of strings. That of the empty set is empty.
func digest(set []string) string {
	if len(set) == 0 {
		return ""
	}
	sum := sha256.Sum256([]byte(strings.Join(slices.Sorted(slices.Values(set)), "\x00")))
	return hex.EncodeToString(sum[:12])
}
