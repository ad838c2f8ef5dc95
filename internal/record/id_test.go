package record

import (
	"testing"
	"time"
)

func TestIDsSortByTime(t *testing.T) {
	at, last := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), ""
	for step := time.Microsecond; at.Year() < 2100; step += step/2 + time.Microsecond {
		at = at.Add(step)
		id := NewID(at)
		if id <= last || len(id) != idLength || !IsIDPrefix(id) || !IsIDPrefix(id[:shortestPrefix]) {
			t.Fatalf("%v gave %s after %s", at, id, last)
		}
		last = id
	}
}

func TestWhatIsNoID(t *testing.T) {
	for _, s := range []string{"", "1ab", "docs", "1.example", "127.0.0.1", "1abc/def", "1lou", "1abc00000000000xx"} {
		if IsIDPrefix(s) {
			t.Errorf("%q is taken for an id", s)
		}
	}
}
