package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/mirrorscope/mirrorscope/internal/base/atomicfile"
	"github.com/mirrorscope/mirrorscope/report"
)

// outputFlags say where a result goes, and in what form.
type outputFlags struct {
	format  report.Format
	path    string
	formats []report.Format
	options report.Options
}

// register adds --format, with the formats that cmd can write, and --output.
func (o *outputFlags) register(cmd *cobra.Command, formats ...report.Format) {
	o.formats = formats
	flagGroup(cmd, "Output", func(f *pflag.FlagSet) {
		f.VarP(oneOf(&o.format, formats...), "format", "f", "the `FORMAT`: "+joinNames(formats, ", "))
		f.StringVarP(&o.path, "output", "o", "", "write to `FILE`, whose extension implies the format")
	})
	completeFlag(cmd, "format", formats...)
}

// registerDetail adds the flags that make a comparison's report longer.
func (o *outputFlags) registerDetail(cmd *cobra.Command) {
	flagGroup(cmd, "Output", func(f *pflag.FlagSet) {
		f.BoolVar(&o.options.All, "all", false, "list every page that differs, not only a screenful")
		f.BoolVar(&o.options.Diff, "diff", false, "show the words and links that changed, in text and JSON")
	})
}

// check settles the format and finds out, before any work, whether the file
// can be written. It must not be the store or one of the inputs.
func (o *outputFlags) check(cmd *cobra.Command, inputs ...string) error {
	if o.path == "-" || o.path == "/dev/stdout" {
		o.path = ""
	}
	if o.format == "" {
		o.format = cmp.Or(formatOf(o.path), o.formats[0])
		if !slices.Contains(o.formats, o.format) {
			return usagef("%s cannot write %s, as the name %s implies; choose --format from %s", cmd.Name(), o.format, o.path, joinNames(o.formats, ", "))
		}
	}
	if o.path == "" {
		return nil
	}
	return checkWritable(cmd, o.path, inputs)
}

func checkWritable(cmd *cobra.Command, path string, inputs []string) error {
	if store, err := storePath(cmd); err == nil && sameFile(path, store) {
		return usagef("%s is the store and would be overwritten; name another file", path)
	}
	if slices.ContainsFunc(inputs, func(input string) bool { return sameFile(path, input) }) {
		return usagef("%s is also used by this command and would be overwritten; name another file", path)
	}
	return atomicfile.Check(path)
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
	}
	absA, _ := filepath.Abs(a)
	absB, _ := filepath.Abs(b)
	return absA == absB
}

// formatOf returns the format that a file's extension implies, if any.
func formatOf(path string) report.Format {
	switch extension := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")); extension {
	case "json", "csv", "html", "graphml", "dot":
		return report.Format(extension)
	case "htm":
		return report.HTML
	case "gv":
		return dotFormat
	}
	return ""
}

// A renderer writes a result, as the Write methods of package report do.
type renderer func(io.Writer, report.Format, report.Options) error

// write sends the result to standard output, or replaces the file with it in one step.
func (o *outputFlags) write(cmd *cobra.Command, render renderer) error {
	ctx := cmd.Context()
	if ctx.Err() != nil { // the command wants to show what it had when it was interrupted
		ctx = context.WithoutCancel(ctx)
	}
	if o.path != "" {
		return atomicfile.Write(o.path, func(w io.Writer) error { return render(interruptible{ctx, w}, o.format, o.options) })
	}
	options := o.options
	if options.Width = terminalWidth(cmd.OutOrStdout()); options.Width > 0 {
		options.Color = os.Getenv("NO_COLOR") == "" && enableEscapes(cmd.OutOrStdout())
	}
	return render(interruptible{ctx, cmd.OutOrStdout()}, o.format, options)
}

// An interruptible writer lets Ctrl-C end a long report.
type interruptible struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptible) Write(data []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.w.Write(data)
}

// terminalWidth returns 0 unless w is a terminal that can do more than print lines.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return 0
	}
	width, _, err := term.GetSize(int(file.Fd()))
	if err != nil {
		return 0
	}
	return cmp.Or(width, 80)
}
