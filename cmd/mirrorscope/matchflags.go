package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/matcher"
)

// The choices that compare and graph phom share.
var (
	algorithms = []matcher.Algorithm{matcher.MaxCard, matcher.MaxSim, matcher.MaxCardOneToOne, matcher.MaxSimOneToOne}
	weights    = []matcher.Weights{matcher.UniformWeights, matcher.DegreeWeights, matcher.HubWeights, matcher.AuthorityWeights}
)

// matchFlags say how two snapshots are compared.
type matchFlags struct {
	options matcher.Options
}

func (m *matchFlags) register(cmd *cobra.Command) {
	o := &m.options
	hops := value{set: func(text string) error {
		o.MaxHops = new(int)
		return wholeNumber(o.MaxHops, 0).Set(text)
	}}
	checks := value{set: func(text string) error {
		if strings.EqualFold(text, "all") {
			text = joinNames(matcher.Checks(), ",")
		}
		return listOf(&o.Checks, matcher.Checks()...).Set(text)
	}}
	flagGroup(cmd, "Matching", func(f *pflag.FlagSet) {
		f.StringVar((*string)(&o.Preset), "preset", "", "the `NAME` of the defaults: default, or paper for the method as published")
		f.StringVar((*string)(&o.Algorithm), "algorithm", "", "the `NAME` of the skeleton's matcher: "+joinNames(algorithms, ", "))
		f.StringVar((*string)(&o.Weights), "weights", "", "the `KIND` of page weights in qualSim: "+joinNames(weights, ", "))
		f.Var(optionalNumber(&o.Alpha), "alpha", "hub pages have a degree of at least the mean plus `X` times the largest (0 to 1)")
		f.Var(wholeNumber(&o.TopK, 0), "top-k", "take the `N` pages of highest degree as hubs instead")
		f.Var(optionalNumber(&o.Xi), "xi", "pages paired by text have a similarity of at least `X` (above 0, up to 1)")
		f.Var(hops, "max-hops", "a link may map to a path of up to `N` links; 0 for any length")
		f.BoolVar(&o.Symmetric, "symmetric", false, "map the skeleton's paths to paths, not only its links")
		f.Var(checks, "check", "also run this `LIST` on the two skeletons: "+joinNames(matcher.Checks(), ", ")+", or all")
		f.Var(duration(&o.CheckBudget), "check-budget", "give each check this `TIME`")
		// The options stay unset, so that the preset decides.
		d, _ := matcher.Options{}.Settings()
		for name, shown := range map[string]string{
			"algorithm": string(d.Algorithm), "weights": string(d.Weights), "alpha": fmt.Sprint(d.Alpha), "xi": fmt.Sprint(d.Xi),
			"max-hops": fmt.Sprint(d.MaxHops), "check-budget": matcher.DefaultCheckBudget.String(),
		} {
			f.Lookup(name).Usage += " (default " + shown + ")"
		}
	})
	completeFlag(cmd, "preset", matcher.DefaultPreset, matcher.PaperPreset)
	completeFlag(cmd, "algorithm", algorithms...)
	completeFlag(cmd, "weights", weights...)
	completeFlag(cmd, "check", append(matcher.Checks(), "all")...)
}
