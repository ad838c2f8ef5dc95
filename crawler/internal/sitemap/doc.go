// Package sitemap reads sitemaps and sitemap indexes, and the RSS and Atom feeds
// that may stand for them.
//
// A site's sitemaps are "sitemap.xml" and those that robots.txt names, RSS and Atom feeds too, or
// if it names none, "sitemap.xml.gz" and "sitemap_index.xml".
package sitemap
