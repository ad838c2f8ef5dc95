// Package sitetest makes small sites for tests of the layers above the matcher.
package sitetest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
)

// A Site maps paths to HTML.
type Site map[string]string

// Path returns the path of page i of a generated site.
func Path(i int) string {
	if i == 0 {
		return "index.html"
	}
	return fmt.Sprintf("page%d.html", i)
}

// New returns a site of linked pages whose text and shape follow from the seed.
// Page i has the title "Page i" and starts with "Topic i begins here today.",
// for tests to edit. A larger site of the same seed has the same texts first.
func New(seed uint64, pages int) Site {
	site := Site{}
	for i := range pages {
		random := rand.New(rand.NewPCG(seed, uint64(i)))
		var page strings.Builder
		fmt.Fprintf(&page, "<!doctype html><meta charset=utf-8><title>Page %d</title>\n<p>Topic %d begins here today. %s</p>\n", i, i, words(random, 30))
		for range 3 + random.IntN(5) {
			tag := []string{"p", "h2", "blockquote", "pre", "div"}[random.IntN(5)]
			fmt.Fprintf(&page, "<%s>%s</%[1]s>\n", tag, words(random, 25))
		}
		for _, target := range []int{2*i + 1, 2*i + 2, random.IntN(i + 1), random.IntN(i + 1)} {
			if target < pages {
				fmt.Fprintf(&page, "<a href=%q></a>", Path(target))
			}
		}
		site[Path(i)] = page.String()
	}
	return site
}

func words(random *rand.Rand, n int) string {
	const consonants, vowels = "bdfgklmnprstvz", "aeiou"
	var text []byte
	for range n {
		for range 2 + random.IntN(2) {
			text = append(text, consonants[random.IntN(len(consonants))], vowels[random.IntN(len(vowels))])
		}
		text = append(text, ' ')
	}
	return string(text[:len(text)-1])
}

// Edit replaces the first occurrence of a text in page i.
func (s Site) Edit(i int, from, to string) Site {
	s[Path(i)] = strings.Replace(s[Path(i)], from, to, 1)
	return s
}

// Write saves the site in a folder, which it creates.
func (s Site) Write(folder string) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	for path, page := range s {
		path = filepath.Join(folder, path)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(page), 0o644)); err != nil {
			return err
		}
	}
	return nil
}
