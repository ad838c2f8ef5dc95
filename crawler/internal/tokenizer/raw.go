package tokenizer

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
	inComment, nested := false, false
	for i, last := find(src, 0, '<'), 0; i < len(src); i, last = find(src, i+1, '<'), i {
		if inComment && bytes.Contains(src[last:i], []byte("-->")) {
			inComment, nested = false, false
		}
		switch {
		case closes(src, i, script):
			if !nested {
				return i
			}
			nested = false
		case inComment:
			nested = nested || named(src, i+1, script)
		default:
			inComment = bytes.HasPrefix(src[i:], []byte("<!--"))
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
