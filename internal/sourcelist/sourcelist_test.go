package sourcelist

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
)

const dnstwist = `fuzzer,domain,dns_a,dns_aaaa,dns_mx,dns_ns
*original,a.example,192.0.2.1,,mx.a.example,ns1.a.example
addition,b.example,192.0.2.2;192.0.2.3,,mx.b.example,ns1.b.example
`

func utf16(text string, order unicode.Endianness, mark unicode.BOMPolicy) string {
	encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
	return encoded
}

// forms holds many ways to save the list a.example, b.example.
func forms() map[string]string {
	return map[string]string{
		"lines":               "a.example\nb.example",
		"windows":             "\ufeffa.example\r\n\r\nb.example\r\n\x1a",
		"old mac":             "a.example\rb.example\r",
		"utf-16":              utf16("a.example\r\nb.example\r\n", unicode.LittleEndian, unicode.UseBOM),
		"utf-16 without mark": utf16(dnstwist, unicode.BigEndian, unicode.IgnoreBOM),
		"comments":            "# mine, all of them\n  a.example  # first\n\t#c.example\nb.example\u200b\u00a0\n",
		"heading":             "Domain name\na.example\nb.example\n",
		"title":               "Suspects as of last week\n\na.example\nb.example\n",
		"quoted":              "\"a.example\",\n'b.example'\n",
		"markdown":            "- [A](a.example)\n* <b.example>\n",
		"defanged":            "a[.]example\n*.b(.)example\n",
		"one line":            "a.example, b.example",
		"remarks":             "a.example looks like mine\nb.example\n",
		"hosts file":          "0.0.0.0 a.example\n0.0.0.0\tb.example\n",
		"ranks":               "1,a.example\n2,b.example\n",
		"dnstwist":            dnstwist,
		"dnstwist's screen":   "\x1b[34m*original\x1b[39m  a.example  192.0.2.1 NS:ns1.a.example\naddition   b.example  -\n",
		"dnstwist's JSON":     `[{"dns_a":["192.0.2.1"],"domain":"a.example","fuzzer":"x"},{"domain":"b.example"}]`,
		"JSON strings":        `["a.example", "b.example"]`,
		"JSON lines":          "{\"host\":\"a.example\"}\n{\"host\":\"b.example\",\"n\":1}\n",
		"semicolons":          "sep=;\r\nName;Preis;Adresse\r\nM\xfcller;1,5;a.example\r\n;;\r\n\"x;\ny\";2,5;b.example\r\n",
		"tabs":                "seen\tmail\tWebsite\n2024-01-02 12:30\tx@mail.example\ta.example\n12:30\t\t b.example \n",
		"title above":         "Look-alikes of mine.example,\n,\nkind,Domain\nx,a.example\ny,b.example\nTotal,2\n",
		"provenance":          "source,domain\nfeed.example,a.example\nfeed.example,b.example\n",
		"joined files":        "n,url\n1,a.example\n\ufeffn,url\n2,b.example\n",
		"numbered":            "#,Site\n1,a.example\n2,b.example\n",
		"markdown table":      "| site | note |\n| --- | --- |\n| a.example | x |\n| b.example | y |\n",
		"formulas":            "url,n\n\"=\"\"a.example\"\"\",1\n\"=HYPERLINK(\"\"b.example\"\",\"\"B\"\")\",2\n",
		"short rows":          "url,note\na.example\nb.example\n",
		"no heading, remarks": "a.example,some site\nb.example,domain\n",
	}
}

func TestForms(t *testing.T) {
	for name, text := range forms() {
		list, err := Read(strings.NewReader(text), "list", "")
		if want := []string{"a.example", "b.example"}; err != nil || !slices.Equal(list.Sources, want) {
			t.Errorf("%s: got %q, %v", name, list.Sources, err)
		}
	}
}

