package audit

import (
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A side is one of the two sites.
type side struct {
	*snapshot.Snapshot
	*snapshot.Inventory
	record *observe.Record
	// noInventory is set for a snapshot from before there were inventories.
	noInventory bool
	// items has one for each of the effects, and pageKeys the key of an item that leads to each page.
	items    []item
	pageKeys []string
	// These are filled when they are first needed.
	named, unused, unreadFolders map[string]bool
	unreadCode                   bool
}

func newSide(s *snapshot.Snapshot) *side {
	own := &side{Snapshot: s, Inventory: s.Inventory, record: observe.Of(s)}
	if s.Inventory == nil {
		own.Inventory, own.noInventory = &snapshot.Inventory{Pages: make([]snapshot.PageEffects, len(s.Pages))}, true
		for _, f := range s.Files {
			own.Resources = append(own.Resources, snapshot.Resource{Path: f.Path, Size: f.Size, Kind: snapshot.KindDownload, Presence: snapshot.Present, Used: true})
		}
		slices.SortFunc(own.Resources, func(x, y snapshot.Resource) int { return strings.Compare(x.Path, y.Path) })
	}
	return own
}

func (s *side) pages() []snapshot.Page { return s.Snapshot.Pages }

// variants returns the resource at a path, and those with a cache-busting query.
func (s *side) variants(path string) (files []*snapshot.Resource) {
	if f := s.Resource(path); f != nil {
		files = append(files, f)
	}
	i, _ := slices.BinarySearchFunc(s.Resources, path+"?", func(f snapshot.Resource, path string) int { return strings.Compare(f.Path, path) })
	for ; i < len(s.Resources) && strings.HasPrefix(s.Resources[i].Path, path+"?"); i++ {
		if codetext.WithoutBuster(s.Resources[i].Path) == path {
			files = append(files, &s.Resources[i])
		}
	}
	return files
}
