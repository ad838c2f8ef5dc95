package redirect

import (
	"fmt"
	"strconv"
	"strings"
)

// An address is a page's on its host. The path is decoded, and the query is as in a URL.
type address struct {
	path, query string
	// route is the fragment that a script takes for the page. No server sees it.
	route string
}

func addressOf(root, page string) (a address) {
	for _, mark := range []string{"#/", "#!"} {
		if before, route, found := strings.Cut(page, mark); found {
			page, a.route = before, mark[1:]+route
		}
	}
	file, query, _ := strings.Cut(strings.TrimPrefix(page, "./"), "?")
	a.path = root + unescape(file)
	if folder, isIndex := strings.CutSuffix(a.path, "/index.html"); isIndex {
		a.path = folder + "/"
	}
	if query != "" {
		var parameters []string
		for parameter := range strings.SplitSeq(query, "&") {
			name, value, hasValue := strings.Cut(strings.ReplaceAll(parameter, "+", " "), "=")
			if name = escape(unescape(name), ""); hasValue {
				name += "=" + escape(unescape(value), "/")
			}
			parameters = append(parameters, name)
		}
		a.query = strings.Join(parameters, "&")
	}
	return a
}

// spellings returns the addresses that visitors have for the page, the usual one first.
func (a address) spellings() []address {
	if !strings.HasSuffix(a.path, "/") {
		return []address{a}
	}
	all := []address{a, {a.path + "index.html", a.query, a.route}}
	if a.path != "/" {
		all = append(all, address{strings.TrimSuffix(a.path, "/"), a.query, a.route})
	}
	return all
}

// String escapes all that any server could take for more than text.
func (a address) String() string {
	text := escape(a.path, "/")
	if a.query != "" {
		text += "?" + a.query
	}
	if a.route != "" {
		text += "#" + escape(unescape(a.route), "/!?=&")
	}
	return text
}

func isPlain(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || strings.IndexByte("-._~", c) >= 0
}

func escape(text, kept string) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		if isPlain(c) || strings.IndexByte(kept, c) >= 0 {
			out.WriteByte(c)
		} else {
			fmt.Fprintf(&out, "%%%02X", c)
		}
	}
	return out.String()
}

// unescape leaves alone a "%" that starts no escape, as a snapshot does.
func unescape(text string) string {
	var out strings.Builder
	for i := 0; i < len(text); i++ {
		if c, err := strconv.ParseUint(text[i+1:min(i+3, len(text))], 16, 8); text[i] == '%' && i+2 < len(text) && err == nil {
			out.WriteByte(byte(c))
			i += 2
		} else {
			out.WriteByte(text[i])
		}
	}
	return out.String()
}

// pattern matches text in PCRE, and has no character that a configuration could take for its own.
// With sent, it matches as a browser may have sent it: each unusual byte as it is, or escaped.
func pattern(text string, sent, inQuery bool) string {
	var out strings.Builder
	for _, c := range []byte(text) {
		switch {
		case c == '.':
			out.WriteString(`\.`)
		case isPlain(c), c == '/' && !inQuery:
			out.WriteByte(c)
		case !sent:
			fmt.Fprintf(&out, `\x%02X`, c)
		case c == ' ' && inQuery:
			out.WriteString(`(?:%20|\+)`)
		case c == '?' && !inQuery, inQuery && (c == '&' || c == '+'):
			fmt.Fprintf(&out, `(?i:%%%02X)`, c)
		default:
			fmt.Fprintf(&out, `(?:\x%02X|(?i:%%%02[1]X))`, c)
		}
	}
	return out.String()
}

// queryPattern matches the address's parameters and no others, in any order.
func (a address) queryPattern() string {
	if a.query == "" {
		return ""
	}
	var out strings.Builder
	for parameter := range strings.SplitSeq(a.query, "&") {
		parts := strings.SplitN(parameter, "=", 2)
		for i, part := range parts {
			parts[i] = pattern(unescape(part), true, true)
		}
		fmt.Fprintf(&out, `(?=(?:.*&)?%s(?:&|$))`, strings.Join(parts, "="))
	}
	return out.String() + `[^&]*` + strings.Repeat(`&[^&]*`, strings.Count(a.query, "&"))
}
