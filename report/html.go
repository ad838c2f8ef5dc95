package report

import (
	"cmp"
	_ "embed" // the assets
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

var (
	//go:embed assets/comparison.html
	comparisonHTML string
	//go:embed assets/comparison.css
	comparisonCSS string
	//go:embed assets/comparison.js
	comparisonJS string
)

// Policy returns the content security policy of a comparison's HTML report,
// which carries it too, for a server to send as a header.
func Policy() string {
	return present.NewFrame("", comparisonCSS, comparisonJS, []present.Link{}).Policy()
}

// comparisonView is what the template of a comparison shows.
type comparisonView struct {
	present.Frame
	*Record
	Names names
	// The findings.
	Heading, Tone, Meaning, Why string
	Groups                      []group
	Hosts                       []hostUse
	LagText, MovesText          string
	// Migrated is set if the moves are among the first things to know.
	Late, Migrated, Apart bool
	Unseen                []snapshot.Warning
	Gaps                  []string
	// The evidence.
	Sites                                              []siteView
	Bar                                                []barPart
	Gauges                                             []gauge
	IntegrityText, ProbeText, TreeText, TypographyText string
	Checks                                             []matcher.Finding
	Template                                           []matcher.TemplateChange
	Picture                                            picture
	Data                                               template.JS
}

type siteView struct {
	matcher.Site
	Role, Label, Title, Taken string
	// Address is where the site was served, if its source does not say, as an archive does not.
	Address string
	Probed  bool
}

func (c Comparison) html(w io.Writer, opts Options) error {
	r, f, changeOf := c.Record, findingsOf(c.Record), c.changes()
	sites := [2]siteIndex{indexSite(c.A), indexSite(c.B)}
	// Marshal escapes "<", so no text can end the script element that holds the data.
	data, err := json.Marshal(c.tableData(f.rows, sites, changeOf))
	if err != nil {
		return err
	}
	view := comparisonView{
		Frame:  present.NewFrame(fmt.Sprintf("%s%s · %s and %s", r.Verdict, f.caveat(), f.names.A, f.names.B), comparisonCSS, comparisonJS, opts.Links),
		Record: r, Names: f.names, Meaning: meaning(r.Verdict), Why: f.names.in(r.Reason), Late: f.late(), Apart: apart(r.Verdict),
		Groups: c.groups(f, sites, changeOf), Hosts: hostUses(f.hosts(), c.B),
		Sites: []siteView{viewSite("original", r.Original, r.A, c.A), viewSite("copy", r.Copy, r.B, c.B)},
		Bar:   statusBar(r.Counts), Gauges: gauges(r, f.names), Template: templateChanges(r),
		Picture: drawSkeletons(r, f.rows, sites), Data: template.JS(data),
	}
	view.Heading, view.Tone = f.heading()
	view.Unseen, view.Gaps = f.unseen(true)
	if f.judgesIntegrity() {
		view.IntegrityText = describeIntegrity(r)
	}
	if f.moved > 0 && !apart(r.Verdict) && r.Verdict != matcher.Rewritten {
		view.MovesText, view.Migrated = f.describeMoves(), !f.tampered()
	}
	if r.Probe != nil {
		view.ProbeText, view.Sites[1].Probed = f.describeProbe(), true
	}
	if r.Tree != nil {
		view.TreeText = describeTree(r.Tree, f.names)
	}
	if r.Typography > 0 {
		view.TypographyText = describeTypography(r.Typography)
	}
	if r.Lag != nil {
		view.LagText = describeLag(r.Lag, f.names)
	}
	for _, check := range r.Findings {
		check.Summary = f.names.in(check.Summary)
		view.Checks = append(view.Checks, check)
	}
	return present.Render(w, comparisonHTML, view)
}

func meaning(v matcher.Verdict) string {
	return map[matcher.Verdict]string{
		matcher.Mirror:       "The same site",
		matcher.Version:      "The same site at another time",
		matcher.Partial:      "One holds a part of the other",
		matcher.Scraped:      "The same pages, reposted or linked anew",
		matcher.Rewritten:    "The same site in other words",
		matcher.Alias:        "One only leads to the other",
		matcher.Unrelated:    "Neither is a copy of the other",
		matcher.Inconclusive: "Too little evidence to tell",
	}[v]
}

func viewSite(role, label string, site matcher.Site, snap *snapshot.Snapshot) siteView {
	view := siteView{Site: site, Role: role, Label: label}
	if snap != nil {
		view.Taken = phrase.Moment(snap.Taken)
		if strings.Contains(snap.Root, "://") && !strings.HasPrefix(site.Source, snap.Root) {
			view.Address = snap.Root
		}
		if len(snap.Pages) > 0 {
			view.Title = snap.Pages[0].Title
		}
	}
	return view
}

// A barPart is a status's stretch of the bar of all pages, in percent.
type barPart struct {
	tally
	Start, Width float64
}

// statusBar gives every status a visible width, so that one page in thousands shows.
func statusBar(counts matcher.Counts) []barPart {
	const least = 0.6
	all, total := tallies(counts), 0
	for _, t := range all {
		total += t.Count
	}
	parts, at := make([]barPart, len(all)), 0.0
	for i, t := range all {
		parts[i] = barPart{t, at, least + (100-least*float64(len(all)))*float64(t.Count)/float64(total)}
		at += parts[i].Width
	}
	return parts
}

// A gauge is one score with the words that explain it.
type gauge struct {
	Name, Figure, Note string
	// Value and Mark, the level of chance, are in percent.
	Value, Mark float64
}

func gauges(r *Record, sites names) []gauge {
	s, n := r.Scores, r.Counts
	share := func(name string, value float64, note string) gauge {
		return gauge{Name: name, Figure: phrase.Percent(value), Note: note, Value: 100 * value}
	}
	if r.Tree != nil && r.A.Pages+r.B.Pages == 0 {
		return []gauge{
			share("Kept", s.AInB, "of the files of "+sites.A+" are in "+sites.B),
			share("Taken over", s.BInA, "of the files of "+sites.B+" are in "+sites.A),
			share("Hashed", float64(r.Tree.Verified)/float64(max(r.Tree.Same, 1)), "of the files that seem the same"),
		}
	}
	links := share("Links kept", s.Links, fmt.Sprintf("%s lost, %s gained; %s by chance", phrase.Number(n.LinksLost), phrase.Number(n.LinksGained), phrase.Percent(s.LinksByChance)))
	links.Mark = 100 * s.LinksByChance
	if n.LinksKept+n.LinksLost+n.LinksGained == 0 {
		links = gauge{Name: links.Name, Figure: "–", Note: "no link joins two paired pages"}
	}
	return []gauge{
		share("Kept", s.AInB, "of the content of "+sites.A+" is in "+sites.B),
		share("Taken over", s.BInA, "of the content of "+sites.B+" is in "+sites.A),
		links,
		share("Text alike", s.Text, "on average, over the paired pages"),
		share("Markup alike", s.Markup, "on average, whatever the language"),
		share("Hubs matched", s.QualCard, fmt.Sprintf("by likeness and paths; qualSim is %.2f", s.QualSim)),
	}
}

// A hostUse tells how B uses a host that A does not.
type hostUse struct {
	Host, Kinds, Example string
	Pages                int
	// Active is set if the host supplies a script or frame, or receives a form.
	Active bool
}

// hostUses puts the hosts that can act on a visitor first.
func hostUses(hosts []string, b *snapshot.Snapshot) []hostUse {
	uses, position := make([]hostUse, len(hosts)), map[string]int{}
	for i, host := range hosts {
		uses[i].Host, position[host] = host, i
	}
	if b == nil {
		return uses
	}
	kindNames := map[snapshot.RefKind]string{snapshot.Link: "link", snapshot.Script: "script", snapshot.Frame: "frame", snapshot.Form: "form"}
	for p := range b.Pages {
		page := &b.Pages[p]
		counted := map[string]bool{}
		for _, ref := range page.Outside {
			i, isNew := position[ref.Host]
			if !isNew {
				continue
			}
			use := &uses[i]
			if !counted[ref.Host] {
				counted[ref.Host], use.Pages = true, use.Pages+1
			}
			if !strings.Contains(use.Kinds, kindNames[ref.Kind]) {
				use.Kinds = strings.TrimPrefix(use.Kinds+", "+kindNames[ref.Kind], ", ")
			}
			use.Example, use.Active = cmp.Or(use.Example, page.Path), use.Active || ref.Kind != snapshot.Link
		}
	}
	slices.SortStableFunc(uses, func(x, y hostUse) int {
		if x.Active == y.Active {
			return y.Pages - x.Pages
		}
		if x.Active {
			return -1
		}
		return 1
	})
	return uses
}

// A siteIndex finds a snapshot's pages by path. Without a snapshot it finds none.
type siteIndex struct {
	pages  []snapshot.Page
	byPath map[string]int32
	// common holds the blocks that several of a few pages have.
	common map[string]bool
}

func indexSite(s *snapshot.Snapshot) siteIndex {
	if s == nil {
		return siteIndex{}
	}
	index := siteIndex{s.Pages, make(map[string]int32, len(s.Pages)), map[string]bool{}}
	for i := range s.Pages {
		index.byPath[s.Pages[i].Path] = int32(i)
	}
	const few = 16
	pages := map[string]int{}
	for _, p := range shingle.Sample(s.Pages, few) {
		for line := range strings.Lines(p.Text) {
			if pages[line]++; pages[line] > 2 {
				index.common[line] = true
			}
		}
	}
	return index
}

func (s siteIndex) title(path string) string {
	if i, ok := s.byPath[path]; ok {
		return s.pages[i].Title
	}
	return ""
}
