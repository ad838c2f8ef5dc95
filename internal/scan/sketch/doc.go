// Package sketch finds the pairs of sites that are worth a full comparison.
//
// A Sketch has a few hashes from every page of a site, and so grows with the
// site. One of fixed size would be smaller, but would miss a small site that
// sits inside a large one.
//
// A site's sketch has 3 to 24 hashes of each kind from every page, and is stored with its snapshot.
// These are the kinds, with what two sites must share of each:
//
//   - Text: the smallest shingles of a page's own text, and the names of listed files. Finds
//     mirrors, versions, parts, scraped copies. Takes 2, and 7% of the smaller site's.
//   - Paragraphs: the first letters of three long paragraphs, even those that listings repeat.
//     Finds a few reposted articles among any number of others. Takes 7.
//   - Markup: runs of tags, two to a hash, without the site's theme. Finds translated and spun
//     copies. Takes 3, and 15%.
//   - Marks: ids, image names, numbers and names from code, likewise. Finds the same, in another
//     theme. Takes 3, and 15%.
//   - Links: the numbers of links on the pages that a page links to. Finds copies whose pages all
//     have one markup. Takes 5, and 50%.
//
// Sorting all hashes gives the sites that share each. One that more than 32 sites have is common
// and nominates no pair, so a theme makes no candidates however many sites use it, and the work is
// linear in the number of hashes.
//
// That would hide a site with more than 32 copies. So a site that consists mostly of the common
// hashes of a larger one is compared with that leader alone, and the hashes are counted again
// without it. A thousand mirrors cost a thousand comparisons, and are one cluster, though not every
// pair of them is listed. A site that only redirects is paired with its target.
//
// Chance candidates grow faster than the sites do, until a hash is common. The worst case is themes
// that have whole pages in common and about 32 small sites each. All sites of such a theme are
// compared with each other, which is 16 comparisons a site.
package sketch
