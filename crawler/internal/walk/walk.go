// Package walk crawls a source breadth first and makes its snapshot.
//
// Workers read the queued URLs in any order, but their results are committed in
// the order of the queue, and only a commit adds to the queue. So the snapshot
// does not depend on timing, and no worker waits for a level to end.
package walk

import (
	"context"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/crawler/internal/inventory"
	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/view"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Config describes a walk.
type Config struct {
	Source source.Source
	// Start is the URL of the front page.
	Start string
	// Site is the scope. If it is nil, the way to the front page decides it.
	Site *urlkey.Site
	// Everything, if set, lists the URLs of all pages, also those that no link leads to.
	Everything func() []string
	// EachFolder, if set, visits the folders on disk.
	EachFolder func(ctx context.Context, sized bool, wanted func(path string) bool, visit func(path string, l *listing.Listing))
	// Served is set if a program made the replies, which may then lie about
	// missing pages or go on for ever.
	Served bool
	// Live is set if that program is still there, and SignedIn if it knows the user.
	Live, SignedIn bool
	// Thrifty reads only samples of the views. Without it all are read, and judged.
	Thrifty bool
	// These read what would be left out.
	ReadViews, ReadActions, ReadUnlinked bool
	// Without holds the folders, as keys, that are other sites inside this one.
	Without func(*urlkey.Site) []string
	// Expected, if set, waits for the snapshot that this site will be compared with, and
	// may return nil. The site is asked for its paths. IsCopy is set if that is the original.
	Expected func() *snapshot.Snapshot
	IsCopy   bool
	// Steer, if set, chooses what is read after the front page. No link is then followed by itself.
	Steer func(*Helm)

	Workers            int
	MaxPages, MaxDepth int
	// MaxText lowers the page limit once the pages have so many bytes of text.
	MaxText  int64
	Sitemaps bool
	// Files says what is read of the files that are not pages.
	Files       inventory.Options
	Rules       *page.Rules
	IgnorePaths []*regexp.Regexp
	Memo        *page.Memo
	Previous    *snapshot.Snapshot
	// Progress is called after each commit, never concurrently.
	Progress func(pages, files, queued, skipped int, bytes int64)
}

// A walker holds the state of one walk.
type walker struct {
	Config
	// workers keep their buffers from one round to the next.
	workers  []*worker
	nodes    nodeTable
	previous map[string]knownPage
	// notFound returns what the site shows for a missing page, if that is a page.
	notFound func() *errorPage
	// missingDenied is set, once notFound has returned, if the site refuses a made-up path.
	missingDenied bool
	// front is the node of the front page, if there is one, and frontStubs are the documents that forward to it.
	front      *node
	frontStubs []*located
	// httrack is set if the site is a copy that HTTrack made.
	httrack bool
	exclusions
	// frontCookies are those that the way to the front page set.
	frontCookies map[string]string
	bytes        atomic.Int64

	effects effectTable

	spelledMu sync.Mutex
	// spelled holds the slots of the links that are not plain.
	spelled map[link]*slot

	mu   sync.Mutex
	wake sync.Cond
	// The jobs before committed are done with, and those before taken have a worker.
	queue            []*job
	committed, taken int
	// stopped is the limit that ended the walk, if one did.
	stopped  source.Reason
	pages    []*found
	text     int64
	families map[string][]*found
	series   map[string]*series
	skips    skipList
	log      visitLog
	// sharedPages counts those that resemble the expected site's at their paths.
	sharedPages int
	hasSitemap  bool
	// strays are the paths of the HTML files that no link leads to, and that are no pages of their own.
	strays   []string
	withheld []*withheld
	suspects suspects
	wobble   wobble
	notes    []snapshot.Warning
	trees    trees
	retakes  []snapshot.Retake
	// redirects holds where nodes lead on other hosts, and sizes those of downloads by path.
	redirects map[*node]string
	sizes     map[string]int64
}

// A job is a URL in the queue.
type job struct {
	link
	depth int
	// guessed is set if nothing on the site says that the URL exists.
	guessed bool
	// expected is the other site's page that it is hoped to be.
	expected *snapshot.Page
	// from is the page that links to it, and suspect is set if it may be a view.
	from    *found
	suspect *suspect
	visit   *visit
}

// A Result is a snapshot whose files are still to be read.
type Result struct {
	*snapshot.Snapshot
	files *inventory.List
	site  inventory.Site
	// noFront is why a site has no front page that may still have files.
	noFront *NoPageError
}

// ReadFiles completes the snapshot with the files that a source has for it.
func (r *Result) ReadFiles(ctx context.Context, c Config) (*snapshot.Snapshot, error) {
	r.site.Source = c.Source
	inventory.Read(ctx, r.Snapshot, r.files, r.site, c.Files)
	if r.noFront == nil {
		return r.Snapshot, nil
	}
	if len(r.Pages) == 0 && !slices.ContainsFunc(r.Inventory.Resources, func(f snapshot.Resource) bool { return f.Presence == snapshot.Present }) {
		return nil, r.noFront
	}
	r.Notes = append(r.Notes, snapshot.Warning{Code: "no-listing", Message: "It shows no front page or listing (" + r.noFront.Detail +
		"), so it was asked for the other site's paths. What it has besides those was not seen."})
	return r.Snapshot, nil
}

// Run walks the source. If ctx ends, the snapshot holds what was read until then.
// The caller fills in the snapshot's source and time.
func Run(ctx context.Context, c Config) (*Result, error) {
	ctx, cancel := context.WithCancel(ctx)
	var background sync.WaitGroup
	defer background.Wait()
	defer cancel()

	w := &walker{
		Config: c, exclusions: exclusions{patterns: c.IgnorePaths}, spelled: map[link]*slot{}, families: map[string][]*found{}, series: map[string]*series{},
		frontCookies: map[string]string{}, suspects: suspects{families: map[string]*family{}, verbs: map[string]verb{}, furniture: view.Furniture{}},
		effects: effectTable{known: map[effect]*effect{}, charged: map[*effect]bool{}}, trees: trees{folders: map[string]bool{}, prints: map[string]uint64{}, frames: map[string]uint64{}, shown: map[*node]*directory{}}, redirects: map[*node]string{},
	}
	w.wake.L = &w.mu
	w.previous = knownPages(c.Previous, c.Rules)
	front := w.findFront(ctx)
	w.notFound = sync.OnceValue(func() *errorPage { return w.probeNotFound(ctx) })
	sitemaps := sync.OnceValue(func() sitemapContent { return w.readSitemaps(ctx) })

	switch {
	case front.blocked():
		w.enqueueFront(front)
		w.drain(ctx)
		w.skips.add(w.Site.Display(front.url), source.Failed, front.detail)
		return w.finish(ctx, front), nil
	case front.doc != nil:
		w.enqueueFront(front)
		background.Go(func() { w.notFound() })
		if w.Steer == nil {
			background.Go(func() { sitemaps() })
		}
	case front.listing != nil:
		w.Sitemaps = false
		w.enqueueFront(front)
	case c.Everything != nil && (front.forward == "" || w.Site.Local()):
		w.enqueueAll(c.Everything(), 0)
	}
	w.drain(ctx)
	var noFront *NoPageError
	switch {
	case len(w.pages) > 0, front.listing != nil:
	case front.forward != "":
		w.skips, w.log = skipList{}, visitLog{}
		w.skips.add(front.url, front.reason, front.detail)
		return w.finish(ctx, front), nil
	default:
		if noFront = (&NoPageError{w.Site.Display(front.url), front.reason, front.detail}); !w.mayHaveNoFront(front) {
			return nil, noFront
		}
		w.Sitemaps = false
	}
	if w.Steer != nil {
		w.notFound() // before the requests are counted on
		w.steer(ctx)
	} else {
		w.explore(ctx, sitemaps)
	}
	result := w.finish(ctx, front)
	result.noFront = noFront
	return result, nil
}

// explore reads what the links from the front page have left.
func (w *walker) explore(ctx context.Context, sitemaps func() sitemapContent) {
	if !w.cut() {
		w.enqueueSitemaps(sitemaps())
	}
	w.settle(ctx)
	w.readUnlinked(ctx)
	w.holdAgainstOriginal(ctx)
	w.askForExpected(ctx)
}

// settle reads what is queued, and then the suspects that are worth it.
func (w *walker) settle(ctx context.Context) {
	for more := true; more; more = w.nextRound() {
		w.drain(ctx)
	}
	w.judgeAgain()
}

// cut tells whether a limit has kept the walk from following some link.
func (w *walker) cut() bool {
	return w.stopped != "" || slices.ContainsFunc(w.withheld, func(h *withheld) bool { return h.reason == source.MaxDepth && !h.node.queued })
}

// pageCount leaves out the pages that have turned out to be views.
func (w *walker) pageCount() int { return len(w.pages) - w.suspects.views }

// A NoPageError tells why the front page could not be read.
type NoPageError struct {
	URL    string
	Reason source.Reason
	Detail string
}

func (e *NoPageError) Error() string { return e.URL + ": " + string(e.Reason) + ": " + e.Detail }

// drain works until the queue is empty or a limit is reached.
func (w *walker) drain(ctx context.Context) {
	var wg sync.WaitGroup
	for len(w.workers) < w.Workers {
		w.workers = append(w.workers, &worker{walker: w})
	}
	for _, me := range w.workers {
		wg.Go(func() { w.work(ctx, me) })
	}
	wg.Wait()
}

func (w *walker) work(ctx context.Context, me *worker) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for j := w.take(ctx); j != nil; j = w.take(ctx) {
		v := new(visit)
		if !j.node.settled() {
			w.mu.Unlock()
			v = me.visit(ctx, j.link)
			w.mu.Lock()
		}
		j.visit = v
		for w.committed < w.taken && w.queue[w.committed].visit != nil && w.stopped != source.MaxPages {
			w.commit(ctx, w.queue[w.committed])
		}
	}
	w.wake.Broadcast()
}

