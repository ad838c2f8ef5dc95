package sketch

import (
	"net/url"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// aliases pairs each site that only forwards with the sites that it leads to.
// If none of those is listed, it is paired with the first that leads there too.
func aliases(sketches []*Sketch) []Pair {
	byHost := map[string][]int{}
	for site, s := range sketches {
		if host, _ := placeOf(s.Root); host != "" {
			byHost[host] = append(byHost[host], site)
		}
	}
	var pairs []Pair
	first := map[string]int{}
	for site, s := range sketches {
		host, path := placeOf(s.Forward)
		before := len(pairs)
		for _, other := range byHost[host] {
			if other != site && forwards(s, &Sketch{Root: sketches[other].Root}) {
				pairs = append(pairs, pairOf(site, other))
			}
		}
		if host == "" || len(pairs) > before {
			continue
		}
		if other, found := first[host+path]; found {
			pairs = append(pairs, pairOf(site, other))
		} else {
			first[host+path] = site
		}
	}
	return pairs
}

func forwards(from, to *Sketch) bool {
	return (&snapshot.Snapshot{Forward: from.Forward}).ForwardsTo(&snapshot.Snapshot{Root: to.Root, Forward: to.Forward})
}

// placeOf returns the parts of a URL by which sites are grouped, or nothing for a folder.
func placeOf(address string) (host, path string) {
	u, err := url.Parse(address)
	if err != nil {
		return "", ""
	}
	return strings.TrimPrefix(strings.ToLower(u.Host), "www."), strings.TrimSuffix(u.Path, "/")
}
