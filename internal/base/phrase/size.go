package phrase

import (
	"errors"
	"math"
	"strconv"
	"strings"
)

// ParseSize reads a number of bytes such as "500MB" or "1.5 GiB". A unit without
// an "i" is decimal, unless it is a bare letter.
func ParseSize(text string) (int64, error) {
	text = strings.ToUpper(strings.NewReplacer(" ", "", "_", "").Replace(text))
	number := strings.TrimRight(text, "KMGTIB")
	scale, known := 1.0, text == number || text == number+"B"
	for i, letter := range []string{"K", "M", "G", "T"} {
		switch text[len(number):] {
		case letter, letter + "I", letter + "IB":
			scale, known = math.Pow(1024, float64(i+1)), true
		case letter + "B":
			scale, known = math.Pow(1000, float64(i+1)), true
		}
	}
	n, err := strconv.ParseFloat(number, 64)
	if n *= scale; err != nil || !known || !(n >= 1 && n < math.MaxInt64/2) {
		return 0, errors.New("give a size such as 500MB or 20GiB")
	}
	return int64(n), nil
}
