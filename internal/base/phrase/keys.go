package phrase

import "strings"

// WithKeys puts the keys of the configuration into a message whose advice names command-line flags.
func WithKeys(message string) string {
	return strings.NewReplacer(
		" --ignore-robots", " ignore_robots", " --user,", " username,", " --header", " headers", " --cookie", " cookies",
		" --ca-file", " ca_file", " --timeout", " timeout", " --site", " site_url", " --render-host", " render_hosts",
		" --browser", " browser", " --column", " column", " --insecure", " insecure",
		" --probe", " probe", " --max-bytes", " max_bytes", " --verify-files", " verify_files",
	).Replace(message)
}
