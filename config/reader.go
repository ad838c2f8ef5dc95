package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v4"
	"golang.org/x/text/unicode/norm"
)

const (
	// maxEntries and maxMergeDepth end a file whose aliases multiply or form a loop.
	maxEntries    = 1 << 21
	maxMergeDepth = 16
	longestName   = 100
)

// A reader walks the YAML tree by hand, so that every value keeps its line. It
// notes a problem and goes on with a zero value, to report them all at once.
type reader struct {
	folder             string
	problems, warnings []Problem
	entries            int
}

func (r *reader) fail(at *yaml.Node, format string, args ...any) {
	r.problems = append(r.problems, Problem{at.Line, fmt.Sprintf(format, args...)})
}

func (r *reader) warn(at *yaml.Node, format string, args ...any) {
	r.warnings = append(r.warnings, Problem{at.Line, fmt.Sprintf(format, args...)})
}

// A value is a node and the key that it stands under.
type value struct {
	*reader
	key  string
	node *yaml.Node
	// keyNode differs from node in its line if the value is a block.
	keyNode *yaml.Node
}

// bad notes a problem with the value.
func (v value) bad(format string, args ...any) {
	v.fail(v.node, "%s: %s", v.key, fmt.Sprintf(format, args...))
}

func (v value) with(node *yaml.Node) value {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	v.node = node
	return v
}

func isNull(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.ShortTag() == "!!null" }

func (v value) isMapping() bool { return v.node.Kind == yaml.MappingNode }

// affordable counts n more entries against the limit.
func (v value) affordable(n int) bool {
	if v.entries += n + 1; v.entries > maxEntries && v.entries-n-1 <= maxEntries {
		v.bad("the aliases expand to too many entries")
	}
	return v.entries <= maxEntries
}

// pairs returns the entries of a mapping, with those that "<<" merges into it.
func (v value) pairs() []value { return v.mergedPairs(0) }

func (v value) mergedPairs(depth int) (pairs []value) {
	switch {
	case isNull(v.node) || !v.affordable(len(v.node.Content)):
		return nil
	case !v.isMapping():
		v.bad(`expected entries of the form "key: value", with a space after the colon`)
		return nil
	case depth > maxMergeDepth:
		v.bad("it is merged into itself")
		return nil
	}
	var merged []value
	lines := map[string]int{}
	for pair := range slices.Chunk(v.node.Content, 2) {
		key := norm.NFC.String(v.with(pair[0]).node.Value)
		entry := value{reader: v.reader, key: key, keyNode: pair[0]}.with(pair[1])
		if line, repeated := lines[key]; repeated {
			v.fail(pair[0], "%s is given twice, first on line %d; remove one", quoteKey(key), line)
		} else if lines[key] = pair[0].Line; key != "<<" {
			pairs = append(pairs, entry)
		} else {
			for _, other := range entry.items() {
				merged = append(merged, other.mergedPairs(depth+1)...)
			}
		}
	}
	for _, entry := range merged {
		if _, overridden := lines[entry.key]; !overridden {
			lines[entry.key], pairs = 0, append(pairs, entry)
		}
	}
	return pairs
}

// quoteKey leaves out what follows a colon: "password:abc" without its space is a key.
func quoteKey(key string) string {
	if at := strings.IndexAny(key, ":= "); at >= 0 {
		key = key[:at+1] + "…"
	}
	return fmt.Sprintf("%.60q", key)
}

// items returns the items of a list. A single value counts as a list of one.
func (v value) items() []value {
	if isNull(v.node) || !v.affordable(len(v.node.Content)) {
		return nil
	}
	if v.node.Kind != yaml.SequenceNode {
		return []value{v}
	}
	items := make([]value, len(v.node.Content))
	for i, node := range v.node.Content {
		items[i] = v.with(node)
	}
	return items
}

// fields gives for each key of a mapping the function that reads its value.
type fields map[string]func(value)

func (f fields) and(more fields) fields {
	maps.Copy(f, more)
	return f
}

// read hands each entry of a mapping to its field, and reports whether it knew them all.
func (v value) read(f fields) bool {
	known := v.isMapping() || isNull(v.node)
	for _, entry := range v.pairs() {
		switch read := f[entry.key]; {
		case read != nil:
			read(entry)
		case strings.HasPrefix(entry.key, "x-"): // a place for anchors
		case strings.Contains(entry.key, ":"):
			known = false
			v.fail(entry.keyNode, "unknown key %s in %s; put a space after the colon", quoteKey(entry.key), v.key)
		default:
			known = false
			v.fail(entry.keyNode, "unknown key %s in %s; %s", quoteKey(entry.key), v.key, advise(entry.key, slices.Sorted(maps.Keys(f))))
		}
	}
	return known
}

// checkName keeps names fit for metric labels and for one part of a URL's path.
func (r *reader) checkName(at *yaml.Node, name string) {
	switch {
	case strings.ContainsRune(name, unicode.ReplacementChar):
		r.fail(at, "a name is not in UTF-8; save the file as UTF-8")
	case strings.Trim(name, ". ") == "" || len(name) > longestName || strings.ContainsAny(name, `/\`) ||
		strings.ContainsFunc(name, func(c rune) bool { return !unicode.IsPrint(c) }):
		r.fail(at, "a name must be a short word such as docs-de, without slashes or invisible characters")
	}
}
