package page

import (
	"bytes"
	"encoding/hex"

	"github.com/mirrorscope/mirrorscope/crawler/internal/tokenizer"
	"github.com/mirrorscope/mirrorscope/internal/base/markup"
)

// What a CDN or an optimiser does to a page on its way is undone here, so that
// the page reads as it does in its folder.

// unmask reads an element that stands for an e-mail address, and tells whether
// the current start tag is one.
func (r *reader) unmask(e *element) bool {
	s := &r.scan
	masked := s.LongAttr("data-cfemail")
	if masked == nil {
		return false
	}
	plain := unmasked(masked)
	const longestNotice = 64 // "[email protected]", and nothing that could hide text
	end := bytes.IndexByte(s.Rest()[:min(len(s.Rest()), longestNotice)], '<')
	if len(plain) == 0 || end < 0 || !bytes.HasPrefix(s.Rest(), []byte("[email")) || s.Rest()[end-1] != ']' {
		return false
	}
	if r.recording() {
		r.markup.maskTag(s, e)
	}
	r.textRun(plain, true, r.pre > 0)
	s.Skip(end)
	return true
}

// unmasked decodes an address that is in hexadecimal, with each byte XORed by the first.
func unmasked(masked []byte) []byte {
	plain, err := hex.AppendDecode(nil, masked)
	if err != nil || len(plain) == 0 {
		return nil
	}
	for i := 1; i < len(plain); i++ {
		plain[i] ^= plain[0]
	}
	return plain[1:]
}

// addedByCDN tells the references that a CDN adds on the site's own host.
func addedByCDN(address []byte) bool {
	rest, ok := bytes.CutPrefix(address, []byte("/cdn-cgi/"))
	return ok && (bytes.HasPrefix(rest, []byte("l/email-protection")) || bytes.Contains(rest, []byte("/cloudflare-static/")))
}

// lazySource returns the address that a script will put into the current tag's src.
func lazySource(s *tokenizer.Scanner) []byte {
	if src := s.Attr(attrDataSrc); len(src) > 0 {
		return src
	}
	if src := s.Attr(attrDataCFSrc); len(src) > 0 {
		return src
	}
	return s.LongAttr(markup.LazySources...)
}
