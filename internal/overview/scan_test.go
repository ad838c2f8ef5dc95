package overview

import (
	"encoding/csv"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/testkit/browsertest"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
)

// crowdedScan has one cluster of many mirrors, a pair with a hostile name, and a failure.
func crowdedScan(mirrors int) Scan {
	r := &record.Scan{
		Sites: mirrors + 4, Compared: mirrors + 1, Clusters: [][]string{{"original"}, {"=cmd()", hostile}},
		Failed: []record.ScanFailure{{Source: "dead", Error: hostile}},
	}
	for i := range mirrors {
		name := fmt.Sprint("mirror", i)
		r.Clusters[0] = append(r.Clusters[0], name)
		r.Pairs = append(r.Pairs, record.ScanPair{A: "original", B: name, Verdict: matcher.Mirror, ID: name, AInB: 1, BInA: 1})
	}
	r.Pairs = append(r.Pairs, record.ScanPair{A: "=cmd()", B: hostile, Verdict: matcher.Partial, ID: "last", Reason: hostile})
	for _, source := range slices.Concat(r.Clusters...) {
		r.Snapshots = append(r.Snapshots, record.ScanSite{Source: source, Pages: 9, Complete: true})
	}
	return Scan{Record: r, Stored: true}
}

func writeScan(t *testing.T, s Scan, f report.Format, opts report.Options) string {
	t.Helper()
	var out strings.Builder
	if err := s.Write(&out, f, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestScanAsTextAndCSV(t *testing.T) {
	s := crowdedScan(40)
	short, all := writeScan(t, s, report.Text, report.Options{}), writeScan(t, s, report.Text, report.Options{All: true})
	if !strings.HasPrefix(short, "43 of 43 sites are related, in 2 clusters.") || !strings.Contains(short, "and 26 more") || strings.Contains(short, "\x1b") {
		t.Errorf("the text is\n%s", short)
	}
	if !strings.Contains(all, "mirror39") || strings.Contains(all, " more") {
		t.Errorf("with everything, the text is\n%s", all)
	}
	rows, err := csv.NewReader(strings.NewReader(writeScan(t, s, report.CSV, report.Options{}))).ReadAll()
	if err != nil || len(rows) != 43 || rows[41][0] != "'=cmd()" || rows[41][3] != "2" || rows[42][2] != "failed" {
		t.Errorf("the rows are %q, %v", rows, err)
	}
}

func TestScanInChromium(t *testing.T) {
	s := crowdedScan(40)
	s.PairURL = func(id string) string { return "comparisons/" + id }
	page := writeScan(t, s, report.HTML, report.Options{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, page) }))
	defer server.Close()
	b := browsertest.New(t)
	b.Open(server.URL)
	b.Await(`document.querySelectorAll("main svg").length >= 2 && document.querySelector('a[href="comparisons/last"]')`)
	if text := b.Text("main"); !strings.Contains(text, phrase.Plain(hostile)) || !strings.Contains(text, "in 2 clusters") {
		t.Errorf("the page says %q", text)
	}
	if b.Resize(360, 740); browsertest.Eval[bool](b, `document.documentElement.scrollWidth > innerWidth || document.images.length > 0`) || len(b.Problems()) > 0 {
		t.Errorf("the page scrolls sideways on a phone, or has an image; problems %q", b.Problems())
	}
}
