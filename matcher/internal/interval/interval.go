// Package interval says what a sample, drawn without replacement, allows for the
// population that it came from.
package interval

import (
	"math"
	"sort"
)

// Confidence is how often an interval holds the truth, at the least.
const Confidence = 0.95

// The risk is spent mostly on the upper bound, which is the one that reassures.
const (
	lowRisk  = 0.005
	highRisk = 1 - Confidence - lowRisk
)

// Of returns the fewest and the most members of a population that may have a trait, if
// from least to most of a sample have it. It inverts the exact hypergeometric test.
func Of(population, sample, least, most int) (low, high int) {
	low = sort.Search(population+1, func(having int) bool { return 1-upTo(least-1, population, having, sample) > lowRisk })
	high = sort.Search(population+1, func(having int) bool { return upTo(most, population, having, sample) <= highRisk }) - 1
	return low, high
}

// upTo is the chance that at most k of a sample have a trait that so many of all do.
func upTo(k, population, having, sample int) (chance float64) {
	for i := max(0, sample-(population-having)); i <= min(k, having, sample); i++ {
		chance += math.Exp(logChoose(having, i) + logChoose(population-having, sample-i) - logChoose(population, sample))
	}
	return chance
}

func logChoose(n, k int) float64 {
	logFactorial := func(n int) float64 {
		value, _ := math.Lgamma(float64(n + 1))
		return value
	}
	return logFactorial(n) - logFactorial(k) - logFactorial(n-k)
}
