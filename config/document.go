package config

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
	utf "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// decodeText returns what an editor or a shell saved as UTF-8 with "\n" ending
// its lines. Bytes of a legacy code page become U+FFFD, which does no harm in a
// comment and is refused in a value.
func decodeText(data []byte) string {
	marked := utf.UTF8
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		marked = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), bytes.HasPrefix(data, []byte("\xfe\xff")), len(data) > 1 && data[1] == 0:
		marked = utf.UTF16(utf.LittleEndian, utf.UseBOM)
	case len(data) > 1 && data[0] == 0:
		marked = utf.UTF16(utf.BigEndian, utf.UseBOM)
	}
	if decoded, _, err := transform.Bytes(marked.NewDecoder(), data); err == nil {
		data = decoded
	}
	// Joined files have a byte-order mark in the middle, and DOS ends one with Ctrl-Z.
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(strings.TrimRight(string(data), "\x1a\x00"))
}

// document returns the root of the file's one YAML document, or nil after a problem.
func (r *reader) document(data []byte) *yaml.Node {
	text := decodeText(data)
	if !r.checkCharacters(text) {
		return nil
	}
	var root *yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF) && root == nil:
			r.problems = append(r.problems, Problem{1, "the file is empty; it needs sites and watches"})
			return nil
		case errors.Is(err, io.EOF):
			return root
		case err != nil:
			r.problems = append(r.problems, syntaxProblem(err, strings.Split(text, "\n")))
			return nil
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case root != nil:
			r.fail(document.Content[0], "a second document starts here; remove the --- above it")
			return nil
		default:
			root = document.Content[0]
		}
	}
}

// checkCharacters finds what cannot be seen, and so would make YAML's own message a riddle.
func (r *reader) checkCharacters(text string) bool {
	for i, line := range strings.Split(text, "\n") {
		content := strings.TrimLeftFunc(line, unicode.IsSpace)
		switch indent := line[:len(line)-len(content)]; {
		case strings.ContainsFunc(line, func(c rune) bool { return unicode.IsControl(c) && c != '\t' }):
			r.problems = append(r.problems, Problem{i + 1, "there is a control character; the configuration must be a YAML text file"})
			return false
		case strings.Trim(indent, " \t") != "", startsWithOddSpace(strings.TrimLeft(content, keyCharacters)):
			r.problems = append(r.problems, Problem{i + 1, "there is a non-breaking space, as in text pasted from a page; retype the line with plain spaces"})
			return false
		case strings.HasPrefix(line, "```"):
			r.problems = append(r.problems, Problem{i + 1, "``` belongs to Markdown and not to YAML; remove the line"})
			return false
		}
	}
	return true
}

// keyCharacters are those of a line up to its value.
const keyCharacters = "abcdefghijklmnopqrstuvwxyz0123456789_-: "

func startsWithOddSpace(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return first > unicode.MaxASCII && unicode.IsSpace(first)
}

func syntaxProblem(err error, lines []string) Problem {
	fault, ok := errors.AsType[*yaml.LoadError](err)
	if !ok {
		return Problem{1, "this is not valid YAML"}
	}
	line := min(max(fault.Mark.Line, 1), len(lines))
	message, text := fault.Message, lines[line-1]
	advice := "check the indentation, and put quotes around a value that has any of : # { } [ ] * & ! @ %"
	switch {
	case strings.Contains(message, "anchor"): // it would quote what may be a password
		message, advice = "a value starts with * or &", "put it in quotes, unless it names an anchor defined above"
	case strings.HasPrefix(strings.TrimLeft(text, " "), "\t"):
		advice = "indent with spaces, not tabs"
	case strings.Contains(text, `\`) && strings.Contains(text, `"`):
		advice = "put a value that has backslashes in single quotes"
	case strings.Contains(text, "cron:"):
		advice = `put the expression in quotes, as in cron: "*/5 * * * *"`
	case strings.Contains(message, "end of stream"), strings.Contains(message, "',' or"), strings.Contains(message, "expected ':'"):
		line = min(max(fault.ContextMark.Line, 1), line)
		advice = "a quote, bracket or colon is missing, or a value needs quotes"
	}
	return Problem{line, "this is not valid YAML (" + message + "); " + advice}
}
