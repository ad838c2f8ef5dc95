package webhook

import (
	"context"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

// A rig is an outbox and a receiver that the test answers for, one request at a time.
type rig struct {
	*Outbox
	t        *testing.T
	hook     config.Webhook
	requests chan *http.Request
	answers  chan int
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t, requests: make(chan *http.Request), answers: make(chan int)}
	receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, req *http.Request) {
		select {
		case r.requests <- req:
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(<-r.answers)
		case <-t.Context().Done():
		}
	}))
	r.Outbox = New(store.New(filepath.Join(t.TempDir(), "store.db")), nil, slog.New(slog.DiscardHandler))
	r.firstPause, r.hook = time.Millisecond, config.Webhook{Name: "ops", URL: config.Secret(receiver.URL)}
	t.Cleanup(func() { r.Wait(); receiver.Close() })
	return r
}

func (r *rig) put(hook, id string, age time.Duration) {
	err := r.store.Update(r.t.Context(), func(tx *store.Tx) error {
		return Put(tx, hook, Message{ID: id, Created: time.Now().Add(-age), Body: []byte(`"what do ya want for nothing?"`)})
	})
	if r.Wake(); err != nil {
		r.t.Fatal(err)
	}
}

// expect answers the next attempts, which must all be for the given message.
func (r *rig) expect(id string, codes ...int) {
	r.t.Helper()
	for _, code := range codes {
		select {
		case req := <-r.requests:
			if got := req.Header.Get("X-Mirrorscope-Delivery"); got != id || req.URL.Path != "/" {
				r.t.Errorf("got message %q at %s, want %q", got, req.URL.Path, id)
			}
			r.answers <- code
		case <-time.After(time.Minute):
			r.t.Fatalf("no attempt for %s", id)
		}
	}
}

func TestRetriesInOrderAndGivesUpOnlyForCause(t *testing.T) {
	r := newRig(t)
	r.put("ops", "1", 0)
	r.put("ops", "2", 0)
	r.put("ops", "3", lifetime+time.Hour)
	r.put("ops", "4", 0)
	r.Apply(t.Context(), []config.Webhook{r.hook})
	r.expect("1", 500, 302, 404, 429, 401, 503, 200)
	r.expect("2", 400, 400, 400, 400, 400)
	r.expect("3", 503)
	r.expect("4", 204)
	r.put("ops", "5", 0)
	<-r.requests
	got := r.Status()[0]
	if r.answers <- 200; got != (Status{Name: "ops", Pending: 1, Delivered: 2, Failed: 12, Dropped: 2}) {
		t.Errorf("%+v", got)
	}
}

func TestACleanStopWaitsForTheAnswer(t *testing.T) {
	r := newRig(t)
	r.grace = time.Hour
	r.put("ops", "1", 0)
	r.put("ops", "2", 0)
	ctx, stop := context.WithCancel(t.Context())
	r.Apply(ctx, []config.Webhook{r.hook})
	<-r.requests
	stop()
	r.answers <- 200
	r.Wait()
	if m, err := (&courier{outbox: r.Outbox, name: "ops"}).oldest(t.Context()); m == nil || m.ID != "2" {
		t.Errorf("the next start would send %v, %v; want message 2", m, err)
	}
}

func TestASilentReceiverDoesNotHoldUpAStop(t *testing.T) {
	r := newRig(t)
	r.grace = time.Millisecond
	r.put("ops", "1", 0)
	ctx, stop := context.WithCancel(t.Context())
	r.Apply(ctx, []config.Webhook{r.hook})
	<-r.requests
	stop()
	r.Wait()
	r.answers <- 200
	if got := r.Status()[0]; got != (Status{Name: "ops", Pending: 1}) {
		t.Errorf("%+v", got)
	}
}

func TestReloadRedirectsAndDrops(t *testing.T) {
	r := newRig(t)
	r.firstPause = time.Hour
	r.put("ops", "1", 0)
	r.put("gone", "1", 0)
	r.Apply(t.Context(), []config.Webhook{r.hook})
	r.expect("1", 500)
	r.Apply(t.Context(), []config.Webhook{r.hook})
	r.expect("1", 200)
	if m, err := (&courier{outbox: r.Outbox, name: "gone"}).oldest(t.Context()); m != nil || err != nil {
		t.Errorf("a removed webhook keeps %v, %v", m, err)
	}
}

// The key, text and digest are those of test case 2 in RFC 4231.
func TestSignature(t *testing.T) {
	r := newRig(t)
	r.hook.Secret = "Jefe"
	sent := make(chan error)
	go func() { sent <- Send(t.Context(), r.hook, Message{Body: []byte("what do ya want for nothing?")}) }()
	got := (<-r.requests).Header.Get("X-Mirrorscope-Signature")
	r.answers <- 200
	if err := <-sent; err != nil || got != "sha256=5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843" {
		t.Errorf("%s, %v", got, err)
	}
}

func TestErrorsLeaveOutTheURL(t *testing.T) {
	r := newRig(t)
	r.hook.URL += "/hunter2"
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Send(ctx, r.hook, Message{}); err == nil || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
}
