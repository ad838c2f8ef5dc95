package page

import (
	"bytes"
	"regexp"
	"sync"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// maxStubText is the most text that a page may have and still be no more than
// a notice that its reader is being sent on.
const maxStubText = 300

// metaRefresh reads the content of <meta http-equiv="refresh">.
func (r *reader) metaRefresh(content []byte) {
	target := address([]byte(RefreshTarget(string(tokenizer.Unescape(content)))))
	if len(target) == 0 {
		return
	}
	r.refs.add(Use(snapshot.Link), target)
	// In <noscript> it is a way out for some readers, not the page's purpose.
	if r.refresh == "" && r.shown() {
		r.refresh = string(target)
	}
}

var refreshPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?is)^\s*[\d.]*(?:\s*[;,]|\s|\b)\s*(?:url\s*=\s*)?(?:"([^"]*)|'([^']*)|(.*))`)
})

// RefreshTarget returns the address in a refresh instruction such as
// "0; URL='next.html'", or "" if the page only reloads itself.
func RefreshTarget(instruction string) string {
	m := refreshPattern().FindStringSubmatch(instruction)
	if m == nil {
		return ""
	}
	return m[1] + m[2] + m[3]
}

var redirectPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^\s*(?:<!--\s*)?(?:(?:window|document|top|self)\.)*location` +
		`(?:(?:\.href)?\s*=|\.(?:replace|assign)\()\s*["']([^"'\\]+)["']\s*\)?[;\s]*(?://\s*)?(?:-->\s*)?$`)
})

// inlineScript looks for the two things that can be told of a script without
// running it: that it does nothing but redirect, or is the Wayback Machine's.
func (r *reader) inlineScript(code []byte) {
	const short = 2048
	if len(code) > short || len(code) == 0 {
		return
	}
	if _, call, ok := bytes.Cut(code, []byte("__wm.wombat(")); ok {
		r.doc.Archiver = Wayback
		if parts := bytes.SplitN(call, []byte(`"`), 3); len(parts) == 3 {
			r.doc.SavedFrom = string(parts[1])
		}
	}
	if r.refresh == "" && r.shown() && len(r.text.buf) <= maxStubText && bytes.Contains(code, []byte("location")) {
		if m := redirectPattern().FindSubmatch(code); m != nil {
			r.refresh = string(address(m[1]))
			r.addRef(snapshot.Link, m[1])
		}
	}
}
