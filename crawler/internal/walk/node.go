package walk

import (
	"slices"
	"strings"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A node is a key that some page refers to.
type node struct {
	key string

	// plain is for the URL that is the site's root followed by the key.
	plain slot

	// The rest belongs to commits.
	queued bool
	page   *found
	reason source.Reason
	// One of these is set if it was linked and not queued at once.
	suspect  *suspect
	withheld *withheld
}

func (n *node) settled() bool { return n.page != nil || n.reason != "" }

// A link is a node, with the spelling of its URL.
type link struct {
	node *node
	// url is empty if it is the site's root followed by the key.
	url string
}

func (w *walker) linkTo(t urlkey.Target) link { return link{w.nodes.get([]byte(t.Key)), t.URL} }

func (w *walker) urlOf(l link) string {
	if l.url == "" {
		return w.Site.Root() + l.node.key
	}
	return l.url
}

// A slot holds the reading of one URL, made by whichever worker needs it first.
// Each spelling of a node has its own: they may be answered differently, and the
// commits must choose among them, not the fastest worker.
type slot struct {
	once    sync.Once
	reading *reading
}

// fill returns the slot's reading, and calls read if there is none.
func (s *slot) fill(read func() *reading) *reading {
	s.once.Do(func() { s.reading = read() })
	return s.reading
}

func (w *walker) slotOf(l link) *slot {
	if key, inRoot := strings.CutPrefix(l.url, w.Site.Root()); l.url == "" || inRoot && key == l.node.key {
		return &l.node.plain
	}
	w.spelledMu.Lock()
	defer w.spelledMu.Unlock()
	if w.spelled[l] == nil {
		w.spelled[l] = new(slot)
	}
	return w.spelled[l]
}

// A nodeTable holds one node for each key. It is split, so that workers seldom
// meet at a lock.
type nodeTable [64]struct {
	sync.Mutex
	nodes map[string]*node
	_     [48]byte // keeps each lock in a cache line of its own
}

// find returns the node of a key, or nil if nothing has referred to it.
func (t *nodeTable) find(key string) *node {
	part := &t[xxh3.HashString(key)%uint64(len(t))]
	part.Lock()
	defer part.Unlock()
	return part.nodes[key]
}

// where returns the nodes that pass a test, in the order of their keys. No worker may be running.
func (t *nodeTable) where(test func(*node) bool) (nodes []*node) {
	for i := range t {
		for _, n := range t[i].nodes {
			if test(n) {
				nodes = append(nodes, n)
			}
		}
	}
	slices.SortFunc(nodes, func(x, y *node) int { return strings.Compare(x.key, y.key) })
	return nodes
}

func (t *nodeTable) get(key []byte) *node {
	part := &t[xxh3.Hash(key)%uint64(len(t))]
	part.Lock()
	n := part.nodes[string(key)]
	if n == nil {
		if part.nodes == nil {
			part.nodes = make(map[string]*node)
		}
		n = &node{key: string(key)}
		part.nodes[n.key] = n
	}
	part.Unlock()
	return n
}
