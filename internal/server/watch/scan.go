package watch

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/config"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/report"
	"github.com/mirrorscope/mirrorscope/internal/scan"
	"github.com/mirrorscope/mirrorscope/internal/sourcelist"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// scanStage is where a scan fails as a whole. A dead site among its sources is no failure.
const scanStage pipeline.Stage = "scan"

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
	end.state.Scan = result
	r.log.Info("scanned", "sites", found.Sites, "failed", len(found.Failed), "related", len(related), "id", found.ID)

	// A clone that drifts from mirror to version is no news, so verdicts are left out.
	var pairs, names []string
	for _, p := range related {
		pairs = append(pairs, min(p.A, p.B)+"\n"+max(p.A, p.B))
		if p.A == found.Against {
			names = append(names, p.B)
		} else {
			names = append(names, p.A+" and "+p.B)
		}
	}
	var changes []config.Event
	end.state.Told, changes = end.state.Told.observe(map[config.Event]string{config.RelatedEvent: digest(pairs)}, r.watch.AlertAfter)
	if len(changes) > 0 {
		text := fmt.Sprintf("the scan of %s now finds %s", report.Count(found.Sites, "site"), report.Count(len(related), "related pair"))
		if len(names) > 0 {
			text += ": " + some(names)
		}
		alert := r.newAlert(OK, changes, text, "scans", found.ID)
		alert.Scan = result
		end.alerts = append(end.alerts, alert)
	}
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
	request := scan.Request{Stored: s.Stored, Match: s.Match, Watch: r.watch.Name}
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
