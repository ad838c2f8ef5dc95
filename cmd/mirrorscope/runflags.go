package main

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"runtime"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

// storePath returns the file that --store or the environment names, or else
// the one in the user's data folder.
func storePath(cmd *cobra.Command) (string, error) {
	flag := cmd.Flag("store")
	if flag.Changed && flag.Value.String() == "" {
		return "", usagef("--store is empty; name a file")
	}
	if path := cmp.Or(flag.Value.String(), os.Getenv("MIRRORSCOPE_STORE")); path != "" {
		return path, nil
	}
	folder, err := dataFolder()
	if err != nil {
		return "", withExitCode(exitUsage, errors.New("there is no home folder for the store; name its file with --store or MIRRORSCOPE_STORE"))
	}
	return filepath.Join(folder, "mirrorscope", "mirrorscope.db"), nil
}

func dataFolder() (string, error) {
	if folder := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(folder) {
		return folder, nil
	}
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // %LocalAppData%
	case "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}

// openStore returns the store that the command line selects. It touches no file.
func openStore(cmd *cobra.Command) (*store.Store, error) {
	path, err := storePath(cmd)
	if err != nil {
		return nil, err
	}
	return store.New(path), nil
}

// runFlags are those of the commands that read sites and store the result.
type runFlags struct {
	noStore, quiet bool
}

func (r *runFlags) register(cmd *cobra.Command) {
	flagGroup(cmd, "Output", func(f *pflag.FlagSet) {
		f.BoolVar(&r.noStore, "no-store", false, "do not store the result")
		f.BoolVarP(&r.quiet, "quiet", "q", false, "show no progress and no notes")
	})
}

func (r *runFlags) pipeline(cmd *cobra.Command) (*pipeline.Pipeline, error) {
	s, err := openStore(cmd)
	if err != nil && !r.noStore {
		return nil, err
	}
	return &pipeline.Pipeline{Store: s, NoStore: r.noStore}, nil
}

// note tells the user something beside the result.
func (r *runFlags) note(cmd *cobra.Command, text string) {
	if !r.quiet {
		cmd.PrintErrln(text)
	}
}

// noteUnusedRules warns that rules about content act while a site is read.
func (r *runFlags) noteUnusedRules(cmd *cobra.Command, sites ...pipeline.Site) {
	for _, site := range sites {
		o := site.Options
		if (o.Content != "" || len(o.Ignore)+len(o.IgnorePaths)+len(o.IgnoreText) > 0) && pipeline.IsSnapshotID(site.Source) {
			r.note(cmd, "mirrorscope: snapshot "+site.Source+" is used as it was read; --content and the --ignore flags do not change it")
		}
	}
}
