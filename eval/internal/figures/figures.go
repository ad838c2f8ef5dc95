// Package figures writes measured tables and plots into the documentation, so
// that running a measurement again is all it takes to bring a page up to date.
package figures

import (
	"fmt"
	"os"
	"regexp"
	"runtime"
	"strings"
	"time"
)

// A Table is rows of cells, of which the first is the header.
type Table [][]string

// Add appends a row.
func (t *Table) Add(cells ...string) { *t = append(*t, cells) }

// String returns the table in Markdown.
func (t Table) String() string {
	var text strings.Builder
	for i, row := range t {
		fmt.Fprintf(&text, "| %s |\n", strings.Join(row, " | "))
		if i == 0 {
			fmt.Fprintf(&text, "|%s\n", strings.Repeat(" --- |", len(row)))
		}
	}
	return text.String()
}

// Percent writes a share from 0 to 1 as a whole percentage.
func Percent(share float64) string { return fmt.Sprintf("%.0f%%", 100*share) }

// Duration writes a time with up to three digits.
func Duration(d time.Duration) string {
	switch ms := d.Seconds() * 1000; {
	case ms < 1:
		return fmt.Sprintf("%.0f µs", 1000*ms)
	case ms < 10:
		return fmt.Sprintf("%.1f ms", ms)
	case ms < 1000:
		return fmt.Sprintf("%.0f ms", ms)
	}
	return fmt.Sprintf("%.1f s", d.Seconds())
}

// Machine describes the hardware and the compiler.
func Machine() string {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if model := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); model != nil {
		processor = string(model[1])
	}
	return fmt.Sprintf("%d cores (%s), %s, %s", runtime.GOMAXPROCS(0), processor, runtime.GOOS, runtime.Version())
}

// Update replaces what stands in a Markdown page between the lines
// "<!-- measured: NAME -->" and "<!-- end -->".
func Update(page, name, text string) error {
	old, err := os.ReadFile(page)
	if err != nil {
		return fmt.Errorf("%w; run this from the root of the repository", err)
	}
	start, end := "<!-- measured: "+name+" -->\n", "<!-- end -->"
	before, rest, opened := strings.Cut(string(old), start)
	_, after, closed := strings.Cut(rest, end)
	if !opened || !closed {
		return fmt.Errorf("%s has no place for %q: add the lines %q and %q", page, name, strings.TrimSpace(start), end)
	}
	return os.WriteFile(page, []byte(before+start+"\n"+strings.TrimSpace(text)+"\n\n"+end+after), 0o644)
}
