// Package robots reads robots.txt as RFC 9309 describes it, with the widespread
// Crawl-delay and Sitemap lines.
package robots

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxSize is how much of a file is read. The RFC asks for at least 500 KiB.
const MaxSize = 512 << 10

// Rules are what a robots.txt asks of one crawler. The zero value allows all.
type Rules struct {
	// Delay is the time to leave between requests.
	Delay time.Duration
	// Sitemaps are the URLs of the host's sitemaps.
	Sitemaps []string
	rules    []rule
}

type rule struct {
	allow   bool
	pattern string
}

// Parse reads a file for the crawler that has one of these product tokens.
// Lines that make no sense are passed over.
func Parse(file []byte, tokens ...string) Rules {
	var own, anyone Rules
	var sitemaps []string
	var forOwn, forAnyone, named, inRules bool
	for _, line := range lines(file) {
		key, value := splitLine(line)
		switch key {
		case "user-agent":
			if inRules {
				forOwn, forAnyone, inRules = false, false, false
			}
			forOwn = forOwn || names(value, tokens)
			forAnyone = forAnyone || value == "*"
			named = named || forOwn
		case "allow", "disallow", "crawl-delay":
			inRules = true
			if forOwn {
				own.add(key, value)
			}
			if forAnyone {
				anyone.add(key, value)
			}
		case "sitemap":
			sitemaps = append(sitemaps, value)
		}
	}
	if !named {
		own = anyone
	}
	own.Sitemaps = sitemaps
	return own
}

func lines(file []byte) []string {
	cut := len(file) > MaxSize
	file = file[:min(len(file), MaxSize)]
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), file); err == nil {
		file = decoded
	}
	all := strings.FieldsFunc(string(file), func(r rune) bool { return r == '\n' || r == '\r' })
	if cut && len(all) > 0 {
		all = all[:len(all)-1] // half a rule would match too much
	}
	return all
}

func splitLine(line string) (key, value string) {
	line, _, _ = strings.Cut(line, "#")
	key, value, ok := strings.Cut(line, ":")
	if !ok {
		return "", ""
	}
	return strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
}

func names(agent string, tokens []string) bool {
	for _, token := range tokens {
		if token != "" && strings.EqualFold(Token(agent), token) {
			return true
		}
	}
	return false
}

// Token returns the product token that a User-Agent starts with.
func Token(agent string) string {
	end := strings.IndexFunc(agent, func(r rune) bool { return r != '-' && r != '_' && (r|0x20 < 'a' || r|0x20 > 'z') })
	if end < 0 {
		return agent
	}
	return agent[:end]
}

func (r *Rules) add(key, value string) {
	if key == "crawl-delay" {
		if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
			r.Delay = max(r.Delay, time.Duration(min(seconds, 86400)*float64(time.Second)))
		}
	} else if value != "" {
		body, anchored := strings.CutSuffix(value, "$")
		pattern := normalize(body, "$")
		if anchored {
			pattern += "$"
		}
		r.rules = append(r.rules, rule{key == "allow", pattern})
	}
}

// Allows tells whether a path, escaped and with its query, may be fetched. The
// longest matching rule decides, and Allow wins a tie.
func (r *Rules) Allows(path string) bool {
	if len(r.rules) == 0 || path == "/robots.txt" {
		return true
	}
	path = normalize(path, "*$")
	allowed, longest := true, -1
	for _, rule := range r.rules {
		if n := len(rule.pattern); (n > longest || n == longest && rule.allow) && matches(rule.pattern, path) {
			allowed, longest = rule.allow, n
		}
	}
	return allowed
}

// matches takes each piece between two stars as early as it can, which is never
// wrong and needs no backtracking.
func matches(pattern, path string) bool {
	pattern, anchored := strings.CutSuffix(pattern, "$")
	piece, pattern, more := strings.Cut(pattern, "*")
	path, ok := strings.CutPrefix(path, piece)
	for ok && more {
		if piece, pattern, more = strings.Cut(pattern, "*"); !more && anchored {
			return strings.HasSuffix(path, piece)
		}
		_, path, ok = strings.Cut(path, piece)
	}
	return ok && (!anchored || path == "")
}

// normalize gives each character one spelling: unreserved ones plain, and those
// outside printable ASCII, or in special, escaped.
func normalize(s, special string) string {
	var b []byte
	for i := 0; i < len(s); i++ {
		c := s[i]
		escape := c <= ' ' || c >= 0x7f || strings.IndexByte(special, c) >= 0
		if c == '%' && i+2 < len(s) {
			if v, err := strconv.ParseUint(s[i+1:i+3], 16, 8); err == nil {
				c, i = byte(v), i+2
				escape = (c|0x20)-'a' >= 26 && c-'0' >= 10 && strings.IndexByte("-._~", c) < 0
			}
		}
		if escape {
			b = fmt.Appendf(b, "%%%02X", c)
		} else {
			b = append(b, c)
		}
	}
	return string(b)
}
