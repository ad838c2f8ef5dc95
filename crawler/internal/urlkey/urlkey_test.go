package urlkey

import (
	"fmt"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"
)

func testSite(t testing.TB) *Site {
	root, err := Parse("https://example.org/docs/")
	if err != nil {
		t.Fatal(err)
	}
	return NewSite(root)
}

var keys = map[string]string{
	"b.html": "a/b.html", "../b.html#x": "b.html", ".": "a/", "/docs": "", "?q=1": "a/p.html?q=1", "x//y/./../z": "a/x/z", "https:b": "a/b",
	"HTTP://WWW.Example.org:80/docs/B": "B", "//ann:hush@example.org/docs/b": "b", `..\c\d`: "c/d", "%2e%2E/b": "b",
	"%41%20%c3%a9": "a/A é", "a%2fb%3F%23": "a/a%2Fb%3F#", "100%": "a/100%", "%2541": "a/%2541", "%e9%0a": "a/%E9%0A", "1:2": "a/1:2",
	"p?a=%26&b=%41&&c=%2B+": "a/p?a=%26&b=A&c=%2B+", "p?": "a/p", "p?UTM_source=x&id=1&gclid=2": "a/p?id=1",
	"p;jsessionid=1?PHPSESSID=2&a=1;sid=0a1b2c3d": "a/p?a=1", "p?sid=12&session=keynote&s=word": "a/p?sid=12&session=keynote&s=word",
	"/docs/(S(abc))/p": "p", "./?C=M;O=A": "a/", "p?C=M;O=A": "a/p?C=M;O=A", "./?sort=price": "a/?sort=price",
	"p%3Fx=1.html": "a/p?x=1", "p@x=1.html": "a/p?x=1", "ann@home.html": "a/ann@home.html", "index.html%3FC=N;O=D.html": "a/index.html",
	"../../b": "../b", "/docs2/b": "../docs2/b", "/": "../",
	"//example.org:8443/docs/b": "example.org /docs/b", "//sub.example.org": "sub.example.org /", "http://LOCALHOST:81/": "localhost:81 /",
	"//bücher.example/": "xn--bcher-kva.example /", "http://[0::1]:81/": "[::1]:81 /", "ftp://files.example/a": "files.example /a",
	"mailto:a@b": "nowhere", "JavaScript:x": "nowhere", "http://a b/": "nowhere", "file:///docs/b": "nowhere",
}

func TestKeys(t *testing.T) {
	base := testSite(t).Base("https://example.org/docs/a/p.html?old=1", "")
	for ref, want := range keys {
		target := base.Resolve(ref)
		got := strings.TrimSpace(target.Host + " " + target.Key)
		if target.Where == Nowhere {
			got = "nowhere"
		}
		if got != want || strings.Contains(target.URL, "hush") {
			t.Errorf("%q: got %q at %q, want %q", ref, got, target.URL, want)
		}
	}
	if got := base.Resolve("p;jsessionid=1?utm_x=a b#c").URL; got != "https://example.org/docs/a/p;jsessionid=1?utm_x=a%20b" {
		t.Errorf("it would be fetched as %s", got)
	}
}

func TestNamesAndStems(t *testing.T) {
	for key, want := range map[string]string{
		"": "index.html|", "d/?x=a/": "d/index.html?x=a/|d/", "d/Default.aspx": "d/Default.aspx|d/", "p?x=/": "p?x=/|p", "indexes.html": "indexes.html|indexes.html",
	} {
		if got := Name(key) + "|" + Stem(key); got != want {
			t.Errorf("%q: got %q, want %q", key, got, want)
		}
	}
}

// FuzzResolve checks that the short cut agrees with the full parse, that a
// target's URL leads to the same target, and that keys are clean.
func FuzzResolve(f *testing.F) {
	for ref := range keys {
		f.Add("a/p.html", ref)
	}
	f.Add("a/b/", "../../c")
	f.Add("/web/2020/http://old.example/", "/docs/x")
	sites := []*Site{testSite(f), NewLocalSite()}
	f.Fuzz(func(t *testing.T, href, ref string) {
		for _, site := range sites {
			base := site.Base(site.Root(), href)
			target := base.Resolve(ref)
			if key, ok := base.AppendPlain(nil, ref); ok && target != (Target{Where: Inside, Key: string(key), URL: site.Root() + string(key)}) {
				t.Fatalf("the short cut gives %q, and the full parse %+v", key, target)
			}
			if !utf8.ValidString(target.Key) || strings.ContainsFunc(target.Key, unicode.IsControl) {
				t.Fatalf("the key %q", target.Key)
			}
			if target.Where != Inside {
				continue
			}
			file, _, _ := strings.Cut(target.Key, "?")
			if again := base.Resolve(target.URL); again.Key != target.Key || again.Where != Inside || strings.Contains(fmt.Sprint("/", file, "/"), "/../") {
				t.Fatalf("%+v leads to %+v", target, again)
			}
		}
	})
}
