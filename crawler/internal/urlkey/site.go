package urlkey

import (
	"net/url"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Site is everything under one folder of one host.
type Site struct {
	root   place
	prefix string // the root's URL
	local  bool
	// origin is where a saved copy was taken from. Links to it stay in the copy.
	origin *place
	// wayback is set if links may be wrapped in Wayback Machine addresses.
	wayback bool
}

// A place is a folder on a host.
type place struct {
	url    *url.URL
	folder string // as an absolute key
}

// placeOf returns the folder that u lies in.
func placeOf(u *url.URL) place {
	folder := u.ResolveReference(&url.URL{Path: "./"})
	folder.User = nil
	return place{folder, absoluteKey(folder)}
}

// holds returns the key of u relative to the place, if it lies there. The
// folder's own name counts as the folder, with or without its slash.
func (p *place) holds(u *url.URL) (key string, ok bool) {
	if !Web(u) || SiteHost(u) != SiteHost(p.url) {
		return "", false
	}
	key = absoluteKey(u)
	if key+"/" == p.folder {
		return "", true
	}
	return strings.CutPrefix(key, p.folder)
}

// NewSite returns the site of the folder that u lies in.
func NewSite(u *url.URL) *Site {
	s := &Site{root: placeOf(u)}
	s.prefix = s.root.url.String()
	if inner := unwrap(s.root.url); inner != nil {
		origin := placeOf(inner)
		s.origin, s.wayback = &origin, true
	}
	return s
}

// LocalRoot is the URL that a folder on disk is taken to be served at. It is
// deep, so that a link that climbs out of the folder can be told.
const LocalRoot = "http://" + LocalHost + "/~/~/~/~/~/~/~/~/~/~/~/~/"

// LocalHost is also the host of an origin of which only the path is known.
const LocalHost = "folder.invalid"

// NewLocalSite returns the site at LocalRoot.
func NewLocalSite() *Site {
	root, _ := url.Parse(LocalRoot)
	s := NewSite(root)
	s.local = true
	return s
}

// SetOrigin records, unless it is known, that the site is a copy of the folder
// that u lies in. It must be called before the site is shared.
func (s *Site) SetOrigin(u *url.URL) {
	if s.origin == nil && Web(u) {
		origin := placeOf(u)
		s.origin = &origin
	}
}

// Local tells whether the site is a folder on disk.
func (s *Site) Local() bool { return s.local }

// Root returns the URL of the site's folder.
func (s *Site) Root() string { return s.prefix }

// Hosts returns the site's own hosts, spelled as snapshot.Ref does.
func (s *Site) Hosts() []string {
	var hosts []string
	add := func(u *url.URL) {
		host := RefHost(u)
		hosts = append(hosts, host)
		if apex, ok := strings.CutPrefix(host, "www."); ok {
			hosts = append(hosts, apex)
		} else if !IsAddress(u.Hostname()) {
			hosts = append(hosts, "www."+host)
		}
	}
	if !s.local {
		add(s.root.url)
	}
	if s.origin != nil && s.origin.url.Host != LocalHost && !slices.Contains(hosts, RefHost(s.origin.url)) {
		add(s.origin.url)
	}
	return hosts
}

// Display returns a URL of the site as it is shown to users: for a folder on
// disk, the relative path.
func (s *Site) Display(address string) string {
	if !s.local {
		return address
	}
	if u, err := Parse(address); err == nil && u.Host == s.root.url.Host {
		return Name(s.Locate(u).Key)
	}
	return address
}

// Where tells where a URL lies, seen from a site.
type Where uint8

// The places of a URL.
const (
	// Nowhere is for what is no address of a document, such as mailto:.
	Nowhere Where = iota
	Inside
	// Above is on the site's host, but not under its root.
	Above
	Outside
)

// A Target is what a reference leads to.
type Target struct {
	Where Where
	// Key starts with "../" for a target Above, and with "/" for one Outside.
	Key string
	// URL is the address to ask for: as it was linked, without user and password.
	URL string
	// Host is set for a target Outside, spelled as snapshot.Ref does.
	Host string
}

// Locate tells what u is to the site.
func (s *Site) Locate(u *url.URL) Target {
	if !Web(u) && u.Scheme != "ftp" {
		return Target{}
	}
	if u.User != nil {
		bare := *u
		bare.User, u = nil, &bare
	}
	linked := u
	if inner := s.unwrap(u); inner != nil {
		u = inner
	} else if key, ok := s.root.holds(u); ok {
		return Target{Where: Inside, Key: key, URL: u.String()}
	}
	if s.origin != nil {
		if key, ok := s.origin.holds(u); ok {
			return Target{Where: Inside, Key: key, URL: s.copyOf(linked, u)}
		}
	}
	places := []*place{&s.root, s.origin}
	if s.local && !strings.HasPrefix(u.Path, "/~/") {
		slices.Reverse(places) // they may have one host
	}
	for _, p := range places {
		if p != nil && Web(u) && SiteHost(u) == SiteHost(p.url) {
			return Target{Where: Above, Key: relative(p.folder, absoluteKey(u)), URL: u.String()}
		}
	}
	return Target{Where: Outside, Key: absoluteKey(u), URL: u.String(), Host: RefHost(u)}
}

// Effect returns the effect of an address, as it was written, that leads to a target. The text of a local one is a key.
func (s *Site) Effect(kind snapshot.Kind, address string, t Target) snapshot.Effect {
	switch t.Where {
	case Nowhere:
		return snapshot.Effect{Kind: kind, Form: snapshot.Remote, Text: address}
	case Inside, Above:
		return snapshot.Effect{Kind: kind, Form: snapshot.Local, Text: t.Key}
	}
	_, fragment, _ := strings.Cut(address, "#")
	e := snapshot.Effect{Kind: kind, Form: snapshot.Remote, Text: strings.TrimSuffix(t.URL+"#"+fragment, "#")}
	if rest, plain := strings.CutPrefix(e.Text, "http:"); plain && strings.HasPrefix(address, "//") {
		e.Text, e.OverHTTP = "https:"+rest, !s.local // the text must not depend on how the page was read
	}
	return e
}

// copyOf returns the address in the copy for the origin's u, which a page names
// as linked.
func (s *Site) copyOf(linked, u *url.URL) string {
	if linked.Host == s.root.url.Host && unwrap(s.root.url) != nil {
		return linked.String() // the Wayback Machine itself, at another time stamp
	}
	rest := strings.SplitN(u.EscapedPath(), "/", strings.Count(s.origin.folder, "/")+1)
	address := s.prefix
	if len(rest) > strings.Count(s.origin.folder, "/") {
		address += rest[len(rest)-1]
	}
	if u.RawQuery != "" {
		address += "?" + u.RawQuery
	}
	return address
}

// relative returns the absolute key as seen from a folder that does not hold it.
func relative(folder, key string) string {
	up := ""
	for !strings.HasPrefix(key, folder) {
		folder = folder[:strings.LastIndexByte(folder[:len(folder)-1], '/')+1]
		up += "../"
	}
	return up + key[len(folder):]
}
