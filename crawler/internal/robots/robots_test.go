package robots

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestRules(t *testing.T) {
	for _, c := range []struct{ file, allowed, disallowed string }{
		{"", "/ /a", ""},
		{"Disallow: /\nUser-agent: other\nDisallow: /", "/a", ""},
		{"User-agent: *\nDisallow: /\nUser-agent: ours\nDisallow:", "/a", ""},
		{"\ufeffuser-agent:*#all\r\nDISALLOW : /a # why\rbad line\nAllow: /a/b\n", "/ /A /a/b /a/bc", "/a /ab /a/c"},
		{"\xff\xfeU\x00s\x00e\x00r\x00-\x00a\x00g\x00e\x00n\x00t\x00:\x00*\x00\n\x00D\x00i\x00s\x00a\x00l\x00l\x00o\x00w\x00:\x00/\x00", "/robots.txt", "/a"},
		{"User-agent: x\n\nUser-agent: Ours/2\nDisallow: /a\nUser-agent: *\nDisallow: /b\nUser-agent: OURS\nSitemap: s\nDisallow: /c", "/b", "/a /c"},
		{"User-agent: ours-images\nDisallow: /\nUser-agent: our\nDisallow: /", "/a", ""},
		{"User-agent: *\nDisallow: /*.php$\nDisallow: /*?*sort=\nDisallow: /a$b", "/a.php?x /a.phps /l?x /a", "/a.php /d/a.php.php /l?x&sort=1 /a$b"},
		{"User-agent: *\nDisallow: /p\nAllow: /p\nAllow: /$\nDisallow: /*", "/p /", "/q"},
		{"User-agent: *\nDisallow: /é\nDisallow: /%7eann\nDisallow: /a%2fb\nDisallow: /s%2A", "/a/b /sx", "/%c3%a9 /~ann /%7Eann /a%2Fb /s*"},
	} {
		rules := Parse([]byte(c.file), "ours")
		for _, path := range strings.Fields(c.allowed + " " + c.disallowed) {
			if want := slices.Contains(strings.Fields(c.allowed), path); rules.Allows(path) != want {
				t.Errorf("%q: allowing %s should be %v", c.file, path, want)
			}
		}
	}
}

func TestDelayAndSitemaps(t *testing.T) {
	rules := Parse([]byte("Sitemap: https://a.example/s.xml\nUser-agent: other\nCrawl-delay: 9\nUser-agent: *\nCrawl-delay: 0.5\nCrawl-delay: NaN"), "ours")
	if rules.Delay != 500*time.Millisecond || !slices.Equal(rules.Sitemaps, []string{"https://a.example/s.xml"}) {
		t.Errorf("got %+v", rules)
	}
}

func TestALongFileLosesItsCutRule(t *testing.T) {
	head := "User-agent: *\nDisallow: /a\n#"
	rules := Parse([]byte(head+strings.Repeat("x", MaxSize-len(head)-len("\nDisallow: /"))+"\nDisallow: /private"), "ours")
	if rules.Allows("/a") || !rules.Allows("/b") {
		t.Errorf("got %+v", rules)
	}
}

// FuzzRules checks matching against regular expressions.
func FuzzRules(f *testing.F) {
	f.Add("User-agent: *\nDisallow: /a*b$\nAllow: /a**%41\nCrawl-delay: 1e400", "/a/b")
	f.Add("User-agent: ours\nDisallow: *a*a*a*a$\nDisallow: /%zz%", "/aaaa%")
	f.Fuzz(func(t *testing.T, file, path string) {
		rules := Parse([]byte(file), "ours")
		allowed, longest := true, -1
		for _, r := range rules.rules {
			re := regexp.MustCompile("^" + strings.NewReplacer(`\*`, ".*", `\$`, "$").Replace(regexp.QuoteMeta(r.pattern)))
			if re.MatchString(normalize(path, "*$")) && len(r.pattern) >= longest {
				allowed, longest = r.allow || allowed && len(r.pattern) == longest, len(r.pattern)
			}
		}
		if rules.Allows(path) != (allowed || path == "/robots.txt") || rules.Delay < 0 {
			t.Errorf("%+v: allowing %q should be %v", rules, path, allowed)
		}
	})
}
