package page

import (
	"bytes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

type attribute struct {
	packed      tokenizer.Name
	name, value []byte
}

// canonicalTag returns the token for the current tag, and sets m.slots.
func (m *recorder) canonicalTag(s *tokenizer.Scanner, e *element, kind markup.Kind) []byte {
	m.token, m.slots = append(m.token[:0], byte(kind)), m.slots[:0]
	m.name(s.TagName())
	var room [8]uint8
	for _, i := range s.AppendSortedAttrs(room[:0]) {
		var a attribute
		a.packed, a.name, a.value = s.AttrAt(int(i))
		m.token = append(m.token, markup.Separator[0])
		from := len(m.token)
		m.name(a.name)
		a.name = m.token[from:]
		m.token = append(m.token, markup.Separator[0])
		m.attributeValue(s, e.role, &a)
	}
	switch _, overflow := s.Attrs(); {
	case overflow:
		m.token = append(m.token, markup.Separator+"…"+markup.Separator...)
		m.plainValue(s.Bytes())
	case s.SelfClosing && e.role.raw(): // a browser reads on to the end tag, and the reader does not
		m.token = append(m.token, markup.Separator+"/"+markup.Separator...)
	}
	return m.token
}

// name writes that of an element or an attribute, which has no line end.
func (m *recorder) name(name []byte) {
	for _, c := range name {
		switch {
		case c-'A' < 26:
			m.token = append(m.token, c|0x20)
		case c == 0:
			m.token = append(m.token, "\uFFFD"...)
		default:
			m.token = append(m.token, c)
		}
	}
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
	isSet, isTarget := role != plain && bytes.HasSuffix(a.name, []byte("srcset")), role == meta && a.packed == attrContent && isRefresh(s)
	if !isSet && !isTarget && m.striking == nil && isCanonical(a.value) {
		m.token = append(m.token, a.value...)
		return
	}
	value := m.striking.strip(tokenizer.Unescape(a.value))
	switch {
	case isSet:
		m.sourceSet(value)
	case isTarget:
		m.refresh(value)
	case a.packed == attrClass:
		m.plainValue(bytes.Join(bytes.FieldsFunc(value, func(r rune) bool { return r < utf8.RuneSelf && plainByte[r] == ' ' }), []byte(" ")))
	default:
		m.plainValue(value)
	}
}

func (m *recorder) plainValue(value []byte) { m.token = appendPlain(m.token, norm.NFC.Bytes(value)) }

// isCanonical tells the values that have only one spelling: words of ASCII
// without "&", and single spaces between them. It looks at eight bytes at a time.
func isCanonical(value []byte) bool {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	if len(value) > 0 && (value[0] == ' ' || value[len(value)-1] == ' ') {
		return false
	}
	for ; len(value) >= 8; value = value[7:] { // they overlap, so that no pair of spaces is cut in two
		x := binary.LittleEndian.Uint64(value)
		// With all bytes below 0x80, adding 0x7f sets the high bit of each that is not zero.
		noSpace, noAmpersand, noControl := (x^' '*ones)+0x7f*ones, (x^'&'*ones)+0x7f*ones, x+(0x80-' ')*ones
		if ^x&noAmpersand&noControl&(noSpace|noSpace>>8|1<<63)&highBits != highBits {
			return false
		}
	}
	for i, c := range value {
		if c < ' ' || c > 0x7f || c == '&' || c == ' ' && value[i+1] == ' ' {
			return false
		}
	}
	return true
}

// address writes a slot. The fragment does not depend on where the page lies, and stays in the tag.
func (m *recorder) address(kind snapshot.Kind, address []byte) {
	end := bytes.IndexByte(address, '#')
	if end < 0 {
		end = len(address)
	}
	m.slots = append(m.slots, m.value(kind, snapshot.Remote, address[:end]))
	if m.token = append(m.token, markup.Slot...); end < len(address) {
		m.token = appendPlain(m.token, address[end:])
	}
}

// refresh writes an instruction such as "0; URL='next.html'", of which the delay and the address count.
func (m *recorder) refresh(value []byte) {
	target := []byte(RefreshTarget(string(value)))
	value = bytes.TrimSpace(value)
	if len(target) == 0 {
		m.plainValue(value)
		return
	}
	m.plainValue(value[:len(value)-len(bytes.TrimLeft(value, "0123456789."))])
	m.token = append(m.token, "; url="...)
	m.address(snapshot.KindRedirect, cleaned(snapshot.KindRedirect, target))
}

// sourceSet writes a value that has the addresses of images among other words.
func (m *recorder) sourceSet(value []byte) {
	words := func(text []byte) { m.plainValue(bytes.Join(bytes.Fields(text), nil)) }
	for address := range sourceSet(value) {
		if before, after, found := bytes.Cut(value, address); found && len(address) > 0 {
			words(before)
			m.address(snapshot.KindImage, cleaned(snapshot.KindImage, address))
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
		value := lowered(tokenizer.Unescape(s.Attr(name)))
		for _, ending := range []string{"image", "video", "audio", "url", "src", "-config"} {
			if bytes.HasSuffix(value, []byte(ending)) {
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
