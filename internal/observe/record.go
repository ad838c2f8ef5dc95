package observe

import (
	"cmp"
	"encoding/hex"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A Record gives the observation of any path of a snapshot. It is safe for concurrent use.
type Record struct {
	site      *snapshot.Snapshot
	inventory *snapshot.Inventory
	visits    []snapshot.Visit
	pages     func() map[string]int32
	// listed holds the classes of names, as hiddenClass gives them, that the site's listings show.
	listed func() map[string]bool
}

// Of returns the record of a snapshot, also of one that an earlier release took.
func Of(s *snapshot.Snapshot) *Record {
	r := &Record{site: s, inventory: cmp.Or(s.Inventory, &snapshot.Inventory{}), visits: s.Visits}
	if len(s.Visits) == 0 {
		r.visits = earlierVisits(s)
	}
	r.pages = sync.OnceValue(func() map[string]int32 {
		index := make(map[string]int32, len(s.Pages))
		for i := range s.Pages {
			index[s.Pages[i].Path] = int32(i)
		}
		return index
	})
	r.listed = sync.OnceValue(r.listedClasses)
	return r
}

// earlierVisits makes visits of the two lists that earlier releases kept in their place.
func earlierVisits(s *snapshot.Snapshot) (visits []snapshot.Visit) {
	for _, path := range s.Unread {
		visits = append(visits, snapshot.Visit{Path: path, State: snapshot.StateFailed})
	}
	for _, path := range s.LeftOut {
		visits = append(visits, snapshot.Visit{Path: path, State: snapshot.StateWithheld})
	}
	SortVisits(visits)
	return visits
}

// SortVisits puts visits in the order that a snapshot has them in.
func SortVisits(visits []snapshot.Visit) {
	slices.SortStableFunc(visits, func(x, y snapshot.Visit) int { return strings.Compare(x.Path, y.Path) })
}

// OnDisk tells whether the site was read from a folder, where all its files can be seen.
func (r *Record) OnDisk() bool { return !strings.Contains(r.site.Root, "://") }

// PageAt returns the number of the page that has a path.
func (r *Record) PageAt(path string) (page int32, ok bool) {
	page, ok = r.pages()[path]
	return page, ok
}

// At returns what is known about a path.
func (r *Record) At(path string) Observation {
	if page, ok := r.PageAt(path); ok {
		return r.Page(page)
	}
	f := r.inventory.Resource(path)
	if f != nil {
		if o := r.File(f); o.State != snapshot.StateUnasked {
			return o
		}
	}
	if v := r.Visit(path); v != nil {
		return Observation{State: v.State, Reason: v.Reason, Target: v.Target}
	}
	if r.inventory.Covers(path) && !r.hiddenByServer(path) {
		return Observation{State: snapshot.StateOmitted}
	}
	return Observation{}
}

// Visit returns the visit of a path, or nil.
func (r *Record) Visit(path string) *snapshot.Visit {
	i, found := slices.BinarySearchFunc(r.visits, path, func(v snapshot.Visit, path string) int { return strings.Compare(v.Path, path) })
	if !found {
		return nil
	}
	return &r.visits[i]
}

// Page returns the observation of one of the snapshot's pages.
func (r *Record) Page(page int32) Observation {
	o := Observation{State: snapshot.StateRead}
	if r.inventory.KeepsMarkup {
		p := &r.inventory.Pages[page]
		o.Digest, o.Serving = hex.EncodeToString(p.Digest[:]), pageServing(p, r.site.Pages[page].Path, r.OnDisk())
	}
	return o
}

// File returns the observation of one of the snapshot's resources.
func (r *Record) File(f *snapshot.Resource) Observation {
	o := Observation{State: stateOf(f), Size: f.Size, Margin: f.Margin, Sized: f.Size >= 0}
	c := f.Content
	if c == nil {
		return o
	}
	o.Reason, o.Target = c.Failure, c.Redirect
	if o.State == snapshot.StateRead {
		o.Digest, o.Serving = c.SHA256, fileServing(f, r.OnDisk())
	}
	return o
}

// stateOf lets a listing's word stand where a request could not check it.
func stateOf(f *snapshot.Resource) snapshot.State {
	c := cmp.Or(f.Content, &noContent)
	switch {
	case c.Failure != "" && f.Presence == snapshot.Present:
		return snapshot.StateListed
	case f.State != snapshot.StateUnasked:
		return f.State
	// The rest is for the snapshots of earlier releases.
	case f.Presence == snapshot.Missing:
		return snapshot.StateAbsent
	case c.Redirect != "":
		return snapshot.StateForwarded
	case c.Failure != "":
		return snapshot.StateFailed
	case c.SHA256 != "" && !c.Told:
		return snapshot.StateRead
	case f.Presence == snapshot.Present:
		return snapshot.StateListed
	}
	return snapshot.StateUnasked
}

var noContent snapshot.FileContent

// hiddenClass names the kinds of file that servers often leave out of their listings, or returns "".
func hiddenClass(file string) string {
	if strings.HasPrefix(file, ".") && !strings.HasPrefix(file, "../") || strings.Contains(file, "/.") {
		return "dot"
	}
	name := path.Base(file)
	for _, start := range []string{"README", "HEADER"} {
		if strings.HasPrefix(name, start) {
			return start
		}
	}
	if strings.HasSuffix(name, "~") || strings.HasSuffix(name, "#") || strings.HasSuffix(name, ",v") || strings.Contains("/"+file, "/CVS/") || strings.Contains("/"+file, "/RCS/") {
		return "backup"
	}
	return ""
}

// exactSizes stands among the classes for listings with exact sizes, which Apache's are not.
const exactSizes = "exact"

func (r *Record) listedClasses() map[string]bool {
	classes := map[string]bool{}
	for i := range r.inventory.Resources {
		if f := &r.inventory.Resources[i]; f.Listed && stateOf(f) == snapshot.StateListed {
			classes[hiddenClass(f.Path)] = true
			classes[exactSizes] = classes[exactSizes] || f.Margin == 0 && f.Size > 1<<10
		}
	}
	return classes
}

// hiddenByServer tells whether the site's listings may leave a file out that is there.
func (r *Record) hiddenByServer(file string) bool {
	switch class := hiddenClass(file); class {
	case "":
		return false
	case "dot": // of these, a folder shows only .well-known, and to earlier releases none
		return !r.OnDisk() || !r.inventory.KeepsMarkup || !strings.Contains("/"+file, "/.well-known/")
	default:
		return !r.OnDisk() && !r.listed()[exactSizes] && !r.listed()[class]
	}
}

// Linked marks the pages that links lead to from the front page.
func Linked(s *snapshot.Snapshot) []bool {
	linked := make([]bool, len(s.Pages))
	if len(s.Pages) == 0 {
		return linked
	}
	linked[0] = true
	for queue := []int32{0}; len(queue) > 0; queue = queue[1:] {
		for _, to := range s.Pages[queue[0]].Links {
			if !linked[to] {
				linked[to], queue = true, append(queue, to)
			}
		}
	}
	return linked
}
