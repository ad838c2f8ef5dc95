package snapshot

import "testing"

func TestForwardsTo(t *testing.T) {
	for _, c := range []struct {
		forward string
		other   Snapshot
		want    bool
	}{
		{"https://www.a.example/docs/x.html?from=b", Snapshot{Root: "http://a.example/docs/"}, true},
		{"https://a.example/docs", Snapshot{Root: "https://a.example/docs/"}, true},
		{"https://a.example/docs2/", Snapshot{Root: "https://a.example/docs/"}, false},
		{"https://a.example/", Snapshot{Root: "https://a.example/docs/"}, false},
		{"https://a.example.net/", Snapshot{Root: "https://a.example/"}, false},
		{"http://127.0.0.1:81/", Snapshot{Root: "http://127.0.0.1:8/"}, false},
		{"https://a.example/", Snapshot{Root: "/srv/a.example", Hosts: []string{"a.example"}}, false},
		{"https://a.example/index.html", Snapshot{Root: "https://b.example/", Forward: "http://a.example"}, true},
		{"https://a.example/?from=b", Snapshot{Root: "https://a.example/", Forward: "https://a.example/?from=c"}, true},
		{"https://sso.example/login?app=b", Snapshot{Root: "https://sso.example/", Forward: "https://sso.example/login?app=c"}, false},
		{"https://shop.example/b.example", Snapshot{Root: "https://shop.example/", Forward: "https://shop.example/c.example"}, false},
		{"", Snapshot{Root: "/srv/site"}, false},
	} {
		if got := (&Snapshot{Forward: c.forward}).ForwardsTo(&c.other); got != c.want {
			t.Errorf("%q to %+v: got %v", c.forward, c.other, got)
		}
	}
}
