package view

import (
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A Relation is what a URL has to do with the pages around it.
type Relation struct {
	// Subject is the key of the page that it would be a view of, if HasSubject.
	Subject    string
	HasSubject bool
	// Numbered is set if it adds only a number to its subject, as the next page of
	// a list does.
	Numbered bool
	// Added counts the parameters that its subject lacks.
	Added int

	// In file and parameters, "@" stands for the subject and "#" for a number.
	file       string
	parameters []string
	// words are the indexes of the parameters whose value is anything else.
	words []int
}

// Words returns the parameters that have a word for their value, each with the
// rest of the URL's pattern.
func (r Relation) Words() []string {
	words := make([]string, len(r.words))
	general, _ := r.Pattern(func(string) bool { return false })
	for i, at := range r.words {
		words[i] = general + " " + r.parameters[at]
	}
	return words
}

// Pattern names the URL's family. A word is part of the name if it is a verb:
// one of Words that goes with several subjects, as "action=edit" does. Otherwise
// it names a thing, and the pattern is open.
func (r Relation) Pattern(verb func(word string) bool) (pattern string, open bool) {
	join := func(parameters []string) string {
		return strings.TrimSuffix(r.file+"?"+strings.Join(parameters, "&"), "?")
	}
	parameters := slices.Clone(r.parameters)
	for _, at := range r.words {
		name, _, _ := strings.Cut(parameters[at], "=")
		parameters[at] = name + "=*"
	}
	general := join(parameters)
	for _, at := range r.words {
		if verb(general + " " + r.parameters[at]) {
			parameters[at] = r.parameters[at]
		} else {
			open = true
		}
	}
	return join(parameters), open
}

// OfQuery relates a key that has a query to the page that links to it, and to
// the keys that are known to be pages.
func OfQuery(key, from string, isPage func(key string) bool) Relation {
	file, query, _ := strings.Cut(key, "?")
	parameters := strings.FieldsFunc(query, func(r rune) bool { return r == '&' || r == ';' })
	r := Relation{file: "@"}
	if r.Subject, parameters, r.HasSubject = subjectOf(file, parameters, isPage); !r.HasSubject {
		r.file = file
		if other, ok := OfPath(file, from, false); ok {
			r = other
		}
	}
	names, numbers := namesOf(from), 0
	for _, parameter := range parameters {
		name, value, _ := strings.Cut(parameter, "=")
		namespace, _, spaced := strings.Cut(strings.ReplaceAll(value, "%3A", ":"), ":")
		switch {
		case r.file != "@" && refersTo(value, from, names):
			value, r.Subject, r.HasSubject = "@", from, true
		case isNumber(value):
			value, numbers, r.Added = "#", numbers+1, r.Added+1
		case spaced:
			value, r.Added = namespace+":*", r.Added+1
		case !strings.Contains(parameter, "="):
			name, r.Added = "*", r.Added+1
		default:
			r.words, r.Added = append(r.words, len(r.parameters)), r.Added+1
		}
		r.parameters = append(r.parameters, name+"="+value)
	}
	r.Numbered = r.HasSubject && numbers == 1 && r.Added == 1
	return r
}

// subjectOf finds the page whose URL has the most of the parameters, in their
// order, and returns the others.
func subjectOf(file string, parameters []string, isPage func(string) bool) (key string, added []string, found bool) {
	const mostTried = 8
	with := func(kept []string) string { return strings.TrimSuffix(file+"?"+strings.Join(kept, "&"), "?") }
	for i := range min(len(parameters), mostTried) {
		if key := with(slices.Delete(slices.Clone(parameters), i, i+1)); isPage(key) {
			return key, parameters[i : i+1], true
		}
	}
	for n := min(len(parameters)-2, mostTried); n >= 0; n-- {
		if key := with(parameters[:n]); isPage(key) {
			return key, parameters[n:], true
		}
	}
	return "", parameters, false
}

// OfPath relates a key without a query to the page that links to it. It reports
// false unless something suggests a view: the key holds that page's name, as in
// "post/print/", lies in a wiki's namespace, or is linked with nofollow.
func OfPath(key, from string, noFollow bool) (Relation, bool) {
	own, _, _ := strings.Cut(from, "?")
	if name := nameOf(own); name != "" && strings.Contains(key, name) && urlkey.Family(key) != urlkey.Family(own) {
		folder := own[:strings.LastIndex(own, name)]
		rest, inside := strings.CutPrefix(key, folder)
		if !inside {
			rest = "/" + strings.Replace(key, folder, "", 1)
		}
		if before, after, ok := cutWord(rest, name); ok && (inside || strings.Contains(key, folder)) {
			pattern := numbersOut(before + "@" + after)
			return Relation{Subject: from, HasSubject: true, Numbered: strings.Contains(pattern, "#"), file: pattern}, true
		}
	}
	if namespace, _, ok := strings.Cut(key, ":"); ok {
		return Relation{file: namespace + ":*"}, true
	}
	if !noFollow {
		return Relation{}, false
	}
	folder, _ := path.Split(strings.TrimSuffix(key, "/"))
	return Relation{file: numbersOut(folder) + "*"}, true
}

// nameOf returns the last word of a path that is not that of an index file.
func nameOf(file string) string {
	name := strings.TrimSuffix(urlkey.Stem(file), "/")
	name = name[strings.LastIndexByte(name, '/')+1:]
	if urlkey.IsHTML(name) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// cutWord is strings.Cut for a word that no letter or digit touches.
func cutWord(s, word string) (before, after string, found bool) {
	before, after, found = strings.Cut(s, word)
	touches := func(c byte) bool { return c >= 0x80 || c-'0' < 10 || (c|0x20)-'a' < 26 }
	return before, after, found && (before == "" || !touches(before[len(before)-1])) && (after == "" || !touches(after[0]))
}

// namesOf returns what other URLs may call the page at key, as plain does.
func namesOf(key string) []string {
	file, query, _ := strings.Cut(key, "?")
	names := []string{plain(nameOf(file)), plain(file)}
	for parameter := range strings.SplitSeq(query, "&") {
		_, value, _ := strings.Cut(parameter, "=")
		names = append(names, plain(value))
	}
	return names
}

// refersTo tells whether a parameter's value is a name or the address of a page.
func refersTo(value, key string, names []string) bool {
	if unescaped, err := url.QueryUnescape(value); err == nil {
		value = unescaped
	}
	if strings.HasPrefix(value, "/") || strings.HasPrefix(value, "http") {
		return strings.HasSuffix(value, "/"+key) || strings.HasSuffix(value, "/"+urlkey.Stem(key))
	}
	return plain(value) != "" && slices.Contains(names, plain(value))
}

// plain keeps the letters and digits, in lower case.
func plain(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

func isNumber(s string) bool { return s != "" && strings.Trim(s, "-0123456789") == "" }

// numbersOut puts "#" for each run of digits.
func numbersOut(s string) string {
	out := make([]byte, 0, len(s))
	for i := range len(s) {
		if s[i]-'0' >= 10 {
			out = append(out, s[i])
		} else if len(out) == 0 || out[len(out)-1] != '#' {
			out = append(out, '#')
		}
	}
	return string(out)
}