// take waits for the next job, and returns nil when there will be none. Each
// worker that gets one wakes the next, so a chain of pages wakes nobody.
func (w *walker) take(ctx context.Context) *job {
	for w.stopped == "" && w.committed < len(w.queue) {
		if ctx.Err() != nil {
			w.stopped = source.Timeout
			break
		}
		if w.available() {
			w.taken++
			if w.available() {
				w.wake.Signal()
			}
			return w.queue[w.taken-1]
		}
		w.wake.Wait()
	}
	return nil
}

// available tells whether a job waits that the page limit leaves room for. One
// page past the limit is read, to learn that there is one.
func (w *walker) available() bool {
	return w.taken < len(w.queue) && w.taken-w.committed <= w.MaxPages-w.pageCount()
}

func (w *walker) enqueue(l link, depth int) *job {
	j := &job{link: l, depth: depth}
	l.node.queued = true
	w.queue = append(w.queue, j)
	return j
}

// enqueueAll queues those of the URLs that are inside the site and new. That the
// site names them as pages outweighs the look of them, short of doing harm.
func (w *walker) enqueueAll(urls []string, depth int) (jobs []*job) {
	base := w.Site.Base(w.Site.Root(), "")
	for _, address := range urls {
		if t := base.Resolve(address); t.Where == urlkey.Inside {
			if l := w.linkTo(t); !l.node.queued && !w.harms(l) {
				jobs = append(jobs, w.enqueue(l, depth))
			}
		}
	}
	return jobs
}

func (w *walker) harms(l link) bool {
	if !w.Live || !w.SignedIn && !strings.Contains(l.node.key, "?") {
		return false
	}
	return l.node.withheld != nil && l.node.withheld.sure || w.withholdAction(l, action.Link{Key: l.node.key, SignedIn: w.SignedIn})
}
