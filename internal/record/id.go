package record

import (
	"math/rand/v2"
	"strings"
	"time"
)

const (
	// idDigits is Crockford's base 32: in ASCII order, without look-alikes.
	idDigits = "0123456789abcdefghjkmnpqrstvwxyz"
	// An id is 11 digits of microseconds since 1970, then 5 random digits.
	idTimeDigits = 11
	idLength     = 16
	// shortestPrefix keeps short words from being taken for ids.
	shortestPrefix = 4
)

// NewID returns an id for something made at the given time. Ids sort by time,
// and their random end keeps apart those of different machines.
func NewID(made time.Time) string {
	var id [idLength]byte
	fill := func(digits []byte, n uint64) {
		for i := len(digits) - 1; i >= 0; i, n = i-1, n/32 {
			digits[i] = idDigits[n%32]
		}
	}
	fill(id[:idTimeDigits], uint64(max(made.UnixMicro(), 0)))
	fill(id[idTimeDigits:], rand.Uint64())
	return string(id[:])
}

// IsIDPrefix reports whether s could be an id or its beginning.
func IsIDPrefix(s string) bool {
	return len(s) >= shortestPrefix && len(s) <= idLength && s[0] <= '9' &&
		strings.Trim(strings.ToLower(s), idDigits) == ""
}
