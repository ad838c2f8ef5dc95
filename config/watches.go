package config

import (
	"cmp"
	"slices"
	"time"

	"go.yaml.in/yaml/v4"

	"github.com/mirrorscope/mirrorscope/matcher"
)

// timing is when a watch runs and whom it tells. The defaults can set it too.
type timing struct {
	schedule   Schedule
	scheduled  bool
	zone       *time.Location
	notify     []string
	alertAfter int
}

func (c *catalog) timingFields(t *timing) fields {
	given := false
	schedule := func(read func(value) Schedule) func(value) {
		return func(v value) {
			if given {
				v.bad("give either every or cron, not both")
			}
			t.schedule, t.scheduled, given = read(v), true, true
		}
	}
	return fields{
		"every":       schedule(value.interval),
		"cron":        schedule(value.cron),
		"timezone":    func(v value) { t.zone = v.zone() },
		"alert_after": func(v value) { t.alertAfter = v.whole(1) },
		"notify":      func(v value) { t.notify = c.webhookNames(v) },
	}
}

func (c *catalog) webhookNames(v value) []string {
	var names []string
	for _, hook := range c.config.Webhooks {
		names = append(names, hook.Name)
	}
	if len(names) == 0 && len(v.items()) > 0 {
		v.bad("there is no webhook to name; define it under webhooks, at the top of the file")
		return nil
	}
	return choices(v, names...)
}

func (c *catalog) readWatches(v value) {
	if v.isMapping() {
		c.fail(v.keyNode, `watches is a list; start each one with "- name:"`)
		return
	}
	lines := map[string]int{}
	for _, item := range v.items() {
		w := c.readWatch(item)
		if w.Name == "" {
			continue
		}
		if line, taken := lines[w.Name]; taken {
			c.fail(item.node, "the watch on line %d is named %q too; give each its own name", line, w.Name)
		}
		lines[w.Name], c.config.Watches = item.node.Line, append(c.config.Watches, w)
	}
}

// A watchEntry is a watch as it was typed.
type watchEntry struct {
	name       string
	layer      layer
	timing     timing
	original   *siteEntry
	copies     []value
	scan, list *value
}

func (c *catalog) readWatch(v value) *Watch {
	v.key = "a watch"
	e := watchEntry{timing: c.timing}
	before := len(c.problems)
	v.read(e.layer.fields().and(c.timingFields(&e.timing)).and(fields{
		"name": func(v value) {
			if e.name = v.name(); e.name != "" {
				c.checkName(v.node, e.name)
			}
		},
		"original":    func(v value) { e.original = c.lookUp(v) },
		"scan":        func(v value) { e.scan = &v },
		"copies":      func(v value) { e.copies = v.words() },
		"copies_from": func(v value) { e.list = &v },
	}))
	if len(c.problems) == before {
		c.checkComplete(v.node, e)
	}
	e.timing.schedule.zone = cmp.Or(e.timing.schedule.zone, e.timing.zone)
	w := &Watch{Name: e.name, Schedule: e.timing.schedule, Notify: e.timing.notify, AlertAfter: e.timing.alertAfter}
	if e.original != nil {
		w.Original = c.site(e.original, e)
	}
	if e.scan != nil {
		w.Scan = c.readScan(e)
	} else {
		w.Copies = c.copiesOf(e)
	}
	if e.list != nil && e.scan == nil && e.original != nil {
		return c.withList(w, e)
	}
	return w
}

func (c *catalog) checkComplete(at *yaml.Node, e watchEntry) {
	switch {
	case e.name == "":
		c.fail(at, "this watch has no name; give it one, which its metrics will carry")
	case e.scan != nil && (len(e.copies) > 0 || e.list != nil):
		c.fail(at, "the watch %q has both copies and a scan; make two watches of it", e.name)
	case e.original == nil && e.scan == nil:
		c.fail(at, "the watch %q has no original; name one of the sites", e.name)
	case stack(e.layer).probe > 0 && (e.original == nil || e.scan == nil && len(e.copies) == 0 && e.list == nil):
		c.fail(at, "the watch %q has a probe, which takes an original and other sites to hold against it; remove probe, or name them", e.name)
	case !e.timing.scheduled:
		c.fail(at, `the watch %q has no schedule; add every: 6h or cron: "0 */6 * * *"`, e.name)
	}
}

func (c *catalog) copiesOf(e watchEntry) (copies []Copy) {
	if len(e.copies) == 0 && e.list == nil && e.original != nil {
		// A site may change from one run to the next and still be itself.
		itself := c.copy(e, e.original, matcher.Mirror, matcher.Version)
		itself.Probe = 0
		return []Copy{itself}
	}
	for _, v := range e.copies {
		switch site := c.lookUp(v); {
		case site == nil || e.original == nil:
		case site == e.original:
			v.bad("%q is the original; leave out copies to compare it with its last snapshot", site.name)
		case slices.ContainsFunc(copies, func(other Copy) bool { return other.Name == site.name }):
			v.bad("%q is listed twice; remove one", site.name)
		default:
			copies = append(copies, c.copy(e, site, matcher.Mirror))
		}
	}
	return copies
}

// copy gives a pair the matching options of both its sites.
func (c *catalog) copy(e watchEntry, site *siteEntry, expect ...matcher.Verdict) Copy {
	s := stack(c.defaults, e.original.layer, site.layer, e.layer)
	if s.expect != nil {
		expect = s.expect
	} else if s.maxLag > 0 { // a copy that may be late may be an earlier version
		expect = []matcher.Verdict{matcher.Mirror, matcher.Version}
	}
	return Copy{Site: c.site(site, e), Match: s.match, Expect: expect, MaxLag: s.maxLag, AllowHosts: s.allowHosts, Probe: s.probe, FullOnFinding: s.fullOnFinding}
}
