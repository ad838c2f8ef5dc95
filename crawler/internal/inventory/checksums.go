package inventory

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

const (
	// mostProofs bounds the checksum files and signatures that are read of a tree,
	// unless all is hashed. A tree may have one for each download.
	mostProofs = 256
	// mostCandidates bounds the other files that are read to see whether they hold checksums.
	mostCandidates = 32
)

// proofsOfTree returns the checksum files, signatures and stamps that only a
// listing names: first those that vouch for many files, from the top down.
func (r *reader) proofsOfTree() []*snapshot.Resource {
	const largest = 4 << 20
	proofs := r.where(func(f *snapshot.Resource) bool {
		return !f.Used && (f.Listed || r.Digests) && isCode(f.Kind) && f.Size <= largest
	})
	if r.Digests || len(proofs) <= mostProofs {
		return proofs
	}
	return first(proofs, mostProofs, func(f *snapshot.Resource) int {
		if name := f.Path[strings.LastIndexByte(f.Path, '/')+1:]; f.Kind == snapshot.KindStamp {
			return 0
		} else if !strings.Contains(strings.TrimSuffix(name, ".txt"), ".") {
			return 1
		}
		return 2
	})
}

// checksumCandidates returns the small files that may hold checksums under another name.
// Those whose names hint at it are read like checksum files, and a few of the others.
func (r *reader) checksumCandidates() []*snapshot.Resource {
	hinted := 0
	candidates := r.where(func(f *snapshot.Resource) bool {
		if f.Kind != snapshot.KindDownload || f.Size == 0 || f.Size > mostText || !f.Used && !f.Listed || f.Content != nil || f.Presence == snapshot.Missing {
			return false
		}
		may, hint := urlkey.MayBeChecksums(f.Path)
		if hint {
			hinted++
		}
		return hint || may && f.Listed && f.Size > 0
	})
	return first(candidates, min(hinted, mostProofs)+mostCandidates, func(f *snapshot.Resource) int {
		if _, hint := urlkey.MayBeChecksums(f.Path); hint {
			return 0
		}
		return 1
	})
}

// first returns up to n files by their ranks, and within a rank from the top of the tree down.
func first(files []*snapshot.Resource, n int, rank func(*snapshot.Resource) int) []*snapshot.Resource {
	if len(files) <= n {
		return files
	}
	keys := make(map[*snapshot.Resource]int, len(files))
	for _, f := range files {
		keys[f] = rank(f)<<16 + strings.Count(f.Path, "/")
	}
	slices.SortStableFunc(files, func(x, y *snapshot.Resource) int { return cmp.Compare(keys[x], keys[y]) })
	return files[:n]
}

// checksumLine is a line of sha256sum and its like, of BSD's tools, or of Debian's Release files.
var checksumLine = regexp.MustCompile(`^\s*\\?[[:xdigit:]]{32,128}(\s|$)|^[\w-]+ ?\(.+\) ?= [[:xdigit:]]{32,128}\s*$`)

// holdsChecksums tells whether a text is a list of checksums. Comments and a signature may stand around it.
func holdsChecksums(text string) bool {
	sums, others := 0, 0
	text, _, _ = strings.Cut(strings.TrimPrefix(text, "\uFEFF"), "-----BEGIN PGP SIGNATURE")
	for line := range strings.Lines(text) {
		switch line = strings.TrimSpace(line); {
		case checksumLine.MatchString(line):
			sums++
		case line != "" && !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "-----") && !strings.HasPrefix(line, "Hash:"):
			others++
		}
	}
	return sums > 0 && sums >= others
}
