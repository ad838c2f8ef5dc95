package walk

import (
	"context"
	"maps"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/lists"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// takeLooseFiles adds the files of a folder on disk that no listing has shown. If
// they are mostly releases, they are a tree, although no link leads there.
func (w *walker) takeLooseFiles(ctx context.Context, s *snapshot.Snapshot) {
	if w.EachFolder == nil {
		return
	}
	var loose []snapshot.Resource
	unlinked := lists.Set(s.LeftOut)
	if w.Files.Digests {
		maps.Copy(unlinked, lists.Set(w.strays))
	}
	strays, record := lists.Set(w.strays), observe.Of(s)
	var passed []snapshot.Visit
	gather := func(sized bool) (packages int) {
		loose, passed = nil, nil
		wanted := func(path string) bool {
			_, listed := w.trees.prints[urlkey.OfName(path)]
			return !listed && !w.ignored(urlkey.OfName(path))
		}
		w.EachFolder(ctx, sized, wanted, func(path string, l *listing.Listing) {
			key := urlkey.OfName(path)
			w.trees.folders[key] = !l.Partial
			// Pages are compared as such, except for those that were left out or are none.
			for _, e := range l.Entries {
				path := key + urlkey.OfName(e.Name)
				if n := w.nodes.find(path); e.Dir || n != nil && n.page != nil || w.ignored(path) {
					continue
				}
				if urlkey.IsHTML(path) && !unlinked[path] {
					if record.Visit(path) == nil {
						passed = append(passed, passedOver(path, strays[path]))
					}
					continue
				}
				loose = append(loose, snapshot.Resource{Path: path, Size: e.Size, Modified: e.Modified, Zoned: e.Zoned, Kind: urlkey.KindOf(path), State: snapshot.StateListed, Presence: snapshot.Present})
				if urlkey.IsPackage(path) {
					packages++
				}
			}
		})
		return packages
	}
	const toAPage = 4
	if packages := gather(w.Files.Sizes || w.Files.Digests); packages > toAPage*len(w.pages) && 2*packages > len(loose) {
		gather(true)
		for i := range loose {
			loose[i].Listed = true
		}
	}
	w.trees.files = append(w.trees.files, loose)
	if len(passed) > 0 { // or the folder's listing would seem to omit them
		s.Visits = append(s.Visits, passed...)
		observe.SortVisits(s.Visits)
	}
}

// passedOver returns the visit of an HTML file that is neither a page nor compared as a file.
func passedOver(path string, seen bool) snapshot.Visit {
	if seen {
		return snapshot.Visit{Path: path, State: snapshot.StateFound, Guessed: true}
	}
	return snapshot.Visit{Path: path, State: snapshot.StateWithheld, Reason: string(source.Unlinked), Guessed: true}
}
