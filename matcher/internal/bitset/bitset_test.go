package bitset

import (
	"slices"
	"testing"
)

func TestSetsAcrossWords(t *testing.T) {
	table := Table(2, 130)
	s, other := table[0], table[1]
	expect := func(want ...int32) {
		t.Helper()
		if got := slices.Collect(s.All()); !slices.Equal(got, want) || s.Count() != len(want) || !s.Has(want[0]) || s.Has(1) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	for _, v := range []int32{129, 0, 63, 64} {
		s.Add(v)
	}
	other.Add(64)
	other.Add(65)
	expect(0, 63, 64, 129)
	s.Remove(63)
	s.Unite(other)
	expect(0, 64, 65, 129)
	s.Intersect(other)
	expect(64, 65)
}
