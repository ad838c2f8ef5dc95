package sourcelist

import (
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
)

func isComment(line string) bool { return strings.HasPrefix(strings.TrimSpace(line), "#") }

// clean takes from an entry what was added by editors, spreadsheets, and the
// habit of making a dangerous address unclickable.
func (r *reader) clean(entry string) string {
	if entry = strings.TrimSpace(entry); !strings.ContainsFunc(entry, isDecoration) && !strings.HasPrefix(entry, "hxx") || r.onDisk(entry) != "" {
		return entry
	}
	entry = strings.NewReplacer(
		"\u200b", "", "\u200e", "", "\u200f", "", "\u2060", "", "\u00ad", "", "\u202a", "", "\u202c", "", "\u00a0", " ", "\t#", " #",
		"[.]", ".", "(.)", ".", "[dot]", ".", "[:]", ":", "[://]", "://",
	).Replace(entry)
	entry, _, _ = strings.Cut(entry, " #")
	for _, prefix := range []string{"- ", "* ", "• ", "=HYPERLINK(", "="} {
		entry = strings.TrimPrefix(entry, prefix)
	}
	if _, target, linked := strings.Cut(entry, "]("); linked && strings.HasPrefix(entry, "[") {
		entry, _, _ = strings.Cut(target, ")")
	}
	if quoted, ok := strings.CutPrefix(entry, `"`); ok && strings.HasSuffix(entry, `")`) {
		entry, _, _ = strings.Cut(quoted, `"`)
	}
	entry = strings.TrimFunc(entry, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune("\"'`<>“”‘’,;", c) })
	if len(entry) > 4 && strings.EqualFold(entry[:4], "hxxp") && strings.Contains(entry, "://") {
		entry = "http" + entry[4:]
	}
	return strings.TrimPrefix(entry, "*.")
}

func isDecoration(c rune) bool {
	return c > unicode.MaxASCII || strings.ContainsRune(" \t\"'`<>[(,;*=X", c)
}

// onDisk returns the path at which an entry exists, or "".
func (r *reader) onDisk(entry string) string {
	if _, err := os.Stat(entry); err == nil {
		return entry
	}
	if r.folder == "" || entry == "" || filepath.IsAbs(entry) {
		return ""
	}
	beside := filepath.Join(r.folder, entry)
	if _, err := os.Stat(beside); err != nil {
		return ""
	}
	return beside
}

// isPath knows a path by its form, whether or not it exists.
func isPath(entry string) bool {
	for _, start := range []string{"/", "./", "../", `.\`, `..\`, `\\`, "file://"} {
		if strings.HasPrefix(entry, start) {
			return true
		}
	}
	return strings.Index(entry, `:\`) == 1 || strings.HasSuffix(entry, ".warc") || strings.HasSuffix(entry, ".warc.gz")
}

// isSource tells a site from a name, a number, a time or a mail address.
func (r *reader) isSource(entry string) bool {
	const idLength = 16
	switch {
	case strings.Trim(entry, "./") == "":
		return false
	case isPath(entry), isAddress(entry), len(entry) == idLength && record.IsIDPrefix(entry) && strings.ContainsFunc(entry, unicode.IsLetter):
		return true
	case r.onDisk(entry) != "":
		return true
	}
	if scheme, _, found := strings.Cut(entry, "://"); found {
		return strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https")
	}
	host, _, _ := strings.Cut(entry, "/")
	name, _, _ := strings.Cut(host, ":")
	return isAddress(host) || !strings.ContainsAny(host, "@ ") && (strings.Contains(name, ".") || name == "localhost") &&
		strings.ContainsFunc(name, unicode.IsLetter) && crawler.Host(strings.ToValidUTF8(entry, "x")) != "" ||
		isAddress(name) && crawler.Host(entry) != ""
}

// isAddress knows a bare IP address, which beside a name is not the site.
func isAddress(entry string) bool {
	_, err := netip.ParseAddr(entry)
	return err == nil
}

// sourcesInProse finds the sites on a line of several words: all the words if
// all are sites, and otherwise the first that is, as in dnstwist's columns.
func (r *reader) sourcesInProse(line string) []string {
	words := strings.FieldsFunc(line, func(c rune) bool { return strings.ContainsRune(" \t,;", c) })
	for i, word := range words {
		words[i] = r.clean(word)
	}
	sites := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !r.isSource(word) })
	whole := len(sites) == len(words)
	if slices.ContainsFunc(sites, func(site string) bool { return !isAddress(site) }) {
		sites = slices.DeleteFunc(sites, isAddress)
	}
	switch {
	case whole || len(sites) == 0:
		return sites
	case sites[0] == words[0] && continuesURL(line):
		return []string{line}
	case sites[0] == words[0] && !strings.ContainsAny(words[0], " \t") && continuesURL(strings.Fields(line)[0]):
		return []string{r.clean(strings.Fields(line)[0])}
	}
	return sites[:1]
}

// continuesURL reports whether the separators on a line lie inside a URL's path.
func continuesURL(line string) bool {
	_, rest, found := strings.Cut(line, "://")
	at := strings.IndexAny(rest, " \t,;")
	if !found || at < 1 || !strings.Contains(rest[:at], "/") || rest[at-1] == '/' || strings.Contains(rest, "://") {
		return false
	}
	return !strings.ContainsAny(rest, " \t") || strings.HasSuffix(rest, "/") || strings.HasSuffix(rest, ".html")
}

// headingRank tells how surely a heading names the sites: 0 if not at all. A
// word that stands alone beats one in a phrase, and a URL says more than a domain.
func headingRank(heading string) int {
	known := []string{"source", "name", "address", "link", "folder", "path", "site", "website", "host", "hostname", "fqdn", "domain", "uri", "url"}
	words := strings.FieldsFunc(strings.ToLower(heading), func(c rune) bool { return !unicode.IsLetter(c) })
	if len(words) == 2 && words[1] == "name" {
		words = words[:1]
	}
	rank := 0
	for _, word := range words {
		rank = max(rank, 1+slices.Index(known, word), 1+slices.Index(known, strings.TrimSuffix(word, "s")))
	}
	switch {
	case rank == 0 || strings.ContainsAny(heading, "0123456789/."):
		return 0
	case len(words) == 1:
		return len(known) + rank
	}
	return rank
}
