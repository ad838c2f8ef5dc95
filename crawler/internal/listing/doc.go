// Package listing reads the directory listings of web servers and object stores.
//
//   - nginx as JSON or XML, Caddy, S3, a folder, zip or tar. Sizes: exact. Times: with their zone.
//   - nginx as HTML. Sizes: exact, or rounded. Times: local.
//   - Apache (fancy or table), lighttpd, nginx's fancy index. Sizes: rounded. Times: local.
//   - Apache (plain), Python's and Go's servers. Sizes: none. Times: none.
//   - Any other page whose form is that of a listing: links that are labelled with the names that they
//     lead to, beside times or under a link to the parent, and little else.
//
// Names come from the links, so cut labels do no harm. A rounded size differs only by more than its
// last digit.
package listing
