package expected

import (
	"slices"
	"testing"
)

func TestACopyIsAskedForAllAndAStrangerForFew(t *testing.T) {
	list := make([]int, 5000)
	for i := range list {
		list[i] = i
	}
	for name, c := range map[string]struct {
		known int
		has   func(int) bool
		asked int
	}{
		"a stranger":                    {0, func(int) bool { return false }, 16},
		"a stranger with one such path": {1, func(int) bool { return false }, 32},
		"a copy that lacks them all":    {Proof, func(int) bool { return false }, len(list)},
		"a copy of the last tenth":      {0, func(i int) bool { return i >= 4500 }, len(list)},
	} {
		var asked []int
		Ask(list, c.known, func(part []int) (found int) {
			asked = append(asked, part...)
			return len(slices.DeleteFunc(slices.Clone(part), func(i int) bool { return !c.has(i) }))
		})
		if distinct := slices.Compact(slices.Sorted(slices.Values(asked))); len(asked) != c.asked || len(distinct) != len(asked) {
			t.Errorf("%s was asked for %d paths, %d of them distinct; want %d", name, len(asked), len(distinct), c.asked)
		}
	}
}
