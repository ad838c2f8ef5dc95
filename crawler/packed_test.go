package crawler

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
)

func (f files) under(prefix string) files {
	moved := files{}
	for name, content := range f {
		moved[prefix+name] = content
	}
	return moved
}

func (f files) zipped(t *testing.T) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		entry, err := w.Create(name)
		must(t, err)
		_, _ = io.WriteString(entry, f[name])
	}
	must(t, w.Close())
	return out.String()
}

// tarred makes a symbolic link of a content of "-> target".
func (f files) tarred(t testing.TB) string {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if target, ok := strings.CutPrefix(f[name], "-> "); ok {
			must(t, w.WriteHeader(&tar.Header{Name: name, Typeflag: tar.TypeSymlink, Linkname: target}))
			continue
		}
		must(t, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(f[name]))}))
		_, _ = io.WriteString(w, f[name])
	}
	must(t, w.Close())
	return out.String()
}

func packedSite() files {
	return files{
		"index.html": html("front", "a.html", "d/", "f.pdf", "gone.html"), "a.html": html("café", "/d/index.html"),
		"d/index.html": html("d", "../a.html"), "f.pdf": "%PDF-1",
	}
}

func TestAPackedFolderIsThatFolder(t *testing.T) {
	site := packedSite()
	want := crawl(t, site.write(t), Options{CheckFiles: true})
	var xzipped bytes.Buffer
	w, err := xz.NewWriter(&xzipped)
	must(t, err)
	_, _ = io.WriteString(w, site.tarred(t))
	must(t, w.Close())
	fromMac := site.under("My Site/public/")
	fromMac["__MACOSX/My Site/._index.html"] = "\x00\x05"
	fromWindows := files{}
	for name, content := range site {
		fromWindows[`site\`+strings.ReplaceAll(name, "/", `\`)] = content
	}
	for name, content := range map[string]string{
		"zip": site.zipped(t), "zip from macOS": fromMac.zipped(t), "zip from Windows": fromWindows.zipped(t),
		"tar": site.under("./").tarred(t), "tar.gz": gzipped(site.under("/srv/www/").tarred(t)), "tar.xz": xzipped.String(),
		"tar.zst": string(compress("zstd", strings.NewReader(site.tarred(t)))),
	} {
		t.Run(name, func(t *testing.T) {
			s := crawl(t, archiveFile(t, content), Options{CheckFiles: true})
			samePages(t, s, want)
			equal(t, "files", s.Files, want.Files)
		})
	}
}

func TestNoEntryLeavesTheArchive(t *testing.T) {
	temp, outside := t.TempDir(), files{"secret.html": html("secret")}.write(t)
	site := files{
		"index.html": html("front", "out.html", "up.html", "same.html", "linked/b.html", "loop/index.html"), "d/b.html": html("b"),
		"../escaped.html": html("x"), "out.html": "-> " + filepath.Join(outside, "secret.html"), "up.html": "-> ../secret.html",
		"same.html": "-> d/b.html", "linked": "-> d", "loop": "-> .",
	}
	path := archiveFile(t, site.tarred(t))
	t.Setenv("TMPDIR", temp)
	s := crawl(t, path, Options{})
	equal(t, "pages", paths(s), "index.html same.html linked/b.html")
	equal(t, "skipped", skips(s), "out.html=refused up.html=refused loop/index.html=refused d/b.html=unlinked ../escaped.html=refused")
	left, _ := os.ReadDir(temp)
	beside, _ := os.ReadDir(filepath.Dir(path))
	equal(t, "files written", len(left)+len(beside), 1)
}

func TestPackedPagesHaveTheirLimits(t *testing.T) {
	t.Parallel()
	site := files{"index.html": html("front", "huge.html"), "huge.html": strings.Repeat(" ", page.MaxSize+1)}
	for _, content := range []string{site.zipped(t), string(compress("zstd", strings.NewReader(site.tarred(t))))} {
		s := crawl(t, archiveFile(t, content), Options{})
		equal(t, "skipped", fmt.Sprint(skips(s), " ", s.Complete), "huge.html=too-large false")
	}
	whole := files{"index.html": html("front", "z.html"), "z.html": html(prose("z", 900))}.tarred(t)
	s := crawl(t, archiveFile(t, whole[:len(whole)-3000]), Options{})
	equal(t, "cut short", fmt.Sprint(paths(s), s.Unread, s.Complete, codes(s)), "index.html[z.html] falsetruncated")
}

func TestFormsOfAWebArchive(t *testing.T) {
	const at = "http://site.example/"
	site := files{"": html("front", "a", "b"), "a": html("café", "b"), "b": html("b", "/")}
	var records, entries []string
	arc := "filedesc://x.arc 0.0.0.0 20050101000000 text/plain 4\n1 0\n\n"
	for _, name := range []string{"", "a", "b"} {
		records = append(records, record("response", at+name, okResponse(site[name])))
		arc += fmt.Sprintf("%s 192.0.2.1 20050101000000 text/html %d\n%s\n", at+name, len(okResponse(site[name])), okResponse(site[name]))
		text, _ := json.Marshal(site[name])
		entries = append(entries, fmt.Sprintf(`{"request":{"method":"GET","url":%q},"response":{"status":200,"content":{"mimeType":"text/html; charset=latin1","text":%s}}}`, at+name, text))
	}
	whole := strings.Join(records, "")
	stray := record("response", "http://start.example/", okResponse(html("stray")))

	dictionary, err := zstd.BuildDict(zstd.BuildDictOptions{ID: 7, Contents: [][]byte{[]byte(whole), []byte(arc)}, History: []byte(records[0]), Offsets: [3]int{1, 4, 8}})
	must(t, err)
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderDict(dictionary))
	must(t, err)
	frame := compress("zstd", bytes.NewReader(dictionary))
	withDictionary := append(binary.LittleEndian.AppendUint32([]byte("\x5d\x2a\x4d\x18"), uint32(len(frame))), frame...)
	for _, r := range records {
		withDictionary = encoder.EncodeAll([]byte(r), withDictionary)
	}

	split := files{"1.warc.gz": gzipped(records[0] + records[1]), "more/2.warc": records[2], "crawl.log": "done"}
	wacz := files{"archive/data.warc.gz": gzipped(whole + stray + stray + stray + stray), "pages/pages.jsonl": "{\"id\":\"pages\"}\n{\"url\":\"" + at + "\"}"}.zipped(t)
	want := crawl(t, serve(t, site).URL, Options{})
	for name, source := range map[string]string{
		"zstd": archiveFile(t, string(compress("zstd", strings.NewReader(whole)))), "zstd with a dictionary": archiveFile(t, string(withDictionary)),
		"a folder": split.write(t), "a tar of that": archiveFile(t, split.tarred(t)), "WACZ": archiveFile(t, wacz),
		"a folder of WACZ": files{"c.wacz": files{"archive/d.warc": whole}.zipped(t)}.write(t), "ARC": archiveFile(t, gzipped(arc)),
		"HAR":           archiveFile(t, `{"log":{"pages":[{"id":"entries"}],"entries":[`+strings.Join(entries, ",")+`]}}`),
		"a stray start": archiveFile(t, stray+whole),
	} {
		t.Run(name, func(t *testing.T) { samePages(t, crawl(t, source, Options{}), want) })
	}
	equal(t, "the others are named", skips(crawl(t, archiveFile(t, stray+whole), Options{})), "http://start.example/=other-site")

	revisits := record("revisit", at, okResponse(""), "WARC-Refers-To-Target-URI: "+at)
	fails(t, archiveFile(t, revisits), Options{}, "revisit records", "one folder")
	samePages(t, crawl(t, files{"1.warc": whole, "2.warc": revisits}.write(t), Options{}), want)
}

func TestSavedPage(t *testing.T) {
	const head = "From: <Saved>\r\nMIME-Version: 1.0\r\nContent-Type: multipart/related;\r\n\tboundary=\"cut\"\r\n\r\n"
	part := func(location, encoding, body string) string {
		return fmt.Sprintf("--cut\r\nContent-Type: text/html\r\nContent-Transfer-Encoding: %s\r\nContent-Location: %s\r\n\r\n%s\r\n", encoding, location, body)
	}
	frames := part("https://ads.example/1", "binary", html("ad")) + part("https://ads.example/2", "binary", html("ad"))
	for want, content := range map[string]string{
		"a.html":     head + part("https://site.example/d/a.html", "quoted-printable", "<p class=3Dx>caf=C3=\r\n=A9") + frames + "--cut--\r\n",
		"index.html": "\ufeff" + head + part("file:///C:/a.htm", "base64", base64.StdEncoding.EncodeToString([]byte("<p>café"))) + "--cut--\r\n",
	} {
		s := crawl(t, archiveFile(t, content), Options{})
		equal(t, want, fmt.Sprint(paths(s), " ", s.Pages[0].Text, s.Complete), want+" café\ntrue")
	}
}

func TestFormatsThatAreRefusedByName(t *testing.T) {
	fails(t, archiveFile(t, "ZIM\x04\x06\x00"), Options{}, "ZIM", "zimdump")
	fails(t, archiveFile(t, "7z\xbc\xaf\x27\x1c"), Options{}, "7z", "unpack")
	fails(t, archiveFile(t, files{".notes": "x"}.zipped(t)), Options{}, "no pages or files")
}

func FuzzPacked(f *testing.F) {
	f.Add(files{"index.html": html("front", "l/a.html"), "d/a.html": html("a"), "l": "-> d"}.tarred(f))
	f.Add("filedesc://x 0 0 t 0\nhttp://a.example/ 0 0 t 19\nHTTP/1.1 200 OK\r\n\r\n")
	f.Add(`{"log":{"entries":[{"request":{"method":"GET","url":"http://a.example/"},"response":{"status":200,"content":{"text":"<p>a"}}}]}}`)
	f.Add("MIME-Version: 1.0\r\nContent-Type: multipart/related; boundary=b\r\n\r\n--b\r\nContent-Type: text/html\r\n\r\n<p>a\r\n--b--")
	f.Fuzz(func(t *testing.T, content string) {
		if s, err := Crawl(t.Context(), archiveFile(t, content), Options{}); err == nil && len(s.Pages) == 0 && s.Forward == "" {
			t.Fatal("no page and no error")
		}
	})
}
