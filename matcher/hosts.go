package matcher

import (
	"maps"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/address"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A hostCheck compares the outside hosts that two sites refer to.
type hostCheck struct {
	a, b *snapshot.Snapshot
	// inside holds the hosts of the two sites themselves.
	inside map[string]bool
	// excused holds the hosts that come or go throughout, with a template.
	excused map[string]bool
	// usedByA tells of each host that A uses whether it does more than link to it.
	usedByA map[string]bool
}

func newHostCheck(a, b *snapshot.Snapshot, pairs graph.Mapping) *hostCheck {
	c := &hostCheck{a, b, make(map[string]bool), make(map[string]bool), make(map[string]bool)}
	for v := range a.Pages {
		for _, ref := range a.Pages[v].Outside {
			c.usedByA[ref.Host] = c.usedByA[ref.Host] || ref.Kind != snapshot.Link
		}
	}
	for _, host := range slices.Concat(a.Hosts, b.Hosts, origins(a, b, pairs), origins(b, a, pairs.Inverse(len(b.Pages)))) {
		c.inside[address.Site(host)] = true
	}
	differing := make(map[string]int)
	for v, u := range pairs {
		if u != graph.None {
			onlyA, onlyB := c.differences(int32(v), u)
			for _, host := range append(onlyA, onlyB...) {
				differing[host]++
			}
		}
	}
	bar := result.SiteWide(pairs.Count())
	for host, count := range differing {
		c.excused[host] = count >= bar
	}
	return c
}

// differences returns the hosts that only A's page uses, and those that only B's does.
func (c *hostCheck) differences(v, u int32) (onlyA, onlyB []string) {
	a, b := c.a.Pages[v].Outside, c.b.Pages[u].Outside
	if slices.Equal(a, b) {
		return nil, nil
	}
	hostsA, hostsB := hostsOf(a), hostsOf(b)
	return c.lacking(hostsA, hostsB), c.lacking(hostsB, hostsA)
}

func hostsOf(refs []snapshot.Ref) map[string]bool {
	hosts := make(map[string]bool)
	for _, ref := range refs {
		hosts[ref.Host] = true
	}
	return hosts
}

// lacking returns, in order, the outside hosts that others lacks.
func (c *hostCheck) lacking(hosts, others map[string]bool) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(hosts)), func(host string) bool {
		return others[host] || c.excused[host] || c.inside[address.Site(host)]
	})
}

// news returns those of the hosts on B's page that A never uses, or only links to
// while that page has a script, frame or form of them.
func (c *hostCheck) news(u int32, hosts []string) (news []string) {
	for _, host := range hosts {
		active, used := c.usedByA[host]
		if !used || !active && slices.ContainsFunc(c.b.Pages[u].Outside, func(ref snapshot.Ref) bool { return ref.Host == host && ref.Kind != snapshot.Link }) {
			news = append(news, host)
		}
	}
	return news
}

// newInB returns the outside hosts that B uses anywhere, template included, and A nowhere.
func (c *hostCheck) newInB() []string {
	hosts := make(map[string]bool)
	for u := range c.b.Pages {
		for _, ref := range c.b.Pages[u].Outside {
			if _, used := c.usedByA[ref.Host]; !used && !c.inside[address.Site(ref.Host)] {
				hosts[ref.Host] = true
			}
		}
	}
	return append([]string{}, slices.Sorted(maps.Keys(hosts))...)
}

// origins returns the hosts that a saved copy points back to. A tool that
// saves a site makes the links that it could not follow absolute, so such a
// host appears only in place of the counterpart's local link to the same path.
// One of those must lead nowhere, or else a download moved to another host would
// pass for this. Links to several pages that the copy lacks will do too, unless
// the original's address is known, and so would be the origin.
func origins(saved, original *snapshot.Snapshot, pairs graph.Mapping) []string {
	const several = 3
	proven, refuted, lacked := make(map[string]bool), make(map[string]bool), make(map[string]map[string]bool)
	back := pairs.Inverse(len(original.Pages))
	for v, u := range pairs {
		if u == graph.None || slices.Equal(saved.Pages[v].Outside, original.Pages[u].Outside) {
			continue
		}
		known := hostsOf(original.Pages[u].Outside)
		var local map[string]target
		for _, ref := range saved.Pages[v].Outside {
			if known[ref.Host] || refuted[ref.Host] {
				refuted[ref.Host] = true
				continue
			}
			if local == nil {
				local = localTargets(original, u, back)
				for _, path := range saved.Pages[v].Dangling {
					delete(local, address.Plain(path))
				}
			}
			switch kind := lookUpTail(local, ref.Path); {
			case kind == notLinked:
				refuted[ref.Host] = true
			case kind == nowhere:
				proven[ref.Host] = true
			case kind == lackedPage && ref.Kind == snapshot.Link && len(original.Hosts) == 0:
				if lacked[ref.Host] == nil {
					lacked[ref.Host] = make(map[string]bool)
				}
				if lacked[ref.Host][ref.Path] = true; len(lacked[ref.Host]) >= several {
					proven[ref.Host] = true
				}
			}
		}
	}
	return slices.DeleteFunc(slices.Collect(maps.Keys(proven)), func(host string) bool { return refuted[host] })
}

// A target is what a page's local reference leads to.
type target int

const (
	notLinked target = iota
	something
	lackedPage // a page without a counterpart
	nowhere
)

// localTargets returns the paths that a page refers to on its own host.
func localTargets(s *snapshot.Snapshot, v int32, back graph.Mapping) map[string]target {
	targets := make(map[string]target)
	for _, path := range s.Pages[v].Assets {
		targets[address.Plain(path)] = something
	}
	for _, to := range s.Pages[v].Links {
		kind := something
		if back[to] == graph.None {
			kind = lackedPage
		}
		targets[address.Plain(s.Pages[to].Path)] = kind
	}
	for _, path := range s.Pages[v].Dangling {
		targets[address.Plain(path)] = nowhere
	}
	return targets
}

// lookUpTail finds a path, or its end, since the site may lie in any folder.
func lookUpTail(targets map[string]target, path string) (kind target) {
	for tail := range address.Tails(path) {
		if kind = targets[tail]; kind != notLinked {
			break
		}
	}
	return kind
}
