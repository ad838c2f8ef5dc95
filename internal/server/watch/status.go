package watch

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// Status is how a watch stands. It holds no secret, and is what the API answers.
type Status struct {
	Name     string `json:"name"`
	Health   Health `json:"health"`
	Schedule string `json:"schedule"`
	// NextRun is in the past while a run is due or late.
	NextRun  time.Time    `json:"next_run"`
	Runs     Runs         `json:"runs"`
	Failure  *Failure     `json:"failure,omitempty"`
	Activity *Activity    `json:"activity,omitempty"`
	Original *Site        `json:"original,omitempty"`
	Copies   []CopyStatus `json:"copies"`
	// Scan is set, if only to an empty result, for a watch that scans.
	Scan *ScanResult `json:"scan,omitempty"`
	// Open counts a scan's related sites that are not accepted, and Accepted the others.
	Open     map[Kind]int `json:"open,omitempty"`
	Accepted int          `json:"accepted,omitempty"`
}

// Up reports whether the last run gave all its results.
func (s Status) Up() bool {
	return s.Failure == nil && !slices.ContainsFunc(s.Copies, func(c CopyStatus) bool { return c.Failure != nil })
}

// WatchesItself reports whether the site is compared with its last snapshot.
func (s Status) WatchesItself() bool {
	return len(s.Copies) == 1 && s.Copies[0].Name == s.Original.Name
}

// A Site is a configured site and its last reading.
type Site struct {
	Name   string `json:"name"`
	Source string `json:"source"`
	Reading
}

// CopyStatus is how a copy stands to its original.
type CopyStatus struct {
	Site
	Health  Health            `json:"health"`
	Expect  []matcher.Verdict `json:"expect"`
	Failure *Failure          `json:"failure,omitempty"`
	// Last is the latest comparison. After a failure it says nothing of the present.
	Last   *record.Summary `json:"last,omitempty"`
	Recent []Mark          `json:"recent"`
	// Expected is set if there is a current verdict, and it is expected or accepted.
	Expected bool `json:"expected"`
	// Open counts the differences that are not accepted, and Accepted the acceptances.
	Open     map[Kind]int `json:"open,omitempty"`
	Accepted int          `json:"accepted,omitempty"`
	// Overdue is set if the copy is further behind than MaxLagSeconds.
	Overdue       bool    `json:"overdue,omitempty"`
	MaxLagSeconds float64 `json:"max_lag_seconds,omitempty"`
	// OldestCheck is set for a copy that is probed: all of it has been looked at since then,
	// unless Unfinished says that the first round, which began then, is still under way.
	OldestCheck time.Time `json:"oldest_check,omitzero"`
	Unfinished  bool      `json:"first_round,omitempty"`
}

// Activity is a run that is under way, or waits for its turn.
type Activity struct {
	Queued  bool      `json:"queued"`
	Started time.Time `json:"started,omitzero"`
	// Done of the Total steps are finished: the original and the copies, or those of a scan's stage.
	Done  int    `json:"done"`
	Total int    `json:"total"`
	Tasks []Task `json:"tasks"`
}

// A Task is what a run is doing with one site.
type Task struct {
	Site  string         `json:"site"`
	Stage pipeline.Stage `json:"stage"`
	// Pages have been read, and Queued URLs are still to be tried.
	Pages  int   `json:"pages"`
	Queued int   `json:"queued"`
	Bytes  int64 `json:"bytes"`
}

// Statuses returns all watches, in the order of the configuration. It reads
// only memory, and so never waits for a run or the store.
func (s *Scheduler) Statuses() []Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := make([]Status, len(s.config.Watches))
	for i, w := range s.config.Watches {
		all[i] = s.entries[w.Name].status()
	}
	return all
}

// Status returns the named watch, if there is one.
func (s *Scheduler) Status(name string) (Status, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if e := s.entries[name]; e != nil && e.watch != nil {
		return e.status(), true
	}
	return Status{}, false
}

func (e *entry) status() Status {
	w, state := e.watch, e.state
	s := Status{
		Name: w.Name, Health: OK, Schedule: w.Schedule.String(), NextRun: e.next(time.Now().UTC()),
		Runs: state.Runs, Failure: state.Failure, Copies: []CopyStatus{}, Activity: e.activity(),
	}
	if w.List != nil && len(w.Copies) == 0 {
		s.Health = Pending
	}
	if w.Original.Name != "" {
		s.Original = new(siteOf(w.Original, state.Reading))
	}
	for _, c := range w.Copies {
		p := e.pairs[c.Name]
		if state.Failure != nil && state.Failure.Stage == fleetStage && (p.Last == nil || p.Last.Created.Before(state.Failure.Since)) {
			p.Failure = cmp.Or(p.Failure, state.Failure)
		}
		status := p.status(c)
		s.Copies, s.Health = append(s.Copies, status), worse(s.Health, status.Health)
	}
	if w.Scan != nil {
		s.Scan, s.Health, s.Open, s.Accepted = cmp.Or(state.Scan, &ScanResult{}), state.scanHealth(), countKinds(state.open()), len(state.Accepted)
	}
	if s.Failure != nil {
		s.Health = Failed
	}
	return s
}

func siteOf(site config.Site, r Reading) Site { return Site{site.Name, crawler.Redact(site.Source), r} }

func (p pairState) status(c config.Copy) CopyStatus {
	open := p.differences(c)
	return CopyStatus{
		Site: siteOf(c.Site, p.Reading), Health: p.health(open), Expect: c.Expect, Failure: p.Failure, Last: p.Last, Recent: append([]Mark{}, p.Recent...),
		Expected: p.Failure == nil && p.expected(c, open), Open: countKinds(open), Accepted: len(p.Accepted),
		Overdue: p.Failure == nil && p.overdue(c), MaxLagSeconds: c.MaxLag.Seconds(),
		OldestCheck: p.Coverage.oldestCheck(), Unfinished: p.Coverage.Round != nil && p.Coverage.Checked.IsZero(),
	}
}

func countKinds(differences []Difference) map[Kind]int {
	counts := map[Kind]int{}
	for _, d := range differences {
		counts[d.Kind]++
	}
	return counts
}

func (e *entry) activity() *Activity {
	r := e.run
	switch {
	case r == nil && !e.requested:
		return nil
	case r == nil || r.started.IsZero():
		return &Activity{Queued: true, Tasks: []Task{}}
	}
	tasks := slices.AppendSeq([]Task{}, maps.Values(r.tasks))
	slices.SortFunc(tasks, func(x, y Task) int { return cmp.Compare(x.Site, y.Site) })
	return &Activity{Started: r.started, Done: r.done, Total: r.total, Tasks: tasks}
}
