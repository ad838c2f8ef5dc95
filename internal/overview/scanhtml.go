package overview

import (
	"cmp"
	_ "embed" // the assets
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/present"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
)

var (
	//go:embed assets/scan.html
	scanHTML string
	//go:embed assets/scan.css
	scanCSS string
)

// A page shows at most so much, to stay quick. JSON and CSV have all.
const (
	htmlClusters = 200
	htmlRows     = 2000
)

// ScanPolicy is Policy for the HTML report of a scan.
func ScanPolicy() string { return present.NewFrame("", scanCSS, "", []present.Link{}).Policy() }

// scanView is what the template of a scan shows.
type scanView struct {
	present.Frame
	*record.Scan
	Headline, Effort string
	// Folder is left out of every source.
	Folder   string
	Stored   bool
	Tally    []verdictTally
	Pictures []clusterPicture
	Rows     []scanRow
	Problems []scanProblem
	// Notices are the first warnings. All are among the problems.
	Notices []present.Notice
	// The further clusters, rows and problems that are not shown.
	MorePictures, MoreRows, MoreProblems, MoreNotices int

	pairURL func(id string) string
}

type verdictTally struct {
	Verdict matcher.Verdict
	Pairs   int
}

type scanRow struct {
	record.ScanPair
	Cluster string
}

type scanProblem struct {
	record.ScanFailure
	Class, Label string
}

// Short returns a source without the common folder.
func (v scanView) Short(source string) string { return strings.TrimPrefix(source, v.Folder) }

// Link leads to a pair's comparison, or else to its row.
func (v scanView) Link(id string) string {
	if v.pairURL == nil {
		return "#" + id
	}
	return v.pairURL(id)
}

// Linked reports whether Link leaves the page.
func (v scanView) Linked() bool { return v.pairURL != nil }

func (s Scan) html(w io.Writer, opts report.Options) error {
	r := s.Record
	view := scanView{
		Frame: present.NewFrame("Scan of "+phrase.Count(r.Sites, "site"), scanCSS, "", opts.Links), Scan: r, Stored: s.Stored,
		Headline: s.Headline(), Effort: s.Effort(), Folder: commonFolder(r.Snapshots), pairURL: s.PairURL,
	}
	var trees []*branch
	trees, view.MorePictures = present.AtMost(families(r), htmlClusters)
	sites := s.pagesBySource()
	for i, tree := range trees {
		view.Pictures = append(view.Pictures, drawCluster(tree, sites, view.Short))
		view.Pictures[i].Number = i + 1
	}
	view.Tally = countVerdicts(r.Pairs)
	view.Rows, view.MoreRows = present.AtMost(s.rows(), htmlRows)
	for _, f := range r.Failed {
		view.Problems = append(view.Problems, scanProblem{f, "alarm", "failed"})
	}
	view.Notices, view.MoreNotices = present.AtMost(present.Notices(s.warnings()), textOthers)
	for _, w := range s.warnings() {
		view.Problems = append(view.Problems, scanProblem{record.ScanFailure{Source: w.Source, Error: w.Message}, "warning", w.Code})
	}
	view.Problems, view.MoreProblems = present.AtMost(view.Problems, htmlRows)
	return present.Render(w, scanHTML, view)
}

func countVerdicts(pairs []record.ScanPair) (counts []verdictTally) {
	byVerdict := map[matcher.Verdict]int{}
	for _, p := range pairs {
		byVerdict[p.Verdict]++
	}
	for _, v := range matcher.Verdicts() {
		if byVerdict[v] > 0 {
			counts = append(counts, verdictTally{v, byVerdict[v]})
		}
	}
	return counts
}

// rows returns the pairs by cluster, after the inconclusive ones, which are in none.
func (s Scan) rows() []scanRow {
	clusterOf, rows := s.clusterNumbers(), make([]scanRow, len(s.Record.Pairs))
	for i, p := range s.Record.Pairs {
		rows[i] = scanRow{p, clusterOf(p)}
	}
	slices.SortStableFunc(rows, func(a, b scanRow) int {
		x, _ := strconv.Atoi(a.Cluster)
		y, _ := strconv.Atoi(b.Cluster)
		return cmp.Compare(x, y)
	})
	return rows
}
