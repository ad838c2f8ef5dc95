package crawler

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/fetch"
	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
)

// explain words a failed crawl for its user: the cause, then the next step.
func explain(name string, at location, insecure bool, err error) error {
	var none *walk.NoPageError
	if !errors.As(err, &none) {
		return fmt.Errorf("cannot read %s: %w", name, err)
	}
	if at.url == nil {
		return fmt.Errorf("cannot read %s: %s", name, explainLocal(at, none))
	}
	cause, step := explainWeb(none, insecure)
	if strings.TrimSuffix(none.URL, "/") != strings.TrimSuffix(name, "/") {
		cause += " (at " + none.URL + ")"
	}
	return fmt.Errorf("cannot read %s: %s; %s", name, cause, step)
}

func explainLocal(at location, none *walk.NoPageError) string {
	switch {
	case none.Reason == source.Timeout:
		return "the time was up before the first page; raise --timeout"
	case none.Reason == source.NotHTML && !at.isFolder && at.format == packed.Unknown:
		return "it is neither an HTML page nor an archive of a known kind; if it is a packed site, unpack it and give the folder"
	case none.Reason.Missing() || none.Reason == source.NotHTML:
		return "it holds no pages or files; give the folder that holds the site"
	}
	return fmt.Sprintf("%s: %s; check that file", none.URL, none.Detail)
}

func explainWeb(none *walk.NoPageError, insecure bool) (cause, step string) {
	cause = none.Detail
	switch none.Reason {
	case source.Robots:
		return "its robots.txt does not allow crawling", "if the site is yours, use --ignore-robots"
	case source.NotHTML:
		return strings.TrimSuffix("it is not an HTML page but "+cause, " but "), "give the URL of the site's front page"
	case source.NotFound:
		return cause, "check the URL"
	case source.Denied:
		return cause, "if the site needs a login, give it with --user, --header or --cookie"
	case source.Timeout:
		return "the time was up before the first page", "raise --timeout"
	case source.Unasked:
		return "its redirects used up the probe's requests", "give the URL of the front page itself, or raise --probe"
	case source.Refused, source.Redirects, source.TooLarge:
		return cause, "give the URL of the site's front page itself"
	}
	switch {
	case strings.Contains(cause, fetch.UnknownAuthority):
		return cause, "give the missing certificate with --ca-file, or read the site unverified with --insecure"
	case insecure && strings.Contains(cause, fetch.OldTLS):
		return "it offers no TLS version and cipher that mirrorscope has", "try http://, or save the site with another program"
	case strings.Contains(cause, "its certificate"), strings.Contains(cause, fetch.OldTLS):
		return cause, "--insecure reads the site all the same, and sends it no login"
	case strings.Contains(cause, fetch.AskedToWait):
		return cause, "try again after that"
	case strings.Contains(cause, "robots.txt"):
		return cause, "try again later or, if the site is yours, use --ignore-robots"
	case strings.HasPrefix(cause, "HTTP "):
		return cause, "try again later"
	}
	return cause, "check the URL, and that the server is up and can be reached from here"
}
