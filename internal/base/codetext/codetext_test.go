package codetext

import (
	"fmt"
	"slices"
	"testing"
	"time"
)

func TestOnlyTheSitesOwnAddressesAreNeutral(t *testing.T) {
	own := NewOwn([]string{"https://a.example/docs/", "http://b.example:8080/mirror/a/", "/srv/folder"}, []string{"www.a.example"})
	for _, c := range []struct {
		a, b string
		same bool
	}{
		{`go("https://a.example/docs/x")`, `go("http://b.example:8080/mirror/a/x")`, true},
		{`{"u":"https:\/\/a.example\/docs\/x"}`, `{"u":"http:\/\/b.example:8080\/mirror\/a\/x"}`, true},
		{`u=https%3A%2F%2Fa.example%2Fdocs%2Fx`, `u=http%3A%2F%2Fb.example%3A8080%2Fmirror%2Fa%2Fx`, true},
		{`base="/docs/"`, `base="/mirror/a/"`, true},
		{`host="www.a.example"`, `host="b.example:8080"`, true},
		{`url(x.png?v=12)`, `url(x.png?v=13)`, true},
		{`go("https://a.example/docs/x")`, `go("https://a.example.evil.example/docs/x")`, false},
		{`go("https://a.example/docs/x")`, `go("https://a.example@evil.example/docs/x")`, false},
		{`go("https://a.example/docs/x")`, `go("https://a.example:81/docs/x")`, false},
		{`go("https://a.example.net/")`, `go("https://www.a.example.net/")`, false},
		{`go("https://data.example/")`, `go("https://datb.example:8080/")`, false},
		{`load("x.js?v=1")`, `load("x.js?account=2")`, false},
		{`watch?v=abc1`, `watch?v=abc2`, false},
	} {
		if a, b := own.Neutral(c.a), own.Neutral(c.b); (a == b) != c.same {
			t.Errorf("%s became %s, and %s became %s", c.a, a, c.b, b)
		}
	}
}

func TestATokenExcusesOnlyItsOwnPlace(t *testing.T) {
	read := time.Unix(1_800_000_000, 0)
	tokens := NewTokens(read)
	const code = `var csrf="%s", took=%s, lib="//cdn.example/%s/a.js", keys=[{value:"%s"},{value:"%s"}], at=%d`
	form := func(csrf, took, build, wallet string, at int64) string {
		return fmt.Sprintf(code, csrf, took, build, csrf, wallet, at)
	}
	const wallet = "1f2e3d4c5b6a7988"
	first := form("9f86d081884c7d65", "0.012", "a1b2c3", wallet, read.Unix())
	if !tokens.Learn(first, form("60303ae22b998861", "0.31", "d4e5f6", wallet, read.Unix())) || tokens.Learn("a(1)", "a(1,2)") {
		t.Fatal("Learn misjudges what differs only in tokens")
	}
	for other, same := range map[string]bool{
		form("0123456789abcdef", "12.5", "ffee00", wallet, read.Unix()+90):                 true,
		form("0123456789abcdef", "12.5", "ffee00", "8897a6b5c4d3e2f1", read.Unix()):        false,
		form(`0123456";pay();"a`, "1", "ffee00", wallet, read.Unix()):                      false,
		form("0123456789abcdef", "name", "ffee00", wallet, read.Unix()):                    false,
		form("0123456789abcdef", "1", "../x", wallet, read.Unix()):                         false,
		form("0123456789abcdef", "1", "ffee00", wallet, read.AddDate(0, 0, 2).Unix()):      false,
		form("0123456789abcdef0123456789abcdef012345", "1", "ffee00", wallet, read.Unix()): false,
	} {
		if (tokens.Mask(other) == tokens.Mask(first)) != same {
			t.Errorf("%s became %s", other, tokens.Mask(other))
		}
	}
}

func TestPlacesAreWhereSomethingLooksRandom(t *testing.T) {
	got := slices.Collect(Places(`addEventListener("load", start); nonce="a1B2c3D4e5"; id=12; hash: 00ff00ff`))
	if want := []string{`nonce="`, "hash:"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func FuzzMask(f *testing.F) {
	f.Add(`t="abc12345/x.js?v=1" //a.example/d`, `t="abd54321/x.js?v=2" //a.example/d`)
	f.Fuzz(func(t *testing.T, first, second string) {
		own, tokens := NewOwn([]string{"https://a.example/d/"}, nil), NewTokens()
		if neutral := own.Neutral(first); tokens.Mask(neutral) != neutral {
			t.Errorf("%q is masked before anything was learned", neutral)
		}
		tokens.Learn(first, second)
		tokens.Mask(second)
	})
}

func TestAStyleSheetIsSplitAtItsAddresses(t *testing.T) {
	for style, want := range map[string]string{
		`@import "a.css";b{c:URL( 'd.png?v=1' )}`:                  `@import url(‹address›);b{c:url(‹address›)} [a.css d.png?v=1]`,
		`@font-face{src:url(f.eot?#iefix)}a{mask:url(i.svg#star)}`: `@font-face{src:url(‹address›)}a{mask:url(‹address›star)} [f.eot? i.svg]`,
		`a{content:"\"url(x)";fill:url(#g);b:url("data:,url(y)")}`: `a{content:"\"url(x)";fill:url(#g);b:url("data:,url(y)")} []`,
		`/* it's url(old.png) */a{b:url(new.png)}/* "`:             `/* it's url(‹address›) */a{b:url(‹address›)}/* " [old.png new.png]`,
		`a{content:"\`: `a{content:"\ []`,
	} {
		if frame, addresses := SplitStyle(style); fmt.Sprint(frame, " ", addresses) != want {
			t.Errorf("%s gives %s and %q", style, frame, addresses)
		}
	}
}
