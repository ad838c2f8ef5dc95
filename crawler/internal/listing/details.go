package listing

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// columnBreak stands between two columns. Servers that align with spaces leave two at least.
const columnBreak = "  "

// readLabel reports whether a link's label is the entry's name, or its start.
func (e *Entry) readLabel(label []byte) bool {
	text, isDir := strings.CutSuffix(string(label), "/")
	e.Dir = e.Dir || isDir
	// Python marks a symbolic link.
	if plain, marked := strings.CutSuffix(text, "@"); marked && !strings.HasSuffix(e.Name, "@") {
		text, e.Link = plain, true
	}
	for _, mark := range []string{"..>", "...", "…"} {
		if start, cut := strings.CutSuffix(text, mark); cut && strings.HasPrefix(e.Name, start) {
			return true
		}
	}
	return text == e.Name
}

var clock = regexp.MustCompile(`\b\d\d?:\d\d`)

// readDetails takes the time and the size from the text beside an entry's link, unless
// the markup has given them, and reports whether a time of day stands there. What
// cannot be read with certainty stays unknown: the day of a date must not pass for a size.
func (e *Entry) readDetails(text []byte) (timed bool) {
	line := string(text[:min(len(text), 4096)])
	timed = e.Modified != 0
	size, known := e.readKnownLayout(line)
	if !known {
		size = e.readColumns(line)
	}
	timed = timed || known || clock.MatchString(line)
	if number, unit, _ := strings.Cut(size, " "); e.Size < 0 {
		e.Size, e.Margin = sizeOf(number, unit)
	}
	// A link to a folder may lack its slash.
	e.Dir = e.Dir || timed && e.Size < 0 && isNoSize(size)
	if e.detailed = timed || e.Size >= 0; e.Dir {
		e.Size, e.Margin = -1, 0
	}
	return timed
}

func isNoSize(column string) bool { return column == "-" || strings.EqualFold(column, "<dir>") }

// readKnownLayout reads a line that has the date of Apache, nginx or lighttpd, and returns
// the size beside that. What follows those two is a description.
func (e *Entry) readKnownLayout(line string) (size string, known bool) {
	const most = 8
	var room [most + 2]string
	fields := room[:0]
	for field := range strings.FieldsSeq(line) {
		if fields = append(fields, field); len(fields) == most {
			break
		}
	}
	for i := range fields {
		t, isTime := localTime(room[i], room[i+1])
		if !isTime || strings.EqualFold(room[i+2], "AM") || strings.EqualFold(room[i+2], "PM") {
			continue
		}
		after := fields[i+2:]
		zoned := len(after) > 0 && (after[0] == "UTC" || after[0] == "GMT")
		if zoned {
			after = after[1:]
		}
		if e.Modified == 0 {
			e.Modified, e.Zoned = t, zoned
		}
		return cmp.Or(sizeIn(fields[:i]), sizeIn(after[:min(len(after), 2)])), true
	}
	return "", false
}

// sizeIn returns the first size among some words, with its unit.
func sizeIn(words []string) string {
	for i, word := range words {
		unit := ""
		if i+1 < len(words) {
			unit = words[i+1]
		}
		if size, margin := sizeOf(word, unit); margin > 0 {
			return word + " " + unit
		} else if size >= 0 || isNoSize(word) {
			return word
		}
	}
	return ""
}

// otherLayouts are those dates in which the day cannot be taken for the month.
var otherLayouts = []string{
	time.RFC3339, time.RFC1123, time.RFC1123Z, time.UnixDate, time.ANSIC,
	"2 Jan 2006 15:04", "2 Jan 2006, 15:04", "2 Jan 2006 15:04:05", "Jan 2 2006 15:04", "Jan 2, 2006 15:04", "2006/01/02 15:04", "2006/01/02 15:04:05",
}

// readColumns reads a line with another date, and returns the one column that is a size, if only one is.
func (e *Entry) readColumns(line string) (size string) {
	sizes := 0
	for column := range strings.SplitSeq(line, columnBreak) {
		words := strings.Fields(column)
		column = strings.Join(words, " ")
		if len(words) == 2 && (words[1] == "B" || strings.EqualFold(words[1], "bytes")) {
			column = words[0]
		}
		if column != "" && strings.TrimSpace(sizeIn(words[:min(len(words), 2)])) == column {
			size, sizes = column, sizes+1
		}
		for i := 0; i < len(otherLayouts) && e.Modified == 0 && strings.Contains(column, ":"); i++ {
			if t, err := time.Parse(otherLayouts[i], column); err == nil {
				e.Modified, e.Zoned = t.Unix(), strings.Contains(otherLayouts[i], "07") || strings.Contains(column, "UTC") || strings.Contains(column, "GMT")
			}
		}
	}
	if sizes != 1 {
		return ""
	}
	return size
}

// localTime reads the dates of Apache, nginx and lighttpd.
func localTime(date, hour string) (unix int64, ok bool) {
	if len(date) < len("2006-01-02") || len(hour) < len("15:04") || hour[2] != ':' {
		return 0, false
	}
	layout := "2006-01-02"
	switch {
	case date[2] == '-':
		layout = "02-Jan-2006"
	case len(date) > len(layout):
		layout = "2006-Jan-02"
	}
	day, err := time.Parse(layout, date)
	if err != nil {
		return 0, false
	}
	unix, unit := day.Unix(), int64(3600)
	for part := range strings.SplitSeq(hour, ":") {
		n, err := strconv.ParseUint(part, 10, 6)
		if err != nil {
			return 0, false
		}
		unix, unit = unix+int64(n)*unit, unit/60
	}
	return unix, true
}

// sizeOf reads "1234", "1.2K" or "1.2 KiB", and returns -1 for anything else.
// Servers round up, down or to the nearest, so the margin is a whole last digit.
func sizeOf(field, next string) (size, margin int64) {
	end := strings.IndexFunc(field, func(r rune) bool { return (r < '0' || r > '9') && r != '.' && r != ',' })
	number, unit := field, next
	if end >= 0 {
		number, unit = field[:end], field[end:]
	}
	power, decimal, isUnit := unitOf(unit)
	if number == "" || end >= 0 && !isUnit {
		return -1, 0
	}
	if power == 0 {
		if n, err := strconv.ParseInt(strings.ReplaceAll(number, ",", ""), 10, 62); err == nil {
			return n, 0
		}
		return -1, 0
	}
	number = strings.Replace(number, ",", ".", 1)
	value, err := strconv.ParseFloat(number, 64)
	_, decimals, _ := strings.Cut(number, ".")
	scale := math.Pow(1024, power)
	off := scale / math.Pow10(len(decimals))
	if decimal { // "kB" is 1000 bytes to some and 1024 to others
		off += value * (scale - math.Pow(1000, power))
	}
	if err != nil || value*scale+off > 1<<60 {
		return -1, 0
	}
	return int64(value * scale), max(int64(math.Ceil(off)), 1)
}

func unitOf(unit string) (power float64, decimal, ok bool) {
	if unit == "B" {
		return 0, false, true
	}
	if unit == "" || len(unit) > len("KiB") {
		return 0, false, false
	}
	at := strings.Index("KMGTP", strings.ToUpper(unit[:1]))
	if rest := unit[1:]; at >= 0 && (rest == "" || rest == "B" || rest == "iB" || rest == "i") {
		return float64(at + 1), rest == "B", true
	}
	return 0, false, false
}
