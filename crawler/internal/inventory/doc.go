// Package inventory keeps the list of a site's files that are not pages, and
// reads as much of them as a crawl asks for: code, sizes or hashes.
//
// The original is spared a download in three cases:
//
//   - It lists the file as it did at the last stored crawl. That costs nothing.
//   - It was hashed at that crawl. That costs a conditional request.
//   - It names the file's SHA-256 in a checksum file. That costs nothing, unless the copy's
//     differs. The original's file then decides, since the sum may be wrong.
package inventory
