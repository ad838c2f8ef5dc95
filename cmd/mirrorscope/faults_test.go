//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// A bench is a folder in which real processes share one store.
type bench struct {
	*testing.T
	folder string
	sites  uint64
}

func newBench(t *testing.T) *bench {
	t.Parallel()
	return &bench{T: t, folder: t.TempDir()}
}

func (b *bench) must(err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func (b *bench) path(name string) string { return filepath.Join(b.folder, name) }

// compareNew returns the arguments that compare a site with new content to itself.
func (b *bench) compareNew(pages int) []string {
	b.sites++
	name := fmt.Sprint("site", b.sites)
	b.must(sitetest.New(b.sites, pages).Write(b.path(name)))
	return []string{"compare", name, name, "--format", "json"}
}

// A process is a command that has been started.
type process struct {
	*exec.Cmd
	stdout, stderr bytes.Buffer
}

func (b *bench) startProgram(program string, args ...string) *process {
	p := &process{Cmd: exec.CommandContext(b.Context(), program, args...)}
	p.Dir, p.Stdout, p.Stderr = b.folder, &p.stdout, &p.stderr
	p.Env = append(os.Environ(), "MIRRORSCOPE_STORE=store.db")
	b.must(p.Start())
	return p
}

func (b *bench) start(args ...string) *process { return b.startProgram("mirrorscope", args...) }

// code waits for the process. It is -1 if a signal killed it.
func (p *process) code() int {
	if p.ProcessState == nil {
		_ = p.Wait() // the exit code tells
	}
	return p.ProcessState.ExitCode()
}

// reported returns the comparison that the process printed, if it got that far.
func (p *process) reported() (c record.Comparison, ok bool) {
	p.code()
	return c, json.Unmarshal(p.stdout.Bytes(), &c) == nil
}

func (b *bench) succeed(p *process) *process {
	b.Helper()
	if p.code() != exitOK {
		b.Fatalf("%v: exit code %d: %s", p.Args, p.code(), &p.stderr)
	}
	return p
}

func (b *bench) stored(p *process) string {
	b.Helper()
	c, _ := b.succeed(p).reported()
	return c.ID
}

// wantWhole requires a store to pass its check and to hold the comparisons in full.
func (b *bench) wantWhole(name string, ids ...string) store.Stats {
	b.Helper()
	s := store.New(b.path(name))
	stats, err := s.Check(b.Context())
	b.must(err)
	for _, id := range ids {
		outcome, err := pipeline.Load(b.Context(), s, id, true)
		if b.must(err); outcome.Comparison.ID != id || len(outcome.B.Pages) != outcome.Comparison.B.Pages {
			b.Fatalf("comparison %q came back as %+v", id, outcome.Comparison.Summary())
		}
	}
	return stats
}

// signalAtRandom runs a command many times and signals it after a random
// pause. The pauses home in on the end of a run, where it writes, however busy
// the machine is: they lengthen after a hit and shorten after a miss.
func (b *bench) signalAtRandom(hits int, signal func() syscall.Signal, args func() []string, after func(*process)) {
	random, pause := rand.New(rand.NewPCG(1, 2)), float64(10*time.Millisecond)
	for hits > 0 {
		p := b.start(args()...)
		time.Sleep(time.Duration(pause * (0.6 + 0.4*random.Float64())))
		_ = p.Process.Signal(signal()) // it may have ended already
		switch p.code() {
		case exitOK:
			pause *= 0.85
		case -1, exitInterrupted:
			pause, hits = pause*1.1, hits-1
		default:
			b.Fatalf("%v: exit code %d: %s", p.Args, p.code(), &p.stderr)
		}
		after(p)
	}
}

func TestKilledAHundredTimes(t *testing.T) {
	b := newBench(t)
	var ids []string
	b.signalAtRandom(100, func() syscall.Signal { return syscall.SIGKILL }, func() []string { return b.compareNew(8) }, func(p *process) {
		if c, ok := p.reported(); ok {
			ids = append(ids, c.ID)
		}
		b.must(store.New(b.path("store.db")).Ready(b.Context()))
	})
	ids = append(ids, b.stored(b.start(b.compareNew(8)...)))
	if stats := b.wantWhole("store.db", ids...); stats.Snapshots != 2*stats.Comparisons {
		t.Errorf("a comparison was stored in part: %+v", stats)
	}
}

func TestInterruptedUpkeep(t *testing.T) {
	for _, command := range []string{"check", "backup backup.db", "prune --keep 1", "compact"} {
		t.Run(command, func(t *testing.T) {
			b := newBench(t)
			args := b.compareNew(300)
			b.stored(b.start(args...))
			b.must(sitetest.New(99, 300).Write(b.path(args[1])))
			latest := b.stored(b.start(args...))
			whole, err := os.ReadFile(b.path("store.db"))
			b.must(err)
			signals := 0
			b.signalAtRandom(14, func() syscall.Signal {
				signals++
				return []syscall.Signal{syscall.SIGKILL, syscall.SIGINT}[signals%2]
			}, func() []string { return strings.Fields("store " + command) }, func(*process) {
				stats := b.wantWhole("store.db", latest)
				if pruned := strings.HasPrefix(command, "prune") && stats.Comparisons == 1 && stats.Snapshots == 2; !pruned && (stats.Comparisons != 2 || stats.Snapshots != 4) {
					t.Fatalf("left %+v", stats)
				}
				if _, err := os.Stat(b.path("backup.db")); err == nil {
					b.wantWhole("backup.db", latest)
				}
				b.must(os.WriteFile(b.path("store.db"), whole, 0o600))
			})
		})
	}
}

func TestTenCommandsAtOnce(t *testing.T) {
	b := newBench(t)
	var ids []string
	// The first round races to create the store, and the second runs beside upkeep.
	for _, others := range [][]string{nil, {"store compact", "list", "report", "store backup backup.db", "store check", "store prune --older-than 1d", "store compact"}} {
		var commands [][]string
		for range 10 {
			commands = append(commands, b.compareNew(20))
		}
		var comparisons, rest []*process
		for i, args := range commands {
			if comparisons = append(comparisons, b.start(args...)); i < len(others) {
				rest = append(rest, b.start(strings.Fields(others[i])...))
			}
		}
		for _, p := range comparisons {
			ids = append(ids, b.stored(p))
		}
		for _, p := range rest {
			b.succeed(p)
		}
	}
	b.wantWhole("store.db", ids...)
	b.wantWhole("backup.db", ids[:10]...)
}

// A limit on the size of files stands in for a full disk, which takes root to set up.
func TestFullDisk(t *testing.T) {
	b := newBench(t)
	limited := func(blocks int, args ...string) *process {
		return b.startProgram("sh", append([]string{"-c", fmt.Sprintf(`ulimit -f %d && exec mirrorscope "$@"`, blocks), "sh"}, args...)...)
	}
	wantUnstored := func(p *process) {
		t.Helper()
		if c, ok := p.reported(); !ok || c.Verdict != "mirror" || c.ID != "" || p.code() != exitFailed || !strings.Contains(p.stderr.String(), "was not stored") {
			t.Fatalf("exit code %d, verdict %q, id %q: %s", p.code(), c.Verdict, c.ID, &p.stderr)
		}
	}
	wantUnstored(limited(4, b.compareNew(8)...))
	first := b.stored(b.start(b.compareNew(200)...))
	wantUnstored(limited(900, b.compareNew(900)...))
	for _, command := range []string{"store compact", "store backup backup.db", "report --output report.html"} {
		if p := limited(40, strings.Fields(command)...); p.code() != exitFailed || !strings.Contains(p.stderr.String(), "cannot write") {
			t.Errorf("%s: exit code %d: %s", command, p.code(), &p.stderr)
		}
	}
	if left, _ := filepath.Glob(b.path("*.*")); len(left) != 1 {
		t.Errorf("want only the store, got %q", left)
	}
	if stats := b.wantWhole("store.db", first, b.stored(b.start(b.compareNew(8)...))); stats.Comparisons != 2 {
		t.Errorf("got %+v", stats)
	}
}

func TestDamagedStore(t *testing.T) {
	b := newBench(t)
	b.stored(b.start(b.compareNew(60)...))
	b.stored(b.start(b.compareNew(60)...))
	right := b.succeed(b.start("report", "-f", "html")).stdout.String()
	whole, err := os.ReadFile(b.path("store.db"))
	b.must(err)
	random, refused := rand.New(rand.NewPCG(3, 4)), 0
	for round := range 40 {
		data := bytes.Clone(whole)
		if round%4 == 0 {
			data = data[:len(data)*round/40]
		} else {
			for range round/4 + 1 {
				data[random.IntN(len(data))] ^= 1 << random.IntN(8)
			}
		}
		b.must(os.WriteFile(b.path("store.db"), data, 0o600))
		p := b.start("report", "-f", "html")
		if p.code() == exitOK && p.stdout.String() == right {
			continue
		}
		refused++
		for _, p := range []*process{p, b.start("store", "check")} {
			if p.code() != exitFailed || p.stdout.Len() > 0 || strings.Count(p.stderr.String(), "\n") != 1 || !strings.Contains(p.stderr.String(), "store.db is") {
				t.Fatalf("round %d: %v: exit code %d: %s", round, p.Args, p.code(), &p.stderr)
			}
		}
	}
	if refused < 10 {
		t.Errorf("only %d rounds did damage", refused)
	}
}

func TestInterruptedCrawl(t *testing.T) {
	b := newBench(t)
	asked := make(chan struct{})
	announce := sync.OnceFunc(func() { close(asked) })
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		announce()
		<-r.Context().Done()
	}))
	defer server.Close()
	p := b.start("compare", server.URL, server.URL, "--output", "report.html")
	<-asked
	b.must(p.Process.Signal(os.Interrupt))
	if left, _ := os.ReadDir(b.folder); p.code() != exitInterrupted || p.stderr.String() != "mirrorscope: interrupted\n" || len(left) > 0 {
		t.Errorf("exit code %d, files %v: %s", p.code(), left, &p.stderr)
	}
}
