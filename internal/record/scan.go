package record

import (
	"time"

	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Scan tells which of many sites are related. Sources are spelled as they
// were given, without secrets, and its lists are never nil.
type Scan struct {
	Schema  int       `json:"schema"`
	ID      string    `json:"id"`
	Created time.Time `json:"created"`
	// Watch is the configured name, if a watch ran it.
	Watch string `json:"watch,omitempty"`
	// Against is set if only the relatives of this source were sought.
	Against string `json:"against,omitempty"`
	// Warnings say what was not seen of the sites that were read.
	Warnings []snapshot.Warning `json:"warnings"`
	// Sites counts the distinct sources, those that failed too.
	Sites int `json:"sites"`
	// Compared counts the pairs that got a full comparison.
	Compared int `json:"compared"`
	// Probed counts the sites that a probe has found unrelated, and that were read no further.
	Probed int           `json:"probed,omitempty"`
	Failed []ScanFailure `json:"failed"`
	// Pairs holds the compared pairs but for the unrelated.
	Pairs []ScanPair `json:"pairs"`
	// Clusters are the groups that related pairs connect, the largest first.
	Clusters  [][]string `json:"clusters"`
	Snapshots []ScanSite `json:"snapshots"`
}

// FillLists gives a stored record that is too old to have warnings those that its
// sites' placeholders stand for.
func (s *Scan) FillLists() {
	if s.Warnings != nil {
		return
	}
	s.Warnings = []snapshot.Warning{}
	for _, site := range s.Snapshots {
		front := snapshot.Snapshot{Pages: []snapshot.Page{{Path: "index.html", Content: snapshot.Content{Placeholder: site.Placeholder}}}}
		for _, w := range front.Warnings() {
			w.Source = site.Source
			s.Warnings = append(s.Warnings, w)
		}
	}
}

// A ScanFailure is a source that could not be read, or with Other a pair that
// could not be compared.
type ScanFailure struct {
	Source string `json:"source"`
	Other  string `json:"other,omitempty"`
	Error  string `json:"error"`
}

// A ScanPair is the gist of the comparison whose id it has.
type ScanPair struct {
	A       string          `json:"a"`
	B       string          `json:"b"`
	Verdict matcher.Verdict `json:"verdict"`
	ID      string          `json:"id"`
	Reason  string          `json:"reason"`
	AInB    float64         `json:"a_in_b"`
	BInA    float64         `json:"b_in_a"`
}

// A ScanSite is a source that was read, and the id of its snapshot.
type ScanSite struct {
	Source   string `json:"source"`
	ID       string `json:"id"`
	Pages    int    `json:"pages"`
	Complete bool   `json:"complete"`
	// Probe is set if only a few of its pages were asked for.
	Probe bool `json:"probe,omitempty"`
	// Placeholder is set if the site showed nothing but stand-ins for its content.
	Placeholder snapshot.Placeholder `json:"placeholder,omitempty"`
}

// A ScanSummary is a Scan with its lists counted.
type ScanSummary struct {
	ID       string    `json:"id"`
	Created  time.Time `json:"created"`
	Watch    string    `json:"watch,omitempty"`
	Against  string    `json:"against,omitempty"`
	Sites    int       `json:"sites"`
	Compared int       `json:"compared"`
	Failed   int       `json:"failed"`
	Pairs    int       `json:"pairs"`
	Clusters int       `json:"clusters"`
}

// Summary returns the short form of s.
func (s *Scan) Summary() ScanSummary {
	return ScanSummary{
		ID: s.ID, Created: s.Created, Watch: s.Watch, Against: s.Against, Sites: s.Sites,
		Compared: s.Compared, Failed: len(s.Failed), Pairs: len(s.Pairs), Clusters: len(s.Clusters),
	}
}
