// Package codetext takes out of scripts, styles and addresses what differs
// between two faithful copies: the site's own address, cache-busting queries,
// and tokens that are new with each request.
package codetext

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

// Own knows the addresses at which the compared sites are served.
type Own struct {
	// hosts and folders have the longest first. A folder starts with a slash and ends without.
	hosts, folders []string
}

// NewOwn takes the sites' roots, of which it ignores those on disk, and their further hosts.
func NewOwn(roots, hosts []string) *Own {
	o := &Own{hosts: slices.Clone(hosts)}
	for _, root := range roots {
		if u, err := url.Parse(root); err == nil && u.Host != "" {
			o.hosts, o.folders = append(o.hosts, u.Host), append(o.folders, strings.TrimSuffix(u.EscapedPath(), "/"))
		}
	}
	o.hosts, o.folders = spellings(o.hosts), spellings(o.folders)
	return o
}

// escapes are the ways in which code spells an address: plainly, in JSON, and in a query.
var escapes = []*strings.Replacer{
	strings.NewReplacer(),
	strings.NewReplacer("/", `\/`),
	strings.NewReplacer("/", "%2F", ":", "%3A"),
	strings.NewReplacer("/", "%2f", ":", "%3a"),
	strings.NewReplacer("/", "%2F"),
}

func spellings(texts []string) (all []string) {
	for _, text := range texts {
		for _, escape := range escapes {
			if text != "" {
				all = append(all, escape.Replace(text))
			}
		}
	}
	slices.SortFunc(all, func(x, y string) int { return cmp.Or(len(y)-len(x), cmp.Compare(x, y)) })
	return slices.Compact(all)
}

var schemes = spellings([]string{"https://", "http://", "//"})

// ownHost stands for a host that is named without a scheme.
const ownHost = "‹host›"

// Neutral makes each address of the sites relative to their root, and drops
// cache-busting queries.
func (o *Own) Neutral(text string) string {
	for _, host := range o.hosts {
		text = rewrite(text, host, func(before, after string) (drop, skip int, put string, ok bool) {
			if continuesName(after) {
				return 0, 0, "", false
			}
			for _, scheme := range schemes {
				if strings.HasSuffix(before, scheme) {
					return len(scheme), o.folderAt(after), "", true
				}
			}
			return 0, 0, ownHost, before == "" || !isAlphanumeric(before[len(before)-1]) && before[len(before)-1] != '-'
		})
	}
	for _, folder := range o.folders {
		text = rewrite(text, folder, func(before, after string) (_, _ int, _ string, ok bool) {
			return 0, 0, "", before != "" && strings.IndexByte("\"'`(", before[len(before)-1]) >= 0 && !continuesName(after)
		})
	}
	return rewrite(text, "?", func(before, after string) (_, skip int, _ string, ok bool) {
		skip = strings.IndexAny(after[:min(len(after), longestBuster)]+" ", "\"'`)# \t\r\n<>\\")
		return 0, skip, "", isStatic(before) && skip < longestBuster && busts(after[:skip])
	})
}

// folderAt returns the length of the root's folder at the start of a path.
func (o *Own) folderAt(path string) int {
	for _, folder := range o.folders {
		if rest, ok := strings.CutPrefix(path, folder); ok && !continuesName(rest) {
			return len(folder)
		}
	}
	return 0
}

// continuesName tells whether the name that ends before text goes on in it, as
// "example.org" does in "example.org.evil.example" and "example.org@evil.example".
func continuesName(text string) bool {
	if text == "" {
		return false
	}
	if c := text[0]; c == '.' || c == ':' {
		return len(text) > 1 && isAlphanumeric(text[1])
	}
	return isAlphanumeric(text[0]) || strings.IndexByte("-_@", text[0]) >= 0
}

// rewrite replaces each needle that judge accepts by put, with drop bytes before it and skip after it.
func rewrite(text, needle string, judge func(before, after string) (drop, skip int, put string, ok bool)) string {
	var out []byte
	done := 0
	for at := 0; ; {
		i := strings.Index(text[at:], needle)
		if i < 0 {
			break
		}
		i, at = at+i, at+i+len(needle)
		if drop, skip, put, ok := judge(text[done:i], text[at:]); ok {
			at += skip
			out, done = append(append(out, text[done:i-drop]...), put...), at
		}
	}
	if done == 0 {
		return text
	}
	return string(append(out, text[done:]...))
}

func isAlphanumeric(c byte) bool { return isDigit(c) || (c|0x20)-'a' < 26 }
func isDigit(c byte) bool        { return c-'0' < 10 }
