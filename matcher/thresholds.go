package matcher

import "github.com/mirrorscope/mirrorscope/matcher/internal/result"

// Every threshold of a comparison, in the order of the stages. doc.go and
// docs/verdicts.md give the reasons. Sizes are in bytes, and the rest are shares unless they count.

// The profile of a site.
const (
	// skeletonFloor is the least size of a skeleton, outside PaperPreset.
	skeletonFloor = 50
	// frameShare is the share of pages from which a block frames a page, and no
	// longer tells which section or kind of page it is.
	frameShare = 0.5
	// A block is an excerpt of another if it opens alike for excerptOpening bytes.
	// It can stand on mostExcerpts pages and still belong to one of them.
	excerptOpening, mostExcerpts = 40, 32
	// Excerpts are sought in about allPassages blocks of a site, and at least in a page's first few.
	allPassages, fewestPassages = 100_000, 8
	// A block of proseBlock bytes is prose. A listing has less than listingProse of it.
	proseBlock, listingProse = 80, 400
	// A list of titles has at most so much text for each link.
	entrySize = 150
	// nameShare is the share of titles that must have a part for it to name the site.
	nameShare = 0.4
)

// mat(), the similarity of pages.
const (
	// rivals is how many look-alikes of a page are measured. Links propose the rest.
	rivals = 8
	// A pair is certain if the pages are each other's best by text, this similar,
	// and this far ahead of any rival.
	certainText, certainLead = 0.5, 0.1
	// stockSample pages are enough to tell what comes with a site's theme.
	stockSample = 100
	// Markup or traits propose a pair from leastShape on, and anchor the mapping if
	// the pages are each other's best.
	leastShape, anchorShape, anchorLead = 0.3, 0.5, 0.05
	// A block and its translation differ in length by less than blockSlack, once the
	// pages' sizes are allowed for. Two pages are parallel if parallelRhythm of their
	// text lies in such blocks, in order, and their markup is parallelMarkup alike.
	blockSlack, parallelRhythm, parallelMarkup = 0.3, 0.75, 0.4
	// In sites of up to smallSite pages, every pair is tried for that.
	smallSite = 64
	// placeScore is the similarity of pages that have only their place in common, and
	// placeSize how alike in size and links they must be.
	placeScore, placeSize = 0.5, 0.7
	// So many pages, and this share of all, must link to their counterparts for that
	// to be a language switch. Any site has an index.html and a contact.html.
	leastCrossLinks, crossLinked = 3, 0.7
)

// The mapping of all pages.
const (
	// leastPairScore is what similarity and links must add up to for a pair.
	leastPairScore = 0.3
	// leastShared is the share of the smaller site's pages that both must have,
	// besides a generator's stock pages (help, search, licence, indexes). Few of
	// those agree in text between two sites, and more in shape.
	leastShared             = 0.2
	stockTexts, stockShapes = 4, 20
	// leastReworded is the share of the smaller site's content that must keep its
	// shape and lose its words, and leastTranslated the least size of such a site.
	leastReworded, leastTranslated = 0.25, 5
	// rewordedQuality is the qualCard that shows a site in other words.
	rewordedQuality = 0.6
	// Links beat chance if they are kept beyondChance of the way from it to all, with
	// at least chanceRoom links left for chance to miss.
	beyondChance, chanceRoom = 0.6, 8
	// translatedMarkup is how similar the markup of a page and its translation is.
	translatedMarkup = 0.8
	// Two sites are in other languages if they share at most sharedCommonWords of the
	// commonWords words that each uses most.
	commonWords, sharedCommonWords = 24, 7
)

// The differences.
const (
	// A listing follows from other pages although it has so many letters that stand
	// nowhere else, in one block and in all: a label or a date, but no sentence.
	strayInBlock, strayInListing = 14, 40
	// labelSize is the most that a label such as "Read more" has.
	labelSize = 40
)

// The evidence.
const (
	// Past manyShared pages, no theme's stock explains what two sites share.
	manyShared = 100
	// An article has articleSize of text. It is reposted if its copy has articleKept of
	// it, and severalArticles of those relate two sites.
	articleSize, articleKept, severalArticles = 600, 0.7, 3
	// Beside stock pages, less than leastWritten of text is only their titles and dates.
	leastWritten = 150
	// keptPlaces pages that keep their address and title show a site of one name to be one.
	keptPlaces = 3
	// longArticle is more than a theme's short demo page has.
	longArticle = 1500
	// Fewer than fewShared pages relate sites of different names only if they are
	// fewSharedAmount of the smaller site's text.
	fewShared, fewSharedAmount = 8, 0.5
	// cloneShare is how much of each site a clone under another name has.
	cloneShare = 0.9
	// fillerShare is the share of a block's words that makes it dummy text.
	fillerShare = 0.35
)

// The verdict.
const (
	// tolerated is the share of pages, and of links, that may differ in a mirror.
	tolerated = result.Tolerated
	// mirrorUnseen and mostUnseen are the shares of the pages that may have gone unseen.
	mirrorUnseen, mostUnseen = 0.2, 0.5
	// closedDwarfs is how many times the pages read a closed area must be to count as unseen.
	closedDwarfs = 3
	// Links are no better than chance below scrapedLift, where chance leaves at
	// least scrapedRoom of them unexplained.
	scrapedLift, scrapedRoom = 0.2, 3
	// keptAsPaths is the share of each site's hubs that must match for it to be reorganised.
	keptAsPaths = 0.55
	// A site is part of another if it is held so many times as well as it holds.
	// If its pages are unchanged, less will do, since time is then no explanation.
	partRatio, unchangedPartRatio = 2.5, 1.4
	// heldPart is how much of an edited part must be held. Below it, two sites
	// of unequal size are distant versions.
	heldPart = 0.7
	// A probe calls a site a stranger after leastProbed pages, and names the kind of a copy
	// from leastSampled.
	leastProbed, leastSampled = 4, 8
	// paperQuality is the quality from which Fan et al. call two graphs a match.
	paperQuality = 0.75
)

// beyondStock reports whether so many of a site's pages are more than it could
// share with a stranger from the same generator. Half of a small site is.
func beyondStock(shared, pages, stock int) bool {
	return shared > 0 && float64(shared) >= min(float64(pages)/2, float64(stock)+leastShared*float64(pages))
}

// Trees of files.
const (
	// filesToAPage is how many listed downloads two sites have for each page if the files decide the verdict.
	filesToAPage = 4
	// fewFiles and sharedFiles are the number of equal files, and their share of
	// the smaller tree, that relate two trees.
	fewFiles, sharedFiles = 3, 0.1
	// Trees whose files all differ are related by manyNames paths, if those are keptNames of each.
	manyNames, keptNames = 10, 0.6
)
