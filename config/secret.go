package config

import (
	"net/http"
	"os"
	"strings"

	"golang.org/x/net/http/httpguts"
)

// A Secret is a string that does not show when it is printed, logged or encoded.
// Convert it to use it.
type Secret string

const hidden = "(secret)"

func (Secret) String() string { return hidden }

// GoString hides the secret from %#v.
func (Secret) GoString() string { return hidden }

// MarshalText hides the secret from encoders.
func (Secret) MarshalText() ([]byte, error) { return []byte(hidden), nil }

// secret reads {env: NAME}, {file: PATH}, or a text in which ${NAME} is a
// variable of the environment. It is empty only after a problem.
func (v value) secret() string {
	if !v.isMapping() {
		return v.expand(v.text())
	}
	var secret string
	given := 0
	known := v.read(fields{
		"env":  func(from value) { given++; secret = v.variable(from.word()) },
		"file": func(from value) { given++; secret = v.secretFile(from.path()) },
	})
	if known && given != 1 {
		v.bad("give either {env: NAME} or {file: PATH}")
	}
	return secret
}

func (v value) expand(text string) string {
	var expanded strings.Builder
	for {
		before, rest, opened := strings.Cut(text, "${")
		name, after, closed := strings.Cut(rest, "}")
		if !opened || !closed {
			return expanded.String() + text
		}
		expanded.WriteString(before + v.variable(name))
		text = after
	}
}

func (v value) variable(name string) string {
	secret := strings.TrimRight(os.Getenv(name), "\r\n")
	if secret == "" {
		v.bad("the environment variable %.60q is not set or is empty; set it where mirrorscope runs", name)
	}
	return secret
}

func (v value) secretFile(path string) string {
	if path == "" {
		return ""
	}
	data, err := readFile(path)
	secret := strings.TrimRight(decodeText(data), "\n")
	if err != nil {
		v.bad("cannot read %s: %v; check the path and its permissions", path, err)
	} else if secret == "" {
		v.bad("the file %s is empty; write the secret into it", path)
	}
	return secret
}

// header reads a mapping from names to secrets.
func (v value) header() http.Header {
	header := http.Header{}
	for _, entry := range v.pairs() {
		if !httpguts.ValidHeaderFieldName(entry.key) {
			v.fail(entry.keyNode, `%s is no header's name; write headers as "Name: value"`, quoteKey(entry.key))
		} else if content := entry.secret(); httpguts.ValidHeaderFieldValue(content) {
			header.Set(entry.key, content)
		} else {
			entry.bad("the value has a line break or control character; remove it")
		}
	}
	return header
}

// cookies reads a mapping from names to secrets, or a list of "name=value".
func (v value) cookies() []string {
	if !v.isMapping() {
		return each(v.items(), value.secret)
	}
	return each(v.pairs(), func(entry value) string { return entry.key + "=" + entry.secret() })
}
