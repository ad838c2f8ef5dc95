package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// A value is a flag that is parsed by a function, so that a bad one is refused
// in words that say what a good one looks like.
type value struct {
	set func(string) error
	// shown is the default, for the help.
	shown string
}

func (v value) Set(text string) error { return v.set(strings.TrimSpace(text)) }
func (v value) String() string        { return v.shown }
func (v value) Type() string          { return "value" }

// wholeNumber is a flag for a number of at least least. Its default is *target.
func wholeNumber(target *int, least int) value {
	return value{shown: strconv.Itoa(*target), set: func(text string) (err error) {
		if *target, err = strconv.Atoi(text); err != nil || *target < least {
			return fmt.Errorf("give a whole number, %d or more", least)
		}
		return nil
	}}
}

// optionalNumber is a flag that leaves *target nil unless it is given.
func optionalNumber(target **float64) value {
	return value{set: func(text string) error {
		n, err := strconv.ParseFloat(text, 64)
		if *target = &n; err != nil {
			return errors.New("give a number such as 0.5")
		}
		return nil
	}}
}

// duration is a flag for a length of time, in which a bare number is seconds.
// Its default is *target.
func duration(target *time.Duration) value {
	shown := strings.Replace(strings.Replace(target.String(), "m0s", "m", 1), "h0m", "h", 1)
	if *target == 0 {
		shown = ""
	}
	return value{shown: shown, set: func(text string) (err error) {
		if _, bare := strconv.ParseFloat(text, 64); bare == nil {
			text += "s"
		}
		*target, err = parseDuration(text)
		return err
	}}
}

// parseDuration adds days and weeks to Go's units.
func parseDuration(text string) (time.Duration, error) {
	text = strings.ToLower(strings.ReplaceAll(text, " ", ""))
	hours := time.Duration(1)
	if days, ok := strings.CutSuffix(text, "d"); ok {
		text, hours = days+"h", 24
	} else if weeks, ok := strings.CutSuffix(text, "w"); ok {
		text, hours = weeks+"h", 7*24
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 || d > math.MaxInt64/hours || hours > 1 && strings.Trim(text, ".0123456789") != "h" {
		return 0, errors.New("give a length of time such as 500ms, 30s, 10m, 6h or 30d")
	}
	return d * hours, nil
}

// oneOf is a flag for one of the known names, in any case.
func oneOf[T ~string](target *T, known ...T) value {
	return value{shown: string(*target), set: func(text string) (err error) {
		*target, err = pick(text, known)
		return err
	}}
}

// listOf is a flag for known names, separated by commas or given repeatedly.
func listOf[T ~string](target *[]T, known ...T) value {
	return value{set: func(text string) error {
		for item := range strings.SplitSeq(strings.Trim(text, ","), ",") {
			name, err := pick(strings.TrimSpace(item), known)
			if err != nil {
				return err
			}
			if !slices.Contains(*target, name) {
				*target = append(*target, name)
			}
		}
		return nil
	}}
}

func pick[T ~string](text string, known []T) (T, error) {
	i := slices.IndexFunc(known, func(name T) bool { return strings.EqualFold(string(name), text) })
	if i < 0 {
		return "", fmt.Errorf("choose from %s", joinNames(known, ", "))
	}
	return known[i], nil
}

func joinNames[T ~string](names []T, separator string) string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = string(name)
	}
	return strings.Join(words, separator)
}

// completeFlag offers the names to the shell, also after a comma.
func completeFlag[T ~string](cmd *cobra.Command, flag string, names ...T) {
	// Registering fails only for a flag that does not exist, which the tests would show.
	_ = cmd.RegisterFlagCompletionFunc(flag, func(_ *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
		before := typed[:strings.LastIndexByte(typed, ',')+1]
		var offers []string
		for _, name := range names {
			if offer := before + string(name); strings.HasPrefix(offer, typed) {
				offers = append(offers, offer)
			}
		}
		return offers, cobra.ShellCompDirectiveNoFileComp
	})
}
