package config

import (
	"os"

	"golang.org/x/text/unicode/norm"
)

func (c *catalog) readScan(e watchEntry) *Scan {
	s := stack(scanning, c.defaults, e.layer)
	scan := &Scan{Match: s.match, Stranger: s.stranger(), Probe: s.probe}
	before := len(c.problems)
	e.scan.read(fields{
		"column": func(v value) { scan.Column = v.word() },
		"stored": func(v value) { scan.Stored = v.flag() },
		"from": func(v value) {
			scan.From = v.path()
			if _, err := os.Stat(scan.From); err != nil {
				c.warn(v.node, "there is no file %s, so the scan will fail until there is", scan.From)
			}
		},
		"sources": func(v value) {
			for _, item := range v.items() {
				site := scan.Stranger
				if c.sites[norm.NFC.String(item.node.Value)] != nil {
					site = c.site(c.lookUp(item), e)
				} else {
					site.Source = item.source()
				}
				scan.Sites = append(scan.Sites, site)
			}
		},
	})
	if len(c.problems) == before && scan.From == "" && len(scan.Sites) == 0 && !scan.Stored {
		c.fail(e.scan.keyNode, "the scan has nothing to look at; give from, sources or stored: true")
	}
	return scan
}
