package matcher

import (
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Verdict says how two sites are related.
type Verdict string

// The verdicts.
const (
	Mirror       Verdict = "mirror"       // the same site
	Version      Verdict = "version"      // the same site at another time
	Partial      Verdict = "partial"      // one holds much of the other, not the reverse
	Scraped      Verdict = "scraped"      // the same pages, reposted or linked anew
	Rewritten    Verdict = "rewritten"    // the same structure in other words
	Alias        Verdict = "alias"        // one only redirects to or frames the other
	Unrelated    Verdict = "unrelated"    // no relation
	Inconclusive Verdict = "inconclusive" // too little evidence
)

// Verdicts returns every verdict.
func Verdicts() []Verdict {
	return []Verdict{Mirror, Version, Partial, Scraped, Rewritten, Alias, Unrelated, Inconclusive}
}

// Related reports whether the verdict found a relation.
func (v Verdict) Related() bool { return v != Unrelated && v != Inconclusive }

// A Status says what became of a page.
type Status = result.Status

// The statuses.
const (
	Same      Status = result.Same      // in both sites, with the same own text
	Changed   Status = result.Changed   // in both, with other own text or a new outside host
	Removed   Status = result.Removed   // only in A
	Added     Status = result.Added     // only in B
	Unchecked Status = result.Unchecked // in one, and the other's crawl may have missed it
)

// A Result is the outcome of a comparison. Its lists are never nil.
type Result struct {
	Verdict Verdict `json:"verdict"`
	// Reason is one sentence.
	Reason string `json:"reason"`
	// Integrity says whether B can be trusted.
	Integrity Integrity `json:"integrity"`
	// Alterations are what differs besides text, the gravest first. For sites that
	// are not one there are none. AlterationsOmitted counts those of pages past MaxPageAlterations.
	Alterations        []Alteration `json:"alterations"`
	AlterationsOmitted int          `json:"alterations_omitted,omitempty"`
	// Unverified says what was not read or not compared, and so keeps B from being identical.
	Unverified []Gap `json:"unverified"`
	// Unread is the part of that which A offers, and which could not be read.
	Unread Unread `json:"unread,omitzero"`
	// Tree is set if either site has a tree of files.
	Tree *Tree `json:"tree,omitempty"`
	// Probe is set if B was only probed.
	Probe *Probe `json:"probe,omitempty"`
	// Warnings say what was not seen, and what would help.
	Warnings []snapshot.Warning `json:"warnings"`
	A        Site               `json:"a"`
	B        Site               `json:"b"`
	Scores   Scores             `json:"scores"`
	Counts   Counts             `json:"counts"`
	// NewHosts are the outside hosts that B uses and A never does.
	NewHosts []string `json:"new_hosts"`
	// TemplateChanges are the differences in text that run through the site, and
	// so change no page. The longest in B come first.
	TemplateChanges []TemplateChange `json:"template_changes"`
	// Typography counts the pages that are the same but for their quotes and dashes.
	Typography int `json:"typography"`
	// Files are the downloads that both sites link and that differ in size.
	Files []FileChange `json:"files"`
	// Findings answer Options.Checks, in their order.
	Findings []Finding `json:"findings"`
	// Settings are the options in force, defaults filled in.
	Settings Settings `json:"settings"`
	Hubs     Hubs     `json:"hubs"`
	// Pages lists each page of each site once: A's in its order, then the rest of B's.
	Pages []PageMatch `json:"pages"`
}

// A Site sums up one side of a comparison.
type Site struct {
	Source   string `json:"source"`
	Pages    int    `json:"pages"`
	Links    int    `json:"links"`
	Skeleton int    `json:"skeleton"`
	Complete bool   `json:"complete"`
	// Files counts those that listings show.
	Files int `json:"files,omitempty"`
}

// Scores are the figures behind a verdict, each from 0 to 1.
type Scores struct {
	// QualCard and QualSim rate the match of A's skeleton into B.
	QualCard float64 `json:"qual_card"`
	QualSim  float64 `json:"qual_sim"`
	// AInB is the share of A's content pages whose text B holds, and BInA the reverse.
	AInB float64 `json:"a_in_b"`
	BInA float64 `json:"b_in_a"`
	// Links is the share of the links among paired pages that both sites have.
	Links float64 `json:"links"`
	// LinksByChance is what Links would be if pages were linked at random.
	LinksByChance float64 `json:"links_by_chance"`
	// Text and Markup are the mean similarities of the paired pages.
	Text   float64 `json:"text"`
	Markup float64 `json:"markup"`
}

// Counts tallies pages by status, and the links among paired pages.
type Counts struct {
	Same      int `json:"same"`
	Changed   int `json:"changed"`
	Removed   int `json:"removed"`
	Added     int `json:"added"`
	Unchecked int `json:"unchecked"`
	// Derived counts those of the changed, removed and added that are derived.
	Derived     int `json:"derived"`
	LinksKept   int `json:"links_kept"`
	LinksLost   int `json:"links_lost"`
	LinksGained int `json:"links_gained"`
}

// A PageMatch is a pair of pages, or one page and an empty path. docs/reports.md describes its fields.
type PageMatch = result.PageMatch

// A TemplateChange is a block of text that differs in many pairs of pages. A and
// B are as in the first of them, and empty where a site lacks the block.
type TemplateChange struct {
	A     string `json:"a"`
	B     string `json:"b"`
	Pages int    `json:"pages"`
}

// A Finding is the answer of one check.
type Finding struct {
	Check Check `json:"check"`
	// Summary is one sentence in plain words.
	Summary string `json:"summary"`
	// Score runs from 0, nothing alike, to 1.
	Score float64 `json:"score"`
	// Proven is false if time ran out before the answer was certain.
	Proven bool `json:"proven"`
}

// Hubs holds the two skeletons, for drawing.
type Hubs struct {
	A []Hub `json:"a"`
	B []Hub `json:"b"`
}

// A Hub is a page of a skeleton. Its counterpart, if any, is in Result.Pages.
type Hub struct {
	Path   string `json:"path"`
	Title  string `json:"title"`
	Degree int    `json:"degree"`
	// Links are indexes into the same list of hubs.
	Links []int32 `json:"links"`
}

// A PageDiff tells how the two pages of a pair differ.
type PageDiff struct {
	TitleA, TitleB string
	// TextA and TextB are the blocks of each page's own text.
	TextA, TextB []string
	// LinksLost are paths in A that only A's page links to; LinksGained are
	// paths in B that only B's page links to.
	LinksLost, LinksGained []string
}
