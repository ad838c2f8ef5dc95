package tokenizer

import (
	"bytes"

	"golang.org/x/net/html"
)

// Entity decodes the character reference at the start of src, which starts with
// "&". It returns the text that the first n bytes stand for.
func Entity(src []byte) (text string, n int) {
	n = entityLength(src)
	switch string(src[:n]) {
	case "&", "&amp;":
		return "&", n
	case "&lt;":
		return "<", n
	case "&gt;":
		return ">", n
	case "&quot;":
		return `"`, n
	case "&#39;":
		return "'", n
	case "&nbsp;", "&#160;":
		return "\u00a0", n
	case "&#8203;":
		return "\u200b", n
	}
	return html.UnescapeString(string(src[:n])), n
}

func entityLength(src []byte) int {
	n := 1
	if n < len(src) && src[n] == '#' {
		n++
	}
	for n < len(src) && (isLetter(src[n]) || src[n]-'0' < 10) {
		n++
	}
	if n > 1 && n < len(src) && src[n] == ';' {
		n++
	}
	return n
}

// Unescape decodes an attribute's value. It returns the value itself if that
// holds no character reference.
func Unescape(value []byte) []byte {
	at := bytes.IndexByte(value, '&')
	if at < 0 {
		return value
	}
	out := make([]byte, 0, len(value))
	for ; at >= 0; at = bytes.IndexByte(value, '&') {
		out, value = append(out, value[:at]...), value[at:]
		text, n := Entity(value)
		if literalInAttribute(value, n, text) {
			text = string(value[:n])
		}
		out, value = append(out, text...), value[n:]
	}
	return append(out, value...)
}

// literalInAttribute tells whether the first n bytes of src, which in text would
// decode to text, stay as they are: "?a&copy=1&region" holds no © or ®.
func literalInAttribute(src []byte, n int, text string) bool {
	if n == 1 || src[1] == '#' {
		return false
	}
	if src[n-1] != ';' && n < len(src) && src[n] == '=' {
		return true
	}
	// Where only a prefix of the name was known, the rest follows its character.
	return len(text) > 1 && text[len(text)-1] == src[n-1]
}
