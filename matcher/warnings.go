package matcher

import (
	"fmt"

	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// warningsOf gathers what the crawls did not see, and what the comparison set aside.
func warningsOf(a, b *snapshot.Snapshot, varying *steady.Variation, counts Counts) []snapshot.Warning {
	ofA, ofB := a.Warnings(), b.Warnings()
	switch {
	case varying.Any():
		where := ""
		if text := varying.Example(); text != "" {
			where = fmt.Sprintf(" (beside \"%.40s\")", text)
		}
		ofA = append(ofA, snapshot.Warning{Code: "varying", Message: "A part of its pages" + where +
			" differs from one read to the next, so differences there are no change; --ignore-links leaves such a part out for certain."})
	case counts.Changed+counts.LinksLost+counts.LinksGained > 0 && steady.Learn(b, a).Any():
		ofB = append(ofB, snapshot.Warning{Code: "varying", Message: "A part of its pages differs from one read to the next. " +
			"That is excused only in the original, so name B first if it is that, or leave the part out with --ignore-links."})
	}
	for i := range ofA {
		ofA[i].Side = "a"
	}
	for i := range ofB {
		ofB[i].Side = "b"
	}
	return append(ofA, ofB...)
}
