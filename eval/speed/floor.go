//go:build unix

package main

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/net/html"

	"github.com/mirrorscope/mirrorscope/internal/base/parallel"
)

// floor reads the pages and runs the tokenizer over them, on all cores. It does
// nothing with the tokens.
func floor(folders []string) error {
	var files []string
	for _, folder := range folders {
		err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
			if strings.HasSuffix(path, ".html") {
				files = append(files, path)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	errs := make([]error, len(files))
	parallel.For(len(files), func(i int) {
		var body []byte
		body, errs[i] = os.ReadFile(files[i])
		tokens := html.NewTokenizer(bytes.NewReader(body))
		for tokens.Next() != html.ErrorToken {
			continue
		}
	})
	return errors.Join(errs...)
}
