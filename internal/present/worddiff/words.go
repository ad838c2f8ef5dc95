package worddiff

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mirrorscope/mirrorscope/internal/base/lcs"
)

// tokens splits text into words and single other characters, and drops the
// spaces, so that they cannot be what two texts have in common. It returns
// where each token starts, and finally the length of the text.
func tokens(text string) (list []string, starts []int) {
	for at := 0; at < len(text); {
		r, size := utf8.DecodeRuneInString(text[at:])
		if inWord(r) {
			if size = strings.IndexFunc(text[at:], func(r rune) bool { return !inWord(r) }); size < 0 {
				size = len(text) - at
			}
		}
		if r != ' ' {
			list, starts = append(list, text[at:at+size]), append(starts, at)
		}
		at += size
	}
	return list, append(starts, len(text))
}

// inWord is false for scripts without spaces, in which each character stands alone.
func inWord(r rune) bool {
	if r >= 0x0e00 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar) {
		return false
	}
	return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) || r == '_'
}

// bag counts the tokens of a block.
func bag(text string) map[string]int {
	list, _ := tokens(text)
	counts := make(map[string]int, len(list))
	for _, token := range list {
		counts[token]++
	}
	return counts
}

// likeness is the share of two blocks' text that is in tokens of both.
func likeness(a, b map[string]int) float64 {
	shared, total := 0, 0
	for token, n := range a {
		shared += len(token) * min(n, b[token])
		total += len(token) * n
	}
	for token, n := range b {
		total += len(token) * n
	}
	return 2 * float64(shared) / float64(max(total, 1))
}

// Words returns the edit from one block to another. Its kept and removed parts
// spell a, and its kept and added parts spell b.
func Words(a, b string) []Part {
	tokensA, startsA := tokens(a)
	tokensB, startsB := tokens(b)
	var parts []Part
	var done lcs.Match // the bytes of a and b that parts hold
	for _, run := range runs(lcs.Align(tokensA, tokensB), tokensA, tokensB) {
		from := lcs.Match{A: startsA[run.A], B: startsB[run.B]}
		parts = appendEdit(parts, a[done.A:from.A], b[done.B:from.B])
		for i := range run.length {
			token := tokensA[run.A+i]
			at := lcs.Match{A: startsA[run.A+i], B: startsB[run.B+i]}
			parts = appendEdit(parts, a[from.A:at.A], b[from.B:at.B])
			parts = append(parts, Part{Kept, token})
			from = lcs.Match{A: at.A + len(token), B: at.B + len(token)}
		}
		done = from
	}
	return merge(appendEdit(parts, a[done.A:], b[done.B:]))
}

// A run is a stretch of tokens that both blocks have.
type run struct {
	lcs.Match
	length int
}

// runs groups matches, and drops a lone short token between two edits: a
// rewritten phrase reads better whole than cut up at each "the" and comma.
func runs(matches []lcs.Match, a, b []string) []run {
	const short = 3
	var all, kept []run
	for _, m := range matches {
		if n := len(all) - 1; n >= 0 && m.A == all[n].A+all[n].length && m.B == all[n].B+all[n].length {
			all[n].length++
		} else {
			all = append(all, run{m, 1})
		}
	}
	for _, r := range all {
		atEdge := r.Match == lcs.Match{} || r.Match == lcs.Match{A: len(a) - 1, B: len(b) - 1}
		if r.length > 1 || len(a[r.A]) > short || atEdge {
			kept = append(kept, r)
		}
	}
	return kept
}

// appendEdit adds the change from one text to another, with the spaces around it kept.
func appendEdit(parts []Part, from, to string) []Part {
	if from == to {
		return append(parts, Part{Kept, from})
	}
	var before, after string
	if strings.HasPrefix(from, " ") && strings.HasPrefix(to, " ") {
		before, from, to = " ", from[1:], to[1:]
	}
	if strings.HasSuffix(from, " ") && strings.HasSuffix(to, " ") {
		after, from, to = " ", from[:len(from)-1], to[:len(to)-1]
	}
	return append(parts, Part{Kept, before}, Part{Removed, from}, Part{Added, to}, Part{Kept, after})
}

// merge joins neighbours of one kind and drops empty parts.
func merge(parts []Part) []Part {
	var merged []Part
	var text strings.Builder
	for _, p := range parts {
		if p.Text == "" {
			continue
		}
		if len(merged) == 0 || merged[len(merged)-1].Kind != p.Kind {
			merged = append(merged, Part{Kind: p.Kind})
			text.Reset()
		}
		text.WriteString(p.Text)
		merged[len(merged)-1].Text = text.String()
	}
	return merged
}

// start returns about the first n bytes of text, cut at a space if one is near.
func start(text string, n int) string {
	if len(text) <= n {
		return text
	}
	for n > 0 && !utf8.RuneStart(text[n]) {
		n--
	}
	if space := strings.LastIndexByte(text[:n], ' '); space > n/2 {
		n = space
	}
	return text[:n] + " …"
}

// end returns about the last n bytes of text, cut at a space if one is near.
func end(text string, n int) string {
	if len(text) <= n {
		return text
	}
	at := len(text) - n
	for at < len(text) && !utf8.RuneStart(text[at]) {
		at++
	}
	if space := strings.IndexByte(text[at:], ' '); space >= 0 && space < n/2 {
		at += space + 1
	}
	return "… " + text[at:]
}
