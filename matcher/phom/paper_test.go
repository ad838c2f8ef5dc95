package phom

import (
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/testkit/graphtest"
)

// The graphs of these tests are rebuilt from what the paper's prose says of them.

type entry struct {
	v, u  string
	score float64
}

func named(pattern, data string, xi float64, entries []entry) Problem {
	p := Problem{Pattern: graphtest.Parse(pattern), Data: graphtest.Parse(data), Xi: xi}
	p.Mat = make(graph.Similarity, p.Pattern.Len())
	for _, e := range entries {
		v := graphtest.Node(p.Pattern, e.v)
		p.Mat[v] = append(p.Mat[v], graph.Match{Node: graphtest.Node(p.Data, e.u), Score: e.score})
	}
	return p
}

func spell(p Problem, m graph.Mapping) string {
	var words []string
	for v, u := range m {
		if u != graph.None {
			words = append(words, p.Pattern.Name(int32(v))+":"+p.Data.Name(u))
		}
	}
	return strings.Join(words, " ")
}

var bookMat = []entry{{"books", "books", 1}, {"books", "booksets", 0.6}, {"textbooks", "school", 0.6}, {"abooks", "audiobooks", 0.8}}

func TestExample31Stores(t *testing.T) {
	p := named("A>books>textbooks books>abooks A>audio>abooks audio>albums",
		"B>books>categories>school books>booksets>audiobooks B>sports B>digital>features>audiobooks digital>genres>albums",
		0.6, append([]entry{{"A", "B", 0.7}, {"audio", "digital", 0.7}, {"albums", "albums", 0.85}}, bookMat...))
	const want = "A:B books:books textbooks:school abooks:audiobooks audio:digital albums:albums"
	for _, p.OneToOne = range []bool{false, true} { // the second is Example 3.2
		for _, find := range []algorithm{MaxCard, MaxSim} {
			if got := spell(p, run(t, find, p).Mapping); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
	if p.Xi = 0.61; run(t, MaxCard, p).Mapping.Count() != 5 {
		t.Error("above ξ = 0.6, textbooks alone should lose its match")
	}
}

func TestExample31Labels(t *testing.T) {
	tests := []struct {
		name, pattern, data string
		mat                 []entry
		mapped, oneToOne    int
	}{
		{"G1 into G2", "A1>B>A2 B>C", "A>B>A B>C1 B>C2",
			[]entry{{"A1", "A", 1}, {"A2", "A", 1}, {"B", "B", 1}, {"C", "C1", 1}, {"C", "C2", 1}}, 4, 3},
		{"G3 into G4", "A>D B>D", "A>D1 B>D2",
			[]entry{{"A", "A", 1}, {"B", "B", 1}, {"D", "D1", 1}, {"D", "D2", 1}}, 2, 2},
		{"G5 into G6", "A>B1>D A>B2>E", "A>B>D B>E",
			[]entry{{"A", "A", 1}, {"B1", "B", 1}, {"B2", "B", 1}, {"D", "D", 1}, {"E", "E", 1}}, 5, 4},
	}
	for _, tt := range tests {
		p := named(tt.pattern, tt.data, 0.5, tt.mat)
		mapped := run(t, MaxCard, p).Mapping.Count()
		p.OneToOne = true
		if oneToOne := run(t, MaxCard, p).Mapping.Count(); mapped != tt.mapped || oneToOne != tt.oneToOne {
			t.Errorf("%s maps %d nodes, and %d one to one; want %d and %d", tt.name, mapped, oneToOne, tt.mapped, tt.oneToOne)
		}
	}
}

// The example's two optima need v2 to conflict with D and with E.
func TestExample33(t *testing.T) {
	p := named("A>v1 A>v2>D v2>E", "A>B A>D A>E", 0.6,
		[]entry{{"A", "A", 1}, {"D", "D", 1}, {"E", "E", 1}, {"v2", "B", 1}, {"v1", "B", 0.6}})
	p.OneToOne, p.Weights = true, []float64{1, 1, 6, 1, 1}
	if r := run(t, MaxCard, p); spell(p, r.Mapping) != "A:A v1:B D:D E:E" || !near(r.QualCard, 0.8) || !near(r.QualSim, 0.36) {
		t.Errorf("MaxCard gave %s, %+v", spell(p, r.Mapping), r)
	}
	if r := run(t, MaxSim, p); spell(p, r.Mapping) != "A:A v2:B" || !near(r.QualSim, 0.7) {
		t.Errorf("MaxSim gave %s, %+v", spell(p, r.Mapping), r)
	}
}

func TestExample51(t *testing.T) {
	p := named("books>textbooks books>abooks", "books>categories>school books>booksets categories>audiobooks", 0.5, bookMat)
	s, all := solverFor(t, p)
	expect := func(what string, ids []int32, want ...string) {
		t.Helper()
		var got []string
		for _, id := range ids {
			got = append(got, p.Pattern.Name(s.pairs[id].v)+":"+p.Data.Name(s.pairs[id].u))
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", what, got, want)
		}
	}
	pairsOf := func(h matchingList) (ids []int32) {
		for _, w := range h {
			ids = append(ids, w.good...)
		}
		return ids
	}
	h := s.matchingList(all)
	picked := s.pick(h)
	expect("the first pick", []int32{picked}, "books:books")
	expect("H⁺", pairsOf(s.trimMatching(h, picked)), "abooks:audiobooks", "textbooks:school")
	expect("H⁻", pairsOf(s.pending), "books:booksets")

	s.pending = nil
	mapped, conflicts := s.greedyMatch(s.matchingList(all))
	expect("σ", mapped.list(s.nextMapped), "abooks:audiobooks", "books:books", "textbooks:school")
	expect("I", conflicts.list(s.nextConflict), "books:books", "books:booksets")
	rounds := slices.Collect(s.compMaxCard(all))
	if len(rounds) != 1 {
		t.Fatalf("compMaxCard took %d rounds, want 1", len(rounds))
	}
	expect("the result", rounds[0], "abooks:audiobooks", "books:books", "textbooks:school")
}
