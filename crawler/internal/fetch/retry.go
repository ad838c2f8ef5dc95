package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/crawler/internal/warc"
)

// Limits on trying again.
const (
	MaxAttempts = 5
	firstPause  = 250 * time.Millisecond
	// MaxRetryAfter is the longest wait that a server may ask for. Past it the
	// request fails at once, and so do all others until then, for up to longestWait.
	MaxRetryAfter = 2 * time.Minute
	longestWait   = 24 * time.Hour
	// After so many requests in a row have failed for good, the next get one
	// attempt each; after giveUpAfter they get none.
	patientUntil = 8
	giveUpAfter  = 100
)

var errGivenUp = errors.New("the host has stopped answering")

// do makes a request politely, and again while there is hope.
func (c *Client) do(ctx context.Context, x *exchange, gap time.Duration) *response {
	if c.failures.Load() >= giveUpAfter {
		return &response{err: errGivenUp}
	}
	for attempt := 1; ; attempt++ {
		if c.config.Budget != nil && c.config.Budget.Left() == 0 {
			return &response{err: errBudget}
		}
		host, err := c.config.Hosts.acquire(ctx, urlkey.SiteHost(x.url), c.config.Concurrency, gap)
		if err != nil {
			return &response{err: err}
		}
		r := c.attempt(ctx, x)
		if c.relax(x, r.err) {
			r = c.attempt(ctx, x)
		}
		// What robots.txt is refused with may be meant for that file alone.
		if wait := r.longWait(); wait > 0 && x.url.Path != robotsPath {
			c.config.Hosts.leaveAlone(host, wait)
		}
		pause, again := c.advice(r, attempt)
		again = again && ctx.Err() == nil && x.Post == nil && c.affordsAnother(attempt)
		if !again {
			pause = 0
		}
		c.config.Hosts.release(host, pause)
		if !again {
			c.note(x, r)
			return r
		}
	}
}

// affordsAnother keeps one failing page from using up a probe.
func (c *Client) affordsAnother(attempt int) bool {
	return c.config.Budget == nil || attempt == 1 && c.config.Budget.Left() > 0
}

// advice tells whether to try again, and how long to leave the host alone first.
func (c *Client) advice(r *response, attempt int) (pause time.Duration, again bool) {
	if attempt >= MaxAttempts || c.failures.Load() >= patientUntil {
		return 0, false
	}
	pause = firstPause << (attempt - 1)
	switch {
	case r.err != nil:
		return pause, c.passing(r.err)
	case r.status == http.StatusInternalServerError:
		return 0, attempt == 1 // the fault of one page, not of the host
	case !strained(r.status) || r.header.Get("Cf-Mitigated") == "challenge":
		return 0, false
	}
	asked := retryAfter(r.header)
	return max(pause, asked), asked <= MaxRetryAfter
}

// longWait returns for how long the server wants to be left alone, if that is
// longer than a crawl waits.
func (r *response) longWait() time.Duration {
	if asked := retryAfter(r.header); strained(r.status) && asked > MaxRetryAfter {
		return min(asked, longestWait)
	}
	return 0
}

// AskedToWait starts the cause of a failure that a long Retry-After brought about.
const AskedToWait = "the server asked to be left alone"

type waitError struct{ wait time.Duration }

func (e waitError) Error() string {
	return fmt.Sprintf("%s for %.0f minutes", AskedToWait, e.wait.Minutes())
}

func strained(status int) bool {
	switch status {
	case http.StatusRequestTimeout, http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		return true
	}
	return false
}

// passing tells a broken connection from what another attempt will not change.
func (c *Client) passing(err error) bool {
	var op *net.OpError
	switch {
	case errors.As(err, new(*refusedError)):
		return false
	case errors.As(err, &op) && (op.Op == "dial" || op.Op == "proxyconnect"):
		// A host that was there may be restarting.
		var dns *net.DNSError
		return c.answered.Load() && (!errors.As(err, &dns) || !dns.IsNotFound)
	case op != nil:
		return op.Op == "read" || op.Op == "write"
	}
	// net/http does not export these errors.
	text := err.Error()
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || strings.Contains(text, "http2:") ||
		strings.Contains(text, "stream error") || strings.Contains(text, "server closed idle connection")
}

func retryAfter(h http.Header) time.Duration {
	value := h.Get("Retry-After")
	if seconds, err := strconv.ParseFloat(value, 64); err == nil && seconds > 0 {
		return time.Duration(min(seconds, 1e6) * float64(time.Second))
	}
	until, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	// The server's own clock is the one that the date goes by.
	if now, err := http.ParseTime(h.Get("Date")); err == nil {
		return until.Sub(now)
	}
	return time.Until(until)
}

// note records the final outcome of a request.
func (c *Client) note(x *exchange, r *response) {
	c.unheard.Store(r.err != nil && !errors.As(r.err, new(*net.DNSError)) && tlsFault(r.err) == "")
	if r.err != nil || strained(r.status) {
		c.failures.Add(1)
	} else {
		c.failures.Store(0)
		c.answered.Store(true)
	}
	if got := x.received; c.config.Archive != nil && got != nil && x.Want != source.Size && x.Want != source.Digest && x.Post == nil && !x.Again {
		sent := x.sent.Clone()
		for name := range c.config.Secrets {
			delete(sent, name)
		}
		sent.Del("Authorization") // a script may have set it
		sent.Del("Cookie")
		c.config.Archive.Write(warc.Exchange{
			URL: x.url, Sent: sent, Status: got.status, Header: got.header, Body: got.raw.Bytes(), Whole: got.whole,
		})
	}
}

type timeoutError struct{ after time.Duration }

func (e timeoutError) Error() string { return fmt.Sprintf("no complete answer within %v", e.after) }

// failure words an error without the URL and the local port, so that a failure
// reads the same each time.
func failure(err error) source.Reply {
	var (
		refused *refusedError
		dns     *net.DNSError
		call    *os.SyscallError
		op      *net.OpError
		request *url.Error
	)
	prefix := ""
	if errors.As(err, &op) && op.Op == "proxyconnect" {
		prefix = "cannot reach the proxy: "
	}
	switch {
	case errors.Is(err, errBudget):
		return source.Skipped(source.Unasked, err.Error())
	case errors.As(err, &refused):
		return source.Skipped(source.Refused, refused.Error())
	case errors.As(err, &dns) && dns.IsNotFound:
		err = fmt.Errorf("there is no host named %s", dns.Name)
	case dns != nil:
		err = fmt.Errorf("the name %s could not be looked up", dns.Name)
	case tlsFault(err) != "":
		err = errors.New(tlsFault(err))
	case errors.As(err, &call):
		err = call.Err
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		err = errors.New("the answer was cut off")
	case errors.As(err, &request):
		err = request.Err
	}
	return source.Skipped(source.Failed, prefix+err.Error())
}
