package inventory

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Options say what is read of the files.
type Options struct {
	// Code reads scripts, styles, checksum files and signatures. Sizes and Digests
	// get those of all other files.
	Code, Sizes, Digests bool
	// Trusted is set for an original, whose word that a file is as in Previous is believed.
	Trusted  bool
	Previous *snapshot.Snapshot
	// Only, if set, returns the paths of all that is to be read.
	Only func() []string
	// MaxBytes bounds what is downloaded from a server.
	MaxBytes int64
	// Progress is told how many files are done and left, and the same of their bytes.
	Progress func(done, left int, bytes, bytesLeft int64)
}

// A Site is where the files are read from.
type Site struct {
	Source source.Source
	*urlkey.Site
	Workers int
	// Live is set for a server. SoftMissing, if set, tells whether it answers a made-up path with a page.
	Live        bool
	SoftMissing func(context.Context) bool
	// Ignored tells the paths that the user has left out.
	Ignored func(path string) bool
	// IsCopy is set if the site is not believed about what varies in it.
	IsCopy bool
	// Expected, if set, waits for the snapshot of a site whose files this one is asked
	// for. SharedPages counts the pages that the two were seen to share.
	Expected    func() *snapshot.Snapshot
	SharedPages int
}

// A reader reads the files of one crawl.
type reader struct {
	Options
	Site
	*List
	retakes []snapshot.Retake
	own     *codetext.Own
	// catchAll is the answer for a made-up file.
	catchAll     source.Reply
	catchAllOnce sync.Once

	// spent counts the bytes that have come, and promised those that are expected.
	spent, promised atomic.Int64
	// mu guards the rest, and keeps the calls of Progress apart.
	mu         sync.Mutex
	done, left int
}

// Read reads the files of a list, and completes the inventory of the snapshot with them.
func Read(ctx context.Context, s *snapshot.Snapshot, l *List, site Site, opts Options) {
	r := &reader{Options: opts, Site: site, List: l, own: codetext.NewOwn([]string{site.Root()}, site.Hosts())}
	if r.Local() { // a disk is fast only with several reads in its queue
		r.Workers = max(r.Workers, 8)
	}
	if r.Only != nil {
		r.readOnly(ctx, r.Only())
	} else if r.Code {
		r.readCode(ctx)
	}
	if r.Only == nil {
		if r.Sizes || r.Digests {
			r.measure(ctx, r.where(r.unmeasured), false)
		}
		r.askForExpected(ctx, s)
	}
	s.Inventory.Resources, s.Inventory.Retakes = l.all(), append(s.Inventory.Retakes, r.retakes...)
	s.Notes = append(s.Notes, r.warnings(s.Inventory.Resources)...)
}

// unmeasured tells whether a file is still to be asked for. A server's listing is
// only a claim, while the disk has shown its files.
func (r *reader) unmeasured(f *snapshot.Resource) bool {
	return f.Content == nil && f.Presence != snapshot.Missing && (r.Digests || !f.Exact() || r.Live && f.State == snapshot.StateListed)
}

// Confirm returns a copy of a snapshot in which the files at the paths are hashed anew.
func Confirm(ctx context.Context, s *snapshot.Snapshot, paths []string, site Site, opts Options) *snapshot.Snapshot {
	confirmed, inventory := *s, *s.Inventory
	inventory.Resources, confirmed.Inventory = slices.Clone(inventory.Resources), &inventory
	opts.Trusted, opts.Digests = false, true
	r := &reader{Options: opts, Site: site, List: NewList(inventory.Resources)}
	var files []*snapshot.Resource
	for _, path := range paths {
		if f := r.find(path); f != nil && !slices.Contains(files, f) {
			files = append(files, f)
		}
	}
	r.each(files, func(f *snapshot.Resource) {
		told := *f
		if r.read(ctx, f, source.Request{Want: source.Digest}); f.Content != nil && f.Content.Failure != "" {
			*f = told
		}
	})
	return &confirmed
}

// readOnly reads the files at the paths, and nothing that they import.
func (r *reader) readOnly(ctx context.Context, paths []string) {
	var code, others []*snapshot.Resource
	found := map[*snapshot.Resource]*findings{}
	for _, path := range paths {
		f := cmp.Or(r.find(path), r.find(codetext.WithoutBuster(path)))
		if f == nil {
			f = &snapshot.Resource{Path: path, Size: -1, Kind: urlkey.KindOf(path)}
			r.named[path] = f
		}
		switch {
		case found[f] != nil:
		case isCode(f.Kind):
			code = append(code, f)
		default:
			others = append(others, f)
		}
		found[f] = new(findings)
	}
	r.each(code, func(f *snapshot.Resource) { r.readText(ctx, f, found[f]) })
	for _, f := range code {
		r.note(f, found[f])
	}
	r.measure(ctx, others, false)
}

