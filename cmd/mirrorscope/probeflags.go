package main

import (
	"errors"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/probe"
)

// probeFlags bound the requests that a copy gets.
type probeFlags struct{ plan probe.Plan }

func (p *probeFlags) register(cmd *cobra.Command, help string) {
	p.plan.Seed = probe.NewSeed()
	flagGroup(cmd, "Crawling", func(f *pflag.FlagSet) {
		f.Var(value{set: wholeNumber(&p.plan.Requests, crawler.LeastProbe).set}, "probe", help)
		f.Var(value{set: func(text string) (err error) {
			if p.plan.Seed, err = strconv.ParseUint(text, 10, 64); err != nil {
				return errors.New("give a whole number, such as the seed in a probe's report")
			}
			return nil
		}}, "seed", "repeat a probe's draw with this `NUMBER` (default: one that the copy cannot guess)")
	})
}

func (p *probeFlags) check(cmd *cobra.Command) error {
	if cmd.Flags().Changed("seed") && p.plan.Requests == 0 {
		return usagef("--seed decides the draw of a probe; give --probe N too")
	}
	return nil
}

// probe returns nil unless one was asked for.
func (p *probeFlags) probe() *pipeline.Probe {
	if p.plan.Requests == 0 {
		return nil
	}
	return &pipeline.Probe{Plan: p.plan}
}
