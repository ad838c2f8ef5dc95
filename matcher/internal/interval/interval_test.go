package interval

import (
	"math/rand/v2"
	"testing"
)

func TestKnownBounds(t *testing.T) {
	for _, c := range []struct{ population, sample, least, most, low, high int }{
		{1_000_000, 80, 0, 0, 0, 38_020}, // 1 - 0.045^(1/80) is 3.802%
		{50, 50, 7, 7, 7, 7},
		{50, 50, 7, 9, 7, 9},
		{10, 1, 0, 0, 0, 9},
	} {
		if low, high := Of(c.population, c.sample, c.least, c.most); low != c.low || max(high-c.high, c.high-high) > c.population/100_000 {
			t.Errorf("%+v: got %d to %d", c, low, high)
		}
	}
}

func TestIntervalsHoldTheTruthAsOftenAsTheyClaim(t *testing.T) {
	const population, sample, draws = 1000, 80, 4000
	var bounds [sample + 1][2]int
	for k := range bounds {
		bounds[k][0], bounds[k][1] = Of(population, sample, k, k)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for _, having := range []int{0, 5, 36, 37, 38, 50, 60, 200, 500, 990} {
		held := 0
		for range draws {
			k := 0
			for i := range sample {
				if random.IntN(population-i) < having-k {
					k++
				}
			}
			if bounds[k][0] <= having && having <= bounds[k][1] {
				held++
			}
		}
		// The margin is three standard errors of so many draws.
		if float64(held) < draws*(Confidence-0.01) {
			t.Errorf("%d of %d: held in %d of %d draws", having, population, held, draws)
		}
	}
}
