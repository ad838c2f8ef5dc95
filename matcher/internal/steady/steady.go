package steady

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Variation is what varies by itself in an original. Its zero value is nothing.
type Variation struct {
	boxes []*box
	// own holds the phrases of the sites' titles and paths, and of the original's steady text.
	own map[uint64]bool
	// links is how many links of a page may vary, and hosts which outside hosts.
	links int
	hosts map[string]bool
}

// Learn finds what varies in the original. Of the copy it takes only the titles
// and paths, which a box may show and a report shows anyway.
func Learn(original, other *snapshot.Snapshot) *Variation {
	v := &Variation{boxes: findBoxes(findGaps(original))}
	for _, r := range original.Rereads {
		v.links = max(v.links, r.Links)
		if len(r.Hosts) > 0 && v.hosts == nil {
			v.hosts = rotatingHosts(original)
		}
	}
	if len(v.boxes) == 0 {
		return v
	}
	own := map[uint64]bool{}
	add := func(text string) { eachPhrase(text, func(hash uint64) bool { own[hash] = true; return true }) }
	for _, s := range []*snapshot.Snapshot{original, other} {
		for i := range s.Pages {
			add(s.Pages[i].Title + "\n" + s.Pages[i].Path)
		}
	}
	for i := range original.Pages {
		add(v.text(original.Pages[i].Text))
	}
	v.own = own
	for _, b := range v.boxes {
		if b.closed = !slices.ContainsFunc(b.seen, func(text string) bool { return !v.isOwn(text) }); b.closed && v.links > 0 {
			v.links = max(v.links, min(b.most, 2*v.links)) // a sample may not have seen every item change
		}
	}
	return v
}

// rotatingHosts returns the hosts that came or went, and those that the original
// links to from several pages, where the rest of such a rotation is.
func rotatingHosts(original *snapshot.Snapshot) map[string]bool {
	hosts, first := map[string]bool{}, map[string]int{}
	for _, r := range original.Rereads {
		for _, host := range r.Hosts {
			hosts[host] = true
		}
	}
	for i := range original.Pages {
		for _, ref := range original.Pages[i].Outside {
			if first[ref.Host] = cmp.Or(first[ref.Host], i+1); first[ref.Host] != i+1 {
				hosts[ref.Host] = true
			}
		}
	}
	return hosts
}

// eachPhrase visits the stretches of text between punctuation, while visit returns true.
func eachPhrase(text string, visit func(hash uint64) bool) bool {
	for phrase := range strings.FieldsFuncSeq(text, func(r rune) bool { return r != ' ' && !unicode.IsLetter(r) && !unicode.IsMark(r) }) {
		if phrase = strings.TrimSpace(phrase); phrase != "" && !visit(xxh3.HashString(strings.ToLower(phrase))) {
			return false
		}
	}
	return true
}

func (v *Variation) isOwn(text string) bool {
	return eachPhrase(text, func(hash uint64) bool { return v.own[hash] })
}

// Any tells whether anything varies.
func (v *Variation) Any() bool { return len(v.boxes)+v.links+len(v.hosts) > 0 }

// Example returns some steady text beside a part that varies, or "".
func (v *Variation) Example() string {
	if len(v.boxes) == 0 {
		return ""
	}
	b := v.boxes[0]
	return cmp.Or(b.prefix, b.before.Text, b.suffix, b.after.Text)
}

// Pages returns the snapshot without the text and the outside links that vary.
func (v *Variation) Pages(s *snapshot.Snapshot) *snapshot.Snapshot {
	if len(v.boxes)+len(v.hosts) == 0 {
		return s
	}
	steady := *s
	steady.Pages = slices.Clone(s.Pages)
	parallel.For(len(steady.Pages), func(i int) {
		p := &steady.Pages[i]
		p.Text = v.text(p.Text)
		p.Outside = slices.DeleteFunc(slices.Clone(p.Outside), func(ref snapshot.Ref) bool { return ref.Kind == snapshot.Link && v.hosts[ref.Host] })
	})
	return &steady
}

