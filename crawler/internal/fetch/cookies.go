package fetch

import (
	"net/http"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
)

// The crawl is one visitor, who has the cookies that the way to the front page
// gave it. What later pages set is not kept, or else one link that switches the
// language would change every page after it.

// cookiesFor returns the Cookie header of a request, given the user's own.
func (c *Client) cookiesFor(x *exchange, own string) string {
	cookies := slices.Clone(x.Cookies)
	if !x.Anonymous {
		cookies = append(cookies, c.jar.Cookies(x.url)...)
	}
	var pairs []string
	if own != "" {
		pairs = append(pairs, own)
	}
	for i, cookie := range cookies {
		if !slices.ContainsFunc(cookies[:i], func(earlier *http.Cookie) bool { return earlier.Name == cookie.Name }) {
			pairs = append(pairs, (&http.Cookie{Name: cookie.Name, Value: cookie.Value, Quoted: cookie.Quoted}).String())
		}
	}
	return strings.Join(pairs, "; ")
}

// keepCookies takes those of a response. A page's scripts get theirs, as they
// would in every visit.
func (c *Client) keepCookies(x *exchange, r *response) {
	if x.Want != source.Page || c.home.Load() == nil {
		c.jar.SetCookies(x.url, setCookies(r.header))
	}
}

func setCookies(h http.Header) []*http.Cookie { return (&http.Response{Header: h}).Cookies() }
