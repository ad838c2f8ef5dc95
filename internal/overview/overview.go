// Package overview renders what is no comparison: a scan, a snapshot, and the contents of a store.
package overview

import (
	"fmt"

	"github.com/mirrorscope/mirrorscope/report"
)

func unknownFormat(f report.Format) error { return fmt.Errorf("unknown format %q", f) }
