package sitetest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
)

// A Model is a site before it is written, from which copies of every kind can be
// derived. Models with one theme share a banner, a footer and two whole pages,
// and all models share their markup's building blocks and their common words.
type Model struct {
	theme uint64
	// language selects the spelling of words, and naming that of paths.
	language, naming uint64
	pages            []modelPage
}

type modelPage struct {
	blocks []block
	links  []int
}

// A block's markup follows from its shape, and its words from its text.
type block struct{ shape, text uint64 }

const (
	// Themes is the number of themes that models are spread over.
	Themes = 4
	// vocabulary is the number of words.
	vocabulary = 20_000
)

// NewModel returns the site of that many pages which follows from the seed.
func NewModel(seed uint64, pages int) Model {
	random := rand.New(rand.NewPCG(seed, 1))
	m := Model{theme: seed % Themes, pages: make([]modelPage, pages)}
	for i := range m.pages {
		m.pages[i].blocks = newBlocks(random)
		if i > 0 {
			parent := &m.pages[random.IntN(i)/2]
			parent.links = append(parent.links, i)
		}
		for range 1 + random.IntN(3) {
			m.pages[i].links = append(m.pages[i].links, random.IntN(pages))
		}
	}
	return m
}

func newBlocks(random *rand.Rand) []block {
	blocks := make([]block, 4+random.IntN(8))
	for i := range blocks {
		blocks[i] = block{random.Uint64(), random.Uint64()}
	}
	return blocks
}

// derive returns a deep copy whose pages have other names.
func (m Model) derive(seed uint64) (Model, *rand.Rand) {
	random := rand.New(rand.NewPCG(seed, 2))
	m.naming, m.pages = random.Uint64(), slices.Clone(m.pages)
	for i, p := range m.pages {
		m.pages[i] = modelPage{slices.Clone(p.blocks), slices.Clone(p.links)}
	}
	return m, random
}

// Mirror returns the same site with other paths.
func (m Model) Mirror(seed uint64) Model {
	m, _ = m.derive(seed)
	return m
}

// Version returns the site at a distant time: two pages in five are others
// altogether, and the rest have lost one block in five.
func (m Model) Version(seed uint64) Model {
	m, random := m.derive(seed)
	for i, page := range random.Perm(len(m.pages)) {
		blocks := m.pages[page].blocks
		for _, b := range random.Perm(len(blocks))[:len(blocks)/5] {
			blocks[b] = block{random.Uint64(), random.Uint64()}
		}
		if 5*i < 2*len(m.pages) {
			m.pages[page].blocks = newBlocks(random)
		}
	}
	return m
}

// Part returns the third of the site that is nearest to its front page.
func (m Model) Part(seed uint64) Model {
	m, _ = m.derive(seed)
	m.pages = m.pages[:len(m.pages)/3]
	for i := range m.pages {
		m.pages[i].links = slices.DeleteFunc(m.pages[i].links, func(to int) bool { return to >= len(m.pages) })
	}
	return m
}

// Embedded returns a site ten times as large that has this one as a section.
func (m Model) Embedded(seed uint64) Model {
	m, random := m.derive(seed)
	host := NewModel(random.Uint64(), 9*len(m.pages))
	for _, p := range m.pages {
		for i := range p.links {
			p.links[i] += len(host.pages)
		}
	}
	host.pages[0].links = append(host.pages[0].links, len(host.pages))
	host.pages = append(host.pages, m.pages...)
	return host
}

// Scraped returns the same pages in another theme, linked at random.
func (m Model) Scraped(seed uint64) Model {
	m, random := m.derive(seed)
	m.theme = (m.theme + 1) % Themes
	order := append(random.Perm(len(m.pages)), 0)
	order[len(m.pages)] = order[0]
	for i, page := range order[:len(m.pages)] {
		m.pages[page].links = []int{order[i+1], random.IntN(len(m.pages)), random.IntN(len(m.pages))}
	}
	return m
}

