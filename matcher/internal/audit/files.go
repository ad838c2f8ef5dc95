package audit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/matcher/internal/result"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A filePair is a file of A and its counterpart in B. One may be nil.
type filePair struct{ a, b *snapshot.Resource }

func (p filePair) either() *snapshot.Resource { return cmp.Or(p.b, p.a) }

func (p filePair) listed() bool { return p.a != nil && p.a.Listed || p.b != nil && p.b.Listed }

// A fileAudit is what the files of two sites show.
type fileAudit struct {
	altered []result.Alteration
	// unverified holds, by the code of their gap, the files that may differ unseen.
	unverified map[string]*unverifiedFiles
	unread     result.Unread
	tree       result.Tree
	sampled    fileTallies
	TreeEvidence
	timeEvidence
}

type unverifiedFiles struct {
	count int
	first string
}

// auditFiles pairs files by their paths, or as the pages that use them do.
func (x *audit) auditFiles(byPages []filePair) *fileAudit {
	f := &fileAudit{unverified: map[string]*unverifiedFiles{}, sampled: x.newTallies()}
	f.tree.FolderA, f.tree.FolderB = shiftOf(x.a.Inventory, x.b.Inventory)
	paired, reported := map[*snapshot.Resource]bool{}, map[[3]string]bool{}
	note := func(p filePair) {
		j := x.judgeFile(p, f.tree)
		x.noteFile(f, &j)
		for _, a := range x.fileAlterations(&j) {
			// A script may be known under several cache-busting queries.
			key := [3]string{a.A, a.B, a.Print}
			if !reported[key] {
				f.altered = append(f.altered, a)
			}
			if p.either().Used {
				reported[key] = true
			}
		}
	}
	queue, seen := slices.Clone(byPages), map[filePair]bool{}
	var alone []filePair
	x.joinByPath(f.tree.FolderA, f.tree.FolderB, func(p filePair) {
		if p.a == nil || p.b == nil {
			alone = append(alone, p)
			return
		}
		note(p)
		queue = append(queue, x.importedBy(p)...)
	})
	alone = slices.DeleteFunc(alone, func(p filePair) bool { return x.a.repeats(p.a, x.b) || x.b.repeats(p.b, x.a) })
	for _, p := range alone {
		if ofA, ofB := cmp.Or(p.a, x.a.answerTo(p.b)), cmp.Or(p.b, x.b.answerTo(p.a)); ofA != nil && ofB != nil {
			queue = append(queue, filePair{ofA, ofB})
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if p := queue[0]; !seen[p] && p.a.Path != p.b.Path {
			seen[p], paired[p.a], paired[p.b] = true, true, true
			note(p)
			queue = append(queue, x.importedBy(p)...)
		}
	}
	alone = slices.DeleteFunc(alone, func(p filePair) bool { return paired[p.either()] })
	f.Relocated = countRelocated(alone)
	for _, p := range alone {
		note(p)
	}
	return f
}

// joinByPath visits the files of both sites, those with one path below the two folders together.
func (x *audit) joinByPath(folderA, folderB string, visit func(filePair)) {
	a, b := x.a.Resources, x.b.Resources
	for len(a)+len(b) > 0 {
		order := 0
		switch {
		case len(b) == 0 || len(a) > 0 && !strings.HasPrefix(a[0].Path, folderA):
			order = -1
		case len(a) == 0 || !strings.HasPrefix(b[0].Path, folderB):
			order = 1
		default:
			order = strings.Compare(a[0].Path[len(folderA):], b[0].Path[len(folderB):])
		}
		var p filePair
		if order <= 0 {
			p.a, a = &a[0], a[1:]
		}
		if order >= 0 {
			p.b, b = &b[0], b[1:]
		}
		// Outside the two folders, a path still names the file that pages use.
		if p.b == nil && folderA != folderB && p.a.Used {
			p.b = x.b.Resource(p.a.Path)
		} else if p.a == nil && folderA != folderB && x.a.Resource(p.b.Path) != nil && x.a.Resource(p.b.Path).Used {
			continue
		}
		visit(p)
	}
}

// importedBy pairs what two scripts or styles load under other paths.
func (x *audit) importedBy(p filePair) (pairs []filePair) {
	a, b := contentOf(p.a), contentOf(p.b)
	if a.Frame != "" && a.Frame == b.Frame && len(a.Addresses) == len(b.Addresses) {
		for i := range a.Addresses {
			if ofA, ofB := x.itemOf(x.a, a.Addresses[i]), x.itemOf(x.b, b.Addresses[i]); ofA.file != nil && ofB.file != nil && x.sameTarget(ofA, ofB) {
				pairs = append(pairs, filePair{ofA.file, ofB.file})
			}
		}
	}
	for i := 0; i < len(a.Uses) && len(a.Uses) == len(b.Uses); i++ {
		if ofA, ofB := x.a.Resource(a.Uses[i]), x.b.Resource(b.Uses[i]); ofA != nil && ofB != nil && ofA.Path != ofB.Path && sameName(ofA.Path, ofB.Path) {
			pairs = append(pairs, filePair{ofA, ofB})
		}
	}
	return pairs
}

// noteFile counts a file.
func (x *audit) noteFile(f *fileAudit, j *judgement) {
	if j.gap != "" {
		if f.unverified[j.gap] == nil {
			f.unverified[j.gap] = &unverifiedFiles{first: codetext.WithoutBuster(j.either().Path)}
		}
		f.unverified[j.gap].count++
		x.noteUnread(&f.unread, j)
	}
	if !j.listed() {
		return
	}
	count(&f.tree, j.outcome)
	f.noteTimes(j)
	f.sampled.note(j, f.tree)
	if (j.outcome.Agrees() || j.outcome == observe.Differs) && (distinctive(j.a) || distinctive(j.b)) {
		f.Namesakes++
		f.Equal += oneIf(j.outcome.Agrees())
	}
}
