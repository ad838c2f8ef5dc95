package scan

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/internal/record"
)

// clusters returns the groups of sites that related pairs connect: the largest
// first, and otherwise in the order of the list.
func clusters(scan *record.Scan) [][]string {
	parent := map[string]string{}
	find := func(source string) string {
		for parent[source] != source {
			parent[source] = parent[parent[source]]
			source = parent[source]
		}
		return source
	}
	for _, site := range scan.Snapshots {
		parent[site.Source] = site.Source
	}
	for _, pair := range scan.Pairs {
		if pair.Verdict.Related() {
			parent[find(pair.B)] = find(pair.A)
		}
	}
	groups, position := [][]string{}, map[string]int{}
	for _, site := range scan.Snapshots {
		root := find(site.Source)
		if _, known := position[root]; !known {
			position[root], groups = len(groups), append(groups, nil)
		}
		groups[position[root]] = append(groups[position[root]], site.Source)
	}
	groups = slices.DeleteFunc(groups, func(group []string) bool { return len(group) < 2 })
	slices.SortStableFunc(groups, func(a, b []string) int { return cmp.Compare(len(b), len(a)) })
	return groups
}
