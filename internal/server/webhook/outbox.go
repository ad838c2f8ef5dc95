// Package webhook delivers alerts. An alert is written to the store together
// with the result that caused it and removed once a receiver has taken it, so
// each arrives at least once, and in order, whenever the process dies.
package webhook

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

// table is keyed by a webhook's name, a slash and a message's id.
const table = "outbox"

// Put queues a message for the named webhook. Call Wake once tx is committed.
func Put(tx *store.Tx, hook string, m Message) error {
	return store.PutJSON(tx.Table(table), hook+"/"+m.ID, m)
}

// Status tells how the deliveries to one webhook go. The counts start with the process.
type Status struct {
	Name      string `json:"name"`
	Pending   int    `json:"pending"`
	Delivered int    `json:"delivered"`
	// Failed counts attempts, and Dropped the messages that were given up.
	Failed  int `json:"failed"`
	Dropped int `json:"dropped"`
	// Error is that of the last attempt.
	Error string `json:"error,omitempty"`
}

// An Outbox keeps one courier for each webhook, so that a dead receiver delays no other.
type Outbox struct {
	store *store.Store
	log   *slog.Logger
	// firstPause is the wait after a first failure. It then doubles.
	firstPause time.Duration
	// grace is how long a delivery under way outlasts a stop, which would
	// otherwise make the next start repeat the alert.
	grace time.Duration
	// standing returns what is amiss now, as far as a webhook is to hear of it.
	standing func(hook string) []Condition

	mu       sync.Mutex
	couriers map[string]*courier
	running  sync.WaitGroup
}

// New returns an outbox that delivers nothing until Apply names the webhooks.
func New(s *store.Store, standing func(hook string) []Condition, log *slog.Logger) *Outbox {
	return &Outbox{store: s, log: log, standing: standing, firstPause: time.Second, grace: 2 * time.Second, couriers: map[string]*courier{}}
}

// Apply makes hooks the webhooks in force. Their couriers work until ctx ends.
// Waiting messages go to a webhook's new address, or are dropped with it.
func (o *Outbox) Apply(ctx context.Context, hooks []config.Webhook) {
	o.mu.Lock()
	known := o.couriers
	o.couriers = map[string]*courier{}
	for _, hook := range hooks {
		c := known[hook.Name]
		if delete(known, hook.Name); c == nil {
			c = o.startCourier(ctx, hook)
		} else {
			c.redirect(hook)
		}
		o.couriers[hook.Name] = c
	}
	o.mu.Unlock()
	for _, c := range known {
		c.stop()
	}
	if err := o.dropOrphans(ctx, hooks); err != nil && ctx.Err() == nil {
		o.log.Error("cannot clear the alerts of removed webhooks", "error", err)
	}
}

func (o *Outbox) dropOrphans(ctx context.Context, hooks []config.Webhook) error {
	return o.store.Update(ctx, func(tx *store.Tx) error {
		return tx.Table(table).Scan("", func(key string, _ []byte) error {
			name, id, _ := strings.Cut(key, "/")
			if slices.ContainsFunc(hooks, func(hook config.Webhook) bool { return hook.Name == name }) {
				return nil
			}
			o.log.Warn("alert dropped, as its webhook is no longer configured", "webhook", name, "alert", id)
			return tx.Table(table).Delete(key)
		})
	})
}

// Wake tells the couriers that there are new messages.
func (o *Outbox) Wake() {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, c := range o.couriers {
		signal(c.mail)
	}
}

// Wait returns when the couriers have stopped, after the end of Apply's context.
func (o *Outbox) Wait() { o.running.Wait() }

// Status lists the webhooks by name.
func (o *Outbox) Status() []Status {
	o.mu.Lock()
	defer o.mu.Unlock()
	all := []Status{}
	for _, name := range slices.Sorted(maps.Keys(o.couriers)) {
		o.couriers[name].update(func(s *Status) { all = append(all, *s) })
	}
	return all
}

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