// measure gets the hashes or sizes of files. careful is that of a source.Request.
func (r *reader) measure(ctx context.Context, files []*snapshot.Resource, careful bool) {
	if !r.Digests {
		r.each(files, func(f *snapshot.Resource) {
			// Only the content tells the size of a file that is stored compressed.
			if r.read(ctx, f, source.Request{Want: source.Size, Careful: careful}).Encoded {
				f.Size, f.Margin = -1, 0
				r.read(ctx, f, source.Request{Want: source.Digest})
			}
		})
		return
	}
	files = slices.DeleteFunc(files, r.recall)
	room := r.MaxBytes - r.spent.Load()
	files = slices.DeleteFunc(files, func(f *snapshot.Resource) bool {
		if size := max(f.Size, 0); !r.Live || size <= room {
			room -= size
			r.promised.Add(size)
			return false
		}
		Take(f, source.Skipped(source.MaxBytes, ""))
		return true
	})
	r.each(files, func(f *snapshot.Resource) { r.hash(ctx, f) })
}

// hash reads a file to its end.
func (r *reader) hash(ctx context.Context, f *snapshot.Resource) {
	// A feed names its site, whose address is no difference.
	namesSite := f.Used && slices.Contains([]string{"xml", "rss", "atom", "json"}, urlkey.Extension(f.Path))
	req := source.Request{Want: source.Digest}
	if namesSite && f.Size <= mostFeed {
		req.Want = source.Data
	}
	first := r.read(ctx, f, req)
	if first.Skip == source.TooLarge || first.Skip == source.NotHTML && req.Want == source.Data {
		first = r.read(ctx, f, source.Request{Want: source.Digest})
	} else if first.Skip == "" && req.Want == source.Data {
		f.Content.Neutral = hashOf([]byte(r.own.Neutral(string(first.Body))))
	}
	// What a program makes, such as a feed or a captcha, may be new each time.
	const small = 1 << 20
	if r.rereads(f, first) && first.Size < small && !urlkey.IsDownload(f.Path) && f.Used {
		again := r.get(ctx, source.Request{URL: r.urlOf(f), Want: source.Digest, Spend: r.spend, Again: true})
		f.Content.Varies = again.Skip == "" && again.SHA256 != first.SHA256
	}
}

// mostFeed is the size of the largest feed in which the site's address is looked for.
const mostFeed = 16 << 20

// rereads tells whether to ask for a file again, to see whether it varies. A copy is not believed about that.
func (r *reader) rereads(f *snapshot.Resource, first source.Reply) bool {
	// A program may give a time and a weak tag too. A query that busts no cache gives it away.
	made := first.Validators == source.Validators{} || strings.Contains(codetext.WithoutBuster(f.Path), "?") && !strings.HasPrefix(first.Validators.ETag, `"`)
	return made && r.Live && !r.IsCopy && r.Only == nil && first.Skip == "" && !first.Unchanged
}

// each calls do for the files, in their order and several at once.
func (r *reader) each(files []*snapshot.Resource, do func(*snapshot.Resource)) {
	r.tell(0, len(files))
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(r.Workers, len(files)) {
		workers.Go(func() {
			for i := int(next.Add(1)) - 1; i < len(files); i = int(next.Add(1)) - 1 {
				do(files[i])
				r.tell(1, -1)
			}
		})
	}
	workers.Wait()
}

// spend counts bytes, and reports whether the limit leaves room for them.
func (r *reader) spend(n int) bool {
	const step = 1 << 20
	spent := r.spent.Add(int64(n))
	if spent/step != (spent-int64(n))/step {
		r.tell(0, 0)
	}
	return !r.Live || spent <= r.MaxBytes
}

func (r *reader) tell(done, left int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.done, r.left = r.done+done, r.left+left; r.Progress != nil && r.done+r.left > 0 {
		r.Progress(r.done, r.left, r.spent.Load(), max(r.promised.Load()-r.spent.Load(), 0))
	}
}

// warnings say which files were asked for in vain.
func (r *reader) warnings(files []snapshot.Resource) (warnings []snapshot.Warning) {
	var failed, past []*snapshot.Resource
	for i := range files {
		switch f := &files[i]; {
		case f.Content == nil || f.Content.Failure == "":
		case f.Content.Failure == snapshot.PastByteLimit:
			past = append(past, f)
		default:
			failed = append(failed, f)
		}
	}
	some := func(files []*snapshot.Resource) string {
		path := strings.ToValidUTF8(fmt.Sprintf("%.160s", files[0].Path), "")
		if len(files) == 1 {
			return "1 file (" + path + ")"
		}
		return fmt.Sprintf("%d files (such as %s)", len(files), path)
	}
	if len(past) > 0 {
		warnings = append(warnings, snapshot.Warning{Code: "max-bytes", Message: fmt.Sprintf(
			"Did not hash %s, as the limit of %d bytes was reached; raise --max-bytes.", some(past), r.MaxBytes)})
	}
	if len(failed) > 0 {
		warnings = append(warnings, snapshot.Warning{Code: "unread-files", Message: fmt.Sprintf(
			"Could not read %s: %.160s. --ignore-path leaves such files out.", some(failed), failed[0].Content.Failure)})
	}
	return warnings
}
