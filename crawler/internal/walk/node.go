package walk

import (
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A node is a key that some page refers to.
type node struct {
	key string

	// The node is read once, by whichever worker needs it first.
	once    sync.Once
	reading *reading

	// The rest belongs to commits.
	queued bool
	page   *found
	reason source.Reason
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

// A nodeTable holds one node for each key. It is split, so that workers seldom
// meet at a lock.
type nodeTable [64]struct {
	sync.Mutex
	nodes map[string]*node
	_     [48]byte // keeps each lock in a cache line of its own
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
