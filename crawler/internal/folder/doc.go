// Package folder serves a folder, on disk or in an archive, as a server of static files would, at
// urlkey.LocalRoot.
//
// A build's address is inferred from its links. The address is the start that, taken off, leaves
// the paths of the folder's own pages. It counts if such links are at least half of all, or are the
// only way to two pages. Where a canonical tag, CNAME or "sitemap.xml" names the same address, one
// link will do.
package folder
