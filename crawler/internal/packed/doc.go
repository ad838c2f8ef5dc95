// Package packed opens the files in which people keep a site: it tells their
// formats apart, undoes their compression, and lists what a zip or tar holds.
// Nothing is ever unpacked under its own name.
//
// A zip is read in place, and a tar's pages wait, compressed, in one temporary file.
package packed
