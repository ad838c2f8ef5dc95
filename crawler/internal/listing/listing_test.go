package listing

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const head = "<html><head><title>Index of /pub</title></head><body>"

// Each sample lists the folder "a b", and 50,000 bytes named "tool <1>.tar.gz" from 2026-03-04 05:06:07.
var samples = map[string]struct {
	body string
	// want is what it tells of the file beside the name.
	want string
}{
	"Apache, plain": {head + `<ul><li><a href="/"> Parent Directory</a></li><li><a href=".hidden"> .hidden</a></li>
<li><a href="a%20b/"> a b/</a></li><li><a href="tool%20%3c1%3e.tar.gz"> tool &lt;1&gt;.tar.gz</a></li></ul><address>Port 80</address>`, ""},
	"Apache, fancy": {head + `<p><a href="help.html">Help</a><pre><a href="?C=N;O=D">Name</a> <a href="?C=S;O=A">Size</a><hr>
<a href="a%20b/"><img src="/icons/d.gif" alt="[DIR]"></a> <a href="a%20b/">a b/</a>   2026-03-04 05:06    -   12 things
<img src="/icons/f.gif" alt="[   ]"> <a href="tool%20%3c1%3e.tar.gz">tool &lt;1..&gt;</a> 04-Mar-2026 05:06   49K  2 releases
<hr></pre>`, "about 05:06:00"},
	"Apache, a table under the operator's header": {`<title>Our mirror</title><table><tr><th><a href="?C=N;O=D">Name</a></th></tr>
<tr><td><a href="a%20b/">a b/</a></td><td>2026-03-04 05:06  </td><td>  - </td></tr>
<tr><td><a href="tool%20%3c1%3e.tar.gz">tool</a></td><td align="right">2026-03-04 05:06  </td><td align="right"> 49K</td><td>&nbsp;</td></tr></table>`, "about 05:06:00"},
	"nginx": {head + "<pre><a href=\"../\">../</a>\r\n<a href=\"a%20b/\">a b/</a>  04-Mar-2026 05:06    -\r\n" +
		"<a href=\"tool%20%3C1%3E.tar.gz\">tool..&gt;</a> 04-Mar-2026 05:06    50000\r\n</pre>", "exact 05:06:00"},
	"nginx, fancy": {head + `<table><tr><td><a href="/pub/a%20b/">a b/</a></td><td>-</td><td>2026-Mar-04 05:06</td></tr>
<tr><td><a href="http://m.example/pub/tool%20%3C1%3E.tar.gz">tool</a></td><td>48.8 KiB</td><td>2026-Mar-04 05:06</td></tr></table>`, "about 05:06:00"},
	"nginx, JSON": {`[{"name":"a b","type":"directory","mtime":"Wed, 04 Mar 2026 05:06:07 GMT"},{"name":"pipe","type":"other"},
{"name":"tool <1>.tar.gz","type":"file","mtime":"Wed, 04 Mar 2026 05:06:07 GMT","size":50000}]`, "exact 05:06:07 UTC"},
	"nginx, XML": {`<?xml version="1.0"?><list><directory mtime="2026-03-04T05:06:07Z">a b</directory>
<file mtime="2026-03-04T05:06:07Z" size="50000">tool &lt;1&gt;.tar.gz</file></list>`, "exact 05:06:07 UTC"},
	"lighttpd": {head + `<table><tr><td><a href="a%20b/">a b</a>/</td><td>2026-Mar-04 05:06:07</td><td>- &nbsp;</td><td>Directory</td></tr>
<tr><td><a href="tool%20%3C1%3E.tar.gz">tool</a></td><td>2026-Mar-04 05:06:07</td><td>48.8K</td><td>application/gzip</td></tr></table>
<script>let s = '<a href="no">'</script>`, "about 05:06:07"},
	"Caddy": {`<title>/pub/</title><a href="?sort=namedirfirst&order=desc">Name</a><table>
<tr><td><a href="./a%20b/">
<span>a b/</span></a></td><td data-order="-1">&mdash;</td><td><time datetime=" 2026-03-04T05:06:07Z">3/4</time></td></tr>
<tr><td><a href="./tool%20%3C1%3E.tar.gz">
<span>tool</span></a></td>
<td data-size="50000">49 KiB</td><td><time datetime="2026-03-04T07:06:07&#43;02:00">3/4</time></td></tr></table>`, "exact 05:06:07 UTC"},
	"Caddy, JSON": {`[{"name":"a b/","size":4096,"mod_time":"2026-03-04T05:06:07.5Z","is_dir":true},
{"name":"tool <1>.tar.gz","size":50000,"mod_time":"2026-03-04T05:06:07.5Z","is_dir":false}]`, "exact 05:06:07 UTC"},
	"Python": {`<title>Directory listing for /pub/</title><ul>
<li><a href="a%20b/">a b@</a></li>
<li><a href="tool%20%3C1%3E.tar.gz">tool &lt;1&gt;.tar.gz</a></li></ul>`, ""},
}

