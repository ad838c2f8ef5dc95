package pipeline

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"html"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func seconds(n float64) time.Duration { return time.Duration(n) * time.Second }

var today = time.Now().Truncate(time.Hour)

// releases is a tree with six releases of each package, the last from ten days ago.
func releases(packages ...string) fstest.MapFS {
	tree := fstest.MapFS{}
	for _, name := range packages {
		sums := ""
		for v := range 6 {
			file := fmt.Sprintf("%s-1.%d+b %%41é.tar.gz", name, v)
			data := bytes.Repeat([]byte(file), 200+150*v)
			tree["pub/"+name+"/"+file] = &fstest.MapFile{Data: data, ModTime: today.AddDate(0, 0, 10*v-60)}
			sums += fmt.Sprintf("%x  %s\n", sha256.Sum256(data), file)
		}
		tree["pub/"+name+"/SHA256SUMS"] = &fstest.MapFile{Data: []byte(sums), ModTime: today.AddDate(0, 0, -10)}
	}
	return tree
}

func gnu() fstest.MapFS { return releases("awk", "bash", "cpio", "ed", "grep", "make", "sed", "tar") }

const victim, victimsPath = "pub/ed/ed-1.2+b %41é.tar.gz", "pub/ed/ed-1.2+b %2541é.tar.gz"

func with(tree fstest.MapFS, name, content string, changed time.Time) fstest.MapFS {
	tree[name] = &fstest.MapFile{Data: []byte(content), ModTime: changed}
	return tree
}

