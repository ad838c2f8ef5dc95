// Package slug gives the part of a page's path that tends to survive a move.
package slug

import (
	"path"
	"strings"
)

// Of returns the name of a page's file without its extension or, for an index, of its folder.
func Of(page string) string {
	return path.Base(strings.TrimSuffix(strings.TrimSuffix(page, "/index.html"), path.Ext(page)))
}
