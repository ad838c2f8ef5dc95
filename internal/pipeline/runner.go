package pipeline

import (
	"context"

	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Runner does the two costly steps. A Pipeline does them in this process, and
// a fleet's coordinator has its workers do them. Each result has a new id, and
// nothing is stored.
type Runner interface {
	Snapshot(ctx context.Context, site Site) (*snapshot.Snapshot, error)
	Compare(ctx context.Context, a, b *snapshot.Snapshot, opts matcher.Options) (*record.Comparison, error)
}

var _ Runner = (*Pipeline)(nil)

// A Staffed runner depends on workers, which may be away.
type Staffed interface {
	// Workers returns how many there are, or why there has been none for some time.
	Workers() (int, error)
}
