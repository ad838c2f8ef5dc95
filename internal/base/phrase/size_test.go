package phrase

import "testing"

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{
		"1000": 1000, "2 kB": 2000, "1.5GiB": 3 << 29, "20g": 20 << 30, "1_000 MB": 1e9, "7B": 7,
		"": 0, "0": 0, "-1G": 0, "1,5GB": 0, "GB": 0, "1BG": 0, "nan": 0, "1e30": 0,
	} {
		if got, err := ParseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}
