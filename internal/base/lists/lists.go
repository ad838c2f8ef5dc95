// Package lists has the operations on slices that several packages need.
package lists

// Set returns the members of a list.
func Set[T comparable](list []T) map[T]bool {
	set := make(map[T]bool, len(list))
	for _, member := range list {
		set[member] = true
	}
	return set
}

// Surplus returns the members of a list that are left when each of others has taken one with its key.
func Surplus[T any](list, others []T, key func(T) string) (left []T) {
	count := make(map[string]int, len(others))
	for _, member := range others {
		count[key(member)]++
	}
	for _, member := range list {
		if count[key(member)]--; count[key(member)] < 0 {
			left = append(left, member)
		}
	}
	return left
}
