package walk

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/mirrorscope/mirrorscope/crawler/internal/listing"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// maxFiles bounds the files that a walk takes from listings.
const maxFiles = 20_000_000

// trees hold what the listings of a site have shown.
type trees struct {
	// files come a directory at a time, and count is the number of all.
	files [][]snapshot.Resource
	count int
	// acting counts the listings that do more than list.
	acting int
	// folders tells of each whether it was listed, and prints what it looked like.
	folders map[string]bool
	prints  map[string]uint64
	// frames holds the snapshot.Folder.Frame of those that have one.
	frames map[string]uint64
	// shown keeps the listings of a walk that is steered.
	shown map[*node]*directory
}

func (t *trees) allFolders() (folders []snapshot.Folder) {
	for _, path := range slices.Sorted(maps.Keys(t.folders)) {
		folders = append(folders, snapshot.Folder{Path: path, Listed: t.folders[path], Frame: t.frames[path]})
	}
	return folders
}

// drain returns all files, nearly in order, and lets go of the directories as it copies them.
func (t *trees) drain() []snapshot.Resource {
	t.files = slices.DeleteFunc(t.files, func(files []snapshot.Resource) bool { return len(files) == 0 })
	slices.SortFunc(t.files, func(x, y []snapshot.Resource) int { return strings.Compare(x[0].Path, y[0].Path) })
	all := make([]snapshot.Resource, 0, t.count)
	for i := range t.files {
		all, t.files[i] = append(all, t.files[i]...), nil
	}
	return all
}

// A directory is a listing with its names made into keys.
type directory struct {
	key   string
	files []snapshot.Resource
	// onward are the keys of its pages and directories, and implied the directories
	// that a bucket's names show.
	onward, implied []string
	// print is 0 if there is too little to know the directory by.
	print         uint64
	frame         uint64
	partial, acts bool
}

func (w *walker) directoryOf(key string, l *listing.Listing) *directory {
	d := &directory{key: key, files: make([]snapshot.Resource, 0, len(l.Entries)), partial: l.Partial, acts: l.Acts, frame: l.Frame}
	const many = 8
	telling := len(l.Entries) >= many
	for _, e := range l.Entries {
		path := key + urlkey.OfName(e.Name)
		d.print = xxh3.HashStringSeed(e.Name, d.print+uint64(e.Size))
		telling = telling || e.Link || e.Size > 0
		switch {
		case e.Dir:
			d.onward = append(d.onward, path+"/")
		case urlkey.IsHTML(path):
			d.onward = append(d.onward, path)
		case !w.ignored(path):
			d.files = append(d.files, snapshot.Resource{
				Path: path, Size: e.Size, Margin: e.Margin, Modified: e.Modified, Zoned: e.Zoned,
				Kind: urlkey.KindOf(path), State: snapshot.StateListed, Presence: snapshot.Present, Listed: true,
			})
		}
		if folder := path[:strings.LastIndexByte(path, '/')+1]; folder != key && (len(d.implied) == 0 || d.implied[len(d.implied)-1] != folder) {
			d.implied = append(d.implied, folder)
		}
	}
	if !telling {
		d.print = 0
	}
	return d
}

// loops tells whether a directory is one of those above it again, as behind a
// symbolic link "ubuntu" to ".".
func (t *trees) loops(d *directory) bool {
	for above := d.key; above != "" && d.print != 0; {
		if above = above[:strings.LastIndexByte(above[:len(above)-1], '/')+1]; t.prints[above] == d.print {
			return true
		}
	}
	return false
}

// commitDirectory takes a listing. What it names is there, so nothing is guessed about those links.
func (w *walker) commitDirectory(j *job) {
	t, d := &w.trees, j.visit.directory
	if len(t.prints)+w.pageCount() >= w.MaxPages || t.count > maxFiles {
		w.stopped = source.MaxPages
		return
	}
	for _, n := range j.visit.chain {
		if !n.settled() {
			n.reason, n.queued = source.Listed, true
		}
		if w.Steer != nil {
			t.shown[n] = new(*d)
		}
	}
	if _, known := t.prints[d.key]; known {
		return
	}
	if t.prints[d.key] = d.print; w.Served && t.loops(d) {
		delete(t.folders, d.key)
		return
	}
	for _, folder := range append(d.implied, d.key) {
		t.folders[folder] = !d.partial
	}
	t.frames[d.key] = d.frame
	if d.acts {
		t.acting++
	}
	if d.partial && w.Served {
		w.skips.add(w.Site.Display(w.Site.Root()+urlkey.Escape(d.key)), source.Failed, "only a part of the directory could be listed")
	}
	t.files, t.count, d.files = append(t.files, d.files), t.count+len(d.files), nil
	for _, key := range d.onward {
		if _, known := t.folders[key]; !known && urlkey.IsFolder(key) {
			t.folders[key] = false
		}
		switch l := w.linkInListing(key); {
		case w.Steer != nil, l.node.queued || l.node.settled() || w.SignedIn && w.harms(l):
		case j.depth >= w.MaxDepth:
			w.withhold(l, source.MaxDepth, fmt.Sprintf("more than %d links from the front page", w.MaxDepth), false)
		default:
			w.enqueue(l, j.depth+1)
		}
	}
}

// linkInListing returns a link to a key that is known by its name, and not by a URL.
func (w *walker) linkInListing(key string) link {
	l := link{node: w.nodes.get([]byte(key))}
	if !urlkey.IsPlain(key) {
		l.url = w.Site.Root() + urlkey.Escape(key)
	}
	return l
}

// folderOf returns the key of the directory that is listed at a key.
func folderOf(key string) string {
	if key = urlkey.Stem(key); urlkey.IsFolder(key) {
		return key
	}
	return key + "/"
}
