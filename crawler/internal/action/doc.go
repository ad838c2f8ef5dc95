// Package action tells the links that act on a site from those that lead to a
// page. One request would do the harm, so unlike views they must be known
// beforehand, by their words. A word alone is never enough: an article may be
// called "Delete".
//
// A link is not requested in these cases:
//
//   - A parameter names the action: "?add-to-cart=7", "?do=logout", "?theme=dark".
//   - Its path names it, beside an id, as a program, or with "nofollow": "/posts/7/delete",
//     "/vote.php?id=7", "/set-language/de".
//   - It signs out at the top of the site or of an account area; with a login, anywhere: "/logout",
//     "/konto/abmelden".
//   - Its label names it and its URL has an id; with a login, "Log out" on any URL: "In den
//     Warenkorb" on "/k.php?n=7".
//   - It carries a token against forgery, asks first, or is sent by another method: "_wpnonce=",
//     an onclick with "confirm(…)", "data-method".
package action
