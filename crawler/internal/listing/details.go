package listing

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// readDetails takes the time and the size from the text beside an entry's link,
// unless the markup has given them. What follows those two is a description.
func (e *Entry) readDetails(text []byte) {
	const most = 8
	var room [most + 1]string
	fields := room[:0]
	for field := range strings.FieldsSeq(string(text[:min(len(text), 4096)])) {
		if fields = append(fields, field); len(fields) == most {
			break
		}
	}
	sized := e.Size >= 0
	for i := range fields {
		field, next := room[i], room[i+1]
		if t, isTime := localTime(field, next); isTime && e.Modified == 0 {
			e.Modified, e.Zoned = t, i+2 < len(fields) && (fields[i+2] == "UTC" || fields[i+2] == "GMT")
		} else if !sized {
			e.Size, e.Margin = sizeOf(field, next)
			sized = e.Size >= 0 || field == "-"
		}
	}
	if e.Dir {
		e.Size, e.Margin = -1, 0
	}
}

// localTime reads the dates of Apache, nginx and lighttpd.
func localTime(date, clock string) (unix int64, ok bool) {
	if len(date) < len("2006-01-02") || len(clock) < len("15:04") || clock[2] != ':' {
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
	for part := range strings.SplitSeq(clock, ":") {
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
