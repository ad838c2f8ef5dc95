package probe

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/shingle"
	"github.com/mirrorscope/mirrorscope/skeleton"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An Original is a snapshot that is made ready to steer probes. Any number of them
// may share it, and what only few need is worked out when the first does.
type Original struct {
	*snapshot.Snapshot
	graph  *graph.Graph
	byPath map[string]int32
	// hubs are the pages of the skeleton, by falling degree.
	hubs     []int32
	template *shingle.Template
	// titles counts the pages that have each.
	titles map[string]int
	// others holds the paths that it links to and that are no pages of it.
	others map[string]bool
	// folders holds those that have listed files or folders.
	folders map[string]*folder

	stockMarkup func() *shingle.Filter
	// holders gives the pages that have a block or a title, unless many do.
	holders func() map[uint64][]int32
	// slugs gives the page that has a name of some length, or graph.None if several do.
	slugs func() map[string]int32
	// names holds the names that only one page has, and homes the folders that have a name.
	names func() map[string]bool
	homes func() map[string][]string
}

// A folder is a directory of a tree of files.
type folder struct {
	files []*snapshot.Resource
	// entries are the names of its files and folders.
	entries []string
}

const (
	skeletonSize = 200
	// A page is found by so many of its blocks, each of which may stand on mostHolders.
	tellingBlocks, mostHolders = 16, 8
)

// NewOriginal prepares a snapshot.
func NewOriginal(s *snapshot.Snapshot) *Original {
	o := &Original{Snapshot: s, graph: s.Graph(), byPath: make(map[string]int32, len(s.Pages)), titles: map[string]int{}, others: map[string]bool{}, folders: foldersOf(s)}
	texts := make([]string, len(s.Pages))
	for v := range s.Pages {
		p := &s.Pages[v]
		o.byPath[p.Path], texts[v] = int32(v), p.Text
		o.titles[p.Title]++
		for _, path := range slices.Concat(p.Assets, p.Dangling) {
			o.others[path] = true
		}
	}
	for _, path := range slices.Concat(s.Unread, s.LeftOut) {
		o.others[path] = true
	}
	o.template, o.hubs = shingle.NewTemplate(texts), skeleton.Select(o.graph, skeleton.Rule{TopK: skeletonSize})
	o.stockMarkup, o.holders = sync.OnceValue(o.findStockMarkup), sync.OnceValue(o.findHolders)
	o.slugs, o.names, o.homes = sync.OnceValue(o.findSlugs), sync.OnceValue(o.findNames), sync.OnceValue(o.findHomes)
	return o
}

func (o *Original) resources() []snapshot.Resource {
	if o.Inventory == nil {
		return nil
	}
	return o.Inventory.Resources
}

func (o *Original) resource(path string) *snapshot.Resource {
	if o.Inventory == nil {
		return nil
	}
	return o.Inventory.Resource(path)
}

func foldersOf(s *snapshot.Snapshot) map[string]*folder {
	folders := map[string]*folder{}
	var at func(path string) *folder
	at = func(path string) *folder {
		if folders[path] == nil {
			if folders[path] = new(folder); path != "" {
				above := at(parentOf(path))
				above.entries = append(above.entries, path[len(parentOf(path)):])
			}
		}
		return folders[path]
	}
	for i := 0; s.Inventory != nil && i < len(s.Inventory.Resources); i++ {
		if r := &s.Inventory.Resources[i]; r.Listed {
			f := at(parentOf(r.Path))
			f.files, f.entries = append(f.files, r), append(f.entries, r.Path[len(parentOf(r.Path)):])
		}
	}
	return folders
}

// largestFolders is the skeleton of a tree.
func (o *Original) largestFolders() []string {
	return slices.SortedFunc(maps.Keys(o.folders), func(x, y string) int {
		return cmp.Or(len(o.folders[y].entries)-len(o.folders[x].entries), strings.Compare(x, y))
	})
}

func (o *Original) findStockMarkup() *shingle.Filter {
	const enough = 100
	var sets []shingle.Set
	for _, p := range shingle.Sample(o.Pages, enough) {
		sets = append(sets, shingle.Markup(p.Outline))
	}
	return shingle.NewFilter(shingle.Stock(sets))
}

// keysOf returns hashes of a page's title and own blocks, the least first.
func (o *Original) keysOf(p *snapshot.Page) (keys []uint64) {
	const shortest = 16
	for b := range shingle.Blocks(p.Text) {
		if len(b.Text) >= shortest && !o.template.Has(b) {
			keys = append(keys, b.Hash)
		}
	}
	slices.Sort(keys)
	for b := range shingle.Blocks(p.Title) {
		keys = slices.Insert(keys, 0, ^b.Hash)
	}
	return slices.Compact(keys)
}

func (o *Original) findHolders() map[uint64][]int32 {
	holders := map[uint64][]int32{}
	for v := range o.Pages {
		keys := o.keysOf(&o.Pages[v])
		for _, key := range keys[:min(len(keys), tellingBlocks)] {
			if len(holders[key]) <= mostHolders {
				holders[key] = append(holders[key], int32(v))
			}
		}
	}
	return holders
}

func (o *Original) findSlugs() map[string]int32 {
	const shortest = 10
	slugs := map[string]int32{}
	for v := range o.Pages {
		slug := slugOf(o.Pages[v].Path)
		if _, several := slugs[slug]; several {
			slugs[slug] = graph.None
		} else if len(slug) >= shortest {
			slugs[slug] = int32(v)
		}
	}
	return slugs
}

func (o *Original) findNames() map[string]bool {
	counts := map[string]int{}
	for v := range o.Pages {
		p := &o.Pages[v]
		for _, name := range slices.Compact([]string{nameIn(slugOf(p.Path)), nameIn(p.Title)}) {
			counts[name]++
		}
	}
	names := map[string]bool{}
	for name, n := range counts {
		names[name] = n == 1 && name != ""
	}
	return names
}

func (o *Original) findHomes() map[string][]string {
	homes := map[string][]string{}
	for _, path := range o.largestFolders() {
		for _, name := range shingle.Sample(o.folders[path].entries, tellingBlocks) {
			if len(homes[name]) < mostHolders {
				homes[name] = append(homes[name], path)
			}
		}
	}
	return homes
}
