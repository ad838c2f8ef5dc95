// Package matcher compares two snapshots and says how the sites are related.
//
// A comparison is a line of stages, each a function from named values to the next:
//
//	profiles      each site's graph, skeleton, own text, listings and name
//	similarity    mat(): how alike two pages are, by text, shape and place
//	hubMatch      compMaxCard and compMaxSim, from each skeleton into the other site
//	mapping       every page's counterpart
//	differences   what became of each page, and what only follows from others
//	evidence      what the sites share, beyond stock and chance
//	verdict
//	audit         what differs besides text, file by file, and what was not read
//
// probed.go says what they do otherwise for a probe. thresholds.go has every threshold. The
// packages below this one hold the graph algorithms, and know nothing of sites.
//
// # Profiles
//
// A paragraph that stands on up to 32 pages belongs to the one that the others link to, and is no
// template. A page is a listing if such excerpts outweigh its prose, or if most of its words are in
// the titles that it links to. A path such as "tag/" or "page/2" lowers the bar.
//
// A page with under 32 bytes of own text is similar only to its equal, or to its namesake: the one
// page with its title, if half of their text agrees once only the blocks of most pages are out.
// That finds products that share a description.
//
// # Pairing the pages
//
//  1. Twins. Pages that are equal, and one of a kind in each site, are paired by their digests.
//  2. mat() by text. The others are joined on their 96 smallest shingles, and the eight most
//     promising partners of each are measured exactly. Equal sampling finds a pair at ξ all but
//     certainly. Pairs that share only what more than 128 pages have are left to step 5.
//  3. mat() by shape and place, which survive a translation. Shape is runs of twelve tags, ids,
//     image names, outside links, "hreflang", numbers and names from code; what a fifth of a site's
//     pages have is its theme. On small sites it is also the lengths of a page's blocks, in order.
//     Place is a page's position in the graph or in a menu, or a language switch that links to it.
//     These enter mat() only if they pair 20 pages plus a fifth of the smaller site, or half of it,
//     since sites from one generator have some pages of one shape.
//  4. The skeleton, the pages with deg ≥ avgDeg + α × maxDeg and at least 50 of them, is matched
//     against all of the other site by compMaxCard and compMaxSim, in both directions. A link may
//     become a path of two clicks, but not through a page that most pages link to or that links to
//     most. The match of A gives qualCard and qualSim.
//  5. Alignment grows that match and the clear best pairs along links to all pages. Links decide
//     between look-alike pages. If neither text, shape nor a name has shown a relation, only pages
//     with similar text may be paired.
//
// The front pages pair with each other, and listings by their path, since their entries move. Paths
// are a hint only where most anchors have the same path in both sites.
//
// # Differences
//
// These run through a site, and so change no page:
//
//   - A block or a host comes or goes, a date differs, the titles differ, or the template's blocks
//     move, if it shows in a fifth of the pairs and at least 10, or three quarters of a small site.
//   - Other numbers in a recurring block differ, as in a counter, if it shows in as many, and half
//     of the pages that have the block; or four in five of those.
//
// Besides quotations and titles, a listing may have dates, counts, labels that A's listings use,
// and 14 stray letters in a block, 40 in all.
//
// A tool that saves a site makes the links that it could not follow absolute. Their host is not
// outside if all its uses stand in place of the counterpart's local links, and one of those leads
// nowhere. If the original's address is unknown, three that lead to pages which the copy lacks do
// too.
//
// # Evidence
//
// Two sites are related as a whole if, stock pages aside, they share 4 content pages plus a fifth
// of the smaller site, or half of it if that is less. Fewer than eight pages must also be half of
// its text. Between sites of one name, two pages are enough, or the front page, or one article, or
// one page if three keep their place.
//
// A new theme changes the menus, and with them most links. A site was reorganised, and is a
// "version", if the skeleton match keeps 55% of the hubs that have their like, in both directions:
// its links have become paths. It also was if it keeps its name and the file names of half its
// pages.
//
// For the links kept by chance, each link is given the probability that the other site would have
// it if its pages kept their numbers of links, in and out, but pointed anywhere. The mean is
// reported.
//
// # Other words
//
// The verdict "rewritten" takes a qualCard of 0.6 in one direction, and a quarter of the smaller
// site's content, at least five pages, that keeps its shape and loses its words. The links among
// the seeds of the alignment must be kept 60% of the way from chance to all, with at least eight
// left for chance to miss. The final mapping is no witness, because it was made to keep links.
// Where the sites share much text, the markup of the reworded pages must be nearly equal, or they
// are taken for edited ones.
//
// On a small site every page links to every other, and links say nothing. Two sites of five pages
// or more, whose commonest words differ, are then a translation in three cases:
//
//   - Pages run side by side, block for block, in a quarter of the content, and at least two, with
//     one name, or a language switch between the sites.
//   - Pages run side by side, block for block, in half, and at least three, with the same numbers
//     or addresses on two of them.
//   - Pages run side by side, block for block, in three quarters, and at least eight.
//
// Two users of one template have parallel pages too, so with fewer signs the verdict is
// "inconclusive".
//
// # Against the published method
//
// The default departs from Fan et al. because of what real sites are like:
//
//   - Nearly all pages form one strongly connected component, so every link maps to some path. So
//     paths are short, and avoid menus and indexes.
//   - One index has such a degree that the rule often keeps a single page. So the skeleton has a
//     floor.
//   - Hubs are indexes, the pages that change most. So the verdict rests on the content pages, and
//     the skeleton match tells how they are linked.
//   - A translation shares no text. So mat() has shape and place too.
//   - Unrelated sites from one generator share much of their text. So the template is removed.
package matcher
