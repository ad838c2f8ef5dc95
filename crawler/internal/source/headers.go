package source

import (
	"cmp"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// headersOf returns the headers that change what a browser or a search engine does with a body.
func headersOf(h http.Header) snapshot.Headers {
	const longest = 500
	var others string
	add := func(name, value string) {
		if value != "" {
			others += name + ": " + strings.ToValidUTF8(value[:min(len(value), longest)], "") + "\n"
		}
	}
	add("Content-Disposition", disposition(h.Get("Content-Disposition")))
	add("Refresh", cmp.Or(page.RefreshTarget(h.Get("Refresh")), strings.TrimSpace(h.Get("Refresh"))))
	add("X-Robots-Tag", robotsRules(h.Values("X-Robots-Tag")))
	mediaType := h.Get("Content-Type")
	if end := strings.IndexAny(mediaType, ";,"); end >= 0 {
		mediaType = mediaType[:end]
	}
	return snapshot.Headers{MediaType: strings.ToLower(strings.TrimSpace(mediaType[:min(len(mediaType), longest)])), Others: others}
}

// disposition returns "attachment" or "inline", with the name that the file is saved under.
func disposition(value string) string {
	if value == "" {
		return ""
	}
	kind, parameters, err := mime.ParseMediaType(value)
	if err != nil {
		return strings.Join(strings.Fields(value), " ")
	}
	if name := strings.Join(strings.Fields(parameters["filename"]), " "); name != "" {
		return kind + "; filename=" + name
	}
	return strings.TrimPrefix(kind, "inline")
}

// robotsRules returns the rules in order, without those that hold anyway.
func robotsRules(values []string) string {
	var rules []string
	for rule := range strings.SplitSeq(strings.ToLower(strings.Join(values, ",")), ",") {
		if rule = strings.Join(strings.Fields(rule), " "); !slices.Contains([]string{"", "all", "index", "follow"}, rule) {
			rules = append(rules, rule)
		}
	}
	slices.Sort(rules)
	return strings.Join(slices.Compact(rules), ", ")
}

// NoIndex tells whether the headers keep search engines away.
func NoIndex(h snapshot.Headers) bool {
	_, rules, _ := strings.Cut(h.Others, "X-Robots-Tag: ")
	return page.SaysNoIndex(strings.TrimSpace(rules))
}
