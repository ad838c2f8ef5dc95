package page

import (
	"bytes"
	"strings"
)

// MaxSize is the most bytes that a page may have, after decompression.
const MaxSize = 64 << 20

// SniffLength is how much of a body IsHTML looks at.
const SniffLength = 1024

// IsHTML tells whether a body with this Content-Type header is a page. Where the
// header is missing or says nothing, start is called for the body's first bytes.
func IsHTML(contentType string, start func() []byte) bool {
	mediaType, _, _ := strings.Cut(contentType, ";")
	mediaType, _, _ = strings.Cut(mediaType, ",")
	switch strings.ToLower(strings.TrimSpace(mediaType)) {
	case "text/html", "application/xhtml+xml":
		return !isBinary(start())
	case "", "application/octet-stream", "unknown/unknown", "application/unknown", "*/*":
		return startsAsHTML(start())
	}
	return false
}

// isBinary tells the downloads that careless servers label as HTML.
func isBinary(start []byte) bool {
	for _, magic := range []string{"%PDF-", "PK\x03\x04", "\x89PNG", "\xff\xd8\xff", "GIF87a", "GIF89a", "\x1f\x8b", "\x7fELF"} {
		if bytes.HasPrefix(start, []byte(magic)) {
			return true
		}
	}
	return false
}

func startsAsHTML(start []byte) bool {
	start = start[:min(len(start), SniffLength)]
	_, mark := unicodeForm(start)
	// Without its zero bytes, the markup of UTF-16 reads as ASCII.
	text := strings.ToLower(strings.TrimSpace(strings.ReplaceAll(string(start[mark:]), "\x00", "")))
	if !strings.HasPrefix(text, "<") || strings.HasPrefix(text, "<?php") {
		return false
	}
	if strings.HasPrefix(text, "<?xml") || strings.HasPrefix(text, "<svg") {
		return strings.Contains(text, "<html")
	}
	return containsAny(text, "<!doctype html", "<html", "<head", "<body", "<title", "<h1", "<div", "<p>", "<a ", "<meta", "<table")
}

func isData(src []byte) bool {
	start := bytes.TrimSpace(src[:min(len(src), SniffLength)])
	return bytes.HasPrefix(start, []byte(`{"`)) || bytes.HasPrefix(start, []byte(`[{"`)) ||
		bytes.HasPrefix(start, []byte("<?xml")) && (bytes.Contains(start, []byte("<rss")) || bytes.Contains(start, []byte("<feed")))
}
