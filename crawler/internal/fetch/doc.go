// Package fetch is the source for a served site. colly makes each request; the
// robots rules, politeness, retries, decoding and the address guard lie around
// it, since colly's own forms of them are missing or inexact.
//
// # Retries
//
//   - 408, 429, 502, 503, 504, a broken connection: up to 5 attempts. The whole host is left alone
//     for 0.25 s, doubling each time, or for Retry-After up to 2 minutes. Requests are then spaced
//     out until it answers well.
//   - A longer Retry-After: no request goes to the host until then, for up to a day, from any crawl
//     of the process. The rest is "failed".
//   - 500: 2 attempts.
//   - A failing host: no more retries after 8 failed URLs in a row, and no more requests after 100.
package fetch
