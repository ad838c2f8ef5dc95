package page

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"sync"

	"github.com/PuerkitoBio/goquery"
	"github.com/andybalholm/cascadia"
	"github.com/zeebo/xxh3"
	"golang.org/x/net/html"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
)

// Rules say which parts of a page count. They are safe for concurrent use.
type Rules struct {
	content, ignore, unlink goquery.Matcher
	ignoreText              []*regexp.Regexp
	id                      uint64
}

// A Choice is what a user chose of each page. All of it may be empty.
type Choice struct {
	// Content selects the part whose text counts. Ignore selects parts to leave
	// out, and IgnoreLinks parts to leave out with their links.
	Content             string
	Ignore, IgnoreLinks []string
	IgnoreText          []string
}

// NewRules compiles a choice.
func NewRules(c Choice) (*Rules, error) {
	r := &Rules{id: xxh3.HashString(fmt.Sprintf("%d %q", Version, c))}
	var errs [4]error
	if c.Content != "" {
		r.content, errs[0] = compileSelectors(c.Content)
	}
	r.ignore, errs[1] = compileSelectors(c.Ignore...)
	r.unlink, errs[2] = compileSelectors(c.IgnoreLinks...)
	r.ignoreText, errs[3] = CompilePatterns(c.IgnoreText)
	return r, cmp.Or(errs[:]...)
}

// compileSelectors goes to cascadia itself, because goquery lets an invalid
// selector match nothing.
func compileSelectors(selectors ...string) (goquery.Matcher, error) {
	if len(selectors) == 0 {
		return nil, nil
	}
	for _, s := range selectors {
		if _, err := cascadia.Compile(s); err != nil {
			return nil, fmt.Errorf("%q is not a CSS selector (%w); write one such as \"main\" or \"div.footer\"", s, err)
		}
	}
	return cascadia.Compile(strings.Join(selectors, ","))
}

// CompilePatterns compiles regular expressions that a user wrote.
func CompilePatterns(patterns []string) ([]*regexp.Regexp, error) {
	var compiled []*regexp.Regexp
	for _, p := range patterns {
		re, err := regexp.Compile(p)
		if err != nil {
			return nil, fmt.Errorf("%q is not a regular expression (%w); write \".*\" for any text and escape special characters with \\", p, err)
		}
		compiled = append(compiled, re)
	}
	return compiled, nil
}

// ID is the same for rules that give the same Doc for the same bytes.
func (rules *Rules) ID() uint64 { return rules.id }

var readers = sync.Pool{New: func() any { return new(reader) }}

// Read reads a document. contentType is its server's header, if it has one.
// Only selectors can make it fail. The Doc does not refer to body.
func (rules *Rules) Read(body []byte, contentType string) (*Doc, error) {
	r := readers.Get().(*reader)
	defer readers.Put(r)
	src, encoding := r.toUTF8(body, parameter(contentType, "charset"))
	doc := r.read(src)
	if rules.content != nil || rules.ignore != nil || rules.unlink != nil {
		var err error
		if src, err = rules.applySelectors(r, doc, src); err != nil {
			return nil, err
		}
	}
	doc.Refs = encodeQueries(doc.Refs, encoding.name)
	if len(rules.ignoreText) > 0 {
		r.strike(doc, src, rules.ignoreText)
	}
	doc.Digest, doc.Garbled = r.digestOf(doc), encoding.misleads && r.leavesASCII(src)
	return doc, nil
}

// applySelectors narrows doc to the selected parts, and returns their source. They are
// written out and read again, so that text is made in one way only.
func (rules *Rules) applySelectors(r *reader, doc *Doc, src []byte) ([]byte, error) {
	tree, err := goquery.NewDocumentFromReader(bytes.NewReader(r.forParser(src)))
	if err != nil {
		return nil, errors.New("its elements are nested too deeply for selectors")
	}
	part := doc
	leaveOut := func(m goquery.Matcher, marks Use) {
		if m != nil {
			tree.FindMatcher(m).Remove()
			src = render(tree.Nodes)
			part = r.read(src)
			doc.Refs, doc.Effects, doc.Weave = markLeftOut(doc.Refs, part.Refs, marks), part.Effects, part.Weave
		}
	}
	leaveOut(rules.unlink, ignored|unlinked)
	leaveOut(rules.ignore, ignored)
	if rules.content != nil {
		if found := outermost(tree.FindMatcher(rules.content).Nodes); len(found) > 0 {
			src = render(found)
			part = r.read(src)
		} else {
			doc.Unselected = true
		}
	}
	doc.Text, doc.Outline, doc.Marks = part.Text, part.Outline, part.Marks
	doc.Markup, doc.Values = part.Markup, part.Values
	return src, nil
}

var tagBody, tagHTML = tokenizer.NameOf("body"), tokenizer.NameOf("html")

// forParser rewrites what the tree builder would read otherwise than the reader
// does, or in quadratic time: <script/> and its like, and repeated <body> tags.
func (r *reader) forParser(src []byte) []byte {
	out := make([]byte, 0, len(src))
	seen := map[tokenizer.Name]bool{}
	s := &r.scan
	s.Reset(src)
	for kind := s.Next(); kind != tokenizer.EOF; kind = s.Next() {
		token := s.Bytes()
		if kind == tokenizer.StartTag && (s.Tag == tagBody || s.Tag == tagHTML) {
			if seen[s.Tag] {
				token = []byte("<hr>")
			}
			seen[s.Tag] = true
		}
		out = append(out, token...)
		if kind != tokenizer.StartTag {
			continue
		}
		switch role := elements.find(s.Tag).role; {
		case s.SelfClosing && role.raw():
			name := token[1:bytes.IndexAny(token, " \t\r\n\f/")]
			out = fmt.Appendf(out, "</%s>", name)
		case role == script:
			n := tokenizer.RawLength(s.Rest(), s.Tag)
			out = append(out, s.Rest()[:n]...)
			s.Skip(n)
		}
	}
	return out
}

// outermost drops the nodes that lie inside an earlier one.
func outermost(nodes []*html.Node) []*html.Node {
	var kept []*html.Node
next:
	for _, n := range nodes {
		for above := range n.Ancestors() {
			if len(kept) > 0 && above == kept[len(kept)-1] {
				continue next
			}
		}
		kept = append(kept, n)
	}
	return kept
}

func render(nodes []*html.Node) []byte {
	var b bytes.Buffer
	for _, n := range nodes {
		// It fails only for trees that the parser does not make.
		_ = html.Render(&b, n)
		b.WriteString("</p>") // ends the block, and adds nothing to the outline
	}
	return b.Bytes()
}

// markLeftOut marks those of all references that are not among the kept.
func markLeftOut(all, kept Refs, marks Use) Refs {
	uses := map[string]uint8{}
	for use, address := range kept.All() {
		uses[address] |= 1 << use.Kind()
	}
	var out []byte
	for use, address := range all.All() {
		if uses[address]&(1<<use.Kind()) == 0 {
			use |= marks
		}
		out = appendRef(out, use, address)
	}
	return Refs(out)
}
