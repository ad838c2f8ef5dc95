package codetext

import (
	"regexp"
	"strings"
)

var styleAddress = regexp.MustCompile(`(?i)^url\(\s*(?:"([^"\n]*)"|'([^'\n]*)'|([^"'()\s]*))\s*\)|^@import\s*(?:"([^"\n]*)"|'([^'\n]*)')`)

// SplitStyle takes the addresses out of a style sheet, and returns the rest as its frame. What stands
// in the style sheet itself, as data or by an id, is no address. A fragment stays in the
// frame, except that of a font, which no browser uses.
func SplitStyle(style string) (frame string, addresses []string) {
	var out strings.Builder
	done, commentEnd, inFont := 0, 0, false
	for at := 0; at < len(style); at++ {
		switch c, inComment := style[at], at < commentEnd; {
		case c == '\\':
			at++
		case !inComment && (c == '"' || c == '\''):
			at = stringEnd(style, at)
		case !inComment && strings.HasPrefix(style[at:], "/*"):
			// Saving tools rewrite the addresses in comments too.
			comment, _, _ := strings.Cut(style[at+len("/*"):], "*/")
			commentEnd = at + len(comment) + len("/**/")
		case !inComment && (c == '}' || c == '@' && strings.HasPrefix(style[at:], "@font-face")):
			inFont = c == '@'
		case c == '@', c|0x20 == 'u' && at+3 < len(style) && style[at+3] == '(': // the expression is slow, so it is only tried here
			address, length := addressAt(style[at:])
			if length == 0 {
				continue
			}
			address, fragment, _ := strings.Cut(address, "#")
			if inFont {
				fragment = ""
			}
			out.WriteString(style[done:at])
			if c == '@' {
				out.WriteString("@import ")
			}
			out.WriteString("url(‹address›" + fragment + ")")
			addresses, done = append(addresses, address), at+length
			at = done - 1
		}
	}
	return out.String() + style[done:], addresses
}

// stringEnd returns the position of the quote or the line end that closes a string.
func stringEnd(style string, start int) int {
	at := start + 1
	for ; at < len(style) && style[at] != style[start] && style[at] != '\n'; at++ {
		if style[at] == '\\' {
			at++
		}
	}
	return at
}

// addressAt returns the address that text starts with, and the length of all that spells it. That is 0 if there is none.
func addressAt(text string) (address string, length int) {
	const longest = 2048
	m := styleAddress.FindStringSubmatch(text[:min(longest, len(text))])
	if m == nil {
		return "", 0
	}
	address = strings.TrimSpace(strings.Join(m[1:], ""))
	if address == "" || address[0] == '#' || strings.HasPrefix(strings.ToLower(address), "data:") {
		return "", 0
	}
	return address, len(m[0])
}
