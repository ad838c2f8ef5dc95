// Package render runs a page's scripts in Chromium before the page is read.
//
// The browser has no network of its own. Each of its requests is intercepted and
// answered by the crawl's source, so robots rules, politeness, limits, secrets
// and the address guard hold for it as for any other.
//
// A page gets empty storage and five seconds on a virtual clock, which stands still while it waits
// for the network.
package render
