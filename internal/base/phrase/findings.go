package phrase

import (
	"cmp"
	"strings"
)

// NounOf names a kind of alteration for people.
func NounOf(kind string) string {
	return cmp.Or(map[string]string{"handler": "event handler", "field": "form field", "checksum": "checksum file", "stamp": "time stamp", "header": "HTTP header"}[kind], kind)
}

// CountOf is Count for a noun that may end in "markup", which has no plural.
func CountOf(n int, noun string) string {
	if strings.HasSuffix(noun, "markup") {
		return Count(n, "piece") + " of " + noun
	}
	return Count(n, noun)
}
