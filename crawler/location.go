package crawler

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/mirrorscope/mirrorscope/crawler/internal/packed"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// A location is where a source turned out to be: at a URL, or else on disk.
type location struct {
	url *url.URL
	// bare is set if the URL was given without its scheme.
	bare bool
	// path is absolute and free of symbolic links.
	path     string
	isFolder bool
	// format is set for a file that holds a whole site.
	format packed.Format
}

func locate(source string) (location, error) {
	if strings.TrimSpace(source) == "" {
		return location{}, errors.New("the source is empty; give a URL, a folder or an archive")
	}
	path := source
	if u, err := url.Parse(source); err == nil && u.Scheme == "file" && u.Path != "" {
		path = filepath.FromSlash(u.Path)
	}
	info, err := os.Stat(path)
	switch {
	case err == nil:
		return locateOnDisk(path, info)
	case path == source && looksLikeURL(source):
		u, err := parseURL(source)
		if err != nil {
			return location{}, fmt.Errorf("cannot read %s: %w; give a URL such as https://example.org/docs/", Redact(source), err)
		}
		return location{url: u, bare: !strings.Contains(source, "://")}, nil
	case errors.Is(err, fs.ErrNotExist):
		return location{}, fmt.Errorf("cannot read %s: no such file or folder; check the path, or start a URL with https://", Redact(source))
	}
	return location{}, fmt.Errorf("cannot read %s: %w; check the path and its permissions", Redact(source), cause(err))
}

func locateOnDisk(path string, info fs.FileInfo) (location, error) {
	resolved, err := filepath.Abs(path)
	if err == nil {
		resolved, err = filepath.EvalSymlinks(resolved)
	}
	at := location{path: resolved, isFolder: info.IsDir()}
	if err == nil && !at.isFolder {
		if !info.Mode().IsRegular() {
			return at, fmt.Errorf("cannot read %s: it is not a regular file; save it to one first", path)
		}
		at.format, err = formatOf(resolved)
	}
	if err != nil {
		return at, fmt.Errorf("cannot read %s: %w; check the path and its permissions", path, cause(err))
	}
	return at, nil
}

// cause drops the operation and path that a message already gives.
func cause(err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// looksLikeURL tells a URL or bare host from the path of something missing.
func looksLikeURL(source string) bool {
	source = strings.TrimSpace(source)
	if strings.Contains(source, "://") {
		return true
	}
	u, err := url.Parse("//" + source)
	if err != nil {
		return false
	}
	host := strings.TrimSuffix(strings.ToLower(u.Hostname()), ".")
	if urlkey.IsAddress(host) || u.Port() != "" {
		return true
	}
	dot := strings.LastIndexByte(host, '.')
	if dot < 0 || host[0] == '.' || host[0] == '~' {
		return false
	}
	switch top := host[dot+1:]; top {
	case "warc", "wacz", "arc", "har", "mht", "mhtml", "zim", "xz", "rar", "gz", "zst", "tgz", "tar", "zip", "html", "htm", "xhtml", "txt", "csv", "json", "db", "old", "bak":
		return false
	default:
		return len(top) > 1 && (strings.HasPrefix(top, "xn--") || !strings.ContainsAny(top, "0123456789-_"))
	}
}

// parseURL reads a URL that a user typed. A bare host is reached by https, or
// by http if it is an address or has a port.
func parseURL(source string) (*url.URL, error) {
	source = strings.TrimSpace(source)
	if !strings.Contains(source, "://") {
		scheme := "https://"
		if u, err := url.Parse("//" + source); err == nil && u.Port() != "443" && (u.Port() != "" || urlkey.IsAddress(u.Hostname())) {
			scheme = "http://"
		}
		source = scheme + source
	}
	u, err := urlkey.Parse(source)
	if err != nil {
		return nil, err
	}
	if !urlkey.Web(u) {
		return nil, errors.New("only http and https are supported")
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || port == 0) {
		return nil, errors.New("its port is out of range")
	}
	return u, nil
}

// Host returns the host and port that a crawl of source starts at, which is what
// politeness is kept by. It is "" for a source that is not a URL.
func Host(source string) string {
	if _, err := os.Stat(source); err == nil || !looksLikeURL(source) {
		return ""
	}
	u, err := parseURL(source)
	if err != nil {
		return ""
	}
	return urlkey.HostPort(u)
}

// Redact returns source without the user name and password that a URL may hold.
// The name goes too, since it is often a token.
func Redact(source string) string {
	scheme, rest, ok := strings.Cut(source, "://")
	if ok {
		scheme += "://"
	} else {
		scheme, rest = "", source
	}
	end := strings.IndexAny(rest+"/", "/?#")
	if _, err := url.Parse("//" + rest[:end]); err != nil {
		end = len(rest) // the password may have a character that it should not
	}
	at := strings.LastIndexByte(rest[:end], '@')
	if at < 0 {
		return source
	}
	if !ok {
		if _, err := os.Stat(source); err == nil || !strings.Contains(rest[:at], ":") || filepath.VolumeName(source) != "" {
			return source
		}
	}
	return scheme + rest[at+1:]
}