func TestEntriesStayWhole(t *testing.T) {
	for _, want := range [][]string{
		{"https://a.example/?ids=1,2&x=y", "https://b.example/?ids=3,4&x=y"},
		{"https://a.example/a,b/c", "b.example", "https://c.example/p;v=1"},
		{"https://a.example/my docs/", "https://name:secret@b.example:8443/#top"},
		{"missing", "./a missing folder", `C:\My Sites\a`, "old.warc.gz"},
		{"[::1]:8080", "127.0.0.1:8080/docs/", "192.0.2.1", "bücher.example", "localhost:8080"},
	} {
		if list, err := Read(strings.NewReader(strings.Join(want, "\n")), "list", ""); err != nil || !slices.Equal(list.Sources, want) {
			t.Errorf("got %q, %v; want %q", list.Sources, err, want)
		}
	}
}

func TestColumnsAndNotes(t *testing.T) {
	for _, c := range []struct{ text, column, sources, note string }{
		{dnstwist, "DNS_MX", "mx.a.example mx.b.example", ""},
		{dnstwist, "6", "ns1.a.example ns1.b.example", ""},
		{"domain,url\na.example,hxxps://a[.]example/x\n", "", "https://a.example/x", `took column "url", not "domain"`},
		{"url,n\na.example,1\n\nunknown,2\n", "", "a.example", "line 4"},
		{"ip,n\n192.0.2.1,1\n192.0.2.2:80,2\n", "", "192.0.2.1 192.0.2.2:80", ""},
	} {
		list, err := Read(strings.NewReader(c.text), "list", c.column)
		notes := strings.Join(list.Notes, "\n")
		if err != nil || strings.Join(list.Sources, " ") != c.sources || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: got %+v, %v", c.text, list, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ text, column, want string }{
		{"", "", "names no site"},
		{"a.example", "url", "has no column"},
		{"# nothing\nurl\n", "", "names no site"},
		{"PK\x03\x04", "", "save the sheet as CSV"},
		{"\x1f\x8b", "", "compressed"},
		{"\x7fELF\x02\x01\x01\x00\x01", "", "not text"},
		{"<!DOCTYPE html><p>a.example", "", "HTML"},
		{`[{"domain": "a.example"`, "", "JSON is not valid"},
		{"a.example\nb\xfccher.example\n", "", "line 2 names a site in a legacy code page"},
		{"url,n\nb\xfccher.example,1\n", "", "line 2 names a site in a legacy code page"},
		{"old,new\na.example,b.example\n", "", `columns "old" and "new" both hold sites`},
		{"name,price\nx,1\ny,2\n", "", "no column holds"},
		{dnstwist, "url", "its headings are fuzzer, domain"},
		{"url,note\na.example,\"open\nb.example,x\n", "", "quote on line 2"},
	} {
		if list, err := Read(strings.NewReader(c.text), "list", c.column); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %q, %v; want an error with %q", c.text, list.Sources, err, c.want)
		}
	}
}

func TestFoldersBesideTheList(t *testing.T) {
	folder := t.TempDir()
	var want []string
	for _, name := range []string{"site one", "two, copied"} {
		if want = append(want, filepath.Join(folder, name)); os.Mkdir(filepath.Join(folder, name), 0o755) != nil {
			t.Fatal("cannot make", name)
		}
	}
	for _, text := range []string{"site one\ntwo, copied\n", "folder,n\nsite one,1\n\"two, copied\",2\n"} {
		path := filepath.Join(folder, "list.txt")
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if list, err := ReadFile(path, ""); err != nil || !slices.Equal(list.Sources, want) {
			t.Errorf("%q: got %q, %v", text, list.Sources, err)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms() {
		f.Add(text, "")
	}
	f.Add(dnstwist, "2")
	f.Fuzz(func(t *testing.T, text, column string) {
		list, err := Read(strings.NewReader(text), "list", column)
		if (err == nil) != (len(list.Sources) > 0) {
			t.Fatalf("got %q and %v", list.Sources, err)
		}
		for _, source := range list.Sources {
			if source == "" || !utf8.ValidString(source) {
				t.Fatalf("bad source %q", source)
			}
		}
	})
}
