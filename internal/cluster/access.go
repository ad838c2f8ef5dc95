package cluster

import (
	"cmp"
	"slices"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

// Access returns the function that gives a source what a worker has for it: the options
// of its machine, and a login from the configuration or, on one of the hosts, loggedIn.
// A login is bound to its source or host, because jobs name strangers' sites too.
func Access(configured *config.Config, machine, loggedIn crawler.Options, hosts []string) func(source string) pipeline.Site {
	sites := configuredSites(configured)
	return func(source string) pipeline.Site {
		own := pipeline.Site{Source: source, Options: sites[""].Options}
		if slices.Contains(hosts, crawler.Host(source)) {
			own.Options = loggedIn
		} else if site, found := sites[source]; found {
			own.Source, own.Options = site.Source, site.Options
		}
		o := &own.Options
		o.Proxy, o.CAFile, o.Browser = cmp.Or(machine.Proxy, o.Proxy), cmp.Or(machine.CAFile, o.CAFile), cmp.Or(machine.Browser, o.Browser)
		return own
	}
}

// configuredSites returns the sites by their sources without secrets, as the
// watches read them. Under "" is how a scan reads the sites of its list.
func configuredSites(c *config.Config) map[string]config.Site {
	sites := map[string]config.Site{}
	add := func(site config.Site) { sites[crawler.Redact(site.Source)] = site }
	for _, site := range c.Sites {
		add(site)
	}
	for _, watch := range c.Watches {
		if watch.Original.Source != "" {
			add(watch.Original)
		}
		for _, copied := range watch.Copies {
			add(copied.Site)
		}
		if watch.Scan != nil {
			add(watch.Scan.Stranger)
			for _, site := range watch.Scan.Sites {
				if _, known := sites[crawler.Redact(site.Source)]; !known {
					add(site)
				}
			}
		}
	}
	return sites
}
