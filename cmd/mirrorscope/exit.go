package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

const (
	exitOK          = 0
	exitFailed      = 1
	exitUsage       = 2
	exitUnexpected  = 3
	exitInterrupted = 130
)

// An exitError asks for an exit code other than exitFailed.
type exitError struct {
	error
	code int
	// pointToHelp is set if the command's help would put the user right.
	pointToHelp bool
}

func (e exitError) Unwrap() error { return e.error }

// usage marks err, if there is one, as a fault in the command line.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return exitError{err, exitUsage, true}
}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

// withExitCode gives err, if there is one, its exit code.
func withExitCode(code int, err error) error {
	if err == nil {
		return nil
	}
	return exitError{error: err, code: code}
}

// conclude is the one place that prints an error and picks the exit code.
func conclude(ctx context.Context, cmd *cobra.Command, err error) int {
	if err == nil {
		return exitOK
	}
	exit, ok := errors.AsType[exitError](err)
	switch {
	case ctx.Err() != nil:
		err, exit = errors.New("interrupted"), exitError{code: exitInterrupted}
	case !ok:
		exit.code = exitFailed
	}
	lines := strings.Split(strings.TrimSpace(err.Error()), "\n")
	for i, line := range lines {
		lines[i] = phrase.Plain(line)
	}
	cmd.PrintErrln("mirrorscope: " + strings.Join(lines, "\n  "))
	if exit.pointToHelp {
		cmd.PrintErrf("See `%s --help`.\n", cmd.CommandPath())
	}
	return exit.code
}
