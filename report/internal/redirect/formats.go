package redirect

import (
	"bufio"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
)

// A Format is "nginx", "apache", "netlify" or "csv".
type Format string

// identity is the same for the addresses that the format cannot tell apart.
func (f Format) identity(a address) address {
	if f == "netlify" {
		a.path = strings.TrimSuffix(strings.TrimSuffix(strings.TrimSuffix(a.path, "/index.html"), ".html"), "/")
	}
	return a
}

func (f Format) canMatch(a address) bool {
	if f != "netlify" {
		return true
	}
	// These are placeholders there, escaped or not, and a parameter needs a value.
	return !strings.Contains(a.path, "*") && !strings.Contains(a.path, "/:") && !strings.Contains(a.query, "=%3A") &&
		(a.query == "" || strings.Count(a.query, "=") == strings.Count(a.query, "&")+1)
}

// Write writes the rules, and then as comments the pages to review.
func (p *Plan) Write(w io.Writer, title string) error {
	if p.format == "csv" {
		return p.csv(w)
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "# %s\n", phrase.Plain(title))
	rules, write := slices.Clone(p.Rules), map[Format]func(Rule) string{"nginx": Rule.nginx, "apache": Rule.apache, "netlify": Rule.netlify}[p.format]
	// Netlify takes the first that matches.
	slices.SortStableFunc(rules, func(x, y Rule) int { return strings.Count(y.From.query, "=") - strings.Count(x.From.query, "=") })
	if p.format == "apache" {
		fmt.Fprintln(out, "RewriteEngine On")
	}
	for _, r := range rules {
		if p.format != "netlify" || !r.also || strings.HasSuffix(r.From.path, ".html") { // it ignores a final slash
			fmt.Fprintln(out, write(r))
		}
	}
	if len(p.Review) > 0 {
		fmt.Fprintf(out, "\n# To review: %s without a rule.\n", phrase.Count(len(p.Review), "page"))
	}
	for _, d := range p.Review {
		if fmt.Fprintf(out, "# %-10s %s", d.Why, d.From); d.Candidate != "" {
			fmt.Fprintf(out, " -> %s (%s alike)", d.Candidate, phrase.Percent(d.Similarity))
		}
		fmt.Fprintln(out)
	}
	return out.Flush()
}

// csv leaves "to" empty where there is no rule, so that nothing imports a guess.
func (p *Plan) csv(w io.Writer) error {
	var rows [][]string
	for _, r := range p.Rules {
		rows = append(rows, []string{r.From.String(), r.To, "moved", "", present.Decimal(r.Similarity)})
	}
	for _, d := range p.Review {
		if rows = append(rows, []string{d.From, "", d.Why, d.Candidate, ""}); d.Candidate != "" {
			rows[len(rows)-1][4] = present.Decimal(d.Similarity)
		}
	}
	return present.WriteCSV(w, []string{"from", "to", "status", "candidate", "similarity"}, slices.Values(rows))
}

// internal tells an address that a server may pass other requests on to, as it does
// to a front controller. Its rule must look at what the visitor asked for.
func (r Rule) internal() bool {
	return slices.Contains([]string{".php", ".asp", ".aspx", ".jsp", ".cgi"}, path.Ext(r.From.path)) || r.From.path == "/" || r.From.path == "/index.html"
}

// passesQuery tells whether a visitor's query, such as a campaign's, goes along.
func (r Rule) passesQuery() bool { return !r.exact && !strings.ContainsAny(r.To, "?#") }

func (r Rule) nginx() string {
	to := r.To
	if r.passesQuery() {
		to += "$is_args$args"
	}
	// A location is looked up in a tree, whatever their number. It has no variables, but some tools would expand a "$".
	if !r.exact && !r.internal() && phrase.Plain(r.From.path) == r.From.path && !strings.ContainsAny(r.From.path, `"\$`) {
		return fmt.Sprintf(`location = "%s" { return 301 "%s"; }`, r.From.path, to)
	}
	query := `(?:\?|$)`
	if r.From.query != "" {
		query = `\?` + r.From.queryPattern() + "$"
	} else if r.exact {
		query = `\??$`
	}
	return fmt.Sprintf(`if ($request_uri ~ "^%s%s") { return 301 "%s"; }`, pattern(r.From.path, true, false), query, to)
}

func (r Rule) apache() (text string) {
	flags := "R=301,L,NE,NS"
	if r.internal() {
		text += "RewriteCond %{ENV:REDIRECT_STATUS} ^$\n"
	}
	if r.exact {
		text += fmt.Sprintf("RewriteCond %%{QUERY_STRING} \"^%s$\"\n", r.From.queryPattern())
	}
	if !r.passesQuery() && !strings.Contains(r.To, "?") {
		flags += ",QSD"
	}
	return text + fmt.Sprintf(`RewriteRule "^/?%s$" "%s" [%s]`, pattern(r.From.path[1:], false, false), strings.ReplaceAll(r.To, "%", `\%`), flags)
}

func (r Rule) netlify() string {
	from := escape(r.From.path, "/")
	if r.From.query == "" {
		return from + " " + r.To + " 301"
	}
	// Without the "!", a file at that path would come first.
	return from + " " + strings.ReplaceAll(r.From.query, "&", " ") + " " + r.To + " 301!"
}
