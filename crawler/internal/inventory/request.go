package inventory

import (
	"cmp"
	"context"
	"net/http"
	"strings"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler/internal/action"
	"github.com/mirrorscope/mirrorscope/crawler/internal/source"
	"github.com/mirrorscope/mirrorscope/crawler/internal/urlkey"
	"github.com/mirrorscope/mirrorscope/internal/observe"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

func (r *reader) urlOf(f *snapshot.Resource) string {
	if address := r.urls[f.Path]; address != "" {
		return address
	}
	// An object store reads "+" as a space, and some servers cut a name at ";".
	file, query, _ := strings.Cut(f.Path, "?")
	address := strings.TrimSuffix(strings.NewReplacer("+", "%2B", ";", "%3B").Replace(urlkey.Escape(file))+"?"+query, "?")
	if !strings.HasPrefix(address, "../") {
		return r.Root() + address
	}
	base := r.Base(r.Root(), "")
	return base.Resolve(address).URL
}

// get follows the redirects on the site's own host. One that leaves it is an
// OffSite reply with its target, which is never asked for.
func (r *reader) get(ctx context.Context, req source.Request) source.Reply {
	const mostRedirects = 10
	for range mostRedirects {
		reply := r.Source.Get(ctx, req)
		if reply.Location == "" {
			reply.URL = req.URL
			return reply
		}
		base := r.Base(req.URL, "")
		t := base.Resolve(reply.Location)
		if t.Where != urlkey.Inside && t.Where != urlkey.Above {
			return source.Reply{Skip: source.OffSite, Location: cmp.Or(t.URL, reply.Location)}
		}
		req.URL = t.URL
	}
	return source.Skipped(source.Redirects, "its redirects do not end")
}

// read asks for a file, and notes the answer in it.
func (r *reader) read(ctx context.Context, f *snapshot.Resource, req source.Request) (reply source.Reply) {
	want := req.Want
	req.URL, req.Spend = r.urlOf(f), func(n int) bool { return r.spend(n) && ctx.Err() == nil }
	earlier := r.earlier(f)
	if earlier != nil && (want == source.Digest || earlier.Content.Text != "") {
		req.Known = source.Validators{ETag: earlier.Content.ETag, LastModified: earlier.Content.LastModified}
	}
	switch {
	case ctx.Err() != nil:
		reply.Skip = source.Timeout
	case r.Live && acts(f):
		reply = source.Skipped(source.Action, "asking for it would act on the site")
	case want != source.Size && !r.spend(0):
		reply = source.Skipped(source.MaxBytes, "")
	default:
		reply = r.withoutStandIn(ctx, f, r.get(ctx, req))
	}
	switch {
	case reply.Skip != "" && ctx.Err() != nil:
		reply = source.Skipped(source.Timeout, "")
	case reply.Unchanged && req.Known == source.Validators{}:
		reply = source.Skipped(source.Failed, "HTTP 304 Not Modified, unasked")
	case reply.Unchanged:
		reply.Validators, reply.Size, reply.SHA256, reply.Body = req.Known, earlier.Size, earlier.Hash(), []byte(earlier.Content.Text)
		reply.Headers = earlier.Content.Headers
	case want == source.Data && reply.Skip == "":
		r.spend(len(reply.Body))
		reply.Size, reply.SHA256 = int64(len(reply.Body)), hashOf(reply.Body)
	}
	Take(f, reply)
	return reply
}

func acts(f *snapshot.Resource) bool {
	if !f.Used || !urlkey.MayBePage(f.Path) {
		return false
	}
	kind, sure := action.Link{Key: f.Path}.Kind()
	return kind != action.None && sure
}

// Take is the one place at which an answer becomes the state of a file.
func Take(f *snapshot.Resource, reply source.Reply) {
	failure := func(why string) {
		f.State, f.Content = snapshot.StateFailed, &snapshot.FileContent{Failure: why}
		if reply.Skip == source.Robots || reply.Skip == source.Action {
			f.State = snapshot.StateWithheld
		}
	}
	switch reply.Skip {
	case "":
		if f.State, f.Presence = snapshot.StateFound, snapshot.Present; reply.Size >= 0 {
			f.Size, f.Margin = reply.Size, 0
		}
		if reply.SHA256 != "" {
			f.State = snapshot.StateRead
			f.Content = &snapshot.FileContent{SHA256: reply.SHA256, Headers: reply.Headers, ETag: reply.Validators.ETag, LastModified: reply.Validators.LastModified}
		}
	case source.NotFound, source.SoftMissing:
		f.State, f.Presence, f.Size, f.Margin, f.Content = snapshot.StateAbsent, snapshot.Missing, -1, 0, nil
	case source.OffSite:
		f.State, f.Content = snapshot.StateForwarded, &snapshot.FileContent{Redirect: reply.Location}
	case source.Unasked:
	case source.MaxBytes:
		failure(snapshot.PastByteLimit)
	case source.Timeout:
		failure(snapshot.PastTimeLimit)
	case source.Robots:
		failure(snapshot.ClosedByRobots)
	case source.NotArchived, source.NotHTML:
		failure("the archive does not have it")
	default:
		failure(cmp.Or(reply.Detail, string(reply.Skip)))
	}
}

// earlier returns what the last crawl of an original read of a file, or nil. A
// copy is always read anew: a file can be altered and keep its time and size.
func (r *reader) earlier(f *snapshot.Resource) *snapshot.Resource {
	if !r.Trusted || !r.Live || r.Previous == nil || r.Previous.Inventory == nil {
		return nil
	}
	if e := r.Previous.Inventory.Resource(f.Path); e != nil && e.Hash() != "" && !e.Content.Told && !e.Content.Varies {
		return e
	}
	return nil
}

// recall gives a file of an original its hash without a request, if the listing
// shows it as it was at the last crawl.
func (r *reader) recall(f *snapshot.Resource) bool {
	if e := r.earlier(f); e != nil && f.Modified != 0 && f.Modified == e.Modified && f.Size >= 0 && observe.SizesAgree(f.Size, e.Size, f.Margin) {
		// A listing does not show a second change within one minute.
		if changed, err := http.ParseTime(e.Content.LastModified); err == nil && r.Previous.Taken.Sub(changed) > 2*time.Minute {
			f.State, f.Size, f.Margin, f.Content = snapshot.StateRead, e.Size, 0, e.Content
			return true
		}
	}
	return false
}
