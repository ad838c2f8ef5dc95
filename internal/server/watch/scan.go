package watch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/scan"
	"github.com/mirrorscope/mirrorscope/internal/sourcelist"
	"github.com/mirrorscope/mirrorscope/matcher"
)

const (
	// scanStage is where a scan fails as a whole. A dead site among its sources is no failure.
	scanStage pipeline.Stage = "scan"
	// fleetStage is where a run waits for workers. It is not counted as an error, since the run goes on.
	fleetStage pipeline.Stage = "fleet"
)

// Stages returns the stages that a run can fail in.
func Stages() []pipeline.Stage {
	return []pipeline.Stage{pipeline.Crawl, pipeline.Match, pipeline.Trace, scanStage, pipeline.Save}
}

// A ScanResult is what a watch's latest scan found.
type ScanResult struct {
	Last *record.ScanSummary `json:"last,omitempty"`
	// Verdicts counts the pairs that are not unrelated, and Related has the first related ones.
	Verdicts map[matcher.Verdict]int `json:"verdicts,omitempty"`
	Related  []record.ScanPair       `json:"related,omitempty"`
}

func (r *run) scan(ctx context.Context, end *ending) {
	known := r.knownRelatives(ctx) // before the scan makes the last one prunable
	found, err := r.runScan(ctx)
	if err != nil {
		end.failure = r.failure(ctx, scanStage, r.watch.Original.Name, err)
		return
	}
	related := slices.DeleteFunc(slices.Clone(found.Pairs), func(p record.ScanPair) bool { return !p.Verdict.Related() })
	result := &ScanResult{Last: new(found.Summary()), Verdicts: map[matcher.Verdict]int{}, Related: first(related)}
	for _, p := range found.Pairs {
		result.Verdicts[p.Verdict]++
	}
	r.log.Info("scanned", "sites", found.Sites, "failed", len(found.Failed), "related", len(related), "id", found.ID)

	end.scanned = func(state *watchState) []Alert {
		relatives, announced := relativesIn(found)
		// A clone that does not answer has not gone.
		for _, f := range state.Found {
			if slices.ContainsFunc(found.Failed, func(failed record.ScanFailure) bool { return failed.Source == f.Path }) &&
				!slices.ContainsFunc(relatives, func(other finding) bool { return other.ID == f.ID }) {
				relatives = append(relatives, f)
			}
		}
		state.Scan, state.Found, state.Accepted, state.Revision = result, bounded(relatives), slices.Concat(state.Accepted, known), revision
		var changes []config.Event
		if state.Told, changes = state.Told.observe(map[config.Event]string{config.RelatedEvent: announced}, r.watch.AlertAfter); len(changes) == 0 {
			return nil
		}
		return []Alert{r.watchAlert(*state, changes)}
	}
}

// relativesIn returns the related pairs, and their sign. A clone that drifts from
// mirror to version is no news, so verdicts are part of neither.
func relativesIn(s *record.Scan) (found []finding, announced string) {
	var pairs []string
	for _, p := range s.Pairs {
		if !p.Verdict.Related() {
			continue
		}
		pair := min(p.A, p.B) + "\n" + max(p.A, p.B)
		d := Difference{ID: idOf(RelatedKind, pair), Kind: RelatedKind, Path: p.B, Detail: string(p.Verdict)}
		if p.A != s.Against {
			d.Detail += " of " + p.A
		}
		pairs, found = append(pairs, pair), append(found, finding{Difference: d})
	}
	return found, digest(pairs)
}

// runScan gives up the run's place at once: a scan bounds its own work, and may take hours.
func (r *run) runScan(ctx context.Context) (*record.Scan, error) {
	r.place.leave()
	request, err := r.scanRequest()
	if err != nil {
		return nil, err
	}
	request.Progress = func(p scan.Progress) {
		r.locked(func() { r.done, r.total, r.tasks[""] = p.Done, p.Total, Task{Stage: pipeline.Stage(p.Stage)} })
	}
	found, err := scan.Run(ctx, r.pipeline, request)
	if errors.Is(err, scan.ErrNothingRead) && len(found.Failed) > 0 {
		return nil, fmt.Errorf("none of the sites could be read; the first: %s", found.Failed[0].Error)
	}
	return found, err
}

func (r *run) scanRequest() (scan.Request, error) {
	s := r.watch.Scan
	request := scan.Request{Stored: s.Stored, Match: s.Match, Probe: probe.Plan{Requests: s.Probe, Seed: probe.NewSeed()}, Watch: r.watch.Name}
	if r.watch.Original.Name != "" {
		request.Against = new(pipelineSite(r.watch.Original))
	}
	for _, site := range s.Sites {
		request.Sites = append(request.Sites, pipelineSite(site))
	}
	if s.From == "" {
		return request, nil
	}
	list, err := sourcelist.ReadFile(s.From, s.Column)
	for _, note := range list.Notes {
		r.log.Info(note)
	}
	for _, source := range list.Sources {
		site := s.Stranger
		site.Source = source
		request.Sites = append(request.Sites, pipelineSite(site))
	}
	return request, err
}
