package shingle

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

const (
	// sketchSize is how many of a set's smallest hashes nominate its partners.
	// They are a random sample that all sets draw alike, so two sets of
	// similarity J share none with probability (1-J)^96: 1e-15 at J = 0.3.
	sketchSize = 96
	// crowd is the number of sets that one hash nominates at most. It keeps the
	// join linear when thousands of pages are nearly the same.
	crowd = 128
)

// Join returns, for each set of a, the sets of b whose Jaccard similarity to it
// is at least least, which must be above 0. Rows are ordered from the most
// similar, and the similarities are exact.
//
// If limit is positive, only that many of a row's most promising partners are
// measured. A partner can also be missed if all that the two share is common to
// more than 128 sets of b.
func Join(ctx context.Context, a, b []Set, least float64, limit int) (graph.Similarity, error) {
	index := newSketchIndex(b)
	mat := make(graph.Similarity, len(a))
	parallel.Workers(len(a), func() func(int) {
		p := prober{index: index, sets: b, least: least, limit: limit, hits: make([]int32, len(b))}
		return func(v int) {
			if len(a[v]) > 0 && ctx.Err() == nil {
				mat[v] = p.row(a[v], int32(v*len(b)/len(a)))
			}
		}
	})
	return mat, ctx.Err()
}

func sketch(s Set) Set { return s[:min(len(s), sketchSize)] }

// A sketchIndex lists the sets that have a hash in their sketch.
type sketchIndex struct {
	mask    uint64
	starts  []int32
	entries []indexEntry
}

// An indexEntry keeps 32 bits of the hash besides those that chose its bucket.
// A false hit only nominates a set that is then measured.
type indexEntry struct {
	check uint32
	set   int32
}

func checkBits(h uint64) uint32 { return uint32(h >> 24) }

func newSketchIndex(sets []Set) *sketchIndex {
	total := 0
	for _, s := range sets {
		total += len(sketch(s))
	}
	buckets := 1 << bits.Len(uint(total/2))
	x := &sketchIndex{uint64(buckets - 1), make([]int32, buckets+2), make([]indexEntry, total)}
	for _, s := range sets {
		for _, h := range sketch(s) {
			x.starts[h&x.mask+2]++
		}
	}
	for i := 2; i < len(x.starts); i++ {
		x.starts[i] += x.starts[i-1]
	}
	for u, s := range sets {
		for _, h := range sketch(s) {
			next := &x.starts[h&x.mask+1]
			x.entries[*next] = indexEntry{checkBits(h), int32(u)}
			*next++
		}
	}
	return x
}

// bucket returns the entries that may be for h, ordered by set.
func (x *sketchIndex) bucket(h uint64) []indexEntry {
	return x.entries[x.starts[h&x.mask]:x.starts[h&x.mask+1]]
}

// A prober computes rows of the join. Each goroutine has its own.
type prober struct {
	index     *sketchIndex
	sets      []Set
	least     float64
	limit     int
	hits      []int32 // by set: the sketch hashes shared with the current row
	nominated []graph.Match
}

func (p *prober) row(s Set, near int32) []graph.Match {
	crowded := p.nominate(s, near)
	// A pair at the threshold expects four times these hits.
	needed := int32(p.least*float64(len(sketch(s)))/4) - crowded
	promising := p.nominated[:0]
	for _, m := range p.nominated {
		other, hits := p.sets[m.Node], p.hits[m.Node]
		p.hits[m.Node] = 0
		sizes := float64(min(len(s), len(other))) / float64(max(len(s), len(other)))
		if hits >= needed && sizes >= p.least {
			estimate := float64(hits) / float64(len(sketch(s))+len(sketch(other))-int(hits))
			promising = append(promising, graph.Match{Node: m.Node, Score: estimate + sizes/8})
		}
	}
	if p.limit > 0 && len(promising) > p.limit {
		promising = best(promising, p.limit)
	}
	var row []graph.Match
	for _, m := range promising {
		if m.Score = Jaccard(s, p.sets[m.Node]); m.Score >= p.least {
			row = append(row, m)
		}
	}
	slices.SortFunc(row, byScore)
	return row
}

// nominate counts the hits of the sets that share sketch hashes with s, and
// returns how many of its hashes were too crowded to count. Those are used only
// if there is nothing else, and then for the sets at about the place near.
func (p *prober) nominate(s Set, near int32) (crowded int32) {
	p.nominated = p.nominated[:0]
	var smallest []indexEntry
	var smallestHash uint64
	for _, h := range sketch(s) {
		bucket := p.index.bucket(h)
		if len(bucket) <= crowd {
			p.count(bucket, h)
			continue
		}
		if p.countFew(bucket, h) {
			continue
		}
		if crowded++; smallest == nil || len(bucket) < len(smallest) {
			smallest, smallestHash = bucket, h
		}
	}
	if len(p.nominated) == 0 && smallest != nil {
		at, _ := slices.BinarySearchFunc(smallest, near, func(e indexEntry, set int32) int { return cmp.Compare(e.set, set) })
		at = max(0, min(at-crowd/2, len(smallest)-crowd))
		p.count(smallest[at:at+crowd], smallestHash)
	}
	return crowded
}

// countFew counts a hash that only shares its bucket with a crowded one.
func (p *prober) countFew(bucket []indexEntry, h uint64) bool {
	if check := checkBits(h); bucket[0].check == check && bucket[len(bucket)/2].check == check {
		return false
	}
	found := 0
	for _, e := range bucket {
		if e.check == checkBits(h) {
			if found++; found > crowd {
				return false
			}
		}
	}
	p.count(bucket, h)
	return true
}

func (p *prober) count(bucket []indexEntry, h uint64) {
	for _, e := range bucket {
		if e.check != checkBits(h) {
			continue
		}
		if p.hits[e.set] == 0 {
			p.nominated = append(p.nominated, graph.Match{Node: e.set})
		}
		p.hits[e.set]++
	}
}

// best moves the k best matches to the front and returns them.
func best(matches []graph.Match, k int) []graph.Match {
	top := matches[:k]
	slices.SortFunc(top, byScore)
	for _, m := range matches[k:] {
		if byScore(m, top[k-1]) < 0 {
			at, _ := slices.BinarySearchFunc(top, m, byScore)
			copy(top[at+1:], top[at:])
			top[at] = m
		}
	}
	return top
}

func byScore(x, y graph.Match) int {
	return cmp.Or(cmp.Compare(y.Score, x.Score), cmp.Compare(x.Node, y.Node))
}
