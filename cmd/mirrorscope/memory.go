package main

import (
	"os"
	"runtime/debug"
)

// collectEarly lowers the peak of memory, unless the user has chosen otherwise. Most of the heap
// is the text and markup of pages, which the collector need not scan, so it costs about an eighth more time.
//
// The ballast is to be kept alive. It is never touched, and so takes no memory, but it keeps
// a small heap from being collected all the time.
func collectEarly() (ballast []byte) {
	if os.Getenv("GOGC") != "" {
		return nil
	}
	debug.SetGCPercent(25)
	return make([]byte, 32<<20)
}
