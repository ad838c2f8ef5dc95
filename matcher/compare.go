// Package matcher compares two snapshots and says how the sites are related.
package matcher

import (
	"context"
	"errors"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Compare judges how two sites are related and pairs their pages.
func Compare(ctx context.Context, a, b *snapshot.Snapshot, opts Options) (*Result, error) {
	return nil, errors.New("matcher: under construction")
}

// Diffs returns a function that tells how the pages of r.Pages[row] differ.
// The result r must come from comparing a with b.
func Diffs(a, b *snapshot.Snapshot, r *Result) func(row int) PageDiff {
	return func(int) PageDiff { return PageDiff{} }
}
