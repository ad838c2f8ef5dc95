package crawler

import (
	"context"
	"errors"
	"net/url"

	"github.com/mirrorscope/mirrorscope/crawler/internal/walk"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Hosts keeps the crawls that share it polite together.
type Hosts struct{}

// NewHosts returns a Hosts that knows no host yet.
func NewHosts() *Hosts { return new(Hosts) }

func crawlWeb(context.Context, *url.URL, Options, walk.Config) (*snapshot.Snapshot, error) {
	return nil, errors.ErrUnsupported
}

func crawlArchive(context.Context, string, Options, walk.Config) (*snapshot.Snapshot, error) {
	return nil, errors.ErrUnsupported
}
