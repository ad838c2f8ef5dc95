// Package probe steers a few requests through a copy, with its original in hand.
//
// It stands between two stages that do not know each other. The crawler reads what
// it is told to, and the matcher judges the snapshot that results. Whatever a guide
// believes about a page only decides what is asked next: the matcher pairs the pages anew.
//
//	walk    the original's skeleton, or else the copy's links, until the answer is clear
//	urgent  earlier findings, and what the original changed lately
//	draw    a uniform sample, among it the copy's own links and what visitors run
//
// # Where N requests go
//
//   - Skeleton: the original's most linked pages, or a tree's largest folders. Ends when
//     compMaxCard matches them, mostly after 4 to 12.
//   - Search: if those are not there: the copy's links, those named like a page of the original and
//     new sections first. Ends at a find. Else the copy is "unrelated", after a sixth to two thirds
//     of N.
//   - Changes: what the original changed lately, by its stored history and the times of its pages
//     and files. Ends at a tenth of N.
//   - Files: scripts and downloads in turn, then styles. Ends at a tenth of N.
//   - Own links: links that the original has no place for. Ends at a sixth of N, or after three
//     that give nothing new.
//   - Sample: a uniform draw from the original. Ends at N.
//
// A page is sought by its path if the copy's paths follow a rule, such as another folder or ending.
// Otherwise it is sought by its place among the links of a page that is already paired, which costs
// the pages on the way. Pages are recognised by text or, in another language, by markup. A copy
// whose links lead anywhere gets no sample.
package probe
