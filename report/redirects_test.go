package report

import (
	"encoding/csv"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/matcher"
)

// moves has the old and the new path of a page, as a snapshot spells them.
var moves = [][2]string{
	{"plain.html", "docs/plain.html"}, {"guide/index.html", "manual/index.html"}, {"a b.html", "c d.html"}, {"100%25.html", "50%.html"},
	{`say "hi"; return 200 'x' {#}.html`, `$uri"; } #\.html`}, {"$host\\$1.html", "%251$1.html"}, {"日本語/ü+.html", "Ελληνικά.html"}, {"what%3F.html", "x%3Fy.html"},
	{"a.c(.*)", "star.html"}, {"line%0Abreak.html", "crlf%0D%0ASet-Cookie: x.html"},
	{"index.html?p=5", "five.html"}, {"index.php?title=Café au lait&lang=fr", "wiki?page=café $x&v=1"}, {"list.php", "all.html"}, {"list.php?page=2", "all2.html"},
}

func migration() Comparison {
	r := &Record{Result: matcher.Result{Verdict: matcher.Version, A: matcher.Site{Source: hostile}, B: matcher.Site{Source: "new"}}}
	for _, m := range append([][2]string{{"index.html", "index.html"}, {"one.html", "two.html"}, {"two.html", "one.html"}, {"start.html", "middle.html"}, {"middle.html", "end.html"}}, moves...) {
		r.Pages = append(r.Pages, matcher.PageMatch{A: m[0], B: m[1], Status: matcher.Same, Similarity: 1})
	}
	r.Pages = append(r.Pages, matcher.PageMatch{A: "vague.html", B: "other.html", Status: matcher.Changed, Similarity: 0.3},
		matcher.PageMatch{A: "gone\\.html", Status: matcher.Removed}, matcher.PageMatch{B: "list.php?page=3", Status: matcher.Added})
	return Comparison{Record: r}
}

func redirects(t *testing.T, opts RedirectOptions) string {
	t.Helper()
	var out strings.Builder
	if _, err := migration().WriteRedirects(&out, opts); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// servers start a real one with the rules in a folder, on an address.
var servers = map[RedirectFormat]func(folder, address string) (program, configuration string, args []string){
	NginxRedirects: func(folder, address string) (string, string, []string) {
		return "nginx", fmt.Sprintf(`daemon off; master_process off; pid %[1]s/pid; error_log stderr; events {}
http { access_log off; client_body_temp_path %[1]s; proxy_temp_path %[1]s; fastcgi_temp_path %[1]s; uwsgi_temp_path %[1]s; scgi_temp_path %[1]s;
  server { listen %[2]s; include %[1]s/rules; location / { return 204; } } }`, folder, address), []string{"-e", "stderr", "-c"}
	},
	ApacheRedirects: func(folder, address string) (string, string, []string) {
		text := fmt.Sprintf("ServerName localhost\nListen %s\nDefaultRuntimeDir %s\nPidFile pid\nErrorLog %[2]s/log\nDocumentRoot %[2]s\n", address, folder)
		for _, module := range []string{"mpm_prefork", "authz_core", "rewrite"} {
			text += fmt.Sprintf("LoadModule %s_module /usr/lib/apache2/modules/mod_%[1]s.so\n", module)
		}
		return "apache2", text + "Include " + folder + "/rules\nRewriteRule ^ - [R=204]\n", []string{"-X", "-d", folder, "-f"}
	},
}

func serve(t *testing.T, format RedirectFormat) string {
	folder := t.TempDir()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := free.Addr().String()
	program, configuration, args := servers[format](folder, address)
	path, err := exec.LookPath(program)
	if err != nil {
		path, err = exec.LookPath("/usr/sbin/" + program)
	}
	if err != nil && os.Getenv("CI") == "" {
		t.Skipf("%s is not installed", program)
	}
	for name, text := range map[string]string{"rules": redirects(t, RedirectOptions{Format: format}), "server.conf": configuration} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	args = append(args, filepath.Join(folder, "server.conf"))
	free.Close()
	if said, err := exec.CommandContext(t.Context(), path, append(args, "-t")...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, said)
	}
	cmd := exec.CommandContext(t.Context(), path, args...)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() }) // the end of the test has killed it
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address); err == nil {
			conn.Close()
			break
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
	return "http://" + address
}

