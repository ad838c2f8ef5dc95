// Package steady takes out of two sites what varies by itself: a box that is
// drawn at random, a trail of visited pages, a token. It learns that from the
// pages of the original that were read again, and never from the copy, which
// could hide in it.
//
// A crawl reads four pages a second time. If more than digits differ, it reads up to eight, each
// twice more. This much is then no change:
//
//   - Blocks between two steady ones, or words after a label: as many as were seen. If they were
//     all the site's own titles or text, only such text: a sentence slipped into the box is a
//     change.
//   - Links to pages: as many on each page as were seen to differ.
//   - Links to outside hosts: those that were seen to come and go, or that several of A's pages
//     have.
//
// "/" and "/index.html" are one page if they differ no more than two readings of either.
//
// To find tokens, a crawl reads up to 16 pages again as a new visitor (two, if they have a time of
// change and stay the same), and each script that a program made.
package steady
