package matcher

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/internal/base/codetext"
	"github.com/mirrorscope/mirrorscope/matcher/internal/steady"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// An audit compares what two sites have besides text. Unlike the stages before it,
// it tolerates nothing: it excuses only what the original itself shows to vary.
type audit struct {
	a, b        *audited
	pairs, back graph.Mapping
	keepsPaths  bool
	own         *codetext.Own
	// ownHosts includes those that are only guessed to be the origin of a saved copy.
	ownHosts map[string]bool
	tokens   *codetext.Tokens
	// probe is nil unless B is one.
	probe *probed
	// restless holds the kinds of effect that come and go in the original, and
	// shifting the openings of code that varies in more than its tokens.
	restless map[snapshot.Kind]bool
	shifting map[string]bool
	// These are set by prepare. moved gives the folder of B that has the files of
	// one of A, and inA holds the keys of all of A's items.
	moved map[string]string
	inA   map[string]bool
}

// audited is one side of an audit.
type audited struct {
	*snapshot.Snapshot
	*snapshot.Inventory
	// dated is set for a snapshot from before there were inventories.
	dated  bool
	byPath map[string]int32
	// items has one for each of the effects.
	items []item
	// These are filled when they are first needed.
	named, shows, unreadFolders map[string]bool
	unreadCode                  bool
}

func (s *audited) pages() []snapshot.Page { return s.Snapshot.Pages }

// variants returns the resource at a path, and those with a cache-busting query.
func (s *audited) variants(path string) (files []*snapshot.Resource) {
	if f := s.Resource(path); f != nil {
		files = append(files, f)
	}
	i, _ := slices.BinarySearchFunc(s.Resources, path+"?", func(f snapshot.Resource, path string) int { return strings.Compare(f.Path, path) })
	for ; i < len(s.Resources) && strings.HasPrefix(s.Resources[i].Path, path+"?"); i++ {
		if codetext.WithoutBuster(s.Resources[i].Path) == path {
			files = append(files, &s.Resources[i])
		}
	}
	return files
}

func newAudited(s *snapshot.Snapshot) *audited {
	side := &audited{Snapshot: s, Inventory: s.Inventory, byPath: pathIndex(s)}
	if s.Inventory == nil {
		side.Inventory, side.dated = &snapshot.Inventory{Pages: make([]snapshot.PageEffects, len(s.Pages))}, true
		for _, f := range s.Files {
			side.Resources = append(side.Resources, snapshot.Resource{Path: f.Path, Size: f.Size, Kind: snapshot.KindDownload, Presence: snapshot.Present, Used: true})
		}
		slices.SortFunc(side.Resources, func(x, y snapshot.Resource) int { return strings.Compare(x.Path, y.Path) })
	}
	return side
}

func newAudit(a, b *snapshot.Snapshot, pairs graph.Mapping, keepsPaths bool, ownHosts map[string]bool) *audit {
	x := &audit{
		a: newAudited(a), b: newAudited(b), pairs: pairs, back: pairs.Inverse(len(b.Pages)), keepsPaths: keepsPaths || pairs.Count() == 0,
		own: codetext.NewOwn([]string{a.Root, b.Root}, slices.Concat(a.Hosts, b.Hosts)), ownHosts: ownHosts,
		probe: probeOf(a, b), tokens: codetext.NewTokens(a.Taken, b.Taken), restless: map[snapshot.Kind]bool{}, shifting: map[string]bool{},
	}
	for _, r := range x.a.Retakes {
		first, second := x.own.Neutral(r.First), x.own.Neutral(r.Second)
		// Another page or picture in place of one is no token, however alike their names.
		file, _, _ := strings.Cut(first, "?")
		drawn := (r.Kind == snapshot.KindLink || r.Kind == snapshot.KindImage) && !strings.HasPrefix(second, file+"?")
		if first != second && (drawn || !x.tokens.Learn(first, second)) {
			x.restless[r.Kind], x.shifting[opening(r.Kind, cmp.Or(first, second))] = true, true
		}
	}
	return x
}

// opening names a piece of code by its start.
func opening(kind snapshot.Kind, code string) string {
	const length = 24
	return kind.String() + code[:min(len(code), length)]
}