func TestRedirectsThroughRealServers(t *testing.T) {
	// Each request leads to a decoded path and query, or with "" to no redirect.
	want := map[string]string{
		"/plain.html": "/docs/plain.html", "/plain.html?utm_source=x": "/docs/plain.html?utm_source=x", "/plainxhtml": "", "/plain.html/x": "",
		"/guide/": "/manual/", "/guide": "/manual/", "/guide/index.html": "/manual/", "/a%20b.html": "/c d.html", "/100%25.html": "/50%.html",
		"/say%20%22hi%22;%20return%20200%20'x'%20%7B%23%7D.html": `/$uri"; } #\.html`, "/$host%5c$1.html": "/%1$1.html", "/%24host%5C%241.html": "/%1$1.html",
		"/%E6%97%A5%E6%9C%AC%E8%AA%9E/%c3%bc+.html": "/Ελληνικά.html", "/what%3F.html": "/x?y.html", "/a.c(.*)": "/star.html", "/abc": "",
		"/line%0Abreak.html": "/crlf\r\nSet-Cookie: x.html", "/?p=5": "/five.html", "/index.html?p=5": "/five.html", "/?p=55": "", "/?p=5&q=1": "", "/": "",
		"/index.php?lang=fr&title=Caf%C3%A9+au%20lait": "/wiki?page=café $x&v=1", "/index.php?lang=fr": "",
		"/list.php": "/all.html", "/list.php?page=2": "/all2.html", "/list.php?page=3": "",
		"/one.html": "", "/two.html": "", "/start.html": "/middle.html", "/middle.html": "", "/vague.html": "", "/gone%5C.html": "",
	}
	client := &http.Client{
		Transport:     &http.Transport{DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	for format := range servers {
		t.Run(string(format), func(t *testing.T) {
			origin := serve(t, format)
			ask := func(target string) *url.URL {
				resp, err := client.Get(origin + target)
				if err != nil {
					t.Fatal(err)
				}
				defer resp.Body.Close()
				to, _ := resp.Location()
				if status := resp.StatusCode; to == nil && status != http.StatusNoContent || to != nil && status != http.StatusMovedPermanently {
					t.Errorf("%s: HTTP %d", target, status)
				}
				return to
			}
			for target, page := range want {
				got := ""
				if to := ask(target); to != nil {
					query, _ := url.QueryUnescape(to.RawQuery)
					if got = strings.TrimSuffix(to.Path+"?"+query, "?"); ask(to.RequestURI()) != nil {
						t.Errorf("%s starts a chain", target)
					}
				}
				if got != page {
					t.Errorf("%s leads to %q, want %q", target, got, page)
				}
			}
		})
	}
}

func TestWhatHasNoRuleIsListedApart(t *testing.T) {
	rows, err := csv.NewReader(strings.NewReader(redirects(t, RedirectOptions{Format: CSVRedirects}))).ReadAll()
	var review []string
	for _, row := range rows {
		if row[1] == "" {
			review = append(review, row[2]+" "+row[0])
		}
	}
	if got := strings.Join(review, ", "); err != nil || got != "unsure /vague.html, taken /middle.html, taken /one.html, taken /two.html, lost /gone%5C.html" {
		t.Errorf("%v: %s", err, got)
	}
	netlify := redirects(t, RedirectOptions{Format: NetlifyRedirects})
	for _, line := range []string{"\n/ p=5 /five.html 301!\n", "\n/a%20b.html /c%20d.html 301\n", "\n# unwritable /a.c%28.%2A%29 -> /star.html", "\n# unsure     /vague.html -> /other.html (30% alike)\n"} {
		if !strings.Contains(netlify, line) {
			t.Errorf("no %q in\n%s", line, netlify)
		}
	}
	// On another host every page needs a rule, and none is in another's way.
	away := redirects(t, RedirectOptions{Format: NetlifyRedirects, OldRoot: "/old", NewRoot: "https://new.example/docs/"})
	if !strings.Contains(away, "\n/old/one.html https://new.example/docs/two.html 301\n") || !strings.Contains(away, "\n/old/ https://new.example/docs/ 301\n") {
		t.Error(away)
	}
	for _, root := range []string{"docs", "ftp://x/", "https://x\";y/", "https://user:secret@x/"} {
		if err := (RedirectOptions{NewRoot: root}).Validate(); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", root, err)
		}
	}
}
