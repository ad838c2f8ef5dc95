//go:build !windows

package main

import "io"

// enableEscapes reports whether the terminal w obeys ANSI escapes.
func enableEscapes(io.Writer) bool { return true }
