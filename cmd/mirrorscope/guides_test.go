//go:build unix

package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/testkit/servertest"
)

// A reader follows a guide in a folder that has the examples.
type reader struct {
	*testing.T
	folder string
	// output is that of the last command.
	output string
}

// TestTheGuidesWork runs every command of every guide. A text block is how the
// output before it starts, and any other block a file that the guide has just named.
func TestTheGuidesWork(t *testing.T) {
	t.Parallel()
	guides, _ := filepath.Glob(repository + "/docs/guides/*.md")
	if len(guides) != 4 {
		t.Fatalf("the guides are %v", guides)
	}
	block, fileName := regexp.MustCompile("(?s)(.*?)```(\\w+)\n(.*?)```"), regexp.MustCompile("Save [\\w ]+ as `([\\w.]+)`")
	for _, guide := range guides {
		t.Run(filepath.Base(guide), func(t *testing.T) {
			t.Parallel()
			r := reader{T: t, folder: t.TempDir()}
			if err := os.CopyFS(r.folder+"/examples", os.DirFS(repository+"/examples")); err != nil {
				t.Fatal(err)
			}
			for _, b := range block.FindAllStringSubmatch(r.serveExamples().Replace(readPage(t, guide)), -1) {
				switch before, language, text := b[1], b[2], b[3]; language {
				case "sh":
					for line := range strings.Lines(text) {
						r.run(line)
					}
				case "text":
					if !strings.HasPrefix(r.output, text) {
						t.Errorf("the guide shows\n%sbut the output is\n%s", text, r.output)
					}
				default:
					if err := os.WriteFile(filepath.Join(r.folder, fileName.FindStringSubmatch(before)[1]), []byte(text), 0o644); err != nil {
						t.Fatal(err)
					}
				}
			}
		})
	}
}

// serveExamples gives the addresses on loopback of the sites that stand for the reader's own.
func (r *reader) serveExamples() *strings.Replacer {
	var addresses []string
	for address, site := range map[string]string{
		"https://docs.example.org/": "original", "https://mirror.example.net/docs/": "demo/faithful",
		"https://new.example.org/": "redesign", "https://hints.example.com/": "lookalike",
	} {
		server := httptest.NewServer(http.FileServer(http.Dir(r.folder + "/examples/" + site)))
		r.Cleanup(server.Close)
		addresses = append(addresses, address, server.URL+"/")
	}
	return strings.NewReplacer(addresses...)
}

func (r *reader) run(line string) {
	if file, serves := strings.CutPrefix(strings.TrimSpace(line), "mirrorscope serve --config "); serves {
		d := startDaemonAs(r.T, nil, "mirrorscope", "serve", "--config", filepath.Join(r.folder, file), "--listen", "127.0.0.1:0")
		servertest.Await(r.T, "the healths that the guide names", func() bool {
			series := d.Metrics()
			return series[`mirror_health{copy="north",health="ok",original="docs",watch="mirrors"}`] == 1 &&
				series[`mirror_health{copy="south",health="alarm",original="docs",watch="mirrors"}`] == 1
		})
		return
	}
	cmd := exec.CommandContext(r.Context(), "sh", "-c", line)
	cmd.Dir, cmd.Env = r.folder, append(os.Environ(), "MIRRORSCOPE_STORE="+r.folder+"/store.db")
	output, err := cmd.CombinedOutput()
	_, stated, _ := strings.Cut(strings.TrimSpace(line), "# exit code ")
	if want, _ := strconv.Atoi(stated); cmd.ProcessState.ExitCode() != want {
		r.Fatalf("%s%v\n%s", line, err, output)
	}
	r.output = string(output)
}
