package overview

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// A branch is a set of sites that mirror each other, with the further sets that
// are related to it. Most sites of a cluster are related to most others, so a
// tree of these says what a drawing of every pair would hide.
type branch struct {
	members  []member
	children []*branch
}

// A member is a site and the pair that ties it to the tree, which the root lacks.
type member struct {
	source string
	pair   *record.ScanPair
}

// other returns the site that the member is tied to.
func (m member) other() string {
	if m.pair.A == m.source {
		return m.pair.B
	}
	return m.pair.A
}

// families returns a tree for each cluster of a scan.
func families(scan *record.Scan) []*branch {
	g := kinship{pairs: map[string][]*record.ScanPair{}, placed: map[string]bool{}}
	for i := range scan.Pairs {
		if p := &scan.Pairs[i]; p.Verdict.Related() {
			g.pairs[p.A], g.pairs[p.B] = append(g.pairs[p.A], p), append(g.pairs[p.B], p)
		}
	}
	trees := make([]*branch, len(scan.Clusters))
	for i, cluster := range scan.Clusters {
		root := scan.Against
		if !slices.Contains(cluster, root) {
			root = slices.MaxFunc(cluster, func(a, b string) int { return cmp.Compare(g.centrality(a), g.centrality(b)) })
		}
		trees[i] = g.grow(root)
	}
	return trees
}

type kinship struct {
	pairs  map[string][]*record.ScanPair
	placed map[string]bool
}

// centrality is highest for the likely original, which has the most and the
// closest relatives. Equals are left in the order of the list.
func (g kinship) centrality(source string) (sum int) {
	for _, p := range g.pairs[source] {
		if sum += 2; p.Verdict == matcher.Mirror {
			sum++
		}
	}
	return sum
}

// grow goes breadth first, which keeps the tree shallow.
func (g kinship) grow(root string) *branch {
	queue := []*branch{g.mirrors(member{source: root})}
	for i := 0; i < len(queue); i++ {
		parent := queue[i]
		for _, m := range parent.members {
			for _, p := range g.pairs[m.source] {
				if next := (member{m.source, p}).other(); !g.placed[next] {
					parent.children = append(parent.children, g.mirrors(member{next, p}))
				}
			}
		}
		slices.SortStableFunc(parent.children, func(a, b *branch) int {
			p, q := a.members[0].pair, b.members[0].pair
			return cmp.Or(
				cmp.Compare(slices.Index(matcher.Verdicts(), p.Verdict), slices.Index(matcher.Verdicts(), q.Verdict)),
				cmp.Compare(q.AInB+q.BInA, p.AInB+p.BInA))
		})
		queue = append(queue, parent.children...)
	}
	return queue[0]
}

func (g kinship) mirrors(first member) *branch {
	b := &branch{members: []member{first}}
	g.placed[first.source] = true
	for i := 0; i < len(b.members); i++ {
		source := b.members[i].source
		for _, p := range g.pairs[source] {
			if next := (member{source, p}).other(); p.Verdict == matcher.Mirror && !g.placed[next] {
				g.placed[next], b.members = true, append(b.members, member{next, p})
			}
		}
	}
	return b
}

// appendMembers appends every member of the tree, each after the one that it is tied to.
func (b *branch) appendMembers(all []member) []member {
	all = append(all, b.members...)
	for _, child := range b.children {
		all = child.appendMembers(all)
	}
	return all
}
