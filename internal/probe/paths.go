package probe

import (
	"strings"
	"unicode"
)

// parentOf returns the folder of a file or folder: "" or a path that ends in "/".
func parentOf(path string) string {
	return path[:strings.LastIndexByte(strings.TrimSuffix(path, "/"), '/')+1]
}

// split cuts a page's path where a copy may end it otherwise: before "/index.html",
// or before the extensions of its file. A query is part of the name.
func split(path string) (stem, ending string) {
	if stem, isIndex := strings.CutSuffix(path, "/index.html"); isIndex {
		return stem, path[len(stem):]
	}
	if strings.Contains(path, "?") {
		return path, ""
	}
	const longest = len("xhtml")
	end := len(path)
	for range 2 { // as in "intro.pt-br.html"
		dot := strings.LastIndexByte(path[:end], '.')
		if dot <= len(parentOf(path)) || end-dot-1 > longest || end < len(path) && !isLanguage(path[dot+1:end]) {
			break
		}
		end = dot
	}
	return path[:end], path[end:]
}

func isLanguage(tag string) bool {
	language, _, _ := strings.Cut(tag, "-")
	return len(language) == 2 && strings.Trim(language, "abcdefghijklmnopqrstuvwxyz") == ""
}

// slugOf returns the name of a page's file or, for an index, of its folder.
func slugOf(path string) string {
	stem, _ := split(path)
	return stem[strings.LastIndexByte(stem, '/')+1:]
}

// nameIn returns the first words of a slug or a title, or "" if it has too few to tell a page by.
func nameIn(text string) string {
	const words = 3
	parts := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
	if len(parts) < words {
		return ""
	}
	return strings.Join(parts[:words], "-")
}

// A shift puts what lies in one folder of the original into one of the copy.
type shift struct{ from, to string }

func (s shift) apply(path string) (string, bool) {
	rest, inside := strings.CutPrefix(path, s.from)
	return s.to + rest, inside
}

func (s shift) back() shift { return shift{s.to, s.from} }

// shiftBetween returns the folders that are left of two paths without the end that they share.
func shiftBetween(a, b string) shift {
	for a != "" && b != "" && a[len(parentOf(a)):] == b[len(parentOf(b)):] {
		a, b = parentOf(a), parentOf(b)
	}
	return shift{a, b}
}

// A rule is how the copy's paths follow from the original's, as far as the pairs show one.
type rule struct {
	shift
	votes map[shift]int
	// endings gives the copy's for each of the original's.
	endings map[string]string
	// pairs counts those that could have shown it, and misses the paths that it gave in vain.
	pairs, misses int
}

func (r *rule) learn(a, b string) {
	stemA, endingA := split(a)
	stemB, endingB := split(b)
	// Any two sites have a front page.
	if a != "index.html" && b != "index.html" {
		r.pairs++
	} else if strings.HasSuffix(a, "index.html") && strings.HasSuffix(b, "index.html") {
		if r.pairs == 0 {
			r.shift = shift{parentOf(a), parentOf(b)}
		}
		return
	}
	if slugOf(a) != slugOf(b) {
		return
	}
	s := shiftBetween(stemA, stemB)
	if r.votes[s]++; r.votes[s] > r.votes[r.shift] {
		r.shift = s
	}
	if s == r.shift && (endingA == endingB || r.endings[endingA] != endingA) {
		r.endings[endingA] = endingB
	}
}

// holds tells whether most pairs follow it, and worthTrying whether they may yet.
// Two stock pages may follow it in any site, so at first it must not fail.
func (r *rule) holds() bool {
	votes := r.votes[r.shift]
	return 2*votes > r.pairs && (votes >= clearHits || votes >= 2 && r.misses < 2)
}

func (r *rule) proven() bool { return r.holds() && r.votes[r.shift] >= clearHits }

func (r *rule) worthTrying() bool { return r.misses < 2 && r.pairs <= r.votes[r.shift] }

// pathFor returns where the copy would have a page, or "".
func (r *rule) pathFor(path string) string {
	stem, ending := split(path)
	if other, known := r.endings[ending]; known && path != r.from+"index.html" {
		path = stem + other
	}
	// A script's route is known only by its link.
	if path, inside := r.apply(path); inside && !strings.Contains(path, "#") {
		return path
	}
	return ""
}

// origins returns the paths that a page of the copy may have in the original.
func (r *rule) origins(path string) (paths []string) {
	path, inside := r.back().apply(path)
	if !inside {
		return nil
	}
	stem, ending := split(path)
	for from, to := range r.endings {
		if to == ending {
			paths = append(paths, stem+from)
		}
	}
	return append(paths, path)
}
