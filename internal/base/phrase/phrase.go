// Package phrase puts numbers, times and crawled text into words for people, and reads sizes.
package phrase

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// Number writes n with commas between its thousands.
func Number(n int) string {
	if n < 0 {
		return "-" + Number(-n)
	}
	if n < 1000 {
		return strconv.Itoa(n)
	}
	return fmt.Sprintf("%s,%03d", Number(n/1000), n%1000)
}

// Count writes a number with its noun, which takes an s in the plural.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Percent writes a share in whole percent. Only all is 100% and only none 0%,
// since one page in a thousand is what an operator is looking for.
func Percent(share float64) string {
	percent := math.Round(100 * share)
	if share > 0 && share < 1 {
		percent = min(max(percent, 1), 99)
	}
	return fmt.Sprintf("%.0f%%", percent)
}

// Bytes writes a size in binary units.
func Bytes(n int64) string {
	if n < 1024 {
		return fmt.Sprintf("%d B", n)
	}
	size, units := float64(n)/1024, "KMGTPE"
	for size >= 1024 {
		size, units = size/1024, units[1:]
	}
	return fmt.Sprintf("%.1f %ciB", size, units[0])
}

// Span writes a length of time in its largest fitting unit.
func Span(d time.Duration) string {
	const day = 24 * time.Hour
	switch {
	case d >= 2*day:
		return Count(int(d.Round(day)/day), "day")
	case d >= 2*time.Hour:
		return Count(int(d.Round(time.Hour)/time.Hour), "hour")
	case d >= 2*time.Minute:
		return Count(int(d.Round(time.Minute)/time.Minute), "minute")
	}
	return Count(int(math.Ceil(d.Seconds())), "second")
}

// Moment writes a time in UTC, so that a report reads the same everywhere.
func Moment(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

// Some joins the first few items and counts the rest.
func Some(items []string, most int) string {
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return strings.Join(items[:most], ", ") + " and " + Number(len(items)-most) + " more"
}

// And joins items as a sentence lists them.
func And(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
