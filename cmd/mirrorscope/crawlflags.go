package main

import (
	"cmp"
	"net/http"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
)

// crawlFlags say how sites are read.
type crawlFlags struct {
	options crawler.Options
	fresh   bool
	login   loginFlags
}

// register adds the flags for reading any site. Those for logging in are
// apart, in login.register, as they make sense only for a site of one's own.
func (c *crawlFlags) register(cmd *cobra.Command, readsCode bool) {
	o := &c.options
	o.Concurrency, o.MaxPages, o.MaxDepth = crawler.DefaultConcurrency, crawler.DefaultMaxPages, crawler.DefaultMaxDepth
	o.Timeout, o.RequestTimeout = crawler.DefaultTimeout, crawler.DefaultRequestTimeout
	flagGroup(cmd, "Crawling", func(f *pflag.FlagSet) {
		f.Var(wholeNumber(&o.Concurrency, 1), "concurrency", "use `N` connections per host")
		f.Var(duration(&o.Delay), "delay", "leave this `TIME` between requests to a host, such as 500ms")
		f.Var(wholeNumber(&o.MaxPages, 1), "max-pages", "stop after `N` pages of a site")
		f.Var(wholeNumber(&o.MaxDepth, 1), "max-depth", "go at most `N` links from the front page")
		f.Var(duration(&o.Timeout), "timeout", "cut a site's crawl short after this `TIME`")
		f.Var(duration(&o.RequestTimeout), "request-timeout", "give up one request after this `TIME`")
		f.BoolVar(&o.IgnoreRobots, "ignore-robots", false, "do not obey robots.txt; for the site's owner")
		f.BoolVar(&o.NoSitemap, "no-sitemap", false, "read only the pages that links lead to")
		f.BoolVar(&o.ReadViews, "read-views", false, "take the views of pages, such as histories and sorted lists, for pages")
		f.BoolVar(&o.ReadActions, "read-actions", false, "also request links that sign out, fill a cart or change the site")
		f.BoolVar(&o.ReadUnlinked, "read-unlinked", false, "also read the pages of a folder or archive that no link leads to")
		f.BoolVar(&c.fresh, "fresh", false, "fetch every page, even those unchanged since the last snapshot")
		f.BoolVar(&o.ReadCode, "read-code", readsCode, "read the site's scripts, styles, checksum files and signatures")
		f.BoolVar(&o.CheckFiles, "check-files", false, "compare images and downloads by their exact size")
		f.BoolVar(&o.VerifyFiles, "verify-files", false, "compare images and downloads by their SHA-256")
		f.Var(value{shown: "20GiB", set: func(text string) (err error) {
			o.MaxBytes, err = phrase.ParseSize(text)
			return err
		}}, "max-bytes", "download files of at most this `SIZE` in all from a site")
		f.BoolVar(&o.Render, "render", false, "run each page's scripts in Chromium")
		f.StringSliceVar(&o.RenderHosts, "render-host", nil, "let rendered pages load from this other `HOST`, such as a CDN (repeatable)")
		f.StringVar(&o.Site, "site", "", "the `URL` of the site to read from an archive, or that a folder is served at")
	})
	flagGroup(cmd, "Content", func(f *pflag.FlagSet) {
		f.StringVar(&o.Content, "content", "", "count only the text inside this CSS `SELECTOR`")
		f.StringArrayVar(&o.Ignore, "ignore", nil, "leave out what this CSS `SELECTOR` matches (repeatable)")
		f.StringArrayVar(&o.IgnoreLinks, "ignore-links", nil, "like --ignore, and leave out its links to pages too: a `SELECTOR` (repeatable)")
		f.StringArrayVar(&o.IgnorePaths, "ignore-path", nil, "leave out pages whose path matches this `REGEXP` (repeatable)")
		f.StringArrayVar(&o.IgnoreText, "ignore-text", nil, "leave out text that matches this `REGEXP` (repeatable)")
	})
	flagGroup(cmd, "Access", func(f *pflag.FlagSet) {
		f.StringVar(&o.UserAgent, "user-agent", "", "send this `TEXT` as User-Agent")
		f.BoolVar(&o.Insecure, "insecure", false, "read a site whose TLS is faulty or outdated, and send it no login")
	})
	registerMachine(cmd, o)
}

// registerMachine adds the flags that depend on where a crawl runs, and so a worker has too.
func registerMachine(cmd *cobra.Command, o *crawler.Options) {
	o.Browser = os.Getenv("MIRRORSCOPE_BROWSER")
	flagGroup(cmd, "Access", func(f *pflag.FlagSet) {
		f.StringVar(&o.Proxy, "proxy", "", "the proxy's `URL` (default: $HTTPS_PROXY or $HTTP_PROXY)")
		f.StringVar(&o.CAFile, "ca-file", "", "for sites, also trust the certificate authorities in this PEM `FILE`")
		f.Var(value{set: func(file string) error { o.Browser = cmp.Or(file, o.Browser); return nil }}, "browser", "Chromium's `FILE` (default: $MIRRORSCOPE_BROWSER, else on PATH)")
	})
}

// site returns how to read source, without credentials.
func (c *crawlFlags) site(source string) pipeline.Site {
	return pipeline.Site{Source: source, Options: c.options, Fresh: c.fresh}
}

// loginFlags hold credentials. Each can come from the environment instead,
// where the machine's other users cannot see it.
type loginFlags struct {
	user             string
	headers, cookies []string
}

func (l *loginFlags) register(cmd *cobra.Command) {
	flagGroup(cmd, "Access", func(f *pflag.FlagSet) {
		f.StringVarP(&l.user, "user", "u", "", "log in as `NAME:PASSWORD` (or $MIRRORSCOPE_USER, $MIRRORSCOPE_PASSWORD)")
		f.StringArrayVarP(&l.headers, "header", "H", nil, "send this `HEADER`, as \"Name: value\" (repeatable; or $MIRRORSCOPE_HEADER)")
		f.StringArrayVar(&l.cookies, "cookie", nil, "send the cookie `NAME=VALUE` (repeatable; or $MIRRORSCOPE_COOKIE)")
	})
}

// given tells whether a flag has a credential. The environment does not count.
func (l *loginFlags) given() bool { return l.user != "" || len(l.headers)+len(l.cookies) > 0 }

// apply puts the credentials into options. Its error quotes none of them.
func (l *loginFlags) apply(options *crawler.Options) error {
	name, password, inline := strings.Cut(cmp.Or(l.user, os.Getenv("MIRRORSCOPE_USER")), ":")
	if !inline && name != "" {
		password = os.Getenv("MIRRORSCOPE_PASSWORD")
	}
	options.Username, options.Password = name, password
	options.Cookies = orEnvironment(l.cookies, "MIRRORSCOPE_COOKIE")
	for i, line := range orEnvironment(l.headers, "MIRRORSCOPE_HEADER") {
		name, value, ok := strings.Cut(line, ":")
		if !ok {
			return usagef(`header number %d has no colon; write headers as "Name: value"`, i+1)
		}
		if options.Header == nil {
			options.Header = http.Header{}
		}
		options.Header.Add(strings.TrimSpace(name), strings.TrimSpace(value))
	}
	return nil
}

// orEnvironment returns the given values, or else the lines of the variable.
func orEnvironment(given []string, variable string) []string {
	if len(given) > 0 {
		return given
	}
	return strings.FieldsFunc(os.Getenv(variable), func(r rune) bool { return r == '\n' || r == '\r' })
}
