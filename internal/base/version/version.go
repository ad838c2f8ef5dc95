// Package version tells which release this binary is.
package version

import (
	"runtime/debug"
	"strings"
)

// release is set by the linker in release archives.
var release string

// String returns the version, or "devel" for a build from a work tree.
func String() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return strings.TrimPrefix(info.Main.Version, "v")
	}
	return "devel"
}