// Spun returns the site with every word replaced, in another theme.
func (m Model) Spun(seed uint64) Model {
	m, random := m.derive(seed)
	m.language, m.theme = random.Uint64(), (m.theme+1)%Themes
	return m
}

// Translated returns the site in other words, with the markup of one block in
// eight changed, as translators do.
func (m Model) Translated(seed uint64) Model {
	m, random := m.derive(seed)
	m.language = random.Uint64()
	for _, p := range m.pages {
		for i := range p.blocks {
			if random.IntN(8) == 0 {
				p.blocks[i].shape = random.Uint64()
			}
		}
	}
	return m
}

func (m Model) path(page int) string {
	if page == 0 {
		return Path(0)
	}
	return fmt.Sprintf("%x.html", rand.NewPCG(m.naming, uint64(page)).Uint64()>>16)
}

// Site writes the pages.
func (m Model) Site() Site {
	theme := rand.New(rand.NewPCG(m.theme, 3))
	head := "<!doctype html><meta charset=utf-8><title>Page</title><header><a href=index.html>" + m.words(theme, 2) + "</a><p>" + m.words(theme, 20) + "</header><main>"
	foot := "</main><footer><p>" + m.words(theme, 15) + "<a href=terms.html></a><a href=privacy.html></a></footer>"
	write := func(p modelPage) string {
		var page strings.Builder
		for _, b := range p.blocks {
			m.writeBlock(&page, b)
		}
		for _, to := range p.links {
			fmt.Fprintf(&page, "<a href=%s></a>", m.path(to))
		}
		return head + page.String() + foot
	}
	site := Site{"terms.html": write(modelPage{blocks: newBlocks(theme)}), "privacy.html": write(modelPage{blocks: newBlocks(theme)})}
	for i, p := range m.pages {
		site[m.path(i)] = write(p)
	}
	return site
}

func (m Model) writeBlock(page *strings.Builder, b block) {
	shape, text := rand.New(rand.NewPCG(b.shape, 4)), rand.New(rand.NewPCG(b.text, 5))
	kinds := [][2]string{{"div", "p"}, {"div", "p"}, {"ul", "li"}, {"ol", "li"}, {"blockquote", "p"}, {"dl", "dd"}, {"section", "h2"}, {"figure", "pre"}}
	tags := kinds[shape.IntN(len(kinds))]
	fmt.Fprintf(page, "<%s>", tags[0])
	for range 1 + shape.IntN(3) {
		fmt.Fprintf(page, "<%s>%s", tags[1], m.words(text, 8))
		for range shape.IntN(3) {
			fmt.Fprintf(page, " <%s>%s</%[1]s>", []string{"em", "code", "strong", "span"}[shape.IntN(4)], m.words(text, 2))
		}
		fmt.Fprintf(page, "</%s>", tags[1])
	}
	fmt.Fprintf(page, "</%s>\n", tags[0])
}

// words draws by Zipf's law, so that strangers have stock phrases in common.
func (m Model) words(random *rand.Rand, n int) string {
	const consonants, vowels = "bdfgklmnprstvz", "aeiou"
	var text []byte
	for range n {
		rank := uint64(math.Pow(vocabulary, random.Float64()))
		for bits, i := rand.NewPCG(m.language, rank).Uint64(), 0; i < 3; bits, i = bits/70, i+1 {
			text = append(text, consonants[bits%14], vowels[bits%70/14])
		}
		text = append(text, ' ')
	}
	return string(text[:len(text)-1])
}

// A Derivation is a way to copy a site.
type Derivation struct {
	Name string
	Of   func(m Model, seed uint64) Model
}

// Derivations returns every way to copy a site.
func Derivations() []Derivation {
	return []Derivation{
		{"mirror", Model.Mirror}, {"old version", Model.Version}, {"part", Model.Part}, {"embedded", Model.Embedded},
		{"scraped", Model.Scraped}, {"spun", Model.Spun}, {"translated", Model.Translated},
	}
}
