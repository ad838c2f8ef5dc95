package config

import (
	"cmp"
	"encoding/json"
	"maps"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/idna"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/loopback"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// settings are what the defaults, a site and a watch can each set.
type settings struct {
	crawl         crawler.Options
	fresh         bool
	match         matcher.Options
	expect        []matcher.Verdict
	maxLag        time.Duration
	allowHosts    []string
	probe         int
	fullOnFinding bool
	// given spells out each setting by its key.
	given map[string]string
}

func (s settings) site(name, source string) Site {
	spelled, _ := json.Marshal(s.given) // strings cannot fail
	return Site{Name: name, Source: source, Options: s.crawl, Fresh: s.fresh, Settings: string(spelled)}
}

// stranger returns how to read the sources of a list. Anyone can register a
// domain that a list names, and must not get a login for it.
func (s settings) stranger() Site {
	s.crawl.Username, s.crawl.Password, s.crawl.Cookies, s.crawl.Header = "", "", nil, nil
	return s.site("", "")
}

// A layer holds the settings that one place gives, as changes to those below it.
type layer []func(*settings)

// scanning lies below the layers of a scan, which reads no files unless asked.
var scanning = layer{func(s *settings) { s.crawl.ReadCode = false }}

// stack applies the layers, of which the last has the last word.
func stack(layers ...layer) settings {
	s := settings{crawl: crawler.Options{ReadCode: true, Browser: os.Getenv("MIRRORSCOPE_BROWSER")}, given: map[string]string{}}
	for _, change := range slices.Concat(layers...) {
		change(&s)
	}
	return s
}

// option makes the field for one setting. The crawler and the matcher judge
// each value alone, so that their objection gets its line.
func option[T any](l *layer, read func(value) T, set func(*settings, T)) func(value) {
	return func(v value) {
		before := len(v.problems)
		given := read(v)
		if len(v.problems) > before {
			return
		}
		alone := settings{crawl: crawler.Options{Username: "anyone"}}
		set(&alone, given)
		if err := cmp.Or(alone.crawl.Validate(), alone.match.Validate()); err != nil {
			v.bad("%s", phrase.WithKeys(err.Error()))
			return
		}
		var spelled []byte
		if !slices.Contains(secretKeys, v.key) {
			spelled, _ = json.Marshal(given) // a number that is none has been refused
		}
		*l = append(*l, func(s *settings) {
			set(s, given)
			s.given[v.key] = string(spelled)
		})
	}
}

// plain is an option that replaces one field.
func plain[T any](l *layer, read func(value) T, field func(*settings) *T) func(value) {
	return option(l, read, func(s *settings, given T) { *field(s) = given })
}

func atLeast(least int) func(value) int { return func(v value) int { return v.whole(least) } }

func oneOf[T ~string](known ...T) func(value) T {
	return func(v value) T { return choice(v, known...) }
}

// fields returns the keys of all settings.
func (l *layer) fields() fields { return l.crawlFields().and(l.accessFields()).and(l.matchFields()) }

func (l *layer) crawlFields() fields {
	hosts := func(v value) []string { return each(v.words(), value.word) }
	return fields{
		"concurrency":     plain(l, atLeast(1), func(s *settings) *int { return &s.crawl.Concurrency }),
		"max_pages":       plain(l, atLeast(1), func(s *settings) *int { return &s.crawl.MaxPages }),
		"max_depth":       plain(l, atLeast(1), func(s *settings) *int { return &s.crawl.MaxDepth }),
		"delay":           plain(l, value.duration, func(s *settings) *time.Duration { return &s.crawl.Delay }),
		"timeout":         plain(l, value.period, func(s *settings) *time.Duration { return &s.crawl.Timeout }),
		"request_timeout": plain(l, value.period, func(s *settings) *time.Duration { return &s.crawl.RequestTimeout }),
		"ignore_robots":   plain(l, value.flag, func(s *settings) *bool { return &s.crawl.IgnoreRobots }),
		"no_sitemap":      plain(l, value.flag, func(s *settings) *bool { return &s.crawl.NoSitemap }),
		"read_views":      plain(l, value.flag, func(s *settings) *bool { return &s.crawl.ReadViews }),
		"read_actions":    plain(l, value.flag, func(s *settings) *bool { return &s.crawl.ReadActions }),
		"read_unlinked":   plain(l, value.flag, func(s *settings) *bool { return &s.crawl.ReadUnlinked }),
		"fresh":           plain(l, value.flag, func(s *settings) *bool { return &s.fresh }),
		"check_files":     plain(l, value.flag, func(s *settings) *bool { return &s.crawl.CheckFiles }),
		"verify_files":    plain(l, value.flag, func(s *settings) *bool { return &s.crawl.VerifyFiles }),
		"read_code":       plain(l, value.flag, func(s *settings) *bool { return &s.crawl.ReadCode }),
		"max_bytes":       plain(l, value.size, func(s *settings) *int64 { return &s.crawl.MaxBytes }),
		"render":          plain(l, value.flag, func(s *settings) *bool { return &s.crawl.Render }),
		"render_hosts":    plain(l, hosts, func(s *settings) *[]string { return &s.crawl.RenderHosts }),
		"browser":         plain(l, value.program, func(s *settings) *string { return &s.crawl.Browser }),
		"site_url":        plain(l, value.word, func(s *settings) *string { return &s.crawl.Site }),
		"content":         plain(l, value.text, func(s *settings) *string { return &s.crawl.Content }),
		"ignore":          plain(l, value.rules, func(s *settings) *[]string { return &s.crawl.Ignore }),
		"ignore_links":    plain(l, value.rules, func(s *settings) *[]string { return &s.crawl.IgnoreLinks }),
		"ignore_paths":    plain(l, value.rules, func(s *settings) *[]string { return &s.crawl.IgnorePaths }),
		"ignore_text":     plain(l, value.rules, func(s *settings) *[]string { return &s.crawl.IgnoreText }),
	}
}

// secretKeys are the settings of which not even a hash may be stored.
var secretKeys = []string{"username", "password", "cookies", "proxy", "headers"}

func (l *layer) accessFields() fields {
	return fields{
		"user_agent": plain(l, value.word, func(s *settings) *string { return &s.crawl.UserAgent }),
		"username":   plain(l, value.secret, func(s *settings) *string { return &s.crawl.Username }),
		"password":   plain(l, value.secret, func(s *settings) *string { return &s.crawl.Password }),
		"cookies":    plain(l, value.cookies, func(s *settings) *[]string { return &s.crawl.Cookies }),
		"proxy":      plain(l, value.secret, func(s *settings) *string { return &s.crawl.Proxy }),
		"ca_file":    plain(l, value.file, func(s *settings) *string { return &s.crawl.CAFile }),
		"insecure":   plain(l, value.flag, func(s *settings) *bool { return &s.crawl.Insecure }),
		"headers": option(l, value.header, func(s *settings, header http.Header) {
			if s.crawl.Header == nil {
				s.crawl.Header = http.Header{}
			}
			maps.Copy(s.crawl.Header, header)
		}),
	}
}

func (l *layer) matchFields() fields {
	presets := oneOf(matcher.DefaultPreset, matcher.PaperPreset)
	algorithms := oneOf(matcher.MaxCard, matcher.MaxSim, matcher.MaxCardOneToOne, matcher.MaxSimOneToOne)
	weights := oneOf(matcher.UniformWeights, matcher.DegreeWeights, matcher.HubWeights, matcher.AuthorityWeights)
	return fields{
		"preset":          plain(l, presets, func(s *settings) *matcher.Preset { return &s.match.Preset }),
		"algorithm":       plain(l, algorithms, func(s *settings) *matcher.Algorithm { return &s.match.Algorithm }),
		"weights":         plain(l, weights, func(s *settings) *matcher.Weights { return &s.match.Weights }),
		"alpha":           plain(l, value.number, func(s *settings) **float64 { return &s.match.Alpha }),
		"xi":              plain(l, value.number, func(s *settings) **float64 { return &s.match.Xi }),
		"top_k":           plain(l, atLeast(0), func(s *settings) *int { return &s.match.TopK }),
		"max_hops":        option(l, atLeast(0), func(s *settings, hops int) { s.match.MaxHops = &hops }),
		"symmetric":       plain(l, value.flag, func(s *settings) *bool { return &s.match.Symmetric }),
		"checks":          plain(l, value.checks, func(s *settings) *[]matcher.Check { return &s.match.Checks }),
		"check_budget":    plain(l, value.period, func(s *settings) *time.Duration { return &s.match.CheckBudget }),
		"expect":          plain(l, value.verdicts, func(s *settings) *[]matcher.Verdict { return &s.expect }),
		"max_lag":         plain(l, value.period, func(s *settings) *time.Duration { return &s.maxLag }),
		"probe":           plain(l, value.requests, func(s *settings) *int { return &s.probe }),
		"full_on_finding": plain(l, value.flag, func(s *settings) *bool { return &s.fullOnFinding }),
		"allow_hosts":     plain(l, func(v value) []string { return each(v.words(), value.outsideHost) }, func(s *settings) *[]string { return &s.allowHosts }),
	}
}

// requests is the budget of a probe. 0 lifts one that the defaults set. A smaller one
// than leastProbe would never get past the skeleton, and so never through the site.
func (v value) requests() int {
	const leastProbe = 20
	n := v.whole(0)
	if n > 0 && n < leastProbe {
		v.bad("give %d requests or more, or 0 to read every page", leastProbe)
	}
	return n
}

// rules reads selectors or patterns. Without quotes "#footer" is a comment,
// which must not pass for an empty list.
func (v value) rules() []string {
	if isNull(v.node) {
		v.bad("the value is missing; put quotes around one that starts with #, or write [] for none")
	}
	return v.texts()
}

// outsideHost returns a host as reports spell it. It takes a whole address too.
func (v value) outsideHost() string {
	word := v.word()
	name, wild := strings.CutPrefix(word, "*.")
	if _, rest, found := strings.Cut(name, "://"); found {
		name = rest
	}
	name, port := strings.TrimSuffix(name, "/"), ""
	if before, after, err := net.SplitHostPort(name); err == nil {
		name, port = before, after
	}
	host, err := idna.Lookup.ToASCII(strings.TrimSuffix(name, "."))
	switch {
	case err != nil && net.ParseIP(name) == nil || wild && !strings.Contains(host, "."):
		v.bad(`give a host such as cdn.example.org, or "*.example.org" for all below it, not %.60q`, crawler.Redact(word))
	case wild:
		return "*." + host
	case port != "" && (loopback.Is(name) || net.ParseIP(name) != nil):
		return net.JoinHostPort(name, port)
	}
	return host
}

// program is a path, or a bare name to look for on PATH.
func (v value) program() string {
	word := v.word()
	if strings.ContainsAny(word, `/\`) {
		return v.resolve(word)
	}
	return word
}

func (v value) checks() []matcher.Check {
	checks := choices(v, append(matcher.Checks(), "all")...)
	if slices.Contains(checks, "all") {
		return matcher.Checks()
	}
	return checks
}

func (v value) verdicts() []matcher.Verdict {
	if len(v.items()) == 0 {
		v.bad("give at least one verdict, as in [mirror, version]")
	}
	return choices(v, matcher.Verdicts()...)
}
