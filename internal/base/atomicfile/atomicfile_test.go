//go:build unix

package atomicfile

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestWriteIsAllOrNothing(t *testing.T) {
	folder := t.TempDir()
	file, link := filepath.Join(folder, "file"), filepath.Join(folder, "link")
	if err := errors.Join(os.WriteFile(file, []byte("old"), 0o600), os.Symlink("file", link), Check(link)); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		outcome error
		want    string
	}{{errors.New("failed"), "old"}, {nil, "new"}} {
		err := Write(link, func(w io.Writer) error {
			_, _ = io.WriteString(w, "new")
			return step.outcome
		})
		got, _ := os.ReadFile(file)
		info, _ := os.Stat(file)
		if entries, _ := os.ReadDir(folder); !errors.Is(err, step.outcome) || string(got) != step.want || info.Mode() != 0o600 || len(entries) != 2 {
			t.Errorf("got %v, %q with mode %v, and the files %v", err, got, info.Mode(), entries)
		}
	}
}

func TestPipeIsWrittenAndNotReplaced(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := errors.Join(syscall.Mkfifo(pipe, 0o600), Check(pipe)); err != nil {
		t.Fatal(err)
	}
	received := make(chan string)
	go func() {
		data, _ := os.ReadFile(pipe)
		received <- string(data)
	}()
	err := Write(pipe, func(w io.Writer) error { _, err := io.WriteString(w, "through"); return err })
	if got := <-received; err != nil || got != "through" {
		t.Errorf("got %q and %v", got, err)
	}
}
