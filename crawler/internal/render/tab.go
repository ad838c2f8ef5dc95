package render

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"sync"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/fetch"
	cdppage "github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/mirrorscope/mirrorscope/crawler/internal/page"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
)

const htmlType = "text/html; charset=utf-8"

// scriptTime is how far, in milliseconds, the page's clock is run forward. It
// stands still while a request is open, so the result does not depend on timing,
// and idle time passes at once.
const scriptTime = 5000

// prelude silences the dialogs that would wait for an answer.
const prelude = `window.alert = window.print = () => {}; window.confirm = () => false; window.prompt = window.open = () => null;`

// serialize returns the document, with the open shadow roots of its components.
// Its links to routes, as "#/guide" and "#!guide", get them as a query.
var serialize = fmt.Sprintf(`(() => {
	const shadowRoots = [];
	const collect = root => root.querySelectorAll("*").forEach(e => e.shadowRoot && shadowRoots.push(e.shadowRoot) && collect(e.shadowRoot));
	collect(document);
	for (const a of [document, ...shadowRoots].flatMap(root => [...root.querySelectorAll("a[href*='#/'], a[href*='#!']")])) {
		if (a.origin !== location.origin || !/^#[/!]/.test(a.hash)) continue;
		const written = a.getAttribute("href").split("#")[0], route = a.hash.slice(1).split("#")[0];
		const page = written || "./" + a.pathname.split("/").pop() + a.search;
		a.setAttribute("href", /^!?\/?$/.test(route) ? page : page + (a.search ? "&" : "?") + %q + route.replace("?", "&"));
	}
	const top = document.documentElement;
	return (!top ? "" : top.getHTML ? top.getHTML({shadowRoots}) : top.outerHTML).slice(0, %d);
})()`, urlkey.RouteParameter, page.MaxSize+1)

// A tab renders one page.
type tab struct {
	*Browser
	url  *url.URL // as the browser sees it
	html []byte
	// end stops the rendering, for a reason that is an outcome.
	end context.CancelCauseFunc

	// These belong to the goroutine that receives the requests.
	frame    cdp.FrameID
	requests int
}

// An outcome is a reply that ends a rendering early.
type outcome struct{ source.Reply }

func (o outcome) Error() string { return o.Detail }

func (b *Browser) render(ctx context.Context, address string, html []byte) source.Reply {
	u, err := url.Parse(urlkey.WithRoute(toBrowser(address)))
	if err != nil {
		return source.Skipped(source.Failed, "not a valid URL")
	}
	// Each page gets empty storage, so that none depends on those before it.
	handle, closeTab := chromedp.NewContext(b.ctx, chromedp.WithNewBrowserContext())
	defer closeTab()
	if err := chromedp.Do(handle); err != nil {
		return source.Skipped(source.Failed, "the browser opened no tab: "+err.Error())
	}
	var serving sync.WaitGroup
	defer serving.Wait()
	limited, cancel := context.WithTimeoutCause(handle, b.config.Timeout,
		outcome{source.Skipped(source.Failed, fmt.Sprintf("its scripts did not finish within %v", b.config.Timeout))})
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	t := &tab{Browser: b, url: u, html: html}
	limited, t.end = context.WithCancelCause(limited)

	rendered, err := t.run(limited, &serving)
	var early outcome
	switch {
	case errors.As(context.Cause(limited), &early):
		return early.Reply
	case err != nil:
		return source.Skipped(source.Failed, "the browser failed: "+err.Error())
	case len(rendered) > page.MaxSize:
		return source.Oversized()
	}
	return source.Reply{Body: []byte(rendered), ContentType: htmlType}
}

func (t *tab) run(ctx context.Context, serving *sync.WaitGroup) (string, error) {
	requests := chromedp.Events(ctx, fetch.RequestPaused)
	expired := chromedp.Events(ctx, emulation.VirtualTimeBudgetExpired)
	serving.Go(func() {
		for request, err := range requests {
			if err != nil {
				return
			}
			if t.screen(ctx, &request) {
				serving.Go(func() { t.serve(ctx, &request) })
			}
		}
	})
	_, err := chromedp.Call(ctx, fetch.Enable, fetch.EnableParams{})
	if err == nil {
		_, err = chromedp.Call(ctx, cdppage.AddScriptToEvaluateOnNewDocument, cdppage.AddScriptToEvaluateOnNewDocumentParams{Source: prelude})
	}
	if err == nil {
		_, err = chromedp.Call(ctx, emulation.SetVirtualTimePolicy, emulation.SetVirtualTimePolicyParams{Policy: "pause"})
	}
	if err == nil {
		_, err = chromedp.Call(ctx, cdppage.Navigate, cdppage.NavigateParams{URL: t.url.String()})
	}
	if err == nil {
		_, err = chromedp.Call(ctx, emulation.SetVirtualTimePolicy, emulation.SetVirtualTimePolicyParams{
			Policy: "pauseIfNetworkFetchesPending", Budget: new(float64(scriptTime)), MaxVirtualTimeTaskStarvationCount: 1000,
		})
	}
	if err != nil {
		return "", err
	}
	for _, err = range expired {
		break
	}
	if err != nil {
		return "", err
	}
	return chromedp.Run(ctx, chromedp.Evaluate[string](serialize))
}

// To its scripts, a folder on disk lies at the top of a host.
const browserRoot = "http://" + urlkey.LocalHost + "/"

func toBrowser(address string) string {
	if rest, ok := strings.CutPrefix(address, urlkey.LocalRoot); ok {
		return browserRoot + rest
	}
	return address
}

func (t *tab) fromBrowser(address string) string {
	if rest, ok := strings.CutPrefix(address, browserRoot); ok && strings.HasPrefix(t.url.String(), browserRoot) {
		return urlkey.LocalRoot + rest
	}
	return address
}
