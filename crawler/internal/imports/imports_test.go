package imports

import (
	"strings"
	"testing"

	"github.com/mirrorscope/mirrorscope/snapshot"
)

func found(kind snapshot.Kind, code string) string {
	var all []string
	for kind, address := range Of(kind, []byte(code)) {
		all = append(all, kind.String()+":"+string(address))
	}
	return strings.Join(all, " ")
}

func TestWhatCodeLoads(t *testing.T) {
	for code, want := range map[string]string{
		`/['"]/.test(x);import"./a.js";import{b}from'../b.mjs';import c from "react";import("/c.js")`: "script:./a.js script:/c.js script:../b.mjs",
		`importScripts("w.js"); new Worker('x.js'); navigator.serviceWorker.register("/sw.js")`:       "script:w.js script:x.js script:/sw.js",
		`s.src = "late.js"; img.src = "a.png"; s.src = "dir/" + name; import("./" + x)`:               "script:late.js",
	} {
		if got := found(snapshot.KindScript, code); got != want {
			t.Errorf("%s: got %q", code, got)
		}
	}
	const sheet = `@import "a.css"; @import url( b ); p{background:url('c d.png') url(#f) url(data:x)}`
	if got := found(snapshot.KindStyle, sheet); got != "style:a.css style:b image:b image:c d.png" {
		t.Errorf("got %q", got)
	}
}

func FuzzOf(f *testing.F) {
	f.Add(`import "./a.js"; @import url(b.css) {"x": "./y.js"}`)
	f.Fuzz(func(t *testing.T, code string) {
		for _, kind := range []snapshot.Kind{snapshot.KindScript, snapshot.KindStyle} {
			for _, address := range Of(kind, []byte(code)) {
				if len(address) == 0 || len(address) > longest {
					t.Errorf("an address of %d bytes", len(address))
				}
			}
		}
		for range OfMap([]byte(code)) {
			continue
		}
	})
}
