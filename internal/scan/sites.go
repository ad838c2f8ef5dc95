package scan

import (
	"path/filepath"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

// listSites keeps the first spelling of each source, so that no site is found
// to be a copy of itself.
func (r *run) listSites() {
	seen, own := map[place]bool{}, ""
	add := func(given *pipeline.Site) {
		source := crawler.Redact(given.Source)
		if at := placeOf(source); !seen[at] && (own == "" || at.site != own) {
			seen[at], r.sites = true, append(r.sites, &site{source: source, given: given})
		}
	}
	if r.Against != nil {
		add(r.Against)
		own = placeOf(r.sites[0].source).site
	}
	for i := range r.Sites {
		add(&r.Sites[i])
	}
}

// A place is where a source leads. Two with one site and other prefixes, such as
// "http://" and "https://www.", are both read, since only one of them may answer.
type place struct{ prefix, site string }

func placeOf(source string) place {
	host := crawler.Host(source)
	if host == "" {
		path, _ := filepath.Abs(source) // it fails only without a working folder, as reading will
		return place{site: path}
	}
	scheme, rest, found := strings.Cut(source, "://")
	if !found {
		scheme, rest = "", source
	}
	_, path, _ := strings.Cut(rest, "/")
	apex := strings.TrimPrefix(host, "www.")
	return place{strings.ToLower(scheme) + strings.TrimSuffix(host, apex), apex + "/" + strings.TrimSuffix(path, "/")}
}
