// Package warc reads and writes web archives (ISO 28500). It reads ARC, MHTML and
// HAR files as well, by giving their entries the form of WARC records.
//
// A crawl streams the file. Memory holds an entry for each page of the chosen host and a hash for
// each of its other URLs. The pages wait, compressed, in a temporary file.
package warc
