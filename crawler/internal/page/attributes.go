package page

import (
	"bytes"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

type attribute struct {
	packed      tokenizer.Name
	name, value []byte
}

// canonicalTag returns the token for the current tag, and adds its addresses to the cache.
func (m *recorder) canonicalTag(s *tokenizer.Scanner, e *element, kind markup.Kind) []byte {
	m.token = appendName(append(m.token[:0], byte(kind)), lowered(s.TagName()))
	n, overflow := s.Attrs()
	m.attrs = m.attrs[:0]
	for i := range n {
		packed, name, value := s.AttrAt(i)
		m.attrs = append(m.attrs, attribute{packed: packed, name: lowered(name), value: value})
	}
	switch {
	case overflow:
		m.attrs = append(m.attrs, attribute{name: []byte("…"), value: s.Bytes()})
	case s.SelfClosing && e.role.raw(): // a browser reads on to the end tag, and the reader does not
		m.attrs = append(m.attrs, attribute{name: []byte("/")})
	}
	if len(m.attrs) > 1 {
		slices.SortStableFunc(m.attrs, func(x, y attribute) int { return bytes.Compare(x.name, y.name) })
	}
	for i := range m.attrs {
		if a := &m.attrs[i]; i == 0 || !bytes.Equal(a.name, m.attrs[i-1].name) { // of two with one name, the first counts
			m.token = append(appendName(append(m.token, markup.Separator...), a.name), markup.Separator...)
			m.attributeValue(s, e.role, a)
		}
	}
	return m.token
}

// appendName appends the name of an element or an attribute, which has no line end.
func appendName(out, name []byte) []byte {
	if slices.Contains(name, 0) {
		name = withoutZeros(name)
	}
	return append(out, name...)
}

// lowered returns a name in lower case. It copies only one that is not.
func lowered(name []byte) []byte {
	copied := false
	for i, c := range name {
		if c-'A' < 26 {
			if !copied {
				name, copied = slices.Clone(name), true
			}
			name[i] = c | 0x20
		}
	}
	return name
}

var (
	attrClass, attrCite, attrBackground = tokenizer.NameOf("class"), tokenizer.NameOf("cite"), tokenizer.NameOf("background")
	attrProperty, attrItemProp          = tokenizer.NameOf("property"), tokenizer.NameOf("itemprop")
)

func (m *recorder) attributeValue(s *tokenizer.Scanner, role role, a *attribute) {
	if kind, is := addressKind(s, role, a); is {
		m.address(kind, cleaned(kind, a.value))
		return
	}
	value := m.striking.strip(tokenizer.Unescape(a.value))
	switch {
	case role != plain && bytes.HasSuffix(a.name, []byte("srcset")):
		m.addressesIn(value, snapshot.KindImage, slices.Collect(sourceSet(value))...)
	case role == meta && a.packed == attrContent && isRefresh(s):
		m.addressesIn(value, snapshot.KindRedirect, []byte(RefreshTarget(string(value))))
	case a.packed == attrClass && !wellSpaced(value):
		m.plainValue(bytes.Join(bytes.FieldsFunc(value, func(r rune) bool { return r <= ' ' }), []byte(" ")))
	default:
		m.plainValue(value)
	}
}

func (m *recorder) plainValue(value []byte) {
	for _, c := range value {
		if c-' ' >= 0x80-' ' {
			m.token = appendPlain(m.token, norm.NFC.Bytes(value))
			return
		}
	}
	m.token = append(m.token, value...)
}

// wellSpaced tells whether only single spaces stand between words, and none around them.
func wellSpaced(value []byte) bool {
	last := byte(' ')
	for _, c := range value {
		if c < ' ' || c == ' ' && last == ' ' {
			return false
		}
		last = c
	}
	return last != ' ' || len(value) == 0
}

// address writes a slot. The fragment does not depend on where the page lies, and stays in the tag.
func (m *recorder) address(kind snapshot.Kind, address []byte) {
	end := bytes.IndexByte(address, '#')
	if end < 0 {
		end = len(address)
	}
	m.addresses = append(m.addresses, cachedAddress{kind: kind, text: m.keep(address[:end])})
	if m.token = append(m.token, markup.Slot...); end < len(address) {
		m.token = appendPlain(m.token, address[end:])
	}
}

// addressesIn writes a value that has addresses among other words.
func (m *recorder) addressesIn(value []byte, kind snapshot.Kind, addresses ...[]byte) {
	words := func(text []byte) { m.plainValue(bytes.Join(bytes.Fields(text), nil)) }
	for _, address := range addresses {
		if before, after, found := bytes.Cut(value, address); found && len(address) > 0 {
			words(before)
			m.address(kind, cleaned(kind, address))
			m.token, value = append(m.token, ' '), after
		}
	}
	words(value)
}

// addressKind tells whether an attribute holds one address, and of what kind. Any other
// value is compared letter by letter, so an attribute that is missing here hides nothing.
func addressKind(s *tokenizer.Scanner, role role, a *attribute) (kind snapshot.Kind, is bool) {
	switch a.packed {
	case attrBackground, attrPoster:
		return snapshot.KindImage, true
	case attrCite:
		return snapshot.KindLink, true
	case attrAction, attrFormAction:
		return snapshot.KindForm, true
	case attrContent:
		return snapshot.KindLink, role == meta && namesAddress(s) && len(a.value) > 0
	case attrHref, attrXLink, attrSrc:
	case attrData:
		return snapshot.KindFrame, role == plugin
	default:
		if role == plain || role == anchor || !slices.Contains(markup.LazySources, string(a.name)) {
			return 0, false
		}
	}
	switch role {
	case anchor, base:
		return snapshot.KindLink, true
	case image, media, button:
		return snapshot.KindImage, true
	case frame, inlineFrame, plugin:
		return snapshot.KindFrame, true
	case script:
		return snapshot.KindScript, true
	case headLink:
		if kind, loads := loadedBy(s); loads {
			return kind, true
		}
		return snapshot.KindLink, true
	}
	return 0, false
}

// namesAddress tells a <meta> whose content is an address, such as og:image.
func namesAddress(s *tokenizer.Scanner) bool {
	for _, name := range []tokenizer.Name{attrProperty, attrName, attrItemProp} {
		for _, ending := range []string{"image", "video", "audio", "url", "src", "-config"} {
			if bytes.HasSuffix(lowered(tokenizer.Unescape(s.Attr(name))), []byte(ending)) {
				return true
			}
		}
	}
	return false
}

func isRefresh(s *tokenizer.Scanner) bool {
	return bytes.EqualFold(bytes.TrimSpace(tokenizer.Unescape(s.Attr(attrHTTPEquiv))), []byte("refresh"))
}

// onlyNamesCharset tells a <meta> that does nothing but declare the document's encoding.
func onlyNamesCharset(s *tokenizer.Scanner) bool {
	n, _ := s.Attrs()
	return n == 1 && s.Attr(attrCharset) != nil ||
		n == 2 && bytes.EqualFold(s.Attr(attrHTTPEquiv), []byte("content-type")) && containsFold(s.Attr(attrContent), "charset")
}
