package tokenizer

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/net/html"
)

var watched = []string{"href", "id", "a", "http-equiv"}

// tokens lists a document's tokens as the scanner sees them.
func tokens(src []byte) (list []string) {
	var s Scanner
	s.Reset(src)
	for kind := s.Next(); kind != EOF; kind = s.Next() {
		token := fmt.Sprintf("%d %q", kind, s.Bytes())
		switch kind {
		case Text:
			token += normal(decodeText(s.Bytes()))
		case EndTag:
			token += fmt.Sprint(s.Tag)
		case StartTag:
			token += fmt.Sprint(s.Tag, s.SelfClosing && !endsInValue.Match(s.Bytes()))
			for _, name := range watched {
				if value := s.Attr(NameOf(name)); value != nil {
					token += " " + name + "=" + normal(string(Unescape(value)))
				}
			}
		}
		list = append(list, token)
		if kind == StartTag && slices.ContainsFunc(rawTags, func(name string) bool { return NameOf(name) == s.Tag }) {
			if n := RawLength(s.Rest(), s.Tag); n > 0 {
				list = append(list, fmt.Sprintf("raw %q", s.Rest()[:n]))
				s.Skip(n)
			}
		}
	}
	return list
}

// endsInValue finds a case where the tokenizer departs from the standard:
// it takes the last slash of <a b b=c/> for the tag's, though not in <a b=c/>.
var endsInValue = regexp.MustCompile(`=\s*([^\s"']\S*)?/>$`)

// forgetsComment finds the other: in a script, a "<" that starts no tag makes the
// tokenizer forget that it is inside "<!--".
var forgetsComment = regexp.MustCompile(`(?is)<script.*<!--.*<(?-i:[^a-zA-Z/]).*script.*script`)

func TestScriptThatWritesAScript(t *testing.T) {
	const code = `<!-- if (a < b) write("<script></script>") -->`
	if n := RawLength([]byte(code+"</script>"), NameOf("script")); n != len(code) {
		t.Errorf("it ends after %q", code[:min(n, len(code))])
	}
}

var rawTags = []string{"iframe", "noembed", "noframes", "noscript", "script", "style", "textarea", "title", "xmp"}

func decodeText(src []byte) string {
	var b strings.Builder
	for len(src) > 0 {
		text, n := string(src[:1]), 1
		if src[0] == '&' {
			text, n = Entity(src)
		}
		b.WriteString(text)
		src = src[n:]
	}
	return b.String()
}

// normal hides what the scanner leaves to its caller: line ends and NUL.
func normal(s string) string {
	return strings.NewReplacer("\r", "", "\n", "", "\x00", "\ufffd").Replace(s)
}

// reference lists the tokens as x/net/html sees them.
func reference(src []byte) (list []string) {
	kinds := map[html.TokenType]Kind{
		html.TextToken: Text, html.StartTagToken: StartTag, html.SelfClosingTagToken: StartTag,
		html.EndTagToken: EndTag, html.CommentToken: Comment, html.DoctypeToken: Comment,
	}
	z := html.NewTokenizer(bytes.NewReader(src))
	for raw := false; z.Next() != html.ErrorToken; {
		source := string(z.Raw())
		t := z.Token()
		token := fmt.Sprintf("%d %q", kinds[t.Type], source)
		switch kinds[t.Type] {
		case Text:
			if token += normal(t.Data); raw {
				token = fmt.Sprintf("raw %q", source)
			}
		case EndTag:
			token += fmt.Sprint(NameOf(strings.ReplaceAll(t.Data, "\ufffd", "\x00")))
		case StartTag:
			token += fmt.Sprint(NameOf(strings.ReplaceAll(t.Data, "\ufffd", "\x00")), t.Type == html.SelfClosingTagToken && !endsInValue.MatchString(source))
			for _, name := range watched {
				if i := slices.IndexFunc(t.Attr, func(a html.Attribute) bool { return a.Key == name }); i >= 0 {
					token += " " + name + "=" + normal(t.Attr[i].Val)
				}
			}
		}
		list = append(list, token)
		if raw = kinds[t.Type] == StartTag && slices.Contains(rawTags, t.Data); !raw {
			z.NextIsNotRawText() // <plaintext> is an ordinary element here
		}
	}
	return list
}

func FuzzEqualsTokenizer(f *testing.F) {
	for _, seed := range []string{
		`<!DOCTYPE html><?xml x?><A HREF = "a" href=b Id='c'/><br/><a href=x/><a / id =1 ="x" a>text < 3 </a x="">"></></ x>`,
		`<!--><!---><!-- a -- b --!><!--!><!----><!-- a --->x<!-- open`,
		`<script>a</scriptx><!-- <script> </script> --></script><script><!--</script>b<script><!--<script>--></script >`,
		`<title>a<b></TITLE/><style></styl></style><textarea>&lt;</textarea><xmp>`,
		`&amp &ampx &notit; &notin; &#65 &#x41;g &#; &#xD800; &#150; &semi; &NotEqualTilde; &fjlig; & <a href="?a&copy=1&copy;&region&reg&gto&semi;&fjlig;&notit;&#38x">`,
		`<a b b=c/>`, `<a href="unclosed`, `<`, `</`, `<!`, `<a`, "<a\x00 href=\r\n\x00>",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, src []byte) {
		if len(src) > 2*maxAttrs || bytes.Contains(src, []byte("\ufffd")) {
			t.Skip("it may have more attributes than are kept, or what stands for NUL")
		}
		if len(src) > 2 && bytes.HasSuffix(src, []byte("</")) {
			t.Skip("the tokenizer gives the same text in two pieces")
		}
		if forgetsComment.Match(src) {
			t.Skip("the tokenizer departs from the standard")
		}
		if got, want := tokens(src), reference(src); !slices.Equal(got, want) {
			t.Errorf("%q:\n got %q\nwant %q", src, got, want)
		}
	})
}
