package crawler

import (
	"io"
	"net/http"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/fetch"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// Options adjust a crawl. The zero value of every field selects its default.
type Options struct {
	// Concurrency is the number of connections to one host.
	Concurrency int
	// Delay is the least time between two requests to one host.
	Delay time.Duration
	// MaxPages and MaxDepth cut the crawl short.
	MaxPages, MaxDepth int
	// Timeout cuts the whole crawl short; RequestTimeout ends one request.
	Timeout, RequestTimeout time.Duration
	// IgnoreRobots is for a site's owner: robots.txt is not obeyed.
	IgnoreRobots bool
	// NoSitemap keeps to the pages that links lead to.
	NoSitemap bool
	// These read what a crawl leaves out by itself: the views of pages, the links
	// that act on the site, and the few files of a folder that no link leads to.
	ReadViews, ReadActions, ReadUnlinked bool
	// Without holds other sources. Those that lie inside this one are left out of it.
	Without []string

	// Content is a CSS selector for the part of each page whose text counts.
	Content string
	// Ignore holds CSS selectors for parts of pages to leave out.
	Ignore []string
	// IgnoreLinks is like Ignore, and their links to pages only serve to find those.
	IgnoreLinks []string
	// IgnorePaths holds regular expressions for page paths to leave out.
	IgnorePaths []string
	// IgnoreText holds regular expressions for text to leave out.
	IgnoreText []string

	// UserAgent replaces the default, which names mirrorscope.
	UserAgent string
	// Header, Cookies ("name=value"), Username and Password are sent to the
	// source's own host only.
	Header             http.Header
	Cookies            []string
	Username, Password string
	// Proxy is a proxy's URL. By default the environment names it.
	Proxy string
	// CAFile is a PEM file of further certificate authorities to trust.
	CAFile string
	// Insecure reads a site whose TLS is faulty or outdated. It is sent no login.
	Insecure bool

	// Render runs each page's scripts in Chromium before reading it.
	Render bool
	// Browser is the Chromium executable. By default PATH is searched.
	Browser string
	// RenderHosts are the other hosts, such as a CDN, that the browser may load
	// scripts and data from. "*" is any.
	RenderHosts []string
	// ReadCode reads the site's scripts and styles with what they import, and its
	// checksum files and signatures. CheckFiles and VerifyFiles imply it.
	ReadCode bool
	// CheckFiles asks for the size of every image and download, and VerifyFiles
	// hashes each. MaxBytes bounds what that downloads.
	CheckFiles, VerifyFiles bool
	MaxBytes                int64
	// IsOriginal spares the site the downloads that it says are as Previous has them.
	// Never set it for a copy that is to be checked.
	IsOriginal bool
	// Confirm, if set, replaces the crawl: the result is Previous with the files at
	// these paths hashed.
	Confirm []string
	// Site is the URL of the site to read from an archive that holds several.
	// For a folder it is the URL that the folder is served at.
	Site string

	// WARC, if set, receives everything that was fetched as a gzipped WARC file.
	WARC io.Writer
	// Previous is an earlier snapshot of the same source. Pages that the server
	// reports as unchanged are taken from it.
	Previous *snapshot.Snapshot
	// Original, if set, returns the snapshot that this one will be held against, or
	// nil. It may wait for it. The site is then asked for the original's pages and
	// files that its own links do not lead to, and views that the original lacks are read too.
	Original func() *snapshot.Snapshot
	// Counterpart is like Original for a site that is no copy: it is only asked for the paths.
	Counterpart func() *snapshot.Snapshot
	// Hosts, if set, makes the crawls that share it polite together.
	Hosts *Hosts
	// Memo, if set, lets the crawls that share it read identical pages once.
	Memo *Memo
	// Progress, if set, is called as the crawl advances, never concurrently.
	Progress func(Progress)

	// session is set for a probe.
	session *Session
	// maxText replaces maxSiteText in tests.
	maxText int64
	// network replaces the system's resolver and dialler in tests.
	network fetch.Network
}

// Progress is the state of a running crawl.
type Progress struct {
	// Pages were read, Queued are still to be tried, Skipped gave no page.
	Pages, Queued, Skipped int
	// Bytes counts the bodies transferred.
	Bytes int64
	// Listed counts the files that directory listings have shown. After the pages,
	// Files have been read and FilesLeft are to come, with BytesLeft as far as known.
	Listed, Files, FilesLeft int
	BytesLeft                int64
}
