package main

import (
	"testing"
	"time"
)

func TestDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"0": 0, "0.5": 500 * time.Millisecond, "1h30m": 90 * time.Minute, "30 S": 30 * time.Second, "1.5d": 36 * time.Hour, "2w": 14 * 24 * time.Hour,
		"": -1, "-1": -1, "d": -1, "1h2d": -1, "99999w": -1, "NaN": -1, "0,5": -1,
	} {
		var got time.Duration
		if err := duration(&got).Set(text); (err != nil) != (want < 0) || err == nil && got != want {
			t.Errorf("%q: got %v and %v, want %v", text, got, err, want)
		}
	}
}