// steadyForm is what is compared of a text.
func (x *audit) steadyForm(text string) string { return x.tokens.Mask(x.own.Neutral(text)) }

// conclude adds the integrity to a result, and lets a tree of files have its say in the verdict.
func (x *audit) conclude(r *Result, d *differences, varying *steady.Variation) {
	if varying.Any() {
		x.restless[snapshot.KindLink], x.restless[snapshot.KindImage] = true, true
	}
	var inPages pageAudit
	if !x.a.dated && !x.b.dated && r.Verdict != Unrelated && r.Verdict != Scraped {
		inPages = x.auditPages(d.rows)
	}
	files := x.auditFiles(inPages.files)
	if r.A.Files+r.B.Files > 0 {
		r.Tree = &files.tree
		r.Tree.BehindSeconds = files.behind(x.a.Taken)
		x.judgeTrees(r, files)
	}
	r.Alterations = []Alteration{}
	if r.Verdict != Unrelated && r.Verdict != Scraped {
		slices.SortStableFunc(inPages.altered, byGravity)
		listed := min(len(inPages.altered), MaxPageAlterations)
		r.Alterations = append(append(r.Alterations, inPages.altered[:listed]...), files.altered...)
		r.AlterationsOmitted = len(inPages.altered) - listed
		slices.SortStableFunc(r.Alterations, byGravity)
		r.Unread = x.unreadOf(r, files.unread)
	}
	if slices.ContainsFunc(inPages.altered, func(a Alteration) bool { return a.Kind == snapshot.KindLink.String() }) {
		r.Reason = strings.Replace(r.Reason, sameLinks, "", 1)
	}
	if x.probe != nil {
		r.Probe = x.probe.summary(r.Pages, inPages.pages, files.sampled)
		r.Probe.reword(r)
	}
	r.Unverified = x.gaps(r, d, files, varying.Any() || inPages.excused > 0)
	switch n := r.Counts; {
	case r.Verdict == Alias:
		r.Integrity = Unverified
	case r.Verdict == Inconclusive && len(r.Alterations) == 0 && n.Changed == 0:
		r.Integrity = Unverified
	case r.Verdict != Mirror && r.Verdict != Inconclusive, len(r.Alterations)+len(r.NewHosts)+n.Changed+n.Removed+n.Added+r.Typography+d.reworded > 0, d.retitled:
		r.Integrity = Differs
	case len(r.Unverified) > 0:
		r.Integrity = Unverified
	default:
		r.Integrity = Identical
	}
}

var gravity = func() map[string]int {
	order := map[string]int{}
	for i, kind := range snapshot.Kinds() {
		order[kind.String()] = i
	}
	// What is missing is named before the checksums and signatures that went with it.
	order[snapshot.KindDownload.String()] = order[snapshot.KindRedirect.String()]
	return order
}()

func byGravity(x, y Alteration) int {
	return cmp.Or(gravity[x.Kind]-gravity[y.Kind], y.Pages-x.Pages)
}

func printOf(parts ...string) string {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return hex.EncodeToString(sum[:12])
}

// longestWhole is the size up to which a text is shown whole.
const longestWhole = 240

// differingParts returns two texts whole if they are short, and otherwise the part
// that differs with some text around it.
func differingParts(a, b string) (string, string) {
	const around, longest = 80, 2000
	head, tail := commonEnds(a, b)
	cut := func(text string) string {
		from, to := max(head-around, 0), min(len(text)-tail+around, len(text))
		if len(text) <= longestWhole {
			return text
		}
		to = min(to, from+longest)
		part := strings.ToValidUTF8(text[from:to], "")
		if from > 0 {
			part = "…" + part
		}
		if to < len(text) {
			part += "…"
		}
		return part
	}
	return strings.Clone(cut(a)), strings.Clone(cut(b))
}

// commonEnds returns the lengths of the start and the end that two texts share.
func commonEnds(a, b string) (head, tail int) {
	for head < min(len(a), len(b)) && a[head] == b[head] {
		head++
	}
	for head+tail < min(len(a), len(b)) && a[len(a)-1-tail] == b[len(b)-1-tail] {
		tail++
	}
	return head, tail
}
