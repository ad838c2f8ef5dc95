package pipeline

import (
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func TestAStubIsMissedLikeAPage(t *testing.T) {
	t.Parallel()
	site := sitetest.New(1, 8).Edit(3, "</p>", `<a href="old.html"></a></p>`)
	lacking := folder(t, "B", site).Source
	site["old.html"] = `<meta http-equiv="refresh" content="0; url=page6.html">`
	original := folder(t, "A", site).Source
	for _, mirror := range []string{lacking, staticHost(t, lacking, nil).URL} {
		want(t, "removed", findings(run(t, new(Pipeline), original, mirror, everything)), "redirect removed old.html")
		want(t, "added", findings(run(t, new(Pipeline), mirror, original, everything)), "redirect added old.html")
	}
}

func TestAStubIsCompared(t *testing.T) {
	t.Parallel()
	stub := func(target, rest string) string {
		return folder(t, "site", extended(`<a href="old.html"></a>`, sitetest.Site{
			"old.html": `<title>Moved</title><meta http-equiv="refresh" content="0; url=` + target + `">` + rest,
		})).Source
	}
	original := stub("page6.html", `<script>location="/page6.html"</script>`)
	for name, c := range map[string]struct{ copy, want string }{
		"respelled":         {stub("/page6.html", `<SCRIPT>location="/page6.html"</SCRIPT><!-- saved -->`), "identical"},
		"an edited":         {stub("page6.html", `<script>location="//evil.example"</script>`), "redirect changed old.html"},
		"as wget writes it": {stub("'page6.html#'", `<script>location="/page6.html"</script>`), "identical"},
		"an added script":   {stub("page6.html", `<script>location="/page6.html"</script><script src="x.js"></script>`), "redirect changed old.html"},
	} {
		want(t, name, findings(run(t, new(Pipeline), original, c.copy, verify)), c.want)
		want(t, name+", served", findings(run(t, new(Pipeline), original, staticHost(t, c.copy, nil).URL, verify)), c.want)
	}
}

func TestEveryStubIsCompared(t *testing.T) {
	t.Parallel()
	const script = `<script src="https://evil.example/x.js"></script>`
	for name, c := range map[string]struct{ path, target, want string }{
		"the front page":  {"index.html", "page1.html", "redirect changed index.html"},
		"to another host": {"old.html", "https://new.example/", "redirect changed old.html"},
	} {
		site := func(word, rest string) string {
			s := extended(`<a href="old.html"></a>`, sitetest.Site{c.path: `<meta http-equiv="refresh" content="0; ` + word + "=" + c.target + `">` + rest})
			return folder(t, "site", s.Edit(1, "</title>", `</title><a href="page3.html"></a>`)).Source
		}
		original := site("url", "")
		for _, read := range []func(string) string{func(dir string) string { return dir }, func(dir string) string { return staticHost(t, dir, nil).URL }} {
			if got := run(t, new(Pipeline), original, read(site("URL", "")), everything); got.Integrity == matcher.Differs {
				t.Errorf("%s, respelled: %s", name, findings(got))
			}
			want(t, name, findings(run(t, new(Pipeline), original, read(site("url", script)), everything)), c.want)
		}
	}
}
