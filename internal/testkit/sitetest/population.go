package sitetest

import (
	"fmt"
	"math/rand/v2"
)

// A Member is one site of a population.
type Member struct {
	Name string
	Model
	// Original names the member that this one is derived from, in the way called Kind.
	Original, Kind string
}

// Population returns n sites of 15 to 40 pages, in no order. One in every step
// is a copy of another, and the copies are of every kind in turn.
func Population(n, step int) []Member {
	random, ways := rand.New(rand.NewPCG(uint64(n), 2)), Derivations()
	members := make([]Member, n)
	for i := range members {
		m, seed := &members[i], random.Uint64()
		if m.Name = fmt.Sprint("site", i); i%step < step-1 {
			m.Model = NewModel(seed, 15+random.IntN(26))
			continue
		}
		way, original := ways[i/step%len(ways)], members[i-1]
		m.Model, m.Original, m.Kind = way.Of(original.Model, seed), original.Name, way.Name
	}
	random.Shuffle(n, func(i, j int) { members[i], members[j] = members[j], members[i] })
	return members
}
