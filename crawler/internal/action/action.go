package action

import (
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A Kind is what a link does.
type Kind uint8

// The kinds of action.
const (
	None Kind = iota
	SignOut
	Cart
	Change
	Switch
)

func (k Kind) String() string {
	return [...]string{"", "it signs out", "it changes a cart", "it changes something on the site", "it switches a setting"}[k]
}

// A Link is what is known of a link before it is requested.
type Link struct {
	Key string
	// Label is the action that its text names, and Titled is set if the text is
	// several other words, as the title of an article is.
	Label  Kind
	Titled bool
	// NoFollow is set if it is marked so and other links are not.
	NoFollow bool
	// Confirmed is set if a script asks first, or sends it by another method.
	Confirmed bool
	// Tokened is set if most links around it carry a token, which then says nothing.
	Tokened bool
	// SignedIn is set if the crawl has a login to lose.
	SignedIn bool
}

// Kind returns what the link does. If that is not sure, it rests on the label
// alone, and another link to the same URL may show it to be a page.
func (l Link) Kind() (kind Kind, sure bool) {
	file, query, _ := strings.Cut(l.Key, "?")
	static := query == "" && urlkey.IsHTML(file)
	if static && !l.SignedIn {
		return None, false
	}
	u := address{segments: strings.FieldsFunc(file, func(r rune) bool { return r == '/' }), query: query, static: static}
	switch urlkey.Extension(file) {
	case "php", "asp", "aspx", "jsp", "do", "action", "cgi", "pl", "cfm":
		u.program = true
	}
	if kind = l.byQuery(u); kind == None {
		kind = l.byPath(u)
	}
	switch {
	case kind != None:
		return kind, true
	case l.Label == SignOut && l.SignedIn:
		return SignOut, true
	case u.static:
		return None, false
	case l.Confirmed:
		return max(l.Label, Change), true
	case l.NoFollow && Switches(l.Key):
		return Switch, false
	case l.Label != None && (l.NoFollow || l.Label != SignOut && (u.numbered() || slices.ContainsFunc(u.segments, isID) && !slices.ContainsFunc(u.segments, isYear))):
		return l.Label, false
	}
	return None, false
}

// An address is a key, taken apart.
type address struct {
	segments []string
	query    string
	// program is set if the file's name is a program's, and static if it is a page's.
	program, static bool
}

func (u address) parameters(yield func(name, value string) bool) {
	for parameter := range strings.FieldsFuncSeq(u.query, func(r rune) bool { return r == '&' || r == ';' }) {
		if name, value, _ := strings.Cut(parameter, "="); !yield(name, value) {
			return
		}
	}
}

// numbered tells whether a parameter has a number, as one that names a thing does.
func (u address) numbered() bool {
	for _, value := range u.parameters {
		if isNumber(value) {
			return true
		}
	}
	return false
}

// word returns a segment without an extension or a wiki's namespace.
func (u address) word(i int) string {
	if i < 0 || i >= len(u.segments) {
		return ""
	}
	word := strings.TrimSuffix(u.segments[i], path.Ext(u.segments[i]))
	return word[strings.LastIndexByte(word, ':')+1:]
}

func (l Link) byQuery(u address) Kind {
	for name, value := range u.parameters {
		value = strings.ReplaceAll(value, "%2F", "/")
		last := value[strings.LastIndexAny(value, "/.:")+1:]
		inCart := among(u.word(len(u.segments)-1), carts) || among(path.Base(path.Dir(value)), carts)
		switch verb := among(name, verbHolders); {
		case Named(name) != None:
			return Named(name)
		case verb && Named(last) != None:
			return Named(last)
		case Named(last) == SignOut && (l.Label == SignOut || l.SignedIn && !l.Titled):
			return SignOut
		case inCart && (among(name, cartVerbs) || verb && among(last, cartVerbs)):
			return Cart
		case among(name, settings) && among(value, shades):
			return Switch
		case value != "" && among(name, tokens) && !l.Tokened:
			return max(l.Label, Change)
		}
	}
	return None
}

func (l Link) byPath(u address) Kind {
	for i := range u.segments {
		kind := Named(u.word(i))
		if among(u.word(i), cartVerbs) && among(u.word(i-1), carts) {
			kind = Cart
		}
		last := i == len(u.segments)-1
		switch {
		case kind == None, kind == SignOut && !last && !isID(u.segments[i+1]):
		case kind == SignOut && l.SignedIn && !l.Titled:
			return kind
		case u.static:
		case last && (l.NoFollow || u.program || u.numbered()), u.names(i):
			return kind
		case l.Titled:
		case kind == SignOut && (i == 0 || u.query != "" || among(u.word(i-1), accountAreas)),
			kind == Cart && (i == 0 || l.Label == Cart || among(u.word(i-1), carts)), kind == Switch:
			return kind
		}
	}
	return None
}

// names tells whether the verb at i has the id of a thing beside it, as in
// "posts/7/delete" and "vote/up/7". A date is none, and nor is a listing's page.
func (u address) names(i int) bool {
	if slices.ContainsFunc(u.segments, isYear) {
		return false
	}
	after := u.segments[i+1:]
	if len(after) == 0 {
		return i > 0 && isID(u.segments[i-1])
	}
	return len(after) <= 2 && after[0] != "page" && slices.ContainsFunc(after, isID)
}

func isNumber(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func isYear(s string) bool { return len(s) == 4 && isNumber(s) && (s[:2] == "19" || s[:2] == "20") }

func isID(s string) bool {
	const token = 16
	return isNumber(s) && !isYear(s) || len(s) >= token && strings.Trim(strings.ToLower(s), "0123456789abcdef-") == ""
}

// HasToken tells whether a key carries a token against forgery.
func HasToken(key string) bool {
	_, query, _ := strings.Cut(key, "?")
	for name := range (address{query: query}).parameters {
		if among(name, tokens) {
			return true
		}
	}
	return false
}

// Switches tells whether a key may switch the language or theme, as "?lang=de"
// and "locale/de" do. As often it is a page, which only its answer shows.
func Switches(key string) bool {
	file, query, _ := strings.Cut(key, "?")
	for name, value := range (address{query: query}).parameters {
		if value != "" && !isNumber(value) && among(name, settings) && !among(name, verbHolders) {
			return true
		}
	}
	folder, name := path.Split(strings.TrimSuffix(file, "/"))
	const longestName = 5 // "pt-BR", "light"
	return len(name) <= longestName && folder != "" && among(path.Base(folder), settings)
}

// Sets tells whether a key that Switches names the value that a cookie now has.
func Sets(key, value string) bool {
	parts := strings.FieldsFunc(key, func(r rune) bool { return strings.ContainsRune("/?&=", r) })
	return value != "" && slices.ContainsFunc(parts, func(part string) bool { return strings.EqualFold(part, value) })
}
