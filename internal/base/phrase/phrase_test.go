package phrase

import (
	"testing"
	"time"
)

func TestWords(t *testing.T) {
	for _, test := range [][2]string{
		{Number(1002003), "1,002,003"}, {Number(-1000), "-1,000"}, {Count(1, "page"), "1 page"},
		{Percent(0.9999), "99%"}, {Percent(0.0001), "1%"}, {Percent(1), "100%"}, {Percent(0), "0%"},
		{And([]string{"a", "b", "c"}), "a, b and c"},
		{Bytes(1023), "1023 B"}, {Bytes(3 << 19), "1.5 MiB"},
		{Span(time.Millisecond), "1 second"}, {Span(90 * time.Minute), "90 minutes"}, {Span(60 * time.Hour), "3 days"},
		{Plain("a\x1b\u202e\xff"), `a\x1b\u202e` + "\uFFFD"},
	} {
		if test[0] != test[1] {
			t.Errorf("got %q, want %q", test[0], test[1])
		}
	}
}
