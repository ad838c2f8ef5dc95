package figures

import (
	"encoding/xml"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestUpdateTouchesOnlyItsPlace(t *testing.T) {
	const before, after = "top\n<!-- measured: a -->\nA\n<!-- end -->\n<!-- measured: b -->\n", "<!-- end -->\nbottom\n"
	page := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(page, []byte(before+"old\n"+after), 0o644); err != nil {
		t.Fatal(err)
	}
	if err := Update(page, "b", Table{{"x", "y"}, {"1", "2"}}.String()); err != nil {
		t.Fatal(err)
	}
	if err := Update(page, "c", "lost"); err == nil {
		t.Error("a figure with no place was accepted")
	}
	if got, _ := os.ReadFile(page); string(got) != before+"\n| x | y |\n| --- | --- |\n| 1 | 2 |\n\n"+after {
		t.Errorf("the page is now:\n%s", got)
	}
}

func TestPlotPlacesItsPoints(t *testing.T) {
	svg := Plot{Series: []string{"a < b"}, Columns: 2, Panels: []Panel{
		{X: []float64{0, 1}, Y: [][]float64{{100, 25}}},
		{X: []float64{2, 3, 4}, Y: [][]float64{{1, 10, 100}}, Log: true},
	}}.SVG()
	if err := xml.Unmarshal([]byte(svg), new(struct{})); err != nil {
		t.Error(err)
	}
	for _, points := range []string{"0.0,0.0 238.0,120.0", "0.0,160.0 119.0,80.0 238.0,0.0"} {
		if !strings.Contains(svg, points) {
			t.Errorf("no line through %s in:\n%s", points, svg)
		}
	}
}
