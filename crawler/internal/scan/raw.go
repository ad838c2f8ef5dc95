package scan

import "bytes"

// RawLength returns the length of the raw text at the start of src, which
// follows a start tag such as <style> or <title>. If the element is never
// closed, that is len(src).
func RawLength(src []byte, tag Name) int {
	if tag == script {
		return scriptLength(src)
	}
	i := find(src, 0, '<')
	for i < len(src) && !closes(src, i, tag) {
		i = find(src, i+1, '<')
	}
	return i
}

var script = NameOf("script")

// scriptLength is RawLength for a script. Between "<!--" and "-->" a script may
// write another, whose end tag does not end the outer one.
func scriptLength(src []byte) int {
	commentEnd, nested := 0, false
	for i := find(src, 0, '<'); i < len(src); i = find(src, i+1, '<') {
		inComment := i < commentEnd
		nested = nested && inComment
		switch {
		case closes(src, i, script):
			if !nested {
				return i
			}
			nested = false
		case inComment:
			nested = nested || named(src, i+1, script)
		case bytes.HasPrefix(src[i:], []byte("<!--")):
			commentEnd = len(src)
			if n := bytes.Index(src[i+2:], []byte("-->")); n >= 0 {
				commentEnd = i + 2 + n
			}
		}
	}
	return len(src)
}

// closes tells whether the "<" at i starts the end tag of tag.
func closes(src []byte, i int, tag Name) bool {
	return i+1 < len(src) && src[i+1] == '/' && named(src, i+2, tag)
}

// named tells whether the whole name of tag stands at i.
func named(src []byte, i int, tag Name) bool {
	src = src[:min(len(src), i+maxName+1)]
	name, end := readName(src, i, i, endsTagName)
	return name == tag && end < len(src)
}
