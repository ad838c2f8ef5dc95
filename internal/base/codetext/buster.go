package codetext

import (
	"slices"
	"strings"
)

// longestBuster bounds a cache-busting query.
const longestBuster = 200

// WithoutBuster drops from the address of a script, style, image or font a query
// that only makes browsers fetch it anew.
func WithoutBuster(address string) string {
	if file, query, ok := strings.Cut(address, "?"); ok && isStatic(file) && len(query) < longestBuster && busts(query) {
		return file
	}
	return address
}

// isStatic tells whether text ends in the extension of what pages load.
func isStatic(text string) bool {
	end := text[max(0, len(text)-len(".webmanifest")):]
	dot := strings.LastIndexByte(end, '.')
	switch strings.ToLower(end[dot+1:]) {
	case "js", "mjs", "css", "json", "webmanifest", "wasm", "png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "ico", "woff", "woff2", "ttf", "otf", "eot":
		return dot >= 0
	}
	return false
}

var busterNames = strings.Fields("_ _t _v b build bust c cache cachebust cachebuster cb d date digest h hash m modified mtime nocache r rand random rev revision rnd stamp t time timestamp ts v ver vers version")

// busts tells whether a query has nothing but versions, times and hashes.
func busts(query string) bool {
	for parameter := range strings.SplitSeq(strings.ReplaceAll(query, "&amp;", "&"), "&") {
		name, value, named := strings.Cut(parameter, "=")
		if !named {
			value = name
		}
		plain := !strings.ContainsFunc(value, func(r rune) bool { return r > 'z' || !isAlphanumeric(byte(r)) && !strings.ContainsRune(".-_", r) })
		if !plain || named && !slices.Contains(busterNames, strings.ToLower(name)) || !named && value != "" && !strings.ContainsAny(value, digits) {
			return false
		}
	}
	return true
}