func TestEveryServersListing(t *testing.T) {
	for name, sample := range samples {
		l := Read([]byte(sample.body), "http://m.example/pub/")
		if l == nil || len(l.Entries) != 2 || l.Entries[0].Name != "a b" || !l.Entries[0].Dir || l.Entries[1].Name != "tool <1>.tar.gz" || l.Entries[1].Dir {
			t.Errorf("%s: got %+v", name, l)
			continue
		}
		got, file := "", l.Entries[1]
		switch {
		case file.Size == 50000 && file.Margin == 0:
			got = "exact"
		case file.Size >= 0 && max(file.Size-50000, 50000-file.Size) <= file.Margin && file.Margin <= 1024:
			got = "about"
		case file.Size >= 0:
			got = fmt.Sprint(file.Size, "±", file.Margin)
		}
		if file.Modified != 0 {
			got += strings.Replace(time.Unix(file.Modified, 0).UTC().Format(" 2006-01-02 15:04:05"), " 2026-03-04", "", 1)
		}
		if file.Zoned {
			got += " UTC"
		}
		if got != sample.want {
			t.Errorf("%s: got %q, want %q", name, got, sample.want)
		}
	}
}

func TestOtherDocumentsAreNoListings(t *testing.T) {
	for _, body := range []string{
		`<title>Index of terms</title><a href="a.html">A</a>`, `<title>Tips</title><p>Add ?C=N;O=D to sort.`,
		`[{"name":"Ann","age":3}]`, `{"name":"x","mtime":1}`, `<list><item>milk</item></list>`, `<rss></rss>`, ``,
	} {
		if l := Read([]byte(body), "http://m.example/"); l != nil {
			t.Errorf("%s: got %+v", body, l)
		}
	}
}

// However a server rounds, the true size lies within the margin.
func TestRoundedSizesHoldTheTrueOne(t *testing.T) {
	for size := int64(900); size < 1<<42; size += size/7 + 1 {
		for _, base := range []float64{1024, 1000} {
			value, unit := float64(size)/base, 0
			for ; value >= 1000; unit++ {
				value /= base
			}
			suffix := string("KMGT"[unit]) + map[float64]string{1000: "B"}[base]
			for _, shown := range []string{fmt.Sprintf("%.1f", value), fmt.Sprintf("%.0f", value), fmt.Sprint(int(value)), fmt.Sprintf("%.1f", value-0.0499)} {
				if got, margin := sizeOf(shown, suffix); got < 0 || max(got-size, size-got) > margin {
					t.Fatalf("%d shown as %s %s reads as %d ± %d", size, shown, suffix, got, margin)
				}
			}
		}
	}
}

const bucket = `<?xml version="1.0"?><ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/"><Prefix>p/</Prefix>%s
<Contents><Key>p/</Key><Size>0</Size></Contents>
<Contents><Key>p/a+b</Key><LastModified>2026-03-04T05:06:07.000Z</LastModified><Size>5</Size></Contents></ListBucketResult>`

func TestHowABucketGoesOn(t *testing.T) {
	for fields, want := range map[string]string{
		``:                                 `p/a+b`,
		`<EncodingType>url</EncodingType>`: `p/a b`,
		`<IsTruncated>true</IsTruncated>`:  `p/a+b marker=p%2Fa%2Bb&prefix=p%2F`,
		`<IsTruncated>true</IsTruncated><NextContinuationToken>t=</NextContinuationToken>`: `p/a+b continuation-token=t%3D&list-type=2&prefix=p%2F`,
		`<Delimiter>/</Delimiter><CommonPrefixes><Prefix>p/q/</Prefix></CommonPrefixes>`:   `p/a+b delimiter=%2F&prefix=p%2Fq%2F`,
	} {
		l := Read(fmt.Appendf(nil, bucket, fields), "")
		got := l.Entries[0].Name
		for _, query := range l.Bucket.More {
			got += " " + query.Encode()
		}
		if got != want || len(l.Entries) != 1 {
			t.Errorf("%s: got %s", fields, got)
		}
	}
}

// sound fails unless every name stays inside the directory, and no size is absurd.
func sound(t *testing.T, l *Listing) {
	if l == nil {
		return
	}
	l.Tidy()
	for _, e := range l.Entries {
		if path := strings.ReplaceAll("/"+e.Name+"/", "/"+WellKnown+"/", "/known/"); strings.Contains(path, "/.") || strings.Contains(path, "//") || e.Size < -1 || e.Margin < 0 {
			t.Errorf("got %+v", e)
		}
	}
}

func fuzz(f *testing.F, read func([]byte) *Listing) {
	for _, sample := range samples {
		f.Add([]byte(sample.body))
	}
	f.Add(fmt.Appendf(nil, bucket, "<IsTruncated>true</IsTruncated>"))
	f.Fuzz(func(t *testing.T, body []byte) { sound(t, read(body)) })
}

func FuzzHTML(f *testing.F) {
	fuzz(f, func(body []byte) *Listing {
		ReadHTML(body, "")
		return scanHTML(body, "http://m.example/pub/", true).listing(body)
	})
}
func FuzzJSON(f *testing.F)   { fuzz(f, readJSON) }
func FuzzXML(f *testing.F)    { fuzz(f, readXML) }
func FuzzBucket(f *testing.F) { fuzz(f, readBucket) }

func TestOnlyAServersOwnScriptIsExpected(t *testing.T) {
	const lighttpd, caddy = `<script>function sortfn(a,b) {}</script>`, `<body onload="filter()"><a href="?sort=namedirfirst"></a><script>function filter() {}</script>`
	for rest, acts := range map[string]bool{
		"": false, lighttpd: false, caddy: false,
		`<script>run()</script>`: true, lighttpd + `<script>run()</script>`: true, caddy + `<script>run()</script>`: true, lighttpd + `<p onclick="run()">`: true,
	} {
		if got := Read([]byte("<title>Index of /pub/</title>"+rest), "http://m.example/pub/").Acts; got != acts {
			t.Errorf("%s: Acts is %t", rest, got)
		}
	}
}