// listers write a directory as servers do.
var listers = map[string]func(w http.ResponseWriter, entries []fs.FileInfo){
	"exact": lister(func(e fs.FileInfo) string {
		return fmt.Sprint(e.ModTime().UTC().Format("02-Jan-2006 15:04 "), e.Size())
	}),
	"rounded": lister(func(e fs.FileInfo) string {
		return fmt.Sprint(e.ModTime().In(east).Format("2006-01-02 15:04 "), e.Size()/1024, "K")
	}),
	"bare": lister(func(fs.FileInfo) string { return "" }),
	"json": func(w http.ResponseWriter, entries []fs.FileInfo) {
		type item struct {
			Name  string `json:"name"`
			Type  string `json:"type"`
			MTime string `json:"mtime"`
			Size  int64  `json:"size"`
		}
		items := []item{}
		for _, e := range entries {
			items = append(items, item{e.Name(), map[bool]string{true: "directory", false: "file"}[e.IsDir()], e.ModTime().UTC().Format(http.TimeFormat), e.Size()})
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(items)
	},
}

var east = time.FixedZone("", 5*3600+1800)

func lister(details func(fs.FileInfo) string) func(http.ResponseWriter, []fs.FileInfo) {
	return func(w http.ResponseWriter, entries []fs.FileInfo) {
		fmt.Fprint(w, "<html><title>Index of /</title><pre><a href=../>../</a>\n")
		for _, e := range entries {
			fmt.Fprintf(w, "<a href=\"%s\">cut..&gt;</a> %s\n", url.PathEscape(e.Name())+map[bool]string{true: "/"}[e.IsDir()], details(e))
		}
	}
}

// serveTree serves a tree with one of the listers, or for "s3" as the bucket "b" with five keys to a page.
func serveTree(t *testing.T, kind string, tree fstest.MapFS) *host {
	h := newHost(t, func(w http.ResponseWriter, r *http.Request) {
		name := strings.Trim(r.URL.Path, "/")
		if kind == "s3" {
			name = strings.TrimPrefix(strings.TrimPrefix(name, "b"), "/")
		}
		file := cmp.Or(tree[name], tree[path.Join(name, "index.html")])
		entries, err := tree.ReadDir(cmp.Or(name, "."))
		switch {
		case file != nil:
			http.ServeContent(w, r, name, file.ModTime, bytes.NewReader(file.Data))
		case kind == "s3":
			listBucket(w, r, tree)
		case err != nil:
			http.NotFound(w, r)
		default:
			var infos []fs.FileInfo
			for _, e := range entries {
				info, _ := e.Info()
				infos = append(infos, info)
			}
			listers[kind](w, infos)
		}
	})
	if kind == "s3" {
		h.URL += "/b"
	}
	return h
}

func listBucket(w http.ResponseWriter, r *http.Request, tree fstest.MapFS) {
	if w.Header().Set("Content-Type", "application/xml"); strings.Trim(r.URL.Path, "/") != "b" {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	prefix := r.FormValue("prefix")
	keys := slices.DeleteFunc(slices.Sorted(maps.Keys(tree)), func(key string) bool { return key <= r.FormValue("marker") || !strings.HasPrefix(key, prefix) })
	fmt.Fprintf(w, "<ListBucketResult><Prefix>%s</Prefix><IsTruncated>%t</IsTruncated>", prefix, len(keys) > 5)
	for _, key := range keys[:min(len(keys), 5)] {
		fmt.Fprintf(w, "<Contents><Key>%s</Key><LastModified>%s</LastModified><Size>%d</Size></Contents>", html.EscapeString(key), tree[key].ModTime.Format(time.RFC3339), len(tree[key].Data))
	}
	fmt.Fprint(w, "</ListBucketResult>")
}

// place returns the source of a tree: served, in a "folder" or in a "tar" file.
func place(t *testing.T, kind string, tree fstest.MapFS) string {
	at := filepath.Join(t.TempDir(), "tree")
	var err error
	switch kind {
	case "folder":
		err = os.CopyFS(at, tree)
		for name, file := range tree {
			err = cmp.Or(err, os.Chtimes(filepath.Join(at, name), file.ModTime, file.ModTime))
		}
	case "tar":
		var packed bytes.Buffer
		w := tar.NewWriter(&packed)
		err = cmp.Or(w.AddFS(tree), w.Close(), os.WriteFile(at, packed.Bytes(), 0o600))
	default:
		at = serveTree(t, kind, tree).URL
	}
	if err != nil {
		t.Fatal(err)
	}
	return at
}

func TestTreesHoweverTheyAreListed(t *testing.T) {
	gnu := func() fstest.MapFS { return with(gnu(), "NEWS", "None", today) } // or "pub" would be the archive's root
	content, changed := string(gnu()[victim].Data), gnu()[victim].ModTime
	missing := gnu()
	delete(missing, victim)
	const altered = "mirror download changed " + victimsPath
	original := place(t, "exact", gnu())
	for _, kind := range []string{"exact", "rounded", "bare", "json", "s3", "folder", "tar"} {
		open := "mirror unverified unhashed-files"
		rough, exact := map[bool]string{true: altered, false: open}[kind != "bare"], map[bool]string{true: altered, false: open}[kind != "bare" && kind != "rounded"]
		for name, c := range map[string]struct {
			tree                  fstest.MapFS
			plain, bySize, byHash string
		}{
			"the same":       {gnu(), open, open, "mirror identical"},
			"other content":  {with(gnu(), victim, strings.ToLower(content[:9])+"!"+content[10:], changed), open, open, altered},
			"a byte more":    {with(gnu(), victim, content+"!", changed), exact, altered, altered},
			"twice the size": {with(gnu(), victim, content+content, changed), rough, altered, altered},
			"missing":        {tree: missing, plain: "mirror download removed " + victimsPath},
			"added":          {tree: with(gnu(), "pub/new/setup.exe", "x", today), plain: "mirror download added pub/new/setup.exe"},
		} {
			mirror := place(t, kind, c.tree)
			for i, opts := range []crawler.Options{readCode, sized, verify} {
				got := run(t, new(Pipeline), original, mirror, opts)
				want(t, fmt.Sprint(kind, ", ", name, ", depth ", i), fmt.Sprint(got.Verdict, " ", findings(got)), cmp.Or([]string{c.plain, c.bySize, c.byHash}[i], c.plain))
			}
		}
	}
}

func TestTheVerdictsOfTrees(t *testing.T) {
	nested, rebuilt := with(releases("ash", "oak", "elm", "fir", "yew"), "README", "Ours", today), gnu()
	for name, file := range gnu() {
		nested["mirrors/gnu/"+name] = file
		with(rebuilt, name, name, today)
	}
	original := place(t, "folder", with(gnu(), "README", "Them", today))
	for name, c := range map[string]struct {
		tree fstest.MapFS
		want matcher.Verdict
	}{
		"a section":        {releases("ed", "sed"), matcher.Partial},
		"inside another":   {nested, matcher.Partial},
		"one package less": {releases("awk", "bash", "cpio", "ed", "grep", "make", "sed"), matcher.Version},
		"all built anew":   {rebuilt, matcher.Version},
		"a stranger":       {with(releases("ash", "oak", "elm"), "README", "Ours", today), matcher.Unrelated},
	} {
		mirror := place(t, "rounded", c.tree)
		want(t, name, string(run(t, new(Pipeline), original, mirror, readCode).Verdict), string(c.want))
		want(t, name+", swapped", string(run(t, new(Pipeline), mirror, original, readCode).Verdict), string(c.want))
	}
	got := run(t, new(Pipeline), filepath.Join(original, "pub"), place(t, "s3", nested)+"/mirrors/gnu/pub/", verify)
	want(t, "a folder of a bucket", findings(got), "identical")
}

func TestHowFarATreeIsBehind(t *testing.T) {
	newer := func() fstest.MapFS { return with(gnu(), "pub/ed/ed-2.tar.gz", "new", today.Add(-48*time.Hour)) }
	stamped := func(tree fstest.MapFS, at time.Time) fstest.MapFS {
		return with(tree, "lastsync", fmt.Sprintln(at.Unix()), at)
	}
	for _, kinds := range [][2]string{{"folder", "rounded"}, {"rounded", "json"}, {"exact", "s3"}, {"bare", "bare"}} {
		got := run(t, new(Pipeline), place(t, kinds[0], stamped(newer(), today)), place(t, kinds[1], stamped(gnu(), today.Add(-72*time.Hour))), readCode)
		want(t, fmt.Sprint(kinds, " by its stamp"), seconds(got.Lag.Seconds).String(), "72h0m0s")
		if kinds[0] != "bare" {
			got = run(t, new(Pipeline), place(t, kinds[0], newer()), place(t, kinds[1], gnu()), readCode)
			want(t, fmt.Sprint(kinds, " by what it lacks"), (seconds(got.Lag.Seconds) - got.Created.Sub(today)).Round(time.Minute).String(), "48h0m0s")
		}
	}
	lost := gnu()
	delete(lost, victim)
	if got := run(t, new(Pipeline), place(t, "folder", gnu()), place(t, "rounded", lost), readCode); got.Lag != nil {
		t.Errorf("an old file that is lost makes a lag of %v", got.Lag.Seconds)
	}
}

func TestWhatTheOriginalIsSpared(t *testing.T) {
	tree := with(gnu(), "pub/unsummed.iso", "image", today.AddDate(0, 0, -1))
	original, mirror := serveTree(t, "rounded", tree), serveTree(t, "exact", maps.Clone(tree))
	p := &Pipeline{Store: store.New(filepath.Join(t.TempDir(), "store.db"))}
	const downloads = `\.(gz|iso)$`

	run(t, new(Pipeline), original.URL, mirror.URL, readCode)
	want(t, "requests beside the checksum files", fmt.Sprint(len(mirror.requests(`[^S]$`))), "11") // ten directories and robots.txt
	original.requests("")

	want(t, "first run", findings(run(t, p, original.URL, mirror.URL, verify)), "identical")
	want(t, "first run", fmt.Sprint(len(original.requests(downloads))), "49") // a checksum file is no reading
	want(t, "second run", findings(run(t, p, original.URL, mirror.URL, verify)), "identical")
	want(t, "second run", fmt.Sprint(original.requests(downloads)), "[]")
	want(t, "the copy is spared nothing", fmt.Sprint(len(mirror.requests(downloads))), fmt.Sprint(2*49))

	// A checksum file that is wrong on both sides is no difference.
	wrong := with(gnu(), "pub/ed/SHA256SUMS", strings.Repeat("a", 64)+" *"+path.Base(victim), today)
	want(t, "wrong sums", findings(run(t, p, place(t, "exact", wrong), place(t, "json", wrong), verify)), "identical")
}

func TestALimitOnBytesIsSaid(t *testing.T) {
	for _, kind := range []string{"exact", "bare"} {
		got := run(t, new(Pipeline), place(t, "folder", gnu()), place(t, kind, gnu()), crawler.Options{VerifyFiles: true, MaxBytes: 100 << 10})
		want(t, kind, findings(got), "unverified unread-files")
		if len(got.Warnings) != 1 || got.Warnings[0].Code != "max-bytes" || !strings.Contains(got.Warnings[0].Message, "raise --max-bytes") {
			t.Errorf("%s: got %v", kind, got.Warnings)
		}
	}
}

func TestPartPagesAndPartTree(t *testing.T) {
	site := func() fstest.MapFS {
		tree := with(gnu(), "pub/ed/notes.html", "<title>Notes</title><p>What is new in this release of the editor", today)
		for name, page := range sitetest.New(1, 5).Edit(0, "<p>", `<a href="pub/">Downloads</a><p>`) {
			with(tree, name, page, today)
		}
		return tree
	}
	original, lacking := place(t, "folder", site()), site()
	delete(lacking, victim)
	got := run(t, new(Pipeline), original, place(t, "rounded", site()), verify)
	want(t, "faithful", fmt.Sprint(got.Verdict, " ", got.B.Pages, " ", got.B.Files, " ", findings(got)), "mirror 6 56 identical")
	want(t, "lacking", findings(run(t, new(Pipeline), original, place(t, "json", lacking), readCode)), "download removed "+victimsPath)
}

func TestWhatCouldNotBeListedIsNotMissing(t *testing.T) {
	whole := serveTree(t, "exact", gnu())
	broken := newHost(t, func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/pub/ed/") {
			w.WriteHeader(http.StatusInternalServerError)
			return
		}
		whole.Config.Handler.ServeHTTP(w, r)
	})
	got := run(t, new(Pipeline), whole.URL, broken.URL, readCode)
	want(t, "a directory that fails", fmt.Sprint(got.Tree.Unchecked, " ", findings(got)), "7 unverified unread-pages unread-files unhashed-files")
}

