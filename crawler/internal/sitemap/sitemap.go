// Package sitemap reads sitemaps and sitemap indexes.
package sitemap

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxSize is above the 50 MB that the sitemap protocol allows.
const maxSize = 64 << 20

// Parse returns the pages and the further sitemaps that a sitemap names. It may
// be XML or a list of URLs, and gzipped. Damage ends the lists early.
func Parse(body []byte) (pages, sitemaps []string) {
	var r io.Reader = bytes.NewReader(body)
	if unzipped, err := gzip.NewReader(bytes.NewReader(body)); err == nil {
		r = io.LimitReader(unzipped, maxSize)
	}
	text := bufio.NewReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)))
	start, _ := text.Peek(512)
	if bytes.HasPrefix(bytes.TrimSpace(start), []byte("<")) {
		return parseXML(text)
	}
	for lines := bufio.NewScanner(text); lines.Scan(); {
		if line := strings.TrimSpace(lines.Text()); strings.HasPrefix(line, "http") {
			pages = append(pages, line)
		}
	}
	return pages, nil
}

func parseXML(r io.Reader) (pages, sitemaps []string) {
	d := xml.NewDecoder(r)
	d.Strict = false
	// URLs are ASCII, whatever encoding is declared.
	d.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	// An entry's <loc> is at depth 3; those of its images and videos lie deeper.
	var entry, loc string
	for depth := 0; ; {
		token, err := d.RawToken()
		if err != nil {
			return pages, sitemaps
		}
		switch t := token.(type) {
		case xml.StartElement:
			if depth++; depth == 2 {
				entry = t.Name.Local
			}
			loc = ""
		case xml.CharData:
			if len(loc) < 1<<13 {
				loc += string(t)
			}
		case xml.EndElement:
			if depth--; depth != 2 || t.Name.Local != "loc" || strings.TrimSpace(loc) == "" {
				continue
			}
			switch entry {
			case "url":
				pages = append(pages, strings.TrimSpace(loc))
			case "sitemap":
				sitemaps = append(sitemaps, strings.TrimSpace(loc))
			}
		}
	}
}
