package config

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // Windows and small containers have no zone files

	"github.com/robfig/cron/v3"
)

// A Schedule is an interval, or a cron expression in a time zone.
type Schedule struct {
	every time.Duration
	cron  *cron.SpecSchedule
	zone  *time.Location
	text  string
}

func (s Schedule) String() string {
	if s.cron != nil && s.zone != nil {
		return s.text + " in " + s.zone.String()
	}
	return s.text
}

// Next returns the first time due after the given one.
//
// When the clocks change, a run at a set hour is neither lost nor doubled: it
// follows the wall clock, and one in the skipped hour comes an hour later. Runs
// in every hour follow real time.
func (s Schedule) Next(after time.Time) time.Time {
	if s.cron == nil {
		return after.Add(s.every)
	}
	const everyHour = 1<<24 - 1
	spec, zone := *s.cron, s.zone
	if zone == nil {
		zone = time.Local
	}
	if spec.Location = zone; spec.Hour&everyHour == everyHour {
		return spec.Next(after)
	}
	spec.Location = time.UTC
	for wall := spec.Next(readAs(after.In(zone), time.UTC)); !wall.IsZero(); wall = spec.Next(wall) {
		next := readAs(wall, zone)
		next = next.Add(max(wall.Sub(readAs(next, time.UTC)), 0))
		if next.After(after) {
			return next
		}
	}
	return time.Time{}
}

// readAs returns the time at which the clocks of zone show what t's clock shows.
func readAs(t time.Time, zone *time.Location) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
}

func (v value) interval() Schedule {
	return Schedule{every: v.period(), text: "every " + strings.TrimSpace(v.node.Value)}
}

func (v value) cron() Schedule {
	word := v.word()
	s, err := parseCron(word)
	if err != nil && word != "" {
		v.bad(`%v; give minute, hour, day, month and weekday, as in "0 */6 * * *"`, err)
	}
	return s
}

func parseCron(text string) (s Schedule, err error) {
	parts := strings.Fields(text)
	if len(parts) > 0 {
		if name, ok := strings.CutPrefix(strings.TrimPrefix(parts[0], "CRON_"), "TZ="); ok {
			if s.zone, err = loadZone(name); err != nil {
				return s, err
			}
			parts = parts[1:]
		}
	}
	s.text = "cron " + strings.Join(parts, " ")
	if strings.Contains(s.text, "=") { // a second zone would make the parser panic
		return s, errors.New("the time zone is misplaced")
	}
	if len(parts) >= 5 {
		parts[len(parts)-1] = sundayAsZero(parts[len(parts)-1])
	}
	const syntax = cron.SecondOptional | cron.Minute | cron.Hour | cron.Dom | cron.Month | cron.Dow | cron.Descriptor
	parsed, err := cron.NewParser(syntax).Parse(strings.Join(parts, " "))
	if err != nil {
		return s, err
	}
	spec, ok := parsed.(*cron.SpecSchedule)
	if s.cron = spec; !ok {
		return s, errors.New("an interval goes under the key every")
	}
	if s.Next(time.Now()).IsZero() {
		return s, errors.New("that day never comes")
	}
	return s, nil
}

// sundayAsZero spells out the weekdays that end on a Sunday, which crontabs
// allow as 7 or as "sun" and the parser knows only as the first day.
func sundayAsZero(weekdays string) string {
	names := []string{"sun", "mon", "tue", "wed", "thu", "fri", "sat"}
	number := func(day string) int {
		if n, err := strconv.Atoi(day); err == nil {
			return n
		}
		return slices.Index(names, strings.ToLower(day))
	}
	var days []string
	for part := range strings.SplitSeq(weekdays, ",") {
		span, every, stepped := strings.Cut(part, "/")
		from, to, ranged := strings.Cut(span, "-")
		first, last, step := number(from), number(to), 1
		if stepped {
			step, _ = strconv.Atoi(every)
		}
		switch {
		case !ranged:
			last = first
		case last == 0 && first > 0:
			last = 7
		case first == 7 && last < 7:
			part = "0" + part[len(from):]
		}
		if last != 7 || first < 0 || first > 7 || step < 1 {
			days = append(days, part)
			continue
		}
		for day := first; day <= last; day += min(step, 8) {
			days = append(days, strconv.Itoa(day%7))
		}
	}
	return strings.Join(days, ",")
}

func loadZone(name string) (*time.Location, error) {
	zone, err := time.LoadLocation(name)
	if err != nil || name == "" {
		return nil, fmt.Errorf("%.40q is no time zone such as Europe/Berlin or UTC", name)
	}
	return zone, nil
}

func (v value) zone() *time.Location {
	word := v.word()
	zone, err := loadZone(word)
	if err != nil && word != "" {
		v.bad("%v", err)
	}
	return zone
}
