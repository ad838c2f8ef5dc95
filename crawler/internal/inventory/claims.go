package inventory

import (
	"path"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// claimsOf returns the SHA-256 hashes that the checksum file at a path gives, by
// path. It reads the lines of sha256sum, of BSD's sha256 and of Debian's Release
// files, and a lone hash in "NAME.sha256". A wrong claim costs a request later:
// no difference rests on one before the file itself has been read.
func claimsOf(file, text string) map[string]string {
	claims := map[string]string{}
	folder, name := path.Split(file)
	for line := range strings.Lines(strings.TrimPrefix(text, "\uFEFF")) {
		line = strings.TrimRight(line, "\r\n")
		hash, named, _ := strings.Cut(strings.TrimSpace(line), " ")
		switch {
		case hash == "SHA256" && strings.HasPrefix(named, "("):
			named, hash, _ = strings.Cut(named[1:], ") = ")
		case strings.HasPrefix(line, " "):
			_, named, _ = strings.Cut(strings.TrimSpace(named), " ") // past the size
		}
		named = urlkey.OfName(strings.TrimPrefix(strings.TrimSpace(named), "*"))
		if named == "" {
			named = strings.TrimSuffix(name, path.Ext(name))
		}
		const length = 64
		if hash = strings.ToLower(hash); len(hash) == length && strings.Trim(hash, "0123456789abcdef") == "" {
			claims[path.Join(folder, named)] = hash
		}
	}
	return claims
}
