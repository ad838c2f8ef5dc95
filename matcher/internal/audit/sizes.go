package audit

import (
	"cmp"
	"path"
	"slices"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// ChangedSizes returns the downloads that differ in size. Two files are
// counterparts if they have the same path, or else the same name on paired pages.
func ChangedSizes(a, b *snapshot.Snapshot, pairs graph.Mapping) []result.FileChange {
	changes := []result.FileChange{}
	if len(a.Files) == 0 || len(b.Files) == 0 {
		return changes
	}
	sizesA, sizesB := fileSizes(a), fileSizes(b)
	counterparts := make(map[string]string)
	for v, u := range pairs {
		if u == graph.None {
			continue
		}
		inB := filesByName(b.Pages[u].Assets, sizesB)
		for name, file := range filesByName(a.Pages[v].Assets, sizesA) {
			if file != "" && inB[name] != "" {
				counterparts[file] = inB[name]
			}
		}
	}
	for file, size := range sizesA {
		other := file
		if _, found := sizesB[file]; !found {
			other = counterparts[file]
		}
		if otherSize, found := sizesB[other]; found && otherSize != size {
			changes = append(changes, result.FileChange{A: file, B: other, SizeA: size, SizeB: otherSize})
		}
	}
	slices.SortFunc(changes, func(x, y result.FileChange) int { return cmp.Compare(x.A, y.A) })
	return changes
}

func fileSizes(s *snapshot.Snapshot) map[string]int64 {
	sizes := make(map[string]int64, len(s.Files))
	for _, file := range s.Files {
		if file.Size >= 0 {
			sizes[file.Path] = file.Size
		}
	}
	return sizes
}

// filesByName returns the paths that have a size by their last element, or ""
// for a name that two of them have.
func filesByName(paths []string, sizes map[string]int64) map[string]string {
	files := make(map[string]string)
	for _, file := range paths {
		if _, sized := sizes[file]; !sized {
			continue
		}
		name := path.Base(file)
		if _, taken := files[name]; taken {
			file = ""
		}
		files[name] = file
	}
	return files
}
