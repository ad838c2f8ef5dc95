// Package expected decides how far a site is asked for the paths of another site that
// its own links and listings have not shown. A copy is asked for all of them, and a
// stranger, or a copy with other paths, for a few.
package expected

const (
	// batch is how many paths are asked for at once, and in vain for each one that the site is seen to have.
	batch = 16
	// Proof is from how many such paths on the site is asked for all.
	Proof = 8
)

// Ask calls ask with parts of the list, for as long as that pays. known is how many of the
// other site's paths this one is known to have, and ask returns how many more it has found.
// What is asked for does not depend on timing.
func Ask[T any](list []T, known int, ask func(part []T) (found int)) {
	rest, misses := Spread(list), 0
	for len(rest) > 0 && known < Proof && misses < batch*(1+known) {
		n := min(batch, len(rest))
		found := ask(rest[:n])
		rest, known, misses = rest[n:], known+found, misses+n-found
	}
	if len(rest) > 0 && known >= Proof {
		ask(rest)
	}
}

// Spread returns the list in an order whose start is drawn from all along it, its last item first.
func Spread[T any](list []T) []T {
	const drawn = batch * batch
	if len(list) <= batch {
		return list
	}
	spread, taken := make([]T, 0, len(list)), make([]bool, len(list))
	at := 0.0
	for range drawn {
		// Steps of the golden ratio leave the most even gaps at every length.
		if i := len(list) - 1 - int(at*float64(len(list))); !taken[i] {
			spread, taken[i] = append(spread, list[i]), true
		}
		at += 0.6180339887
		at -= float64(int(at))
	}
	for i, item := range list {
		if !taken[i] {
			spread = append(spread, item)
		}
	}
	return spread
}
