package matcher

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// sameText is the similarity of hubs whose text is equal to their partner's.
func sameText(paired graph.Mapping) graph.Similarity {
	mat := make(graph.Similarity, len(paired))
	for v, u := range paired {
		if u != graph.None {
			mat[v] = []graph.Match{{Node: u, Score: 1}}
		}
	}
	return mat
}

func TestChecksOnACopiedSkeleton(t *testing.T) {
	for seed := range 20 {
		r := graphtest.Rand(seed)
		a := graphtest.Kind{Density: r.Float64(), Twins: true}.Graph(r, 50)
		b, paired := graphtest.Shuffle(r, a)
		for _, mat := range []graph.Similarity{sameText(paired), make(graph.Similarity, 50)} {
			findings, err := runChecks(t.Context(), Checks(), time.Minute, a, b, mat, paired)
			if err != nil || len(findings) != len(Checks()) {
				t.Fatalf("got %v, %v", findings, err)
			}
			for i, f := range findings {
				guess := f.Check == CheckFlooding && mat[0] == nil
				if f.Check != Checks()[i] || !f.Proven || f.Score != 1 && !guess {
					t.Errorf("seed %d: %+v", seed, f)
				}
			}
		}
	}
}

func TestChecksInPlainWords(t *testing.T) {
	tests := []struct {
		check   Check
		b       string
		score   float64
		summary string
	}{
		{CheckMCS, "a>b>c>d d>a", 0.75, "3 of 4 hub pages are linked exactly alike."},
		{CheckIso, "a>b>c>d", 1, "The skeletons are exact copies of each other, with 4 hub pages and 3 links."},
		{CheckIso, "a>b>c b>d", 0, "The skeletons are not exact copies of each other: both have 4 hub pages and 3 links, but in different patterns."},
		{CheckIso, "a>b", 0, "The skeletons are not exact copies of each other: A has 4 hub pages and 3 links, B has 2 hub pages and 1 link."},
		{CheckDistance, "a>b>c d", 0.8, "1 of the 5 links in the two skeletons differs, 1 only in A and 0 only in B."},
		{CheckHomeo, "a>new>b>c>d", 1, "3 of 3 hub links survive in B as separate paths of up to 3 clicks through hub pages."},
		{CheckHomeo, "a>new>b>c>new>d", 2.0 / 3, "At least 2 of 3 hub links survive in B as separate paths of up to 3 clicks through hub pages, and not all can."},
		{CheckHomeo, "a>b>c", 2.0 / 3, "2 of 3 hub links survive in B as separate paths of up to 3 clicks through hub pages; the others touch a page that is paired with no hub of B."},
		{CheckHomeo, "x>y", 0, "No hub link can survive, since no hub page of A is paired with one of B."},
		{CheckSimulation, "a>b c>d", 0.5, "From 2 of 4 hub pages, every sequence of clicks among hubs can be followed through similar pages of B."},
		{CheckFlooding, "a>b>c", 0.75, "Going by text and links, similarity flooding backs the report's partner for 3 of 4 hub pages."},
		{CheckMCS, "", 0, "One of the sites has no hub pages to compare."},
	}
	a := graphtest.Parse("a>b>c>d")
	for _, tt := range tests {
		b, paired := graphtest.Parse(tt.b), graph.NewMapping(a.Len())
		for v := range paired {
			paired[v] = graphtest.Node(b, a.Name(int32(v)))
		}
		got, err := runChecks(t.Context(), []Check{tt.check}, time.Minute, a, b, sameText(paired), paired)
		if want := (Finding{tt.check, tt.summary, tt.score, true}); err != nil || got[0] != want {
			t.Errorf("against %s:\n got %+v, %v\nwant %+v", tt.b, got, err, want)
		}
	}
}

func TestChecksOutOfTimeSaySo(t *testing.T) {
	r, kind := graphtest.Rand(1), graphtest.Kind{Density: 0.5}
	a, b := kind.Graph(r, 120), kind.Graph(r, 120)
	checks, mat, paired := []Check{CheckMCS, CheckDistance}, make(graph.Similarity, 120), graph.NewMapping(120)
	findings, err := runChecks(t.Context(), checks, 10*time.Millisecond, a, b, mat, paired)
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range findings {
		if f.Proven || f.Score <= 0 || !strings.Contains(f.Summary, "ruled out") {
			t.Errorf("got %+v", f)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := runChecks(ctx, checks, 0, a, b, mat, paired); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted check gave %v", err)
	}
}
