package codetext

import (
	"regexp"
	"strings"
)

var styleAddress = regexp.MustCompile(`(?i)^url\(\s*(?:"([^"\n]*)"|'([^'\n]*)'|([^"'()\s]*))\s*\)|^@import\s*(?:"([^"\n]*)"|'([^'\n]*)')`)

// MapStyleAddresses replaces each address that a style sheet loads, with its quotes, by what
// change makes of it. What stands in the style sheet itself, as data or by an id, is no address.
func MapStyleAddresses(style string, change func(address string) string) string {
	var out strings.Builder
	done := 0
	for at := 0; at < len(style); at++ {
		// The expression is slow, so it is only tried where it may start.
		if c := style[at] | 0x20; style[at] != '@' && (c != 'u' || at+3 >= len(style) || style[at+3] != '(') {
			continue
		}
		const longest = 2048
		m := styleAddress.FindStringSubmatch(style[at:min(at+longest, len(style))])
		if m == nil {
			continue
		}
		address := strings.TrimSpace(strings.Join(m[1:], ""))
		if address == "" || address[0] == '#' || strings.HasPrefix(strings.ToLower(address), "data:") {
			continue
		}
		out.WriteString(style[done:at])
		if style[at] == '@' {
			out.WriteString("@import ")
		}
		out.WriteString("url(" + change(address) + ")")
		done = at + len(m[0])
		at = done - 1
	}
	if done == 0 {
		return style
	}
	return out.String() + style[done:]
}
