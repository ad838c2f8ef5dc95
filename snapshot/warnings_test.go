package snapshot

import (
	"reflect"
	"strings"
	"testing"
)

func TestWarnings(t *testing.T) {
	s := &Snapshot{
		Root: "https://a.example/", Notes: []Warning{{Code: "insecure", Message: "Noted."}},
		Pages: []Page{{Path: "index.html"}, {Path: "app.html", Content: Content{Placeholder: ScriptShell}}},
		Skipped: []Skip{
			{URL: "https://a.example/f.zip", Reason: "not-html"}, {URL: "https://a.example/p?print", Reason: "view"},
			{URL: "https://a.example/x", Reason: "robots"}, {URL: "https://a.example/", Reason: "view", Detail: "and 1200 more"},
		},
	}
	want := []Warning{
		{Code: "script-shell", Message: "Only scripts would fill in 1 page (app.html); --render runs them."},
		{Code: "robots", Message: "robots.txt forbids 1 URL (x); the site's owner can pass --ignore-robots."},
		{Code: "views", Message: "Left out 1,201 URLs as views of other pages (such as p?print); --read-views reads those too."},
		{Code: "insecure", Message: "Noted."},
	}
	if got := s.Warnings(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	if got := new(Snapshot).Warnings(); got == nil || len(got) > 0 {
		t.Errorf("a whole snapshot has %#v", got)
	}
	for _, kind := range skipWarnings {
		s := Snapshot{Skipped: []Skip{{URL: "x", Reason: kind.reason}}}
		if w := s.Warnings(); len(w) != 1 || strings.ContainsAny(w[0].Message, "{}") {
			t.Errorf("%s: %+v", kind.reason, w)
		}
	}
}
