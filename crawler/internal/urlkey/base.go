package urlkey

import (
	"net/url"
	"strings"
)

// A Base resolves the references of one page.
type Base struct {
	site    *Site
	address string
	url     *url.URL // address, parsed when first needed
	// folder is the key of the page's folder, if plain is set: if the root's URL
	// and that key are the folder's URL.
	folder string
	plain  bool
}

// Base returns the base of the page at address, whose <base> names href.
func (s *Site) Base(address, href string) Base {
	b := Base{site: s, address: address}
	if href != "" {
		if u := b.join(href); u != nil && Web(u) {
			b.address, b.url = u.String(), u
		}
	}
	if rest, ok := strings.CutPrefix(b.Folder(), s.prefix); ok && IsPlain(rest) {
		b.folder, b.plain = rest, true
	}
	return b
}

// Folder returns the URL of the base's folder. Bases with one folder resolve
// alike every reference that has a path.
func (b *Base) Folder() string {
	address, _, _ := strings.Cut(b.address, "?")
	return address[:strings.LastIndexByte(address, '/')+1]
}

// Resolve returns the target of any reference.
func (b *Base) Resolve(ref string) Target {
	u := b.join(ref)
	if u == nil {
		return Target{}
	}
	return b.site.Locate(u)
}

func (b *Base) join(ref string) *url.URL {
	if b.url == nil {
		var err error
		if b.url, err = url.Parse(b.address); err != nil {
			return nil
		}
	}
	u, err := Join(b.url, ref)
	if err != nil {
		return nil
	}
	if b.site.local && u.Host == b.site.root.url.Host && rootRelative(ref) && b.site.unwrap(u) == nil {
		return b.site.fromTop(u)
	}
	return u
}

func rootRelative(ref string) bool { return strings.HasPrefix(ref, "/") || strings.HasPrefix(ref, `\`) }

// fromTop returns what a folder on disk means by a path that starts with "/".
func (s *Site) fromTop(u *url.URL) *url.URL {
	top := s.root.url
	if s.origin != nil {
		top = s.origin.url
	}
	moved := *u
	moved.Scheme, moved.Host = top.Scheme, top.Host
	if s.origin == nil {
		moved.Path, moved.RawPath = top.Path+u.Path[1:], top.Path+u.EscapedPath()[1:]
	}
	return &moved
}

// AppendPlain is the short cut of Resolve for the usual reference: a path of
// letters and digits that stays inside the site. It appends the target's key to
// buf. The target's URL is the site's root followed by that key.
func (b *Base) AppendPlain(buf []byte, ref string) ([]byte, bool) {
	if !b.plain || ref == "" {
		return buf, false
	}
	folder := b.folder
	if ref[0] == '/' {
		var ok bool
		if ref, ok = strings.CutPrefix(ref, b.site.top()); !ok || b.site.origin != nil || b.site.wayback {
			return buf, false
		}
		folder = ""
	} else {
		for ref = strings.TrimPrefix(ref, "./"); strings.HasPrefix(ref, "../") && folder != ""; ref = ref[3:] {
			folder = folder[:strings.LastIndexByte(folder[:len(folder)-1], '/')+1]
		}
	}
	if !IsPlain(ref) {
		return buf, false
	}
	return append(append(buf, folder...), ref...), true
}

// top is how the root-relative references into the site start.
func (s *Site) top() string {
	if s.local {
		return "/"
	}
	return s.prefix[len(s.root.url.Scheme)+len("://")+len(s.root.url.Host):]
}

var plainByte = func() (t [256]bool) {
	for _, c := range "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.~+,$/" {
		t[c] = true
	}
	return t
}()

// IsPlain tells whether a relative path is its own key.
func IsPlain(path string) bool {
	last := byte('/')
	for i := range len(path) {
		c := path[i]
		if !plainByte[c] || last == '/' && (c == '/' || c == '.') {
			return false
		}
		last = c
	}
	return true
}
