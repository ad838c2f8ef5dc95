package web

import (
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/server/watch"
)

const (
	// A card on the first page shows all of a few copies. Of more it shows only some that are not well.
	fewCopies = 8
	// copiesToAPage is for a watch's own page.
	copiesToAPage = 100
)

// A card is a watch with those of its copies that are shown, the worst first.
type card struct {
	watch.Status
	Root string
	// Alone is set on the watch's own page.
	Alone bool
	// Self is set if the site is compared with its last snapshot.
	Self bool
	// Total counts all copies, and Tally them by health, if they are more than a few.
	Total int
	Tally []tile
	Only  watch.Health
	// Search, Next and Previous select on the watch's own page.
	Search, Next, Previous string
	// Hidden counts the selected copies that are not shown.
	Hidden int
}

// newCard selects the copies of one health, or with a text in their names or sources.
func newCard(w watch.Status, root string, only watch.Health, search string) card {
	c := card{Status: w, Root: root, Self: w.WatchesItself(), Total: len(w.Copies), Only: only, Search: search}
	counts := map[watch.Health]int{}
	for _, status := range w.Copies {
		counts[status.Health]++
	}
	for _, health := range slices.Backward(watch.Healths()) {
		if counts[health] > 0 && c.Total > fewCopies {
			c.Tally = append(c.Tally, tile{Health: health, Count: counts[health]})
		}
	}
	search = strings.ToLower(strings.TrimSpace(search))
	c.Copies = slices.DeleteFunc(w.Copies, func(c watch.CopyStatus) bool {
		return only != "" && c.Health != only || !strings.Contains(strings.ToLower(c.Name+" "+c.Source), search)
	})
	slices.SortStableFunc(c.Copies, func(x, y watch.CopyStatus) int { return y.Health.Rank() - x.Health.Rank() })
	return c
}

// brief cuts the card down for the first page.
func (c card) brief() card {
	if len(c.Copies) <= fewCopies {
		return c
	}
	shown := slices.DeleteFunc(c.Copies[:fewCopies], func(s watch.CopyStatus) bool { return c.Only == "" && s.Health.Rank() <= watch.Pending.Rank() })
	c.Copies, c.Hidden = shown, len(c.Copies)-len(shown)
	return c
}

// paged cuts the card down to one page of its own.
func (c card) paged(q *query) card {
	from, _ := strconv.Atoi(q.text("from"))
	from = min(max(from, 0), len(c.Copies))
	to := min(from+copiesToAPage, len(c.Copies))
	if to < len(c.Copies) {
		c.Next = q.with("from", strconv.Itoa(to))
	}
	if from > 0 {
		c.Previous = q.with("from", strconv.Itoa(max(from-copiesToAPage, 0)))
	}
	c.Copies, c.Alone = c.Copies[from:to], true
	return c
}

// Relatives returns the first few findings of a scan.
func (c card) Relatives() []record.ScanPair { return c.Scan.Related[:min(len(c.Scan.Related), 5)] }

// New counts a scan's related sites that are not accepted.
func (c card) New() int { return c.Open[watch.RelatedKind] }
