package scan

import (
	"reflect"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func TestClustersFollowRelatedPairs(t *testing.T) {
	result := &record.Scan{Pairs: []record.ScanPair{
		{A: "a", B: "b", Verdict: matcher.Mirror}, {A: "c", B: "e", Verdict: matcher.Partial},
		{A: "d", B: "e", Verdict: matcher.Rewritten}, {A: "a", B: "f", Verdict: matcher.Inconclusive},
	}}
	for _, source := range strings.Fields("a b c d e f") {
		result.Snapshots = append(result.Snapshots, record.ScanSite{Source: source})
	}
	if got, want := clusters(result), [][]string{{"c", "d", "e"}, {"a", "b"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
