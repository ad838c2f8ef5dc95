package watch

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// Health says in one word how a watch or a copy stands.
type Health string

// The kinds of health, from best to worst.
const (
	OK      Health = "ok"
	Pending Health = "pending" // there is no result yet
	Behind  Health = "behind"  // the verdict is an expected one, but the copy lacks changes or pages
	Failed  Health = "failed"  // the last run gave no result
	Alarm   Health = "alarm"   // an unexpected verdict, foreign pages or new hosts
)

// Healths returns every kind of health.
func Healths() []Health { return []Health{OK, Pending, Behind, Failed, Alarm} }

// Rank orders the kinds of health by how much they deserve a look.
func (h Health) Rank() int { return slices.Index(Healths(), h) }

func worse(x, y Health) Health {
	if y.Rank() > x.Rank() {
		return y
	}
	return x
}

// healthOf returns the health that a comparison stands for.
func healthOf(s record.Summary, expect []matcher.Verdict) Health {
	switch {
	case !slices.Contains(expect, s.Verdict), len(s.ForeignHosts()) > 0, s.Lag != nil && s.Lag.Foreign+s.Lag.ForeignAlterations > 0:
		return Alarm
	case s.Lag != nil && (s.Lag.Seconds > 0 || (s.Counts.Removed > 0 || s.Tree != nil && s.Tree.Removed > 0) && s.Verdict != matcher.Partial):
		return Behind
	}
	return OK
}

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
}

// Expected reports whether the copy has a current verdict, and an expected one.
func (c CopyStatus) Expected() bool {
	return c.Failure == nil && c.Last != nil && slices.Contains(c.Expect, c.Last.Verdict)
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
	if w.Original.Name != "" {
		s.Original = new(siteOf(w.Original, state.Reading))
	}
	for _, c := range w.Copies {
		status := e.pairs[c.Name].status(c)
		s.Copies, s.Health = append(s.Copies, status), worse(s.Health, status.Health)
	}
	if w.Scan != nil {
		if s.Scan = state.Scan; s.Scan == nil {
			s.Scan, s.Health = &ScanResult{}, Pending
		}
	}
	if s.Failure != nil {
		s.Health = Failed
	}
	return s
}

func siteOf(site config.Site, r Reading) Site { return Site{site.Name, crawler.Redact(site.Source), r} }

func (p pairState) status(c config.Copy) CopyStatus {
	s := CopyStatus{Site: siteOf(c.Site, p.Reading), Health: Pending, Expect: c.Expect, Failure: p.Failure, Last: p.Last, Recent: append([]Mark{}, p.Recent...)}
	if p.Failure != nil {
		s.Health = Failed
	} else if p.Last != nil {
		s.Health = healthOf(*p.Last, c.Expect)
	}
	return s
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
