package urlkey

import (
	"iter"
	"net/url"
	"strings"
)

const waybackHost = "web.archive.org"

// unwrap returns the URL inside an address such as
// /web/20240101000000js_/https://example.org/a.js, or nil.
func unwrap(u *url.URL) *url.URL {
	rest, ok := strings.CutPrefix(u.EscapedPath(), "/web/")
	stamp, inner, _ := strings.Cut(rest, "/")
	scheme, inner, _ := strings.Cut(inner, ":/")
	if !ok || stamp == "" || stamp[0]-'0' > 9 || scheme != "http" && scheme != "https" {
		return nil
	}
	if u.RawQuery != "" {
		inner += "?" + u.RawQuery
	}
	parsed, err := Parse(scheme + "://" + strings.TrimPrefix(inner, "/"))
	if err != nil {
		return nil
	}
	parsed.User = nil
	return parsed
}

func (s *Site) unwrap(u *url.URL) *url.URL {
	if !s.wayback || u.Host != waybackHost && u.Host != s.root.url.Host {
		return nil
	}
	return unwrap(u)
}

// DetectWayback makes the site a copy out of the Wayback Machine if its front
// page is marked as one, or if most of that page's links, and all the absolute
// ones, are wrapped. A page that merely cites the archive has other links. If
// origin is nil, it is the host that most wrapped links name. DetectWayback must
// be called before the site is shared.
func (s *Site) DetectWayback(marked bool, origin *url.URL, links iter.Seq[string]) {
	hosts := map[string]int{}
	var commonest *url.URL
	wrapped, others := 0, 0
	for link := range links {
		if !strings.Contains(link, "/web/") {
			if others++; !marked && strings.HasPrefix(link, "http") {
				return
			}
			continue
		}
		u, err := Join(s.root.url, link)
		if err != nil || u.Host != waybackHost && u.Host != s.root.url.Host {
			continue
		}
		if inner := unwrap(u); inner != nil {
			wrapped++
			if hosts[SiteHost(inner)]++; commonest == nil || hosts[SiteHost(inner)] > hosts[SiteHost(commonest)] {
				commonest = inner
			}
		}
	}
	if !marked && wrapped <= others {
		return
	}
	s.wayback = true
	if origin != nil && marked {
		s.SetOrigin(origin)
	} else if wrapped > others {
		s.SetOrigin(&url.URL{Scheme: commonest.Scheme, Host: commonest.Host, Path: "/"})
	}
}
