package urlkey

import (
	"strings"
)

// spellQuery spells a query for a key, without the parameters that do not choose
// the page.
func spellQuery(query string, listing bool) string {
	if listing && sortsListing(query) {
		return ""
	}
	var kept []string
	for parameter := range strings.SplitSeq(query, "&") {
		if parameter = withoutSession(parameter); parameter != "" && !tracks(parameter) {
			kept = append(kept, spell(parameter, "&=+;#"))
		}
	}
	return strings.Join(kept, "&")
}

// withoutSession removes a session id from a path segment or query parameter:
// all of it, or a part after a semicolon.
func withoutSession(s string) string {
	if len(s) > 4 && s[0] == '(' && s[2] == '(' && strings.HasSuffix(s, "))") {
		return "" // ASP.NET's (S(id))
	}
	if !strings.Contains(s, "=") {
		return s
	}
	var kept []string
	for part := range strings.SplitSeq(s, ";") {
		if !isSession(part) {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, ";")
}

func isSession(parameter string) bool {
	name, value, ok := strings.Cut(strings.ToLower(parameter), "=")
	if !ok {
		return false
	}
	switch name {
	case "phpsessid", "jsessionid", "sessionid", "session_id", "session-id", "sessid", "sess_id", "cfid", "cftoken",
		"oscsid", "zenid", "cgisessid", "asp.net_sessionid", "_session_id", "sessiontoken", "session_token":
		return true
	case "sid", "session", "sess":
		// These also name stories and talks, but then by a small number or by words.
		return len(value) >= 6 && strings.ContainsAny(value, "0123456789") && !strings.ContainsAny(value, "-+%") &&
			(len(value) >= 10 || strings.Trim(value, "0123456789") != "") || isToken(value)
	case "s":
		return isToken(value)
	}
	return strings.HasPrefix(name, "aspsessionid")
}

func isToken(value string) bool {
	return len(value) >= 32 && strings.Trim(value, "0123456789abcdef-") == ""
}

func tracks(parameter string) bool {
	name, _, _ := strings.Cut(strings.ToLower(parameter), "=")
	switch name {
	case "gclid", "gclsrc", "dclid", "gbraid", "wbraid", "gad_source", "srsltid", "fbclid", "msclkid", "yclid", "twclid",
		"ttclid", "igshid", "li_fat_id", "mc_cid", "mc_eid", "mkt_tok", "_ga", "_gl", "_hsenc", "_hsmi", "__hstc",
		"__hssc", "__hsfp", "pk_campaign", "pk_kwd", "pk_source", "pk_medium", "ref_src":
		return true
	}
	return strings.HasPrefix(name, "utm_") || strings.HasPrefix(name, "mtm_")
}

// sortsListing tells whether a folder's query only orders its listing, in the
// words of Apache, nginx's fancy index or Caddy.
func sortsListing(query string) bool {
	for parameter := range strings.FieldsFuncSeq(query, func(r rune) bool { return r == '&' || r == ';' }) {
		switch parameter {
		case "C=N", "C=M", "C=S", "C=D", "O=A", "O=D", "F=0", "F=1", "F=2", "V=0", "V=1",
			"N=A", "N=D", "M=A", "M=D", "S=A", "S=D", "D=A", "D=D",
			"sort=name", "sort=namedirfirst", "sort=size", "sort=time", "sort=date", "order=asc", "order=desc":
		default:
			return false
		}
	}
	return true
}
