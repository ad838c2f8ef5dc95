// Package browsertest drives real Chromium in tests.
package browsertest

import (
	"context"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// patience bounds one step. It is generous because test machines are busy.
const patience = 60 * time.Second

// A Browser is one tab. Its methods fail the test if they fail.
type Browser struct {
	t   testing.TB
	ctx context.Context

	mu       sync.Mutex
	problems []string
	requests []string
}

// Find returns the path of Chromium. Without one it skips the test, or in CI fails it.
func Find(t testing.TB) string {
	t.Helper()
	for _, name := range []string{os.Getenv("MIRRORSCOPE_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatal("CI needs Chromium on PATH")
	}
	t.Skip("this test needs Chromium on PATH or in MIRRORSCOPE_BROWSER")
	return ""
}

// New starts Chromium with a window of 1280 by 900, for the length of the test.
func New(t testing.TB) *Browser {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(Find(t)), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0)) // Chromium has no sandbox for root
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	ctx, cancel := chromedp.NewContext(allocator)
	b := &Browser{t: t, ctx: ctx}
	var watchers sync.WaitGroup
	t.Cleanup(func() { cancel(); watchers.Wait() })
	if err := chromedp.Do(ctx); err != nil {
		t.Fatalf("starting Chromium: %v", err)
	}
	b.watch(&watchers)
	b.Resize(1280, 900)
	return b
}

func (b *Browser) watch(watchers *sync.WaitGroup) {
	note := func(list *[]string, entry string) {
		b.mu.Lock()
		defer b.mu.Unlock()
		*list = append(*list, entry)
	}
	console := chromedp.Console(b.ctx)
	dialogs := chromedp.Events(b.ctx, page.JavascriptDialogOpening)
	requests := chromedp.Events(b.ctx, network.RequestWillBeSent)
	watchers.Go(func() {
		for message, err := range console {
			if err == nil && (message.Type == chromedp.ConsoleError || message.IsException()) {
				note(&b.problems, message.Text+" "+message.URL)
			}
		}
	})
	watchers.Go(func() {
		for dialog, err := range dialogs {
			if err == nil {
				note(&b.problems, "dialog: "+dialog.Message)
				_, _ = chromedp.Call(b.ctx, page.HandleJavaScriptDialog, page.HandleJavaScriptDialogParams{})
			}
		}
	})
	watchers.Go(func() {
		for request, err := range requests {
			if err == nil {
				note(&b.requests, request.Request.URL)
			}
		}
	})
}

// Problems returns the script errors, policy violations, failed loads and dialogs so far.
func (b *Browser) Problems() []string { return b.snapshot(&b.problems) }

// Requests returns the URLs that the pages have asked for so far.
func (b *Browser) Requests() []string { return b.snapshot(&b.requests) }

func (b *Browser) snapshot(list *[]string) []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(*list)
}

// Run returns the result of a chromedp action.
func Run[T any](b *Browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	if err != nil {
		b.t.Fatalf("browser: %v; its problems: %q", err, b.Problems())
	}
	return result
}

// Eval returns the value of a JavaScript expression.
func Eval[T any](b *Browser, expression string) T {
	b.t.Helper()
	return Run(b, chromedp.Evaluate[T](expression))
}

// Open loads a page.
func (b *Browser) Open(url string) { b.t.Helper(); Run(b, chromedp.Navigate(url)) }

// Click clicks the first element that the CSS selector matches, once it is visible.
func (b *Browser) Click(selector string) {
	b.t.Helper()
	Run(b, chromedp.Click(chromedp.CSS(selector)))
}

// Focus gives an element the keyboard.
func (b *Browser) Focus(selector string) {
	b.t.Helper()
	Run(b, chromedp.Focus(chromedp.CSS(selector)))
}

// Press types keys, such as "abc" or kb.Enter, into whatever has the keyboard.
func (b *Browser) Press(keys string) { b.t.Helper(); Run(b, chromedp.KeyEvent(keys)) }

// Text returns the text of the first element that the CSS selector matches.
func (b *Browser) Text(selector string) string {
	b.t.Helper()
	return Run(b, chromedp.TextContent(chromedp.CSS(selector)))
}

// Await waits until a JavaScript expression is true, also across a navigation.
func (b *Browser) Await(expression string) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	for {
		holds, err := chromedp.Run(ctx, chromedp.Evaluate[bool]("Boolean("+expression+")"))
		if holds {
			return
		}
		if ctx.Err() != nil {
			b.t.Fatalf("browser: %s did not come true (%v); its problems: %q", expression, err, b.Problems())
		}
		time.Sleep(20 * time.Millisecond)
	}
}

// Resize sets the size of the window in CSS pixels.
func (b *Browser) Resize(width, height int64) {
	b.t.Helper()
	Run(b, chromedp.EmulateViewport(width, height))
}

// Scheme makes the system prefer "light" or "dark".
func (b *Browser) Scheme(name string) {
	b.t.Helper()
	Run(b, chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: name}},
		})
		return err
	}))
}

// Screenshot saves the window as a PNG file.
func (b *Browser) Screenshot(path string) {
	b.t.Helper()
	if err := os.WriteFile(path, Run(b, chromedp.CaptureScreenshot()), 0o644); err != nil {
		b.t.Fatal(err)
	}
}
