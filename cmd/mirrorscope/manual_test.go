package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const repository = "../.."

func readPage(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestTheReadmeShowsRealOutput(t *testing.T) {
	t.Parallel()
	shown := regexp.MustCompile("(?s)go run ./cmd/mirrorscope ([^\n]*).*?```text\n(.*?)```").FindStringSubmatch(readPage(t, repository+"/README.md"))
	cmd := exec.CommandContext(t.Context(), "mirrorscope", append(strings.Fields(shown[1]), "--store", filepath.Join(t.TempDir(), "store.db"))...)
	cmd.Dir = repository
	output, err := cmd.CombinedOutput()
	id := regexp.MustCompile(`Stored as \w+`)
	if err != nil || id.ReplaceAllString(string(output), "") != id.ReplaceAllString(shown[2], "") {
		t.Errorf("%v; the output is now\n%s", err, output)
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages, _ := filepath.Glob(repository + "/docs/*.md")
	guides, _ := filepath.Glob(repository + "/docs/guides/*.md")
	link, heading := regexp.MustCompile(`\]\(([^):#]*)#?([^):]*)\)`), regexp.MustCompile(`(?m)^#+ (.*)`)
	asAnchor := strings.NewReplacer(" ", "-", "`", "", ",", "", "(", "", ")", "")
	for _, page := range slices.Concat(pages, guides, []string{repository + "/README.md", repository + "/eval/README.md"}) {
		for _, found := range link.FindAllStringSubmatch(readPage(t, page), -1) {
			target, anchor := page, found[2]
			if found[1] != "" {
				target = filepath.Join(filepath.Dir(page), found[1])
			}
			_, err := os.Stat(target)
			anchors := map[string]bool{"": true}
			if err == nil && anchor != "" {
				for _, h := range heading.FindAllStringSubmatch(readPage(t, target), -1) {
					anchors[asAnchor.Replace(strings.ToLower(h[1]))] = true
				}
			}
			if err != nil || !anchors[anchor] {
				t.Errorf("%s: %s leads nowhere", page, found[0])
			}
		}
	}
}
