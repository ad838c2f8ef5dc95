package main

import (
	"os"
	"runtime/debug"
)

// ballast is never touched, and so takes no memory. It keeps a small heap from being collected all the time.
var ballast []byte

// collectEarly lowers the peak of memory, unless the user has chosen otherwise. Most of the heap
// is the text and markup of pages, which the collector need not scan, so an early collection costs little.
func collectEarly() {
	if os.Getenv("GOGC") == "" {
		ballast = make([]byte, 32<<20)
		debug.SetGCPercent(25)
	}
}