func TestAListingThatDoesMoreThanListIsNotVerified(t *testing.T) {
	plain := serveTree(t, "exact", gnu())
	for _, theme := range []string{`<script src="//cdn.example/x.js"></script>`, `<script>run()</script>`, `<base href="https://other.example/">`, `<p onclick="run()">`, `<a href="https://other.example/setup.exe">Faster</a>`} {
		themed := newHost(t, func(w http.ResponseWriter, r *http.Request) {
			if plain.Config.Handler.ServeHTTP(w, r); r.URL.Path == "/pub/" {
				fmt.Fprint(w, theme)
			}
		})
		want(t, theme, findings(run(t, new(Pipeline), plain.URL, themed.URL, verify)), "unverified set-aside")
		saved := place(t, "folder", with(gnu(), "pub/index.html", "<title>Index of /pub</title>"+theme, today))
		want(t, theme+", saved", findings(run(t, new(Pipeline), plain.URL, saved, verify)), "unverified listing-text set-aside")
	}
}

func TestALinkToTheTopIsNotFollowedRound(t *testing.T) {
	tree := with(gnu(), "README", "Releases", today)
	folder := place(t, "folder", tree)
	if err := os.Symlink(".", filepath.Join(folder, "self")); err != nil {
		t.Skip(err)
	}
	plain := serveTree(t, "exact", with(tree, "self/x", "", today))
	looping := newHost(t, func(w http.ResponseWriter, r *http.Request) {
		r.URL.Path = strings.ReplaceAll(r.URL.Path, "/self", "")
		plain.Config.Handler.ServeHTTP(w, r)
	})
	want(t, "a loop", findings(run(t, new(Pipeline), folder, looping.URL, verify)), "identical")
}

// A slow download outlasts the time for one request, and a compressed file that its
// server calls encoded is hashed as it is.
func TestDownloadsAreHashedAsTheyAre(t *testing.T) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write([]byte("<html><p>Not a page"))
	_ = w.Close()
	tree := with(with(fstest.MapFS{}, "a.html.gz", packed.String(), today), "slow.iso", strings.Repeat("x", 12), today)
	plain := serveTree(t, "exact", tree)
	mirror := newHost(t, func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/a.html.gz" {
			w.Header().Set("Content-Encoding", "gzip")
		}
		if r.URL.Path != "/slow.iso" {
			plain.Config.Handler.ServeHTTP(w, r)
			return
		}
		for range 12 {
			fmt.Fprint(w, "x")
			_ = http.NewResponseController(w).Flush()
			time.Sleep(150 * time.Millisecond)
		}
	})
	want(t, "files", findings(run(t, new(Pipeline), place(t, "folder", tree), mirror.URL, crawler.Options{VerifyFiles: true, RequestTimeout: 1500 * time.Millisecond})), "identical")
}
