package urlkey

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Identity is the same for the URLs that name one page of one site.
func Identity(u *url.URL) string { return SiteHost(u) + absoluteKey(u) }

// absoluteKey is the key of u for a site whose root is "/", with that slash.
func absoluteKey(u *url.URL) string {
	escaped, query := u.EscapedPath(), u.RawQuery
	if query == "" {
		escaped, query = savedQuery(escaped)
	}
	key := spellPath(escaped)
	if query = spellQuery(query, Stem(key) != key || strings.HasSuffix(key, "/")); query != "" {
		key += "?" + query
	}
	return key
}

// savedQuery restores the query that wget puts into a file's name, as in
// "p?x=1.html" or, on Windows, "p@x=1.html".
func savedQuery(escaped string) (path, query string) {
	name := strings.LastIndexByte(escaped, '/') + 1
	if !strings.HasSuffix(escaped, ".html") || !strings.ContainsAny(escaped[name:], "%@") {
		return escaped, ""
	}
	file, err := url.PathUnescape(strings.TrimSuffix(escaped[name:], ".html"))
	if err != nil {
		return escaped, ""
	}
	file, query, ok := strings.Cut(file, "?")
	if !ok {
		file, query, _ = strings.Cut(file, "@")
		ok = strings.Contains(query, "=")
	}
	if !ok || query == "" {
		return escaped, ""
	}
	return escaped[:name] + url.PathEscape(file), query
}

func spellPath(escaped string) string {
	var b strings.Builder
	folder := true
	for segment := range strings.SplitSeq(escaped, "/") {
		segment = withoutSession(segment)
		if folder = segment == "" || segment == "." || segment == ".."; !folder {
			b.WriteByte('/')
			b.WriteString(spell(segment, "/?"))
		}
	}
	if folder {
		b.WriteByte('/')
	}
	return b.String()
}

// spell decodes every escape but those of the reserved characters, of controls,
// of bytes that are not UTF-8, and of a "%" that would read as an escape.
func spell(escaped, reserved string) string {
	if !strings.ContainsFunc(escaped, func(r rune) bool { return r == '%' || r < ' ' || r >= 0x7f }) {
		return escaped
	}
	var raw []byte
	var wasEscaped []bool
	for i := 0; i < len(escaped); i++ {
		c, ok := escapeAt(escaped, i)
		if ok {
			i += 2
		} else {
			c = escaped[i]
		}
		raw, wasEscaped = append(raw, c), append(wasEscaped, ok)
	}
	var out []byte
	for text, i := string(raw), 0; i < len(text); {
		r, n := utf8.DecodeRuneInString(text[i:])
		_, ambiguous := escapeAt(text, i)
		keep := ambiguous || r == utf8.RuneError || unicode.IsControl(r) || wasEscaped[i] && strings.ContainsRune(reserved, r)
		for _, c := range raw[i : i+n] {
			if keep {
				out = appendEscape(out, c)
			} else {
				out = append(out, c)
			}
		}
		i += n
	}
	return string(out)
}

// Name returns the page path for a key: a folder stands for its index.html.
func Name(key string) string {
	file, _, _ := strings.Cut(key, "?")
	if IsFolder(file) {
		return file + "index.html" + key[len(file):]
	}
	return key
}

// RouteParameter starts the query that stands for a script's route, as in
// "page#/route", since keys and requests know no fragments. The rest of the query
// is the route's own.
const RouteParameter = "_route_="

// WithRoute turns the route in a key or URL back into the fragment that it was.
func WithRoute(address string) string {
	before, route, ok := strings.Cut(address, RouteParameter)
	if !ok || !strings.HasSuffix(before, "?") && !strings.HasSuffix(before, "&") {
		return address
	}
	return before[:len(before)-1] + "#" + strings.Replace(route, "&", "?", 1)
}

// IsFolder tells whether a key without a query names a folder.
func IsFolder(key string) bool { return key == "" || key[len(key)-1] == '/' }

// IndexNames are the files that servers answer with for a folder, most usual first.
func IndexNames() []string { return slices.Clone(indexNames) }

var indexNames = []string{
	"index.html", "index.htm", "index.xhtml", "index.shtml", "index.php", "index.jsp", "index.asp", "index.aspx",
	"default.html", "default.htm", "default.asp", "default.aspx",
}

// Family is the same for the keys that name one page if their bodies agree: "d",
// "d/", "d/index.html", "d.html", and each of them with a query or in other case.
func Family(key string) string {
	return strings.TrimSuffix(strings.TrimSuffix(strings.ToLower(Stem(key)), ".html"), "/")
}

// Stem returns a key without its query and the name of an index file.
func Stem(key string) string {
	key, _, _ = strings.Cut(key, "?")
	folder, file := path.Split(key)
	if file == "" || file[0]|0x20 != 'i' && file[0]|0x20 != 'd' {
		return key
	}
	// HTTrack saves "index.html" as "index-2.html" once "/" has taken its name.
	if file = strings.ToLower(file); slices.Contains(indexNames, file) || file == "index-2.html" {
		return folder
	}
	return key
}

// Extension returns the extension of a key's file, in lower case and without a dot.
func Extension(key string) string {
	key, _, _ = strings.Cut(key, "?")
	return strings.ToLower(strings.TrimPrefix(path.Ext(key), "."))
}

// IsHTML tells whether a key has the extension of a static page.
func IsHTML(key string) bool {
	switch Extension(key) {
	case "html", "htm", "xhtml", "shtml", "xht":
		return true
	}
	return false
}

// IsDownload tells whether a key's extension makes it certain enough that it is
// no page, so that asking is not worth a request. A query, or a name such as a
// wiki's "File:Map.png", may be a page about the file.
func IsDownload(key string) bool {
	switch Extension(key) {
	case "pdf", "ps", "epub", "doc", "docx", "xls", "xlsx", "ppt", "pptx", "odt", "ods", "odp", "txt", "csv", "css",
		"png", "jpg", "jpeg", "gif", "svg", "webp", "avif", "ico", "bmp", "tif", "tiff", "woff", "woff2", "ttf",
		"mp3", "mp4", "m4a", "ogg", "wav", "flac", "webm", "mkv", "mov", "avi",
		"zip", "tar", "gz", "tgz", "bz2", "xz", "zst", "7z", "rar", "jar", "whl", "iso", "img", "bin",
		"exe", "msi", "dmg", "apk", "deb", "rpm", "asc", "sig", "sha256", "md5", "torrent":
		return !strings.ContainsAny(key, "?:")
	}
	return false
}

// Escape turns the path of a key into that of a URL.
func Escape(key string) string { return repair(misread.Replace("./" + key))[2:] }

// misread escapes what a name may have, and a URL would take for something else or drop.
var misread = strings.NewReplacer("#", "%23", `\`, "%5C", " ", "%20")

// OfName returns the key of a file or folder with that name or path on disk.
func OfName(name string) string {
	if !strings.ContainsFunc(name, func(r rune) bool { return r == '%' || r == '?' || r < ' ' || r >= 0x7f }) {
		return name
	}
	segments := strings.Split(name, "/")
	for i, segment := range segments {
		segments[i] = spell(url.PathEscape(segment), "/?")
	}
	return strings.Join(segments, "/")
}
