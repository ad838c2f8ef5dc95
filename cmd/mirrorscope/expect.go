package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
)

// An expectFlag turns a result into a gate.
type expectFlag struct{ verdicts []matcher.Verdict }

// identical stands among the verdicts, and asks for that integrity besides.
const identical = matcher.Verdict(matcher.Identical)

func (e *expectFlag) register(cmd *cobra.Command) {
	known := append(matcher.Verdicts(), identical)
	flagGroup(cmd, "Output", func(f *pflag.FlagSet) {
		f.Var(listOf(&e.verdicts, known...), "expect", "exit with 3 unless the verdict is in this `LIST`, such as mirror,version; identical is the strict gate")
	})
	completeFlag(cmd, "expect", known...)
}

func (e *expectFlag) check(r *matcher.Result) error {
	verdicts := slices.DeleteFunc(slices.Clone(e.verdicts), func(v matcher.Verdict) bool { return v == identical })
	var err error
	switch {
	case len(verdicts) > 0 && !slices.Contains(verdicts, r.Verdict):
		err = fmt.Errorf("the verdict is %s, but %s was expected", r.Verdict, joinNames(verdicts, " or "))
	case len(verdicts) == len(e.verdicts) || r.Integrity == matcher.Identical:
		return nil
	case r.Integrity == matcher.Unverified && len(r.Unverified) > 0:
		err = fmt.Errorf("the integrity is unverified, but identical was expected. %s", phrase.Plain(r.Unverified[0].Message))
	default:
		err = fmt.Errorf("identical was expected, but the integrity is %q (%s)", r.Integrity, report.New(r, nil, nil).Headline())
	}
	return withExitCode(exitUnexpected, err)
}
