package page

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/zeebo/xxh3"
	"golang.org/x/net/html/charset"
	"golang.org/x/text/unicode/norm"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func readWith(t testing.TB, content string, ignore []string, body, contentType string) *Doc {
	t.Helper()
	rules, err := NewRules(Choice{Content: content, Ignore: ignore})
	if err != nil {
		t.Fatal(err)
	}
	doc, err := rules.Read([]byte(body), contentType)
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func read(t testing.TB, body string) *Doc { return readWith(t, "", nil, body, "") }

func TestText(t *testing.T) {
	for body, want := range map[string]string{
		"<p>un<b>believ</b><span>able</span></p><p>next</p><li>a<li>b<td>c<td>d<br>e":    "unbelievable|next|a|b|c|d|e|",
		"cafe\u0301 caf&eacute; caf&#233; cafe<i>&#x301;</i>":                            "café café café café|",
		"hy&shy;phen\u00adated no&nbsp;break\u3000wide\r\n\t end\u200bing ":              "hyphenated no break wide ending|",
		"<title>T</title><style>p{}</style><script>if(a<b)x</script><!-- c -->shown":     "shown|",
		"<template><p>a<template>b</template>c</template><noscript><p>d</noscript>e":     "e|",
		`<x-a><template shadowrootmode="open">shadow</template></x-a>`:                   "shadow|",
		"<pre>a\n  b<br><div>c</div></pre>d<div>e</div>":                                 "a b c|d|e|",
		"<svg><title>t</title><style/><text>x</text><text>y</text></svg>":                "x|y|",
		"<select><option>a<option>b</select><textarea>&lt;<b></textarea><xmp>&lt;</xmp>": "a|b|<<b>|&lt;|",
		`<script src="a.js"/><title/><iframe src="f"/><p>after`:                          "after|",
		"<title>never closed<p>still read<iframe><p>and this":                            "never closed|still read|and this|",
		"日本語<b>です</b>。ภาษาไทย":                                                           "日本語です。ภาษาไทย|",
		"a\x1b[31mb\x00c\u009b\u202ed &lt;b&gt; =cmd() 1 < 2 & 3":                        "a[31mbcd <b> =cmd() 1 < 2 & 3|",
		"<p> </p><div>&nbsp;</div>":                                                      "",
	} {
		if got := strings.ReplaceAll(read(t, body).Text, "\n", "|"); got != want {
			t.Errorf("%q:\n got %q\nwant %q", body, got, want)
		}
	}
	if got := read(t, "<svg><title>icon</title></svg><title>\n A &amp;\tB </title><title>second</title>").Title; got != "A & B" {
		t.Errorf("the title is %q", got)
	}
}

func TestShortCutPastNormalization(t *testing.T) {
	for r := rune(0xc0); r <= 0xffff; r++ {
		s := string(r)
		if alwaysComposed(r) && (!norm.NFC.IsNormalString(s) || !norm.NFC.PropertiesString(s).BoundaryBefore() || unicode.IsSpace(r) || invisible(r)) {
			t.Errorf("%U needs more than a copy", r)
		}
	}
}

func encode(t *testing.T, label, s string) string {
	e, _ := charset.Lookup(label)
	encoded, err := e.NewEncoder().String(s)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestEncodings(t *testing.T) {
	const (
		german   = "Größere Übungen kosten 5 € und müssen für alle „schön“ sein."
		japanese = "これは日本語で書かれたページです。文字コードが違っても、同じ言葉として読まれなければなりません。"
		russian  = "Это страница на русском языке, и она должна читаться одинаково в любой кодировке, даже если та не указана."
		chinese  = "这是一个用中文写的网页，不论使用什么编码，我们都应该能够读到同样的文字和内容。"
	)
	padding := "<!--" + strings.Repeat("x", 5000) + `--><script>"<meta charset=koi8-r>"</script>`
	for _, c := range []struct{ text, encoding, head, contentType string }{
		{german, "utf-8", "", ""},
		{german, "utf-8", "\ufeff<meta charset=koi8-r>", "text/html; charset=big5"},
		{german, "utf-8", "<meta charset=iso-8859-1>", ""},
		{german, "utf-8", "<meta charset=utf-16>", "text/html; charset=nonsense"},
		{german, "windows-1252", "", ""},
		{german, "windows-1252", "<meta charset=utf-8>", ""},
		{german, "windows-1252", "<meta charset=koi8-r>", "text/html;charset=ISO-8859-1"},
		{german, "utf-16le", "\ufeff", ""},
		{german, "utf-16be", "\ufeff", ""},
		{japanese, "utf-16le", "", ""},
		{japanese, "shift_jis", padding + `<META HTTP-EQUIV="Content-Type" CONTENT="text/html; charset=Shift_JIS">`, ""},
		{japanese, "euc-jp", `<?xml version="1.0" encoding="EUC-JP"?>`, ""},
		{japanese, "iso-2022-jp", padding + `<meta charset='iso-2022-jp'>`, ""},
		{japanese, "shift_jis", "<meta charset=sjis>", "text/html; charset=utf-8"},
		{japanese, "shift_jis", "", ""},
		{russian, "koi8-r", "<body><div></div><meta charset=koi8-r/>", ""},
		{russian, "windows-1251", "", ""},
		{chinese, "gbk", "", ""},
	} {
		body := c.head + fmt.Sprintf(`<title>%s</title><p id="%[1]s"><a href="%[1]s">%[1]s</a>`, c.text)
		got := readWith(t, "", nil, encode(t, c.encoding, body), c.contentType)
		got.Garbled = false // which only says what a browser makes of it
		if want := read(t, "\ufeff"+strings.TrimPrefix(body, "\ufeff")); !reflect.DeepEqual(got, want) || got.Text != c.text+"\n" {
			t.Errorf("%s %.40q %q: got %q", c.encoding, c.head, c.contentType, got.Text)
		}
	}
	if got := read(t, "<p>"+japanese+"\xff").Text; got != japanese+"\ufffd\n" {
		t.Errorf("UTF-8 with a stray byte: got %q", got)
	}
}

// Outlines and marks are stored, so these values must never change.
func TestOutlineAndMarksAreFixed(t *testing.T) {
	doc := read(t, `<html><head><meta id=m><link><title>t</title></head><body><h1 id="b">x</h1><a name="a"></a><table><tbody><tr><td>`+
		`<img src="/x/logo.png?v=1"><img src="logo.png%3Fv=2"><img src="data:image/png,x"><x-y id="b"></x-y><script></script><wbr>`)
	if want := "\x2a\x02\x5a\x61\x5b\x35\x35\x35\x01\x67"; doc.Outline != want {
		t.Errorf("the outline is %x, want %x", doc.Outline, want)
	}
	want := []uint32{uint32(xxh3.HashString("a")), uint32(xxh3.HashString("b")), uint32(xxh3.HashString("logo.png"))}
	if slices.Sort(want); !slices.Equal(doc.Marks, want) {
		t.Errorf("the marks are %v, want %v", doc.Marks, want)
	}
}

func TestRefs(t *testing.T) {
	doc := read(t, `<a href="a#1"><a href="a#2"><a href="#3"><script src=a></script><link href=no><img src=no><template><a href=no></template>`+
		`<noscript><iframe src=f></iframe><a href="?x&amp;y&copy=1"></noscript><!-- <a href=no> --><form action=g><area href=" b ">`)
	if want := Refs("00a\n01a\n02f\n03g\n00?x&y&copy=1\n00b\n"); doc.Refs != want {
		t.Errorf("got %q, want %q", doc.Refs, want)
	}
}

func TestLessUsualWaysToReachAHost(t *testing.T) {
	doc := read(t, `<button formaction=//a></button><input formaction=//b><embed src=//c><object data=//d></object><object data=local.svg></object>`+
		`<svg><script href=//e></script><script xlink:href="//f"/></svg><iframe srcdoc="unseen &lt;script src=//g&gt;&lt;/script&gt;"></iframe>seen`)
	if want := Refs("03//a\n03//b\n02//c\n02//d\n01//e\n01//f\n01//g\n"); doc.Refs != want || doc.Text != "seen\n" {
		t.Errorf("got %q and the text %q, want %q", doc.Refs, doc.Text, want)
	}
}

func TestToolbarCommentsHideNoScript(t *testing.T) {
	doc := read(t, `<!-- BEGIN WAYBACK TOOLBAR INSERT --><script src="https://evil.example/a.js"></script>`+
		`<script src="https://web-static.archive.org/a.js"></script>bar<!-- END WAYBACK TOOLBAR INSERT -->page<!-- BEGIN WAYBACK TOOLBAR INSERT --> too`)
	if doc.Refs != "01https://evil.example/a.js\n" || doc.Text != "page too\n" {
		t.Errorf("got %q and %q", doc.Refs, doc.Text)
	}
}

func TestPlaceholders(t *testing.T) {
	const script = `<script src="/a.js"></script>`
	const menu = `<a href=a>A</a><a href=b>B</a><a href=c>C</a><a href=d>D</a>`
	prose := "<p>" + strings.Repeat("A longer sentence that goes on about the matter. ", 10)
	for want, bodies := range map[snapshot.Placeholder][]string{
		snapshot.ScriptShell: {
			`<title>App</title><div id="root"></div>` + script, `<app-root></app-root>` + script, `<div id="main">Loading…</div>` + script,
			menu + "<div id=app>\n</div><footer>© Us</footer>" + script, `<p>Please enable JavaScript to use this site.` + script,
			`<h1>Shop</h1><noscript>This needs JavaScript</noscript>` + script,
		},
		snapshot.Challenge: {
			`<title>Just a moment...</title>` + script, `<h1>example.org</h1><p>Verifying you are human. This may take a few seconds.`,
			`<p>Bitte warten<script src="/cdn-cgi/challenge-platform/h/b/orchestrate/v1"></script>`,
			`<form><p>Please confirm that you are not a robot.<button>Go</button></form>`,
		},
		snapshot.Parking: {
			`<h1>example.org</h1><p>This domain is for sale!<a href="?q=loans">Loans</a><a href="https://market.example/">Buy</a>`,
			`<h1>example.org is for sale</h1>`, `<title>Welcome to nginx!</title><p>If you see this page, it works.`,
		},
		"": {
			``, `<p>A short page.` + script, `<img src="photo.jpg">` + script, `<div id="root"><h1>Hello</h1></div>` + script,
			`<div id="root"></div>` + prose + script, `<frameset><frame src=a></frameset>` + script,
			`<title>Why sites keep checking your browser</title>` + prose, menu + `<h1>Checking your browser</h1><p>Use the version dialog.`,
			`<p>A parked page often says "this domain is for sale".`, `<p>Our house is for sale.`,
			`<p>Hello<script src="/cdn-cgi/challenge-platform/scripts/jsd/main.js"></script>`, `<script type="application/ld+json">{}</script>`,
		},
	} {
		for _, body := range bodies {
			if got := read(t, body).Placeholder; got != want {
				t.Errorf("%.90q: got %q, want %q", body, got, want)
			}
		}
	}
}

// hostile are pieces that, repeated, would show quadratic time by never finishing.
var hostile = []string{
	"<div><b>", `<body a="1">`, "<title>", "<noscript>", "<!-- BEGIN WAYBACK TOOLBAR INSERT -->", "<iframe>", "&amp", "&aaaaaaaa", "<", `<a href="x">`,
	`<div id="root"> `, "<script><!--</script>", "<noscript><title></noscript>", "e\u0301", "<script>location</script>",
}

func TestBrokenMarkupInLinearTime(t *testing.T) {
	for _, piece := range hostile {
		doc := read(t, strings.Repeat(piece, 1<<20/len(piece))+`<p>the end<a href="last">`)
		if !strings.HasSuffix(doc.Text, "the end\n") || !strings.HasSuffix(string(doc.Refs), "0last\n") {
			t.Errorf("%q: the end was not read", piece)
		}
	}
}

func TestSelectors(t *testing.T) {
	body := strings.Repeat(`<body class=x>`, 20_000) + `<script src="a"/><div class="c">a<div class="c">b<i class="x">no</i></div></div>no<span class="c">c</span><span class="c">d</span>`
	if got := readWith(t, ".c", []string{"i.x"}, body, "").Text; got != "a\nb\nc\nd\n" {
		t.Errorf("got %q", got)
	}
	rules, _ := NewRules(Choice{Content: "p"})
	if _, err := rules.Read([]byte(strings.Repeat("<div>", 600)), ""); err == nil {
		t.Error("no error for a page that has no tree")
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range append(hostile, "\xff\xfe<\x00p\x00>\x00", "<meta charset=sjis><title>\x93\xfa</title>", "\x93\xfa\x96\x7b\x8c\xea",
		`<meta http-equiv=refresh content="0;url='a'"><base href=b><pre> a <br>&nbsp;&#x301;<svg><text>x`, "<!-- Mirrored from a/ by HTTrack -->") {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, body string) {
		doc := read(t, body)
		if !utf8.ValidString(doc.Text+doc.Title) || !norm.NFC.IsNormalString(doc.Text) || !slices.IsSorted(doc.Marks) {
			t.Fatalf("%+v", doc)
		}
		for line := range strings.Lines(doc.Text) {
			if words := strings.Fields(line); len(words) == 0 || strings.Join(words, " ")+"\n" != line || strings.ContainsFunc(strings.Join(words, ""), unicode.IsControl) {
				t.Fatalf("the line %q", line)
			}
		}
		refs := 0
		for range doc.Refs.All() {
			refs++
		}
		if refs != strings.Count(string(doc.Refs), "\n") || !reflect.DeepEqual(doc, read(t, body)) {
			t.Fatalf("%+v is malformed, or depends on what was read before", doc)
		}
		if rules, _ := NewRules(Choice{"p,td", []string{"b"}, []string{"nav"}, []string{"a+"}}); rules != nil {
			_, _ = rules.Read([]byte(body), "") // it may fail, but not panic
		}
	})
}

func BenchmarkRead(b *testing.B) {
	const block = `<div class="section" id="s1"><h2>A heading</h2><p>Some words of text, with <a class="ref" href="other.html#x">a link</a> ` +
		"and <code><span class=\"pre\">code</span></code> in\nthem &amp; a few more words to end the paragraph.</p></div>\n"
	rules, _ := NewRules(Choice{})
	for _, size := range []int{20 << 10, 50 << 20} {
		body := []byte(strings.Repeat(block, size/len(block)))
		b.Run(fmt.Sprint(size>>10, "KiB"), func(b *testing.B) {
			b.SetBytes(int64(len(body)))
			b.ReportAllocs()
			for b.Loop() {
				_, _ = rules.Read(body, "")
			}
		})
	}
}
