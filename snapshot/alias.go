package snapshot

import (
	"net/url"
	"slices"
	"strings"
)

// ForwardsTo tells whether s only redirects to or frames the site of other, or
// whether both forward to one place.
func (s *Snapshot) ForwardsTo(other *Snapshot) bool {
	target := placeOf(s.Forward)
	if target == "" {
		return false
	}
	root, otherTarget := placeOf(other.Root), placeOf(other.Forward)
	if target == otherTarget {
		// A shared login or sales page tells its callers apart by the query.
		return strings.Count(target, "/") == 1 || queryOf(s.Forward) == queryOf(other.Forward)
	}
	// If other was itself forwarded to its root, that site is not its own.
	return root != "" && strings.HasPrefix(target, root) && !strings.HasPrefix(otherTarget, root)
}

func queryOf(address string) string {
	_, query, _ := strings.Cut(address, "?")
	return query
}

// placeOf spells a web URL so that those of one site compare alike: without
// scheme, "www.", query and index file, and ending in a slash. It is "" for
// anything else.
func placeOf(address string) string {
	u, err := url.Parse(address)
	if err != nil || u.Host == "" {
		return ""
	}
	path := u.Path
	name := path[strings.LastIndexByte(path, '/')+1:]
	if slices.Contains([]string{"index.html", "index.htm", "index.php"}, name) {
		path = strings.TrimSuffix(path, name)
	}
	return strings.TrimPrefix(strings.ToLower(u.Host), "www.") + strings.TrimSuffix(path, "/") + "/"
}