func (v *Variation) text(text string) string {
	blocks := slices.Concat([]shingle.Block{edge}, slices.Collect(shingle.Blocks(text)), []shingle.Block{edge})
	for _, b := range v.boxes {
		if b.inline() {
			v.clearInline(b, blocks)
			continue
		}
		if b.before.Key != 0 {
			v.clearBlocks(b, blocks, b.before, b.after)
			continue
		}
		slices.Reverse(blocks)
		v.clearBlocks(b, blocks, b.after, b.before)
		slices.Reverse(blocks)
	}
	var out strings.Builder
	for _, block := range blocks {
		if block.Text != "" {
			out.WriteString(block.Text)
			out.WriteByte('\n')
		}
	}
	return out.String()
}

// fits tells whether a box could hold some text. One that shows the site's own
// text holds nothing else, so what a copy slips into it stays a change.
func (v *Variation) fits(b *box, text string) bool {
	if b.closed {
		return v.isOwn(text)
	}
	const slack = 40
	return len(text) <= slack+2*len(slices.MaxFunc(b.seen, func(x, y string) int { return len(x) - len(y) }))
}

func (v *Variation) clearInline(b *box, blocks []shingle.Block) {
	const label = 40
	for i := range blocks {
		rest, starts := strings.CutPrefix(blocks[i].Text, b.prefix)
		middle, ends := strings.CutSuffix(rest, b.suffix)
		switch {
		case !starts || !ends || !v.fits(b, middle):
		case len(b.prefix)+len(b.suffix) <= label: // a trail's label comes and goes with the trail
			blocks[i].Text = ""
		default:
			blocks[i].Text = strings.TrimSpace(b.prefix + " " + b.suffix)
		}
	}
}

// clearBlocks empties the box wherever it follows the landmark from.
func (v *Variation) clearBlocks(b *box, blocks []shingle.Block, from, to shingle.Block) {
	reach := b.most
	if b.least != b.most {
		reach *= 2
	}
	for i := range blocks[:len(blocks)-1] {
		if blocks[i].Key != from.Key {
			continue
		}
		rest := blocks[i+1:]
		n := slices.IndexFunc(rest[:min(len(rest), reach+1)], func(block shingle.Block) bool { return block.Key == to.Key })
		switch {
		case n >= 0:
		case from == edge && to.Key != 0: // any page has an edge
			continue
		case b.closed:
			n = b.most
		default:
			n = b.least
		}
		for j := range rest[:min(n, len(rest))] {
			if v.fits(b, rest[j].Text) {
				rest[j].Text = ""
			}
		}
	}
}

// Links returns the two snapshots without the links that may have been drawn at
// random: on each pair of pages, as many of those that only
// one has as were seen to vary.
func (v *Variation) Links(a, b *snapshot.Snapshot, pairs graph.Mapping) (steadyA, steadyB *snapshot.Snapshot) {
	if v.links == 0 {
		return a, b
	}
	trim := func(s, other *snapshot.Snapshot, pairs graph.Mapping) *snapshot.Snapshot {
		steady := *s
		steady.Pages = slices.Clone(s.Pages)
		parallel.For(len(pairs), func(i int) {
			if pairs[i] == graph.None {
				return
			}
			left, others := v.links, slices.Sorted(slices.Values(other.Pages[pairs[i]].Links))
			steady.Pages[i].Links = slices.DeleteFunc(slices.Clone(s.Pages[i].Links), func(to int32) bool {
				_, kept := slices.BinarySearch(others, pairs[to])
				if kept || pairs[to] == graph.None || left == 0 {
					return false
				}
				left--
				return true
			})
		})
		return &steady
	}
	return trim(a, b, pairs), trim(b, a, pairs.Inverse(len(b.Pages)))
}
