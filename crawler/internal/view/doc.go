// Package view tells the views of a page (its history, its print form, its list
// in another order) from pages. It knows no application and no word. A URL says
// which links are of one family, and a few of each family are read to see whether
// they add anything.
//
// A link waits until the plain ones are read if it has a query, holds the name of the page that
// links to it ("post/print/"), lies in a namespace ("Special:"), or is marked "nofollow". Such
// links are sorted into families by their pattern, such as "@?action=history", where "@" is a page.
// A few of each family are read, and their text is held against that page, the front page, the
// pages that they link to, and each other.
//
// What a sample has decides:
//
//   - A sentence or an outside host of its own: it is a page, and the family is read on.
//   - Only a number added to the URL, and other links or text: it is the next page of a list.
//   - Nothing of its own: it is a view.
//   - Lines but no paragraph of its own, and "noindex" or "nofollow": it is a view, as a history
//     is.
//
// A family is closed after two samples that the site marks as copies, four others, or eight if
// nothing relates them to a page; after twice as many if the pattern leaves a word open. Each page
// in it outweighs eight samples. Links that only views have are not followed, unless their family
// gives pages. On a site that shows no other views, a small family that is not marked stays pages.
//
// "nofollow", "noindex" and "canonical" lower the bar and decide nothing. What a site puts on every
// page or link, as a staging site does, is no mark. A URL in the sitemap is a page. In a folder or
// another program's archive every view is read, since that costs nothing.
package view
