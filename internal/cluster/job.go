package cluster

import (
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// protocol must go up when a job or its objects change their meaning.
const protocol = 4

// A Kind is a sort of job. Each has its own queue, because a crawl mostly waits
// and a comparison takes a core.
type Kind string

// The kinds of job.
const (
	Crawl   Kind = "crawl"
	Compare Kind = "compare"
)

func (k Kind) stream() string           { return "MIRRORSCOPE_" + strings.ToUpper(string(k)) }
func (k Kind) subject(id string) string { return "mirrorscope." + string(k) + "." + id }

func newsSubject(id string) string { return "mirrorscope.news." + id }

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:16])
}

// A job is the message on a queue.
type job struct {
	Protocol int `json:"protocol"`
	// Occasion tells apart two jobs that ask the same.
	Occasion string `json:"occasion"`
	// Inputs says what each of the job's snapshots in the object store is.
	Inputs []role           `json:"inputs"`
	Site   *crawlOrder      `json:"site,omitempty"`
	Probe  *probe.Plan      `json:"probe,omitempty"`
	Match  *matcher.Options `json:"match,omitempty"`
}

// A role is what a snapshot is to a job.
type role string

const (
	asOriginal    role = "original" // A of a comparison, or what a copy is held against
	asCopy        role = "copy"
	asCounterpart role = "counterpart"
	asPrevious    role = "previous"
)

// A crawlOrder lists what may travel of a site's options. A new option stays at
// home until it is added here, so that a new secret cannot leak by oversight.
type crawlOrder struct {
	Source         string        `json:"source"`
	Concurrency    int           `json:"concurrency,omitempty"`
	Delay          time.Duration `json:"delay,omitempty"`
	MaxPages       int           `json:"max_pages,omitempty"`
	MaxDepth       int           `json:"max_depth,omitempty"`
	Timeout        time.Duration `json:"timeout,omitempty"`
	RequestTimeout time.Duration `json:"request_timeout,omitempty"`
	IgnoreRobots   bool          `json:"ignore_robots,omitempty"`
	NoSitemap      bool          `json:"no_sitemap,omitempty"`
	ReadViews      bool          `json:"read_views,omitempty"`
	ReadActions    bool          `json:"read_actions,omitempty"`
	Insecure       bool          `json:"insecure,omitempty"`
	Without        []string      `json:"without,omitempty"`
	IgnoreLinks    []string      `json:"ignore_links,omitempty"`
	Content        string        `json:"content,omitempty"`
	Ignore         []string      `json:"ignore,omitempty"`
	IgnorePaths    []string      `json:"ignore_paths,omitempty"`
	IgnoreText     []string      `json:"ignore_text,omitempty"`
	UserAgent      string        `json:"user_agent,omitempty"`
	Render         bool          `json:"render,omitempty"`
	RenderHosts    []string      `json:"render_hosts,omitempty"`
	CheckFiles     bool          `json:"check_files,omitempty"`
	ReadCode       bool          `json:"read_code,omitempty"`
	VerifyFiles    bool          `json:"verify_files,omitempty"`
	MaxBytes       int64         `json:"max_bytes,omitempty"`
	IsOriginal     bool          `json:"is_original,omitempty"`
	// NeedsLogin and NeedsProxy make a worker that has none of its own refuse.
	// It would otherwise snapshot a login page, or show its address to a suspect.
	NeedsLogin bool `json:"needs_login,omitempty"`
	NeedsProxy bool `json:"needs_proxy,omitempty"`
}

func orderFor(site pipeline.Site) *crawlOrder {
	o := site.Options
	var without []string
	for _, source := range o.Without {
		without = append(without, crawler.Redact(source))
	}
	return &crawlOrder{
		ReadViews: o.ReadViews, ReadActions: o.ReadActions, Insecure: o.Insecure, Without: without, IgnoreLinks: o.IgnoreLinks,
		Source: crawler.Redact(site.Source), Concurrency: o.Concurrency, Delay: o.Delay, MaxPages: o.MaxPages, MaxDepth: o.MaxDepth,
		Timeout: o.Timeout, RequestTimeout: o.RequestTimeout, IgnoreRobots: o.IgnoreRobots, NoSitemap: o.NoSitemap,
		Content: o.Content, Ignore: o.Ignore, IgnorePaths: o.IgnorePaths, IgnoreText: o.IgnoreText,
		UserAgent: o.UserAgent, Render: o.Render, RenderHosts: o.RenderHosts, CheckFiles: o.CheckFiles,
		ReadCode: o.ReadCode, VerifyFiles: o.VerifyFiles, MaxBytes: o.MaxBytes, IsOriginal: o.IsOriginal,
		NeedsLogin: site.HasLogin(), NeedsProxy: o.Proxy != "",
	}
}

// site joins the order to what a worker has of its own for that source.
func (c *crawlOrder) site(own pipeline.Site) pipeline.Site {
	access := own.Options
	return pipeline.Site{Source: own.Source, Options: crawler.Options{
		Concurrency: c.Concurrency, Delay: c.Delay, MaxPages: c.MaxPages, MaxDepth: c.MaxDepth,
		Timeout: c.Timeout, RequestTimeout: c.RequestTimeout, IgnoreRobots: c.IgnoreRobots, NoSitemap: c.NoSitemap,
		Content: c.Content, Ignore: c.Ignore, IgnorePaths: c.IgnorePaths, IgnoreText: c.IgnoreText,
		UserAgent: c.UserAgent, Render: c.Render, RenderHosts: c.RenderHosts, CheckFiles: c.CheckFiles,
		ReadCode: c.ReadCode, VerifyFiles: c.VerifyFiles, MaxBytes: c.MaxBytes, IsOriginal: c.IsOriginal,
		ReadViews: c.ReadViews, ReadActions: c.ReadActions, Insecure: c.Insecure, Without: c.Without, IgnoreLinks: c.IgnoreLinks,
		Header: access.Header, Cookies: access.Cookies, Username: access.Username, Password: access.Password,
		Proxy: access.Proxy, CAFile: access.CAFile, Browser: access.Browser,
	}}
}

// hostOf names what only one worker may crawl at a time. A domain and its www
// are nearly always one server, and one mostly redirects to the other.
func hostOf(source string) string { return strings.TrimPrefix(crawler.Host(source), "www.") }

// news is what a worker tells a coordinator that happens to be listening.
type news struct {
	Progress *crawler.Progress `json:"progress,omitempty"`
	Done     bool              `json:"done,omitempty"`
	// Limit is why the server would not store the job's outcome.
	Limit limit `json:"limit,omitempty"`
}
