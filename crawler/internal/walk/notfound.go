package walk

import (
	"context"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
)

// madeUp are paths that no site has. They are fixed, so that an archive of the
// crawl holds their replies.
var madeUp = [2]string{"mirrorscope-no-such-page-5f3a91c7.html", "mirrorscope-nothing-here-e8b204d6"}

// An errorPage is what a site that never says 404 shows for a missing page.
type errorPage struct {
	// redirected is set if a missing page redirects there. The page's own
	// address is then a page like any other.
	redirected bool
	// wayBack is set if the address that it redirects to names the missing one.
	wayBack        bool
	title, outline string
	// lines holds title, text and references. Those that vary are anyLine.
	lines []string
}

const (
	anyLine = "\x00"
	// anyDigits starts a line in which only numbers vary.
	anyDigits = "\x02"
	// echo stands where the error page repeats the path that was asked for.
	echo = "\x01"
)

// probeNotFound asks for made-up paths, and returns nil if the site admits that
// they are missing or shows a different page for each.
func (w *walker) probeNotFound(ctx context.Context) *errorPage {
	if !w.Served {
		return nil
	}
	first := w.probe(ctx, madeUp[0])
	if first == nil {
		return nil
	}
	second := w.probe(ctx, madeUp[1])
	if second == nil {
		return first
	}
	if second.outline != first.outline || len(second.lines) != len(first.lines) {
		return nil
	}
	steady, varying := 0, 0
	for i, line := range first.lines {
		switch other := second.lines[i]; {
		case line == other:
			steady += len(line)
		case codetext.WithoutDigits(line) == codetext.WithoutDigits(other):
			steady += len(line)
			first.lines[i] = anyDigits + line
		case len(line) > 200: // only a short line, such as a time or a request id, may vary
			return nil
		default:
			varying += len(line)
			first.lines[i] = anyLine
		}
	}
	if varying > 2*steady {
		return nil
	}
	return first
}

func (w *walker) probe(ctx context.Context, key string) *errorPage {
	address := w.Site.Root() + key
	for hop := range MaxRedirects {
		a := w.ask(ctx, address)
		if a.reason != "" {
			w.missingDenied = a.reason == source.Denied
			return nil
		}
		if a.doc != nil {
			e := &errorPage{redirected: hop > 0, title: a.doc.Title, outline: a.doc.Outline, lines: docLines(a.doc)}
			_, query, _ := strings.Cut(address, "?")
			e.wayBack = strings.Contains(query, key)
			for i, line := range e.lines {
				e.lines[i] = strings.ReplaceAll(line, key, echo)
			}
			return e
		}
		base := w.Site.Base(address, "")
		t := base.Resolve(a.location)
		if t.Where != urlkey.Inside {
			return nil
		}
		address = t.URL
	}
	return nil
}

// refusesMissing tells whether the site answers 403 for what it lacks, as an object store does.
func (w *walker) refusesMissing() bool { return w.notFound() == nil && w.missingDenied }

func docLines(doc *page.Doc) []string {
	return strings.Split(doc.Title+"\n"+doc.Text+string(doc.Refs), "\n")
}

// wayBack returns the path that ends a key's query, as in "login?next=/a".
func wayBack(key string) string {
	_, query, _ := strings.Cut(strings.ReplaceAll(key, "%2F", "/"), "?")
	_, back, _ := strings.Cut(query, "=/")
	return back
}

// matches tells whether the document at key is the error page. e may be nil.
func (e *errorPage) matches(doc *page.Doc, key string) bool {
	if e == nil || doc.Outline != e.outline {
		return false
	}
	file, _, _ := strings.Cut(key, "?")
	echoes := []string{key, file, urlkey.Escape(key), urlkey.Escape(file), path.Base(file), wayBack(key)}
	return slices.EqualFunc(e.lines, docLines(doc), func(want, line string) bool {
		want, numbered := strings.CutPrefix(want, anyDigits)
		reads := func(expected string) bool {
			return expected == line || numbered && codetext.WithoutDigits(expected) == codetext.WithoutDigits(line)
		}
		if !strings.Contains(want, echo) {
			return want == anyLine || reads(want)
		}
		return slices.ContainsFunc(echoes, func(s string) bool { return reads(strings.ReplaceAll(want, echo, s)) })
	})
}
