package phrase

import "cmp"

// NounOf names a kind of alteration for people.
func NounOf(kind string) string {
	return cmp.Or(map[string]string{"handler": "event handler", "field": "form field", "checksum": "checksum file", "stamp": "time stamp"}[kind], kind)
}
