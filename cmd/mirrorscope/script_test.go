package main

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// TestMain puts this binary on PATH as mirrorscope, so tests run real processes.
func TestMain(m *testing.M) {
	// Under the race detector every process would otherwise linger for a second.
	os.Setenv("GORACE", "atexit_sleep_ms=0")
	testscript.Main(m, map[string]func(){"mirrorscope": main})
}

// TestScripts runs testdata/script, in which the store is $WORK/store.db.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script",
		Setup: func(env *testscript.Env) error {
			env.Setenv("MIRRORSCOPE_STORE", env.WorkDir+string(os.PathSeparator)+"store.db")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exitsCommand, "site": siteCommand, "edit": editCommand, "capture": captureCommand,
			"host": hostCommand, "lines": linesCommand,
		},
	})
}

func number(ts *testscript.TestScript, text string) int {
	n, err := strconv.Atoi(text)
	ts.Check(err)
	return n
}

// exits CODE PROGRAM ARGS... runs a program and requires that exit code.
func exitsCommand(ts *testscript.TestScript, _ bool, args []string) {
	code, err := 0, ts.Exec(args[1], args[2:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		code, err = exit.ExitCode(), nil
	}
	if ts.Check(err); code != number(ts, args[0]) {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}

// site FOLDER SEED PAGES generates a site. Its files are a day old, as the
// crawler puts no trust in a time of change that has only just passed.
func siteCommand(ts *testscript.TestScript, _ bool, args []string) {
	site := sitetest.New(uint64(number(ts, args[1])), number(ts, args[2]))
	ts.Check(site.Write(ts.MkAbs(args[0])))
	for path := range site {
		ts.Check(os.Chtimes(ts.MkAbs(args[0]+"/"+path), time.Time{}, time.Now().Add(-24*time.Hour)))
	}
}

// edit FILE OLD NEW replaces a text, in which \e stands for the escape character.
func editCommand(ts *testscript.TestScript, _ bool, args []string) {
	before, after, found := strings.Cut(ts.ReadFile(args[0]), args[1])
	if !found {
		ts.Fatalf("%s lacks %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(before+strings.ReplaceAll(args[2], `\e`, "\x1b")+after), 0o644))
}

// capture VARIABLE REGEXP sets a variable to the first group matched in the last output.
func captureCommand(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile(args[1]).FindStringSubmatch(ts.ReadFile("stdout"))
	if match == nil {
		ts.Fatalf("no match for %s", args[1])
	}
	ts.Setenv(args[0], match[1])
}

// lines ROWS COLUMNS requires the last output to fit a screen of that size.
func linesCommand(ts *testscript.TestScript, _ bool, args []string) {
	lines := strings.Split(strings.TrimSuffix(ts.ReadFile("stdout"), "\n"), "\n")
	for i, line := range lines {
		if i >= number(ts, args[0]) || len([]rune(line)) > number(ts, args[1]) {
			ts.Fatalf("line %d is off the screen: %s", i+1, line)
		}
	}
}

// host VARIABLE FOLDER [NAME:PASSWORD] serves a folder on loopback and sets the
// variable to its URL. The headers of all requests go to the file VARIABLE.log.
func hostCommand(ts *testscript.TestScript, _ bool, args []string) {
	log, err := os.Create(ts.MkAbs(args[0] + ".log"))
	ts.Check(err)
	var mu sync.Mutex
	files := http.FileServer(http.Dir(ts.MkAbs(args[1])))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		_ = r.Header.Write(log)
		mu.Unlock()
		if name, password, _ := r.BasicAuth(); len(args) > 2 && args[2] != name+":"+password {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		files.ServeHTTP(w, r)
	}))
	ts.Defer(func() { server.Close(); log.Close() })
	ts.Setenv(args[0], server.URL+"/")
}
