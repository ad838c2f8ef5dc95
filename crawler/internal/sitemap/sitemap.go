package sitemap

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/xml"
	"io"
	"slices"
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
	var open []string
	var text string
	for {
		token, err := d.RawToken()
		if err != nil {
			return pages, sitemaps
		}
		switch t := token.(type) {
		case xml.StartElement:
			if open, text = append(open, t.Name.Local), ""; ends(open, "entry", "link") {
				text = alternate(t)
			}
		case xml.CharData:
			if len(text) < 1<<13 {
				text += string(t)
			}
		case xml.EndElement:
			// The <loc> of an entry's images and videos lies deeper.
			switch address := strings.TrimSpace(text); {
			case address == "":
			case len(open) == 3 && ends(open, "url", "loc"), ends(open, "item", "link"), ends(open, "entry", "link"):
				pages = append(pages, address)
			case ends(open, "sitemap", "loc"):
				sitemaps = append(sitemaps, address)
			}
			open, text = open[:max(0, len(open)-1)], ""
		}
	}
}

func ends(open []string, names ...string) bool {
	return len(open) >= len(names) && slices.Equal(open[len(open)-len(names):], names)
}

// alternate returns the address of an Atom link, if it is that of the entry itself.
func alternate(link xml.StartElement) (href string) {
	for _, a := range link.Attr {
		if a.Name.Local == "rel" && a.Value != "alternate" {
			return ""
		} else if a.Name.Local == "href" {
			href = a.Value
		}
	}
	return href
}
