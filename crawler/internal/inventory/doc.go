// Package inventory keeps the list of a site's files that are not pages, and
// reads as much of them as a crawl asks for: code, sizes or hashes. It then asks
// for the files of the site that this one will be compared with.
//
// The original is spared a download that it has served before:
//
//   - It lists the file as it did at the last stored crawl. That costs nothing.
//   - It was hashed at that crawl. That costs a conditional request.
package inventory
