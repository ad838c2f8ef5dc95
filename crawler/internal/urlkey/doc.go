// Package urlkey decides which URLs belong to a site, and which of them name
// the same page.
//
// A key is a URL's path relative to the site's root, with its query. Escapes are
// decoded where that is unambiguous, and session ids, tracking parameters and a
// listing's sort order are dropped. A folder's key is "" or ends in "/".
//
// A crawl makes pages of them so:
//
//   - "d/", "d/index.html", "d/index.php", "d/#top": one page, "d/index.html", if the bodies agree.
//     If not, "d/" keeps its own name ("./" at the root).
//   - "d", "d/", "d.html", "D.html": one page if the bodies agree.
//   - "p?id=1", "p?id=2": two pages.
//   - "a.html?x", "a.html": one page if the bodies agree.
//   - Session ids in the path or query, "utm_*" and other tracking parameters, a listing's sort
//     links: dropped from the path.
//   - A redirect, or a page that only refreshes or sets "location": no page: links to it count as
//     links to its target.
package urlkey
