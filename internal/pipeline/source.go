package pipeline

import (
	"cmp"
	"context"
	"errors"
	"os"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Site is a source and how to read it.
type Site struct {
	// Name is what the observer is told: by default the source, without secrets.
	Name string
	// Source is a URL, a folder, an archive or the id of a stored snapshot.
	Source  string
	Options crawler.Options
	// Fresh fetches every page, even if the last stored snapshot has it unchanged.
	Fresh bool
	// Occasion, if set, names the run that wants the site. A fleet that is asked
	// again on the same occasion, as after a restart, does not crawl again.
	Occasion string
	// Probe, if set, takes the place of the crawl.
	Probe *Probe
}

// HasLogin reports whether the site has credentials, in its options or its URL.
func (s Site) HasLogin() bool {
	o := s.Options
	return o.Username != "" || len(o.Header)+len(o.Cookies) > 0 || crawler.Redact(s.Source) != s.Source
}

// A SiteError tells which site could not be read. Its text is that of Err.
type SiteError struct {
	Name string
	Err  error
}

func (e *SiteError) Error() string { return e.Err.Error() }
func (e *SiteError) Unwrap() error { return e.Err }

// IsSnapshotID reports whether source is taken for the id of a stored snapshot.
// A file of that name comes first.
func IsSnapshotID(source string) bool {
	if !record.IsIDPrefix(source) {
		return false
	}
	_, err := os.Lstat(source)
	return err != nil
}

// Snapshot reads a site and gives the snapshot an id, or loads the stored
// snapshot that the source names. It stores nothing. Its error is a *SiteError.
func (p *Pipeline) Snapshot(ctx context.Context, site Site) (*snapshot.Snapshot, error) {
	name := cmp.Or(site.Name, crawler.Redact(site.Source))
	done := p.Observer.begin(Crawl, name)
	snap, err := p.read(ctx, site, name)
	done(err)
	if err != nil {
		return nil, &SiteError{name, err}
	}
	return snap, nil
}

func (p *Pipeline) read(ctx context.Context, site Site, name string) (*snapshot.Snapshot, error) {
	if p.Store != nil && IsSnapshotID(site.Source) {
		snap, err := store.Read(ctx, p.Store, func(tx *store.Tx) (*snapshot.Snapshot, error) { return tx.Snapshot(site.Source) })
		if errors.Is(err, store.ErrNotFound) {
			return nil, errors.New("cannot read " + site.Source + ": it is no file or folder, and no stored snapshot has that id; see `mirrorscope list`")
		}
		return snap, err
	}
	opts := site.Options
	opts.Hosts = cmp.Or(opts.Hosts, p.Hosts)
	if opts.Progress == nil && p.Observer.Progress != nil {
		opts.Progress = func(progress crawler.Progress) { p.Observer.Progress(name, progress) }
	}
	var err error
	if opts.Previous == nil && !site.Probed() {
		if opts.Previous, err = p.previous(ctx, site); err != nil {
			return nil, err
		}
	}
	if p.Fleet != nil && opts.WARC == nil && crawler.Host(site.Source) != "" {
		site.Options = opts
		return p.Fleet.Snapshot(ctx, site)
	}
	var snap *snapshot.Snapshot
	if site.Probed() {
		snap, err = probe.Read(ctx, site.Probe.Original, site.Source, opts, site.Probe.Plan)
	} else {
		snap, err = crawler.Crawl(ctx, site.Source, opts)
	}
	if err != nil {
		return nil, err
	}
	snap.ID = record.NewID(time.Now())
	return snap, nil
}

// previous returns the snapshot that spares a crawl the unchanged pages, or nil.
// A WARC file is evidence and needs every body.
func (p *Pipeline) previous(ctx context.Context, site Site) (*snapshot.Snapshot, error) {
	if !p.stores() || site.Fresh || site.Options.WARC != nil || crawler.Host(site.Source) == "" {
		return nil, nil
	}
	last, err := store.Read(ctx, p.Store, func(tx *store.Tx) (*snapshot.Snapshot, error) {
		return tx.LatestSnapshot(crawler.Redact(site.Source))
	})
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return last, err
}

// SnapshotPair reads two sites at once, and what they have in common only once.
// If one lies inside the other, the outer is read without it. If one fails, the
// other is given up.
func (p *Pipeline) SnapshotPair(ctx context.Context, a, b Site) (snapA, snapB *snapshot.Snapshot, err error) {
	pair := *p
	if pair.Hosts == nil {
		pair.Hosts = crawler.NewHosts()
	}
	memo := crawler.NewMemo()
	a.Options.Memo, b.Options.Memo, a.Options.IsOriginal = memo, memo, true
	a.Options.Without, b.Options.Without = []string{b.Source}, []string{a.Source}
	if b.Probed() {
		a.Options.Memo, b.Options.Memo = nil, nil
		return pair.probeWith(ctx, a, b)
	}
	if crawler.Host(a.Source) == "" || crawler.Host(b.Source) != "" {
		return pair.readLeading(ctx, a, b, func(b *crawler.Options, a func() *snapshot.Snapshot) { b.Original = a })
	}
	// A disk shows all that it has, so it is the server that must be asked for the other's paths.
	snapB, snapA, err = pair.readLeading(ctx, b, a, func(a *crawler.Options, b func() *snapshot.Snapshot) { a.Counterpart = b })
	if err == nil && len(snapB.LeftOut) > 0 {
		b.Options.Original = func() *snapshot.Snapshot { return snapA }
		snapB, err = pair.Snapshot(ctx, b)
	}
	return snapA, snapB, err
}

// readLeading reads two sites at once. follow gives the second one a function that waits for the first.
func (p *Pipeline) readLeading(ctx context.Context, first, second Site, follow func(*crawler.Options, func() *snapshot.Snapshot)) (ofFirst, ofSecond *snapshot.Snapshot, err error) {
	group, ctx := errgroup.WithContext(ctx)
	readFirst := sync.OnceValues(func() (*snapshot.Snapshot, error) { return p.Snapshot(ctx, first) })
	follow(&second.Options, func() *snapshot.Snapshot { s, _ := readFirst(); return s })
	group.Go(func() (err error) { ofFirst, err = readFirst(); return err })
	group.Go(func() (err error) { ofSecond, err = p.Snapshot(ctx, second); return err })
	if err := group.Wait(); err != nil {
		return nil, nil, err
	}
	return ofFirst, ofSecond, nil
}
