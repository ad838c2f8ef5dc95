package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/record"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// mostRefusals is how often a server that is up may refuse a step before the
// job fails. A full disk does not go away by waiting.
const mostRefusals = 10

// A ticket is a job on the coordinator's side.
type ticket struct {
	kind     Kind
	job      job
	inputs   []*snapshot.Snapshot
	progress func(crawler.Progress)

	id   string
	body []byte
	// sending stays the same until a publication is confirmed, so that the
	// server drops the repeat of one whose confirmation was lost.
	sending string
}

// A failure is the outcome of a job that could not be done.
type failure string

func (f failure) Error() string { return string(f) }

// do returns the outcome of a job, and then takes all trace of it off the server.
// If ctx ends first, that withdraws the job.
func (c *Coordinator) do(ctx context.Context, t *ticket) (outcome []byte, err error) {
	t.job.Protocol = protocol
	if t.body, err = json.Marshal(t.job); err != nil {
		return nil, fmt.Errorf("encoding a job: %w", err)
	}
	t.id = digest(string(t.body))
	// Two callers who ask the same must not tidy up each other's job.
	release, err := c.turns.take(ctx, t.id)
	if err != nil {
		return nil, err
	}
	defer c.tidying.Go(func() {
		defer release()
		c.tidy(context.WithoutCancel(ctx), t.kind, t.id, len(t.inputs), ctx.Err() == nil)
	})
	done, stop, err := c.listen(t)
	if err != nil {
		return nil, err
	}
	defer stop()
	return c.await(ctx, t, done)
}

// listen follows a job's news. It is only a hint, and may be lost.
func (c *Coordinator) listen(t *ticket) (done <-chan news, stop func(), err error) {
	var mu sync.Mutex
	hint, listening := make(chan news, 1), true
	subscription, err := c.conn.Subscribe(newsSubject(t.id), func(msg *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		var n news
		if !listening || json.Unmarshal(msg.Data, &n) != nil {
			return
		}
		if n.Progress != nil && t.progress != nil {
			t.progress(*n.Progress)
		}
		if n.Done && len(hint) == 0 {
			hint <- n
		}
	})
	return hint, func() {
		_ = subscription.Unsubscribe() // it fails only if the connection is closed
		mu.Lock()
		defer mu.Unlock()
		listening = false
	}, err
}

// await keeps it true that the server has either the job or its outcome.
func (c *Coordinator) await(ctx context.Context, t *ticket, done <-chan news) ([]byte, error) {
	for refusals := 0; ; {
		outcome, err := c.tend(ctx, t)
		_, failed := errors.AsType[failure](err)
		switch err = c.asLimit(err); {
		case outcome != nil || failed || isLimit(err):
			return outcome, err
		case err == nil:
			refusals = 0
		case ctx.Err() == nil && c.conn.IsConnected():
			if refusals++; refusals == mostRefusals {
				return nil, fmt.Errorf("the NATS server does not take the job: %w; check its log, its disk and its limits", err)
			}
			_ = c.restore(ctx) // the next round meets the same error
		}
		select {
		case n := <-done:
			if n.Limit != "" {
				return nil, n.Limit
			}
		case <-time.After(c.beat()):
			c.missWorkers()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// tend returns the outcome if there is one, and otherwise sees that the job is queued.
func (c *Coordinator) tend(ctx context.Context, t *ticket) ([]byte, error) {
	// In this order: a worker stores the outcome before the job leaves the queue.
	queued, err := c.queued(ctx, t.kind, t.id)
	if err != nil {
		return nil, err
	}
	info, err := c.objects.find(ctx, outcomeName(t.id))
	switch {
	case err != nil, info == nil && queued:
		return nil, err
	case info == nil:
		return nil, c.submit(ctx, t)
	}
	outcome, err := c.objects.get(ctx, info)
	if err != nil {
		return nil, err
	}
	if info.Description == failedLabel {
		return nil, failure(outcome)
	}
	return outcome, nil
}

func (c *Coordinator) submit(ctx context.Context, t *ticket) error {
	for i, snap := range t.inputs {
		var data bytes.Buffer
		if err := store.EncodeSnapshot(&data, snap); err != nil {
			return err
		}
		if err := c.objects.put(ctx, inputName(t.id, i), "", data.Bytes()); err != nil {
			return err
		}
	}
	if t.sending == "" {
		t.sending = t.id + "." + record.NewID(time.Now())
	}
	ctx, cancel := request(ctx)
	defer cancel()
	_, err := c.js.Publish(ctx, t.kind.subject(t.id), t.body, jetstream.WithMsgID(t.sending))
	if err != nil && !strings.Contains(err.Error(), "maximum messages per subject") { // then it is queued already
		return err
	}
	t.sending = ""
	return nil
}

// missWorkers warns once if no worker is about.
func (c *Coordinator) missWorkers() {
	if n, _ := c.Workers(); n == 0 && c.conn.IsConnected() {
		c.lonely.Do(func() {
			c.log.Warn("no worker is taking jobs; waiting for one to be started with `mirrorscope worker --nats URL`")
		})
	}
}

// withdraw deletes a job by its number. A purge by subject makes NATS 2.9 move the
// consumer past other jobs, which are then never delivered.
func (c *Coordinator) withdraw(ctx context.Context, kind Kind, id string) error {
	msg, err := c.message(ctx, kind, id)
	if msg != nil {
		err = c.queues[kind].stream.DeleteMsg(ctx, msg.Sequence)
	}
	if errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) { // a worker's answer was faster
		return nil
	}
	return err
}

// tidy removes a job, which stops a worker that still has it, and its objects.
// What it cannot remove expires. Unless patient, it tries only once.
func (c *Coordinator) tidy(ctx context.Context, kind Kind, id string, inputs int, patient bool) {
	remove := func() error {
		ctx, cancel := detached(ctx)
		defer cancel()
		err := cmp.Or(c.withdraw(ctx, kind, id), c.objects.remove(ctx, handbackName(id)))
		for i := 0; i < inputs && err == nil; i++ {
			err = c.objects.remove(ctx, inputName(id, i))
		}
		if err != nil {
			return err
		}
		return c.objects.remove(ctx, outcomeName(id))
	}
	for until := time.Now().Add(c.lease); remove() != nil && patient && time.Now().Before(until); {
		time.Sleep(c.beat())
	}
}

// add gives the job a snapshot, unless that is nil.
func (t *ticket) add(as role, s *snapshot.Snapshot) {
	if s != nil {
		t.job.Inputs, t.inputs = append(t.job.Inputs, as), append(t.inputs, s)
	}
}
