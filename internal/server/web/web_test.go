package web

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v4"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func TestOpenAPIHasExactlyTheRoutes(t *testing.T) {
	var document struct {
		Paths map[string]map[string]yaml.Node
	}
	data, _ := assets.ReadFile("assets/openapi.yaml")
	if err := yaml.Load(data, &document); err != nil {
		t.Fatal(err)
	}
	var described, served []string
	for path, operations := range document.Paths {
		for method := range operations {
			described = append(described, strings.ToUpper(method)+" "+path)
		}
	}
	for _, route := range new(site).apiRoutes() {
		served = append(served, route.pattern)
	}
	slices.Sort(described)
	if slices.Sort(served); !slices.Equal(described, served) {
		t.Errorf("described: %q\nserved: %q", described, served)
	}
}

func TestPlot(t *testing.T) {
	whole := matcher.Scores{Links: 1, Text: 1, AInB: 1}
	p := newPlot([]record.Summary{
		{Scores: matcher.Scores{Links: 1, Text: 0.95, AInB: 1}, Counts: matcher.Counts{Changed: 4}, Lag: &record.LagSummary{Seconds: 3 * 3600, Stale: 3, Foreign: 1}},
		{Scores: whole, Lag: &record.LagSummary{}},
	})
	for i, want := range []string{
		"{Pages that differ [4 2 0] [{foreign alarm M1.1 100.0h.8v-25.0h-.8z} {stale behind M1.1 75.0h.8v-75.0h-.8z}]}",
		"{Time behind [4 h 2 h 0] [{ behind M1.1 100.0h.8v-75.0h-.8z}]}",
		"[100% 97% 94%] [{links kept partial line M0 0.0h1L1 0.0h1} {text alike scraped line M0 0.0h1L1 83.3h1}",
	} {
		if got := fmt.Sprint(p.Charts[i]); !strings.Contains(got, want) {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}
