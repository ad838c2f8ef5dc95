package page

import (
	"math/rand/v2"
	"sync"

	"github.com/zeebo/xxh3"
)

// A Memo hands the Doc of a body to the next reader of the same bytes. It is
// made for two crawls side by side, so it forgets a Doc once it has been handed
// on. The zero value is ready, and a nil Memo remembers nothing.
type Memo struct {
	mu   sync.Mutex
	docs map[memoKey]*memoEntry
	// held is the size of the references, effects and values that wait to be handed on. The rest of
	// a Doc lives on in a snapshot anyway.
	held int
}

// maxHeld bounds what a Memo keeps alive for two sites that share nothing.
const maxHeld = 32 << 20

// memoSeed keeps a copy from aiming its bytes at the hash of the original's.
var memoSeed = rand.Uint64()

type memoKey struct {
	digest  xxh3.Uint128
	rules   uint64
	charset string
}

type memoEntry struct {
	once sync.Once
	doc  *Doc
	err  error
}

// Read is rules.Read, done once for two callers with the same body.
func (m *Memo) Read(rules *Rules, body []byte, contentType string) (*Doc, error) {
	if m == nil {
		return rules.Read(body, contentType)
	}
	key := memoKey{xxh3.Hash128Seed(body, memoSeed), rules.id, parameter(contentType, "charset")}
	e, taken := m.exchange(key)
	if e == nil {
		return rules.Read(body, contentType)
	}
	e.once.Do(func() { e.doc, e.err = rules.Read(body, contentType) })
	if e.err == nil {
		m.account(len(e.doc.Refs)+len(e.doc.Effects)+len(e.doc.Values), taken)
	}
	return e.doc, e.err
}

// exchange takes the entry for key, or else leaves a new one if there is room.
func (m *Memo) exchange(key memoKey) (e *memoEntry, taken bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if e, taken = m.docs[key]; taken {
		delete(m.docs, key)
	} else if m.held < maxHeld {
		if m.docs == nil {
			m.docs = make(map[memoKey]*memoEntry)
		}
		e = new(memoEntry)
		m.docs[key] = e
	}
	return e, taken
}

func (m *Memo) account(size int, taken bool) {
	if taken {
		size = -size
	}
	m.mu.Lock()
	m.held += size
	m.mu.Unlock()
}
