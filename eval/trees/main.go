//go:build unix

// Trees measures `compare` on a folder of files against nginx, beside `rclone check`
// and a program that only fetches and hashes, and rewrites the tables of
// docs/performance.md. It needs nginx and rclone, and a million free inodes.
//
//	go run ./eval/trees [files] [million]
package main

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/eval/internal/process"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

const connections = 8

// With this as its first argument, this program is what is measured against.
const hashFlag = "-hash"

type bench struct{ *process.Bench }

func main() {
	if len(os.Args) == 4 && os.Args[1] == hashFlag {
		if err := fetchAndHash(os.Args[2], os.Args[3]); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	b := bench{new(process.Bench)}
	b.Main("docs/performance.md", 5, process.Table{Name: "files", Measure: b.besideRclone}, process.Table{Name: "million", Measure: b.million})
}

// serve makes a tree and serves it. Its files are empty space unless filled.
func (b bench) serve(groups, folders, files int, filled bool) (*server, error) {
	root := filepath.Join(b.Folder, "tree"+strconv.Itoa(groups*folders*files))
	if err := generate(root, groups, folders, files, filled); err != nil {
		return nil, err
	}
	return startNginx(root)
}

func (b bench) compare(s *server, flags ...string) []string {
	return append([]string{b.Binary, "compare", s.root, s.url, "--concurrency", strconv.Itoa(connections), "--store", b.Store(), "--expect", "mirror"}, flags...)
}

// requests counts those that a command makes.
func (b bench) requests(s *server, command []string) (string, error) {
	if err := os.Truncate(s.log, 0); err != nil {
		return "", err
	}
	once := *b.Bench
	once.Runs = 1
	_, err := once.SideBySide(command)
	log, statErr := os.Stat(s.log)
	if err = cmp.Or(err, statErr); err != nil {
		return "", err
	}
	return phrase.Number(int(log.Size()) / (once.Runs + 1)), nil
}

func (b bench) besideRclone() (figures.Table, error) {
	s, err := b.serve(25, 20, 40, true)
	if err != nil {
		return nil, err
	}
	defer s.stop()
	// rclone drops what it has read from the page cache, and whatever ran next would read the disk.
	b.Before = func() error { return readAll(s.root) }
	defer func() { b.Before = nil }()
	self, _ := os.Executable() // a failure shows when it is run
	rclone := func(flag string) []string {
		return []string{"rclone", "check", s.root, ":http:", "--http-url", s.url, "--checkers", strconv.Itoa(connections), "--config", os.DevNull, "--log-file", os.DevNull, flag}
	}
	byContent := b.compare(s, "--verify-files", "--expect", "identical")
	table := figures.Table{{"Work", "Beside", "Its time", "Its requests", "`compare`", "Requests", "Ratio", "Memory"}}
	for _, row := range []struct {
		work, beside string
		theirs, ours []string
	}{
		{"By listed size", "`rclone check --size-only`", rclone("--size-only"), b.compare(s)},
		{"By content", "`rclone check --download`", rclone("--download"), byContent},
		{"By content", "Fetching and hashing alone", []string{self, hashFlag, s.root, s.url}, byContent},
	} {
		costs, err := b.SideBySide(row.theirs, row.ours)
		if err != nil {
			return nil, err
		}
		var requests [2]string
		for i, command := range [][]string{row.theirs, row.ours} {
			if requests[i], err = b.requests(s, command); err != nil {
				return nil, err
			}
		}
		table = append(table, []string{
			row.work, row.beside, figures.Duration(costs[0].Time), requests[0], figures.Duration(costs[1].Time), requests[1], costs[1].Times(costs[0]), costs[1].Memory(),
		})
	}
	return table, nil
}

func readAll(root string) error {
	return filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			_, err = os.ReadFile(path)
		}
		return err
	})
}

func (b bench) million() (figures.Table, error) {
	var commands [][]string
	var s *server
	for _, groups := range []int{25, 250} {
		var err error
		if s, err = b.serve(groups, 100, 40, false); err != nil {
			return nil, err
		}
		defer s.stop()
		commands = append(commands, b.compare(s))
	}
	costs, err := b.SideBySide(commands...)
	if err != nil {
		return nil, err
	}
	probed, requests, err := b.probeForRelease(s)
	if err != nil {
		return nil, err
	}
	cell := func(c process.Cost) string { return figures.Duration(c.Time) + ", " + c.Memory() }
	return figures.Table{
		{"100,000 files", "1,000,000 files", "Time", "Store", "`--probe 100` finds a missing release"},
		{cell(costs[0]), cell(costs[1]), costs[1].Times(costs[0]), fmt.Sprintf("%.0f MiB", costs[1].StoreMiB), cell(probed) + ", " + requests + " requests"},
	}, nil
}

// probeForRelease gives the tree a release of yesterday, which its server then lacks.
func (b bench) probeForRelease(s *server) (cost process.Cost, requests string, err error) {
	release, yesterday := filepath.Join(s.root, "group123", "package12345", "package12345-2.0.tar.gz"), time.Now().AddDate(0, 0, -1)
	if err := cmp.Or(s.freeze(filepath.Dir(release)), os.WriteFile(release, []byte("new"), 0o644), os.Chtimes(release, yesterday, yesterday)); err != nil {
		return cost, "", err
	}
	once, command := *b.Bench, b.compare(s, "--probe", "100")
	once.Runs = 1
	costs, err := once.SideBySide(command)
	if err != nil {
		return cost, "", err
	}
	if !strings.Contains(string(costs[0].Output), filepath.Base(release)) {
		return cost, "", fmt.Errorf("the probe did not find the missing release:\n%s", costs[0].Output)
	}
	requests, err = b.requests(s, command)
	return costs[0], requests, err
}
