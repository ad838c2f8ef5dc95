package sketch

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func sketchOf(t testing.TB, site sitetest.Site) *Sketch {
	t.Helper()
	folder := t.TempDir()
	if err := site.Write(folder); err != nil {
		t.Fatal(err)
	}
	snap, err := crawler.Crawl(t.Context(), folder, crawler.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return New(snap)
}

func TestEveryKindOfCopyIsACandidateAndNoStranger(t *testing.T) {
	var sketches []*Sketch
	var want []Pair
	for round := range 3 {
		for i, d := range sitetest.Derivations() {
			original := sitetest.NewModel(uint64(100*round+i), 60)
			want = append(want, Pair{len(sketches), len(sketches) + 1})
			sketches = append(sketches, sketchOf(t, original.Site()), sketchOf(t, d.Of(original, uint64(round)).Site()))
		}
	}
	got := Candidates(sketches)
	for _, pair := range want {
		if !slices.Contains(got, pair) {
			t.Errorf("the %s copy %v is no candidate", sitetest.Derivations()[pair.A/2%7].Name, pair)
		}
	}
	if possible := len(sketches) * (len(sketches) - 1) / 2; len(got) > len(want)+possible/20 {
		t.Errorf("%d of %d pairs are candidates, and only %d are related", len(got), possible, len(want))
	}
}

// written sketches a site whose page i has the text that seeds[i] gives.
func written(seeds ...int) *Sketch {
	snap := new(snapshot.Snapshot)
	for _, seed := range seeds {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		var text strings.Builder
		for range 40 {
			fmt.Fprintf(&text, "w%c%c%c ", 'g'+random.IntN(20), 'g'+random.IntN(20), 'g'+random.IntN(20))
		}
		snap.Pages = append(snap.Pages, snapshot.Page{Content: snapshot.Content{Text: text.String() + "end\n"}})
	}
	return New(snap)
}

func count(from, n int) (seeds []int) {
	for i := range n {
		seeds = append(seeds, from+i)
	}
	return seeds
}

func TestAThemeNominatesNothing(t *testing.T) {
	var sketches []*Sketch
	for site := range 1000 {
		sketches = append(sketches, written(append(count(1000+10*site, 6), 1, 2, 3)...))
	}
	sketches = append(sketches, sketches[500])
	if got, want := Candidates(sketches), []Pair{{500, 1000}}; !slices.Equal(got, want) {
		t.Errorf("candidates %v, want only the copy %v", got[:min(len(got), 10)], want)
	}
	sketches[0], sketches[500] = sketches[500], sketches[0]
	if got, want := Against(sketches), []Pair{{0, 1000}}; !slices.Equal(got, want) {
		t.Errorf("against the first: %v, want %v", got[:min(len(got), 10)], want)
	}
}

// reached returns the number of sites that pairs connect with the first.
func reached(pairs []Pair) int {
	seen := map[int]bool{0: true}
	for before := 0; before < len(seen); {
		before = len(seen)
		for _, p := range pairs {
			if seen[p.A] || seen[p.B] {
				seen[p.A], seen[p.B] = true, true
			}
		}
	}
	return len(seen)
}

func TestACrowdOfCopiesCostsOneComparisonEach(t *testing.T) {
	var sketches []*Sketch
	for site := range 1000 {
		// Every copy has a page of its own, and some lack a third.
		sketches = append(sketches, written(append(count(1, 12-4*(site%2)), 1000+site)...))
	}
	distant := written(append(count(1, 3), count(5000, 9)...)...)
	container := written(append(count(1, 12), count(6000, 400)...)...)
	sketches = append(sketches, distant, container, written(count(9000, 12)...))
	related := len(sketches) - 1

	pairs := Candidates(sketches)
	if len(pairs) > related+crowd || reached(pairs) != related {
		t.Errorf("%d candidates connect %d sites; want about one each for %d", len(pairs), reached(pairs), related)
	}
	if pairs := Against(sketches); len(pairs) != related-1 || reached(pairs) != related {
		t.Errorf("%d sites are candidates against one of the crowd, want %d", len(pairs), related-1)
	}
}

func TestASmallFamilyIsComparedInFull(t *testing.T) {
	sketches := slices.Repeat([]*Sketch{written(1, 2, 3)}, crowd)
	if got, want := len(Candidates(sketches)), crowd*(crowd-1)/2; got != want {
		t.Errorf("%d candidates, want %d", got, want)
	}
}

func TestOnePageIsFoundInAHugeSite(t *testing.T) {
	got := Candidates([]*Sketch{written(count(1, 3000)...), written(1234), written(9999)})
	if want := []Pair{{0, 1}}; !slices.Equal(got, want) {
		t.Errorf("candidates %v, want %v", got, want)
	}
}

func TestTinySitesAndPlaceholders(t *testing.T) {
	page := func(text string, kind snapshot.Placeholder) *Sketch {
		return New(&snapshot.Snapshot{Pages: []snapshot.Page{{Content: snapshot.Content{Text: text, Placeholder: kind}}}})
	}
	const parked = "This domain is for sale, and can be yours today for a small fee.\n"
	sketches := []*Sketch{page("Hello\n", ""), page("Hello\n", ""), page("Bye\n", ""), page(parked, snapshot.Parking), page(parked, snapshot.Parking), page("", ""), New(new(snapshot.Snapshot))}
	if got, want := Candidates(sketches), []Pair{{0, 1}}; !slices.Equal(got, want) || sketches[3].Placeholder != snapshot.Parking {
		t.Errorf("candidates %v, want %v; placeholder %q", got, want, sketches[3].Placeholder)
	}
}

// Sites whose pages all have one outline and no ids leave only their links.
func TestLinksAloneNominate(t *testing.T) {
	linked := func(seed uint64) *Sketch {
		random, snap := rand.New(rand.NewPCG(seed, 0)), &snapshot.Snapshot{Pages: make([]snapshot.Page, 40)}
		for i := range snap.Pages {
			for range 2 + random.IntN(8) {
				snap.Pages[i].Links = append(snap.Pages[i].Links, random.Int32N(40))
			}
		}
		return New(snap)
	}
	if got, want := Candidates([]*Sketch{linked(1), linked(2), linked(1), linked(3)}), []Pair{{0, 2}}; !slices.Equal(got, want) {
		t.Errorf("candidates %v, want %v", got, want)
	}
}

func TestAliases(t *testing.T) {
	var sketches []*Sketch
	for _, s := range []snapshot.Snapshot{
		{Root: "https://www.example.org/"},
		{Root: "https://a.example/", Forward: "http://example.org/index.html"},
		{Root: "https://b.example/", Forward: "https://a.example/"},
		{Root: "https://c.example/", Forward: "https://unlisted.example/x"},
		{Root: "https://d.example/", Forward: "https://unlisted.example/x/"},
		{Root: "https://e.example/", Forward: "https://unlisted.example/y"},
		{Root: "/some/folder"},
	} {
		sketches = append(sketches, New(&s))
	}
	if got, want := Candidates(sketches), []Pair{{0, 1}, {1, 2}, {3, 4}}; !slices.Equal(got, want) {
		t.Errorf("candidates %v, want %v", got, want)
	}
	if got, want := Against(sketches), []Pair{{0, 1}}; !slices.Equal(got, want) {
		t.Errorf("against the first: %v, want %v", got, want)
	}
}

func TestIndexAgreesWithAllPairs(t *testing.T) {
	random, sets := rand.New(rand.NewPCG(1, 1)), make([][]uint64, crowd)
	for i := range sets {
		for _, h := range random.Perm(100)[:random.IntN(40)] {
			sets[i] = append(sets[i], uint64(h))
		}
	}
	got := map[Pair]int{}
	for site, overlaps := range newIndex(len(sets), func(i int) []uint64 { return sets[i] }).overlaps() {
		for _, o := range overlaps {
			got[pairOf(site, o.other)] = o.rare
		}
	}
	for a := range sets {
		for b := range a {
			want := len(slices.DeleteFunc(slices.Clone(sets[a]), func(h uint64) bool { return !slices.Contains(sets[b], h) }))
			if got[pairOf(a, b)] != want {
				t.Fatalf("sets %d and %d share %d hashes, want %d", a, b, got[pairOf(a, b)], want)
			}
		}
	}
}

func TestStoredForm(t *testing.T) {
	s := sketchOf(t, sitetest.NewModel(1, 20).Site())
	data := s.Encode()
	back := Decode(data)
	if back == nil || back.Root != s.Root || back.Pages != 22 || !reflect.DeepEqual(back.hashes[text], s.hashes[text]) || !slices.Equal(back.Encode(), data) {
		t.Fatalf("decoded %+v", back)
	}
	for size := range data {
		if Decode(data[:size]) != nil {
			t.Fatalf("the first %d bytes pass for a sketch", size)
		}
	}
	if data[0] ^= 1; Decode(data) != nil {
		t.Error("a sketch of another version was accepted")
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(written(1, 2).Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if s := Decode(data); s != nil {
			Candidates([]*Sketch{s, s})
			if !reflect.DeepEqual(Decode(s.Encode()), s) {
				t.Error("the sketch changes when it is stored again")
			}
		}
	})
}

func TestAFewRepostedArticlesNominateAPair(t *testing.T) {
	blog := func(own int, reposts ...int) *Sketch {
		snap := new(snapshot.Snapshot)
		for _, seed := range append(count(own, 200), reposts...) {
			random := rand.New(rand.NewPCG(uint64(seed), 1))
			var text strings.Builder
			for i := range 200 {
				fmt.Fprintf(&text, "w%c%c%c%c", 'g'+random.IntN(20), 'g'+random.IntN(20), 'g'+random.IntN(20), " \n"[(i%50)/49])
			}
			snap.Pages = append(snap.Pages, snapshot.Page{Content: snapshot.Content{Text: text.String()}})
		}
		return New(snap)
	}
	sketches := []*Sketch{blog(1000), blog(2000, 1000, 1001, 1002), blog(3000, 1100)}
	if got, want := Candidates(sketches), []Pair{{0, 1}}; !slices.Equal(got, want) {
		t.Errorf("candidates %v, want %v: three articles are a relation, and one is not", got, want)
	}
}
