package pipeline

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"

	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// No change of content is identical, and no other spelling of the same markup differs.
// A browser's parser, which the crawler does not use, says which of the two an edit is.

func parse(t *testing.T, page string) *html.Node {
	t.Helper()
	doc, err := html.Parse(strings.NewReader(page))
	check(t, err)
	return doc
}

// contentOf writes out a parsed page without its comments, its white space and the name of its encoding.
func contentOf(n *html.Node) string {
	if n.Data == "meta" && len(n.Attr) == 1 && n.Attr[0].Key == "charset" {
		return ""
	}
	var out strings.Builder
	switch n.Type {
	case html.TextNode:
		out.WriteString(n.Data)
	case html.ElementNode:
		fmt.Fprint(&out, "\x00", n.Data, slices.SortedFunc(slices.Values(n.Attr), func(x, y html.Attribute) int { return cmp.Compare(x.Key, y.Key) }))
	}
	for child := range n.ChildNodes() {
		out.WriteString(contentOf(child))
	}
	if n.Type == html.ElementNode {
		out.WriteByte(1)
	}
	return strings.Join(strings.Fields(out.String()), "")
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// editTree changes one element of a page.
func editTree(t *testing.T, random *rand.Rand, page string) string {
	doc := parse(t, page)
	n := pick(random, slices.DeleteFunc(slices.Collect(doc.Descendants()), func(n *html.Node) bool {
		return n.Type != html.ElementNode || slices.Contains([]string{"html", "head", "body"}, n.Data)
	})...)
	name := pick(random, "del", "sup", "aside", "dialog", "x-card", "noscript", "template")
	switch kind, i := random.IntN(7), random.IntN(max(len(n.Attr), 1)); {
	case kind == 0 && len(n.Attr) > 0:
		n.Attr = slices.Delete(n.Attr, i, i+1)
	case kind == 1 && len(n.Attr) > 0:
		n.Attr[i].Val = pick(random, "x"+n.Attr[i].Val, n.Attr[i].Val+"7", "other")
	case kind == 2:
		n.Parent.RemoveChild(n)
	case kind == 3:
		n.Data = name
	case kind == 4:
		around := &html.Node{Type: html.ElementNode, Data: name}
		n.Parent.InsertBefore(around, n)
		n.Parent.RemoveChild(n)
		around.AppendChild(n)
	case kind == 5 && n.PrevSibling != nil:
		parent := n.Parent
		parent.RemoveChild(n)
		parent.InsertBefore(n, parent.FirstChild)
	default:
		n.Attr = append(n.Attr, html.Attribute{Key: pick(random, "inert", "data-x", "is", "popover", "nonce"), Val: pick(random, "", "1")})
	}
	var out strings.Builder
	check(t, html.Render(&out, doc))
	return out.String()
}

// editBytes changes a page with no regard for its syntax.
func editBytes(_ *testing.T, random *rand.Rand, page string) string {
	at := random.IntN(len(page) - 9)
	return page[:at] + pick(random, "", "q", "<", ">", `"`, "<!--", "</p>", "</div>", "<b>", "</main>", "&lt;") + page[at+pick(random, 0, 1, 9):]
}

func TestNoChangeOfContentIsIdentical(t *testing.T) {
	t.Parallel()
	const pages = 8
	for seed := range uint64(6) {
		random, site := rand.New(rand.NewPCG(seed, 1)), sitetest.Rich(seed, pages)
		original, mirror := folder(t, "A", site).Source, folder(t, "B", site).Source
		want(t, "untouched", findings(run(t, new(Pipeline), original, mirror, everything)), "identical")
		for range 60 {
			path := sitetest.RichPath(random.IntN(pages))
			page := pick(random, editTree, editBytes)(t, random, site[path])
			if contentOf(parse(t, page)) == contentOf(parse(t, site[path])) {
				continue
			}
			check(t, sitetest.Site{path: page}.Write(mirror))
			c := run(t, new(Pipeline), original, mirror, everything)
			named := slices.ContainsFunc(c.Alterations, func(a matcher.Alteration) bool { return a.A == path }) ||
				slices.ContainsFunc(c.Pages, func(p matcher.PageMatch) bool { return p.A == path && p.Status != matcher.Same })
			if c.Integrity != matcher.Differs || !named && len(c.TemplateChanges) == 0 {
				t.Errorf("seed %d, %s: %s for %s", seed, path, findings(c), around(site[path], page))
			}
			check(t, sitetest.Site{path: site[path]}.Write(mirror))
		}
	}
}

// around shows where two pages part.
func around(old, now string) string {
	old, now = strings.ReplaceAll(old, "/>", ">"), strings.ReplaceAll(now, "/>", ">")
	old, now = strings.Join(strings.Fields(old), ""), strings.Join(strings.Fields(now), "")
	same := 0
	for same < min(len(old), len(now)) && old[same] == now[same] {
		same++
	}
	return fmt.Sprintf("%.100q → %.100q", old[max(same-30, 0):], now[max(same-30, 0):])
}

// respell writes a page anew, with other quotes, letter case, character references, comments,
// white space and order of attributes, and without some of the tags that HTML implies.
func respell(random *rand.Rand, page string) string {
	var out strings.Builder
	z, literal := html.NewTokenizer(strings.NewReader(page)), false
	for z.Next() != html.ErrorToken {
		raw := string(z.Raw())
		token := z.Token()
		name := pick(random, token.Data, strings.ToUpper(token.Data))
		switch token.Type {
		case html.StartTagToken:
			literal = slices.Contains([]string{"script", "title", "textarea"}, token.Data)
			if slices.Contains([]string{"p", "table", "ol", "figure", "nav"}, token.Data) {
				out.WriteString(pick(random, "", "\n\t", "\r\n", "<!-- <b> -->"))
			}
			random.Shuffle(len(token.Attr), func(i, j int) { token.Attr[i], token.Attr[j] = token.Attr[j], token.Attr[i] })
			if !slices.Contains([]string{"head", "tbody"}, token.Data) || random.IntN(2) == 0 {
				out.WriteString("<" + name + respellAttributes(random, token.Attr) + pick(random, ">", " >"))
			}
		case html.EndTagToken:
			literal = false
			if !slices.Contains([]string{"li", "td", "th", "tr", "option", "tbody", "head", "body", "html"}, token.Data) || random.IntN(2) == 0 {
				out.WriteString("</" + name + ">")
			}
		case html.TextToken:
			if !literal {
				raw = strings.Replace(raw, "e", pick(random, "e", "&#101;", "&#x65;", "<!---->e"), 1)
			}
			out.WriteString(raw)
		default:
			out.WriteString(pick(random, raw, strings.ToLower(raw)))
		}
	}
	return out.String()
}

func respellAttributes(random *rand.Rand, attributes []html.Attribute) string {
	var out strings.Builder
	for _, a := range attributes {
		value := strings.Replace(html.EscapeString(a.Val), "a", pick(random, "a", "&#97;"), 1)
		spellings := []string{`="` + value + `"`, ` = '` + value + `'`}
		if value == "" {
			spellings = append(spellings, "")
		} else if !strings.ContainsAny(value, " =") {
			spellings = append(spellings, "="+value)
		}
		out.WriteString(pick(random, " ", "\n  ") + pick(random, a.Key, strings.ToUpper(a.Key)) + pick(random, spellings...))
	}
	return out.String()
}

func TestNoOtherSpellingDiffers(t *testing.T) {
	t.Parallel()
	for seed := range uint64(30) {
		random, site, other := rand.New(rand.NewPCG(seed, 2)), sitetest.Rich(seed, 8), sitetest.Rich(seed, 8)
		for i := range 8 {
			path := sitetest.RichPath(i)
			other[path] = respell(random, site[path])
			if got, want := contentOf(parse(t, other[path])), contentOf(parse(t, site[path])); got != want {
				t.Fatalf("seed %d: the respelling of %s changes it: %s", seed, path, around(want, got))
			}
		}
		c := run(t, new(Pipeline), folder(t, "A", site).Source, folder(t, "B", other).Source, everything)
		if c.Integrity != matcher.Identical {
			t.Errorf("seed %d: %s %+v", seed, findings(c), c.Alterations)
		}
	}
}
