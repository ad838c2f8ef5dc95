package config

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/unicode/norm"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

// text returns a single value as it was typed. It is empty only after a problem.
func (v value) text() string {
	text := v.node.Value
	switch {
	case v.node.Kind != yaml.ScalarNode:
		v.bad("expected a single value; put it in quotes if it has brackets or a colon")
	case !strings.HasPrefix(v.node.ShortTag(), "!!"):
		v.bad("a value that starts with ! needs quotes")
	case isNull(v.node) || strings.TrimSpace(text) == "":
		v.bad("the value is missing; give one, or remove the key")
	case strings.ContainsRune(text, unicode.ReplacementChar):
		v.bad("the value is not in UTF-8; save the file as UTF-8")
	case v.node.Style == 0 && strings.IndexAny(text, "“”„‘’") == 0:
		v.bad(`the value is in curly quotes; use straight ones (")`)
	default:
		return text
	}
	return ""
}

// word is text without the space around it.
func (v value) word() string { return strings.TrimSpace(v.text()) }

// name is a word in NFC, as keys are: history belongs to a name however an editor spells its accents.
func (v value) name() string { return norm.NFC.String(v.word()) }

func (v value) texts() []string { return each(v.items(), value.text) }

func each[T any](items []value, read func(value) T) []T {
	var list []T
	for _, item := range items {
		list = append(list, read(item))
	}
	return list
}

// words returns the items of a list, which may also be typed as "a, b".
func (v value) words() []value {
	if v.node.Kind != yaml.ScalarNode || !strings.Contains(v.node.Value, ",") {
		return v.items()
	}
	var words []value
	for word := range strings.SplitSeq(v.node.Value, ",") {
		node := *v.node
		node.Value = word
		words = append(words, v.with(&node))
	}
	return words
}

func (v value) flag() bool {
	switch word := v.word(); strings.ToLower(word) {
	case "true", "yes", "on":
		return true
	case "false", "no", "off", "":
	default:
		v.bad("give true or false, not %.40q", word)
	}
	return false
}

func (v value) whole(least int) int {
	word := v.word()
	n, err := strconv.Atoi(strings.ReplaceAll(word, "_", ""))
	if err == nil && n >= least {
		return n
	}
	if word != "" {
		v.bad("give a whole number, %d or more, not %.40q", least, word)
	}
	return least
}

// number returns nil after a problem.
func (v value) number() *float64 {
	word := v.word()
	n, err := strconv.ParseFloat(word, 64)
	if err == nil {
		return &n
	}
	if word != "" {
		v.bad("give a number such as 0.5, not %.40q", word)
	}
	return nil
}

// duration reads a length of time. It wants a unit, since 6 could be hours as well as seconds.
func (v value) duration() time.Duration {
	word := v.word()
	d, ok := parseDuration(word)
	if !ok && word != "" {
		v.bad("give a length of time with its unit, such as 500ms, 30s, 10m, 6h or 30d, not %.40q", word)
	}
	return d
}

// period is a duration above zero.
func (v value) period() time.Duration {
	before := len(v.problems)
	d := v.duration()
	if d == 0 && len(v.problems) == before {
		v.bad("give a length of time above zero, such as 6h")
	}
	return d
}

// parseDuration lets weeks and days go before Go's own units, as in 1d12h.
func parseDuration(text string) (time.Duration, bool) {
	if strings.HasSuffix(text, "M") { // months or minutes
		return 0, false
	}
	text = strings.ToLower(strings.Join(strings.Fields(text), ""))
	var total float64
	for _, unit := range []struct {
		letter string
		hours  float64
	}{{"w", 7 * 24}, {"d", 24}} {
		if count, rest, found := strings.Cut(text, unit.letter); found {
			n, err := strconv.ParseFloat(count, 64)
			if err != nil || !(n >= 0) {
				return 0, false
			}
			total, text = total+n*unit.hours*float64(time.Hour), rest
			if rest == "" {
				text = "0"
			}
		}
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || total+float64(d) >= math.MaxInt64/2 {
		return 0, false
	}
	return time.Duration(total) + d, true
}

// path returns an absolute path. A relative one starts at the file's folder.
func (v value) path() string {
	if word := v.word(); word != "" {
		return v.resolve(word)
	}
	return ""
}

func (r *reader) resolve(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(r.folder, path)
}

// file is a path at which there must be a file.
func (v value) file() string {
	path := v.path()
	if info, err := os.Stat(path); path != "" && (err != nil || info.IsDir()) {
		v.bad("there is no file %s; check the path, which starts at the configuration's folder", path)
	}
	return path
}

// choice returns the known name that the value spells in any case, or "" after a problem.
func choice[T ~string](v value, known ...T) T {
	word := v.name()
	names := make([]string, len(known))
	for i, name := range known {
		if names[i] = string(name); strings.EqualFold(names[i], word) {
			return name
		}
	}
	if word != "" {
		v.bad("%.40q is not known; %s", word, advise(word, names))
	}
	return ""
}

// choices reads a list of known names.
func choices[T ~string](v value, known ...T) []T {
	chosen := []T{}
	for _, item := range v.words() {
		if name := choice(item, known...); name != "" && !slices.Contains(chosen, name) {
			chosen = append(chosen, name)
		}
	}
	return chosen
}

func (v value) size() int64 {
	word := v.word()
	n, err := phrase.ParseSize(word)
	if err != nil && word != "" {
		v.bad("%s, not %.40q", err, word)
	}
	return n
}
