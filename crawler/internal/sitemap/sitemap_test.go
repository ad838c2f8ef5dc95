package sitemap

import (
	"fmt"
	"slices"
	"testing"
)

var examples = map[string]string{
	`<?xml version="1.0" encoding="ISO-8859-1"?><urlset><url><loc> http://a/?x&amp;y </loc><i:image><i:loc>no</i:loc></i:image></url>` +
		`<url><loc><![CDATA[http://b]]></loc></url><url><loc>http://c?x&y</loc></url><url><loc>http://cut`: "[http://a/?x&y http://b http://c?x&y] []",
	"\ufeff\n<s:sitemapindex><s:sitemap><s:loc>http://a/1.xml</s:loc></s:sitemap></s:sitemapindex>": "[] [http://a/1.xml]",
	"http://a\r\n\r\n# note\r\nhttp://b":             "[http://a http://b] []",
	"<!doctype html><html><body><p>http://not/found": "[] []",
}

func TestParse(t *testing.T) {
	for body, want := range examples {
		if got := fmt.Sprint(Parse([]byte(body))); got != want {
			t.Errorf("%q: got %s, want %s", body, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for body := range examples {
		f.Add([]byte(body))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		if pages, sitemaps := Parse(body); slices.Contains(pages, "") || slices.Contains(sitemaps, "") {
			t.Error("an empty URL")
		}
	})
}
