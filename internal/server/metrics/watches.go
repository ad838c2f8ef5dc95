package metrics

import (
	"time"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func (s scope) watch(w watch.Status) {
	s.runs(w)
	s.health("watch_health", w.Health, "1 for the watch's health, which is that of its worst copy, else 0.")
	s.flag("watch_blocked", w.Failure != nil, "1 if the watch fails as a whole, before it gets to any copy.")
	if w.Scan != nil {
		s.count("scan_open_pairs", w.Open[watch.RelatedKind]+w.Open[watch.MoreKind], "Related pairs that are not accepted.")
		if w.Scan.Last != nil && w.Failure == nil {
			s.scan(w.Scan)
		}
		return
	}
	s.site(*w.Original)
	for _, c := range w.Copies {
		if !w.WatchesItself() {
			s.site(c.Site)
		}
		s.with("original", w.Original.Name).with("copy", c.Name).pair(c)
	}
}

func (s scope) runs(w watch.Status) {
	runs := w.Runs
	s.flag("watch_running", w.Activity != nil && !w.Activity.Queued, "1 while the watch runs.")
	s.moment("watch_next_run_timestamp_seconds", w.NextRun, "When the watch is due. It stays in the past until that run has ended.")
	s.moment("watch_last_run_timestamp_seconds", runs.Last, "When the last run ended.")
	s.moment("watch_last_success_timestamp_seconds", runs.LastSuccess, "When the last run that gave all its results ended.")
	if !runs.Last.IsZero() {
		s.flag("watch_up", w.Up(), "1 if the last run gave all its results.")
		s.gauge("watch_last_run_duration_seconds", runs.LastSeconds, "How long the last run took.")
	}
	for result, n := range map[string]int{"success": runs.Succeeded, "failure": runs.Failed} {
		s.with("result", result).counter("watch_runs_total", int64(n), "Runs that came to an end.")
	}
	for _, stage := range watch.Stages() {
		s.with("reason", string(stage)).counter("errors_total", int64(runs.Errors[stage]), "Results that were not obtained, by the stage that failed.")
	}
}

func (s scope) site(site watch.Site) {
	s = s.with("site", site.Name)
	s.counter("site_transferred_bytes_total", site.Bytes, "Bytes of page bodies read from the site.")
	if site.Snapshot == "" {
		return
	}
	s.count("site_pages", site.Pages, "Pages in the site's last snapshot.")
	s.flag("site_complete", site.Complete, "0 if a limit or a failing page cut the site's last snapshot short.")
	for reason, n := range site.Skipped {
		s.with("reason", reason).count("site_skipped_urls", n, "URLs that gave no page in the site's last snapshot.")
	}
}

// pair gives a failed pair no verdict and no figures, so that nothing old passes for current.
func (s scope) pair(c watch.CopyStatus) {
	if s.health("mirror_health", c.Health, "1 for the copy's health, else 0."); c.Health == watch.Pending {
		return
	}
	var current matcher.Verdict
	if c.Failure == nil {
		current = c.Last.Verdict
		s.comparison(c.Last)
		s.differences(c)
	}
	s.flag("comparison_up", c.Failure == nil, "1 if the last run compared the pair.")
	s.flag("comparison_expected", c.Expected, "1 if the current verdict is expected or accepted; 0 if it is not, or the last run failed.")
	for _, verdict := range matcher.Verdicts() {
		s.with("verdict", string(verdict)).flag("comparison_verdict", verdict == current, "1 for the current verdict, else 0. After a failed run there is none.")
	}
	if !c.OldestCheck.IsZero() {
		s.gauge("mirror_oldest_check_age_seconds", time.Since(c.OldestCheck).Seconds(), "For a probed copy, the longest that any page can have gone unchecked.")
	}
	if c.Last != nil {
		s.moment("comparison_timestamp_seconds", c.Last.Created, "When the pair was last compared.")
	}
}

func (s scope) health(name string, current watch.Health, help string) {
	for _, health := range watch.Healths() {
		s.with("health", string(health)).flag(name, health == current, help)
	}
}

func (s scope) differences(c watch.CopyStatus) {
	open := map[string]int{"page": 0, "text": 0, "host": 0, "alteration": 0}
	for kind, n := range c.Open {
		switch kind {
		case watch.VerdictKind:
		case watch.PageKind, watch.TextKind, watch.HostKind:
			open[string(kind)] += n
		default:
			open["alteration"] += n
		}
	}
	for kind, n := range open {
		s.with("kind", kind).count("mirror_open_differences", n, "Foreign differences that are neither accepted nor allowed.")
	}
	s.count("mirror_accepted_differences", c.Accepted, "Differences that have been accepted.")
	for kind, n := range map[string]int{"page": c.Last.Unread.Pages, "file": c.Last.Unread.Files} {
		s.with("kind", kind).count("mirror_unread", n, "Pages and files that the original offers and that could not be read.")
	}
	if c.MaxLagSeconds > 0 {
		s.gauge("mirror_max_lag_seconds", c.MaxLagSeconds, "The copy's max_lag.")
		s.flag("mirror_overdue", c.Overdue, "1 if the copy is further behind than its max_lag.")
	}
}

func (s scope) comparison(c *record.Summary) {
	scores, n := c.Scores, c.Counts
	for name, score := range map[string]float64{
		"qual_card": scores.QualCard, "qual_sim": scores.QualSim, "a_in_b": scores.AInB, "b_in_a": scores.BInA,
		"links": scores.Links, "links_by_chance": scores.LinksByChance, "text": scores.Text, "markup": scores.Markup,
	} {
		s.with("score", name).gauge("comparison_score", score, "The figures behind the verdict, from 0 to 1.")
	}
	for status, pages := range map[matcher.Status]int{
		matcher.Same: n.Same, matcher.Changed: n.Changed, matcher.Removed: n.Removed, matcher.Added: n.Added, matcher.Unchecked: n.Unchecked,
	} {
		s.with("status", string(status)).count("comparison_pages", pages, "Pages by their status in the comparison.")
	}
	s.count("comparison_new_hosts", len(c.ForeignHosts()), "Outside hosts that the copy uses and the original was never seen to.")
	if c.Probe != nil {
		s.count("probe_requests", c.Probe.Requests, "Requests that the last probe made.")
		if sample := c.Probe.Sample; sample != nil {
			s.gauge("probe_differing_upper_bound_ratio", sample.High, "The most of the copy that may differ, by the last probe's sample, with 95% confidence.")
		}
	}
	if c.Lag != nil {
		s.gauge("mirror_lag_seconds", c.Lag.Seconds, "How far the copy is behind the original.")
		s.count("mirror_stale_pages", c.Lag.Stale, "Differing pages of the copy that once were so on the original.")
		s.count("mirror_foreign_pages", c.Lag.Foreign, "Pages of the copy that the original never had in that form.")
	}
}

func (s scope) scan(result *watch.ScanResult) {
	last := result.Last
	s.count("scan_sites", last.Sites, "Sources in the last scan.")
	s.count("scan_failures", last.Failed, "Sources that the last scan could not read, and pairs that it could not compare.")
	s.count("scan_compared_pairs", last.Compared, "Pairs that the last scan compared in full.")
	s.count("scan_clusters", last.Clusters, "Groups of related sites in the last scan.")
	for _, verdict := range matcher.Verdicts() {
		if verdict != matcher.Unrelated {
			s.with("verdict", string(verdict)).count("scan_pairs", result.Verdicts[verdict], "Pairs that the last scan found, by verdict.")
		}
	}
}
