package config

import (
	"maps"
	"net/url"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
)

// A catalog holds what watches are put together from.
type catalog struct {
	*reader
	config   *Config
	defaults layer
	timing   timing
	sites    map[string]*siteEntry
}

type siteEntry struct {
	name, source string
	at           *yaml.Node
	layer        layer
	used         bool
}

func newCatalog(r *reader, c *Config) *catalog {
	return &catalog{reader: r, config: c, sites: map[string]*siteEntry{}, timing: timing{alertAfter: 1}}
}

func (c *catalog) read(root *yaml.Node, parts map[string]value) {
	for _, hook := range c.config.Webhooks {
		c.timing.notify = append(c.timing.notify, hook.Name)
	}
	if v, ok := parts["defaults"]; ok {
		v.read(c.defaults.fields().and(c.timingFields(&c.timing)))
	}
	if v, ok := parts["sites"]; ok {
		for _, entry := range v.pairs() {
			c.readSite(entry)
		}
	}
	if v, ok := parts["watches"]; ok {
		c.readWatches(v)
	}
	if len(c.config.Watches) == 0 {
		c.warn(root, "there are no watches, so nothing will run")
		return
	}
	for _, site := range c.sites {
		if !site.used {
			c.warn(site.at, "no watch uses the site %q", site.name)
		}
	}
}

// readSite takes a mapping, or just the source.
func (c *catalog) readSite(v value) {
	c.checkName(v.keyNode, v.key)
	site := &siteEntry{name: v.key, at: v.keyNode}
	c.sites[site.name] = site
	v.key = "the site " + quoteKey(v.key)
	hasSource := false
	source := func(v value) { site.source, hasSource = v.source(), true }
	if v.node.Kind == yaml.ScalarNode {
		source(v)
	} else if v.read(site.layer.fields().and(fields{"source": source})) && !hasSource {
		c.fail(site.at, "%s has no source; give a URL, a folder or a WARC file", v.key)
	}
	c.config.Sites[site.name] = c.site(site, watchEntry{})
}

// site applies the defaults, the site's own settings and those of a watch.
func (c *catalog) site(entry *siteEntry, watch watchEntry) Site {
	var base layer
	if watch.scan != nil {
		base = scanning
	}
	s := stack(base, c.defaults, entry.layer, watch.layer)
	if s.crawl.Password != "" && s.crawl.Username == "" && len(c.problems) == 0 {
		c.fail(entry.at, "the site %q has a password but no username; give both", entry.name)
	}
	return s.site(entry.name, entry.source)
}

// lookUp returns the site that a value names, or nil after a problem.
func (c *catalog) lookUp(v value) *siteEntry {
	name := v.name()
	switch site := c.sites[name]; {
	case site != nil:
		site.used = true
		return site
	case name == "":
	case len(c.sites) == 0 || strings.ContainsAny(name, "/@"):
		v.bad("there is no site %.60q; give it a name under sites, and use that here", crawler.Redact(name))
	default:
		names := slices.Sorted(maps.Keys(c.sites))
		if len(names) > mostListed && nearest(name, names) == "" {
			v.bad("there is no site %.60q; add it under sites", name)
		} else {
			v.bad("there is no site %.60q; %s", name, advise(name, names))
		}
	}
	return nil
}

// source makes a path absolute, and leaves a URL or a snapshot's id as it is.
// A missing folder is only a warning: it may be mounted or made later, and
// must not keep the other watches from running.
func (v value) source() string {
	source := v.word()
	if u, err := url.Parse(source); err == nil && u.Scheme == "file" && u.Path != "" {
		return source
	}
	path := v.resolve(source)
	_, missing := os.Stat(path)
	switch {
	case source == "":
	case strings.Contains(source, "${"):
		v.bad("a source is shown and stored, so it takes no variables; put secrets under username, password, headers or cookies")
	case missing == nil:
		return path
	case crawler.Host(source) != "" || record.IsIDPrefix(source):
		return source
	case strings.Contains(source, "://"):
		v.bad("%.200s is not a usable URL; give one such as https://example.org/docs/", crawler.Redact(source))
	default:
		v.warn(v.node, "there is no file or folder %s, so its runs will fail until there is", v.resolve(crawler.Redact(source)))
		return path
	}
	return ""
}
