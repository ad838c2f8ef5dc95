package render

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

// Config describes a browser.
type Config struct {
	// Executable is the browser. By default PATH is searched.
	Executable string
	// Hosts are the other hosts that pages may load from. "*" is any.
	Hosts []string
	Tabs  int
	// Timeout ends the rendering of one page.
	Timeout time.Duration
}

// A Browser is a source.Source that answers with another's pages, rendered.
type Browser struct {
	config Config
	inner  source.Source
	ctx    context.Context // chromedp's handle of the process
	stop   func()
	tabs   chan struct{}

	mu sync.Mutex
	// cache spares the host from serving its scripts once for each page.
	cache  map[string]source.Reply
	cached int
	// blocked holds the other hosts that pages asked for scripts, and closed the
	// scripts and data that the site's own did not give.
	blocked, closed map[string]bool
}

// Find returns the path of the browser.
func Find(executable string) (string, error) {
	if executable != "" {
		path, err := exec.LookPath(executable)
		if err != nil {
			return "", fmt.Errorf("the browser %s cannot be run; give the path of Chromium or Chrome with --browser", executable)
		}
		return path, nil
	}
	for _, name := range []string{
		"chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "headless-shell", "msedge",
		"/Applications/Chromium.app/Contents/MacOS/Chromium", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
		`C:\Program Files\Google\Chrome\Application\chrome.exe`, `C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe`,
	} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("--render needs Chromium, and none is on PATH; install it (apt install chromium, or " +
		"Google Chrome on macOS and Windows), or give its path with --browser")
}

// Start starts a browser, which ends with ctx or Close.
func Start(ctx context.Context, inner source.Source, config Config) (*Browser, error) {
	path, err := Find(config.Executable)
	if err != nil {
		return nil, err
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path),
		chromedp.DisableGPU,
		chromedp.WindowSize(1280, 1024),
		chromedp.Flag("disable-popup-blocking", false),
		chromedp.Flag("disable-component-update", true),
		// What cannot be intercepted, such as WebSockets and WebRTC, finds no way out.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"),
		chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("force-webrtc-ip-handling-policy", "disable_non_proxied_udp"),
		chromedp.Flag("webrtc-ip-handling-policy", "disable_non_proxied_udp"),
		// Chromium does not start as root with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)
	process, kill := chromedp.NewExecAllocator(ctx, options...)
	quiet := func(string, ...any) {}
	handle, closeBrowser := chromedp.NewContext(process, chromedp.WithErrorf(quiet), chromedp.WithLogf(quiet))
	b := &Browser{
		config: config, inner: inner, ctx: handle, stop: func() { closeBrowser(); kill() },
		tabs: make(chan struct{}, config.Tabs), cache: map[string]source.Reply{}, blocked: map[string]bool{}, closed: map[string]bool{},
	}
	if err := chromedp.Do(handle); err != nil {
		b.Close()
		return nil, fmt.Errorf("the browser %s did not start: %w; check that it is Chromium or Chrome", path, err)
	}
	return b, nil
}

// Close ends the browser and waits for it.
func (b *Browser) Close() { b.stop() }

// Blocked returns the other hosts that pages asked for scripts, in order.
func (b *Browser) Blocked() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Sorted(maps.Keys(b.blocked))
}

// Closed returns the scripts and data that robots.txt or the server kept from pages, in order.
func (b *Browser) Closed() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Sorted(maps.Keys(b.closed))
}

// Get implements source.Source.
func (b *Browser) Get(ctx context.Context, req source.Request) source.Reply {
	// A page that has not changed may still draw something else.
	req.Known = source.Validators{}
	address := req.URL
	req.URL, _, _ = strings.Cut(urlkey.WithRoute(address), "#")
	reply := b.inner.Get(ctx, req)
	if route := address[len(req.URL):]; route != "" && reply.Location != "" && !strings.ContainsAny(reply.Location, "?#") {
		reply.Location += "?" + route[1:] // a browser keeps the fragment
	}
	reply.Validators = source.Validators{}
	if req.Want != source.Page || reply.Skip != "" || reply.Location != "" {
		return reply
	}
	html := page.ToUTF8(reply.Body, reply.ContentType)
	if lower := bytes.ToLower(html); !bytes.Contains(lower, []byte("<script")) && !bytes.Contains(lower, []byte("onload")) {
		return reply
	}
	select {
	case b.tabs <- struct{}{}:
		defer func() { <-b.tabs }()
		rendered := b.render(ctx, address, html)
		rendered.Cookies, rendered.Headers = reply.Cookies, reply.Headers
		return rendered
	case <-ctx.Done():
		return source.Skipped(source.Failed, ctx.Err().Error())
	}
}
