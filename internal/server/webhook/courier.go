package webhook

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/mirrorscope/mirrorscope/config"
	"github.com/mirrorscope/mirrorscope/internal/store"
)

const (
	longestPause = 5 * time.Minute
	// lifetime is long enough for a receiver that fails on Friday evening.
	lifetime = 72 * time.Hour
	// mostRejections keeps a message that a receiver will never take from blocking the rest.
	mostRejections = 5
)

// A courier delivers the messages of one webhook, oldest first.
type courier struct {
	outbox *Outbox
	name   string
	hook   atomic.Pointer[config.Webhook]
	// mail says that there are new messages, and retry that a pause should end.
	mail, retry chan struct{}
	stop        context.CancelFunc

	// firing is what an Alertmanager was last told to be amiss. Only run uses it.
	firing []Condition

	mu     sync.Mutex
	status Status
}

func (o *Outbox) startCourier(ctx context.Context, hook config.Webhook) *courier {
	c := &courier{outbox: o, name: hook.Name, mail: make(chan struct{}, 1), retry: make(chan struct{}, 1), status: Status{Name: hook.Name}}
	c.hook.Store(&hook)
	ctx, c.stop = context.WithCancel(ctx)
	o.running.Go(func() { c.run(ctx) })
	return c
}

// redirect tries the new settings at once: they may be the cure for the failures.
func (c *courier) redirect(hook config.Webhook) {
	c.hook.Store(&hook)
	signal(c.retry)
}

func (c *courier) update(change func(*Status)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.status)
}

func (c *courier) run(ctx context.Context) {
	lasting, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(c.outbox.grace, cancel) })()
	for ctx.Err() == nil {
		m, err := c.oldest(ctx)
		if m != nil && c.deliver(ctx, lasting, *m) {
			err = c.remove(lasting, m.ID)
		}
		switch {
		case err != nil && ctx.Err() == nil:
			c.outbox.log.Error("cannot use the queue of alerts", "webhook", c.name, "error", err)
			c.pause(ctx, time.Minute)
		case m == nil:
			select {
			case <-c.mail:
			case <-c.retry:
			case <-c.remind(ctx):
			case <-ctx.Done():
			}
		}
	}
}

// remind tells an Alertmanager what is amiss and what no longer is, and returns
// when to do so again: it forgets what is not repeated, and all at a restart.
func (c *courier) remind(ctx context.Context) <-chan time.Time {
	hook := *c.hook.Load()
	if hook.Format != config.Alertmanager {
		return nil
	}
	standing := c.outbox.standing(c.name)
	if len(standing)+len(c.firing) > 0 {
		err := post(ctx, hook, "", alertmanagerLetter(standing, c.firing, time.Now()))
		if c.note(err); err == nil {
			c.firing = standing
		} else if ctx.Err() == nil {
			c.outbox.log.Warn("standing alerts not repeated", "webhook", c.name, "error", err)
		}
	}
	return time.After(reminder)
}

// note keeps the outcome of an attempt.
func (c *courier) note(err error) {
	c.update(func(s *Status) {
		if s.Error = ""; err != nil {
			s.Failed, s.Error = s.Failed+1, err.Error()
		}
	})
}

// oldest returns the next message, if there is one, and counts all that wait.
func (c *courier) oldest(ctx context.Context) (first *Message, err error) {
	pending := 0
	err = c.outbox.store.View(ctx, func(tx *store.Tx) error {
		return tx.Table(table).Scan(c.name+"/", func(key string, _ []byte) error {
			if pending++; pending > 1 {
				return nil
			}
			m, _, err := store.GetJSON[Message](tx.Table(table), key)
			first = &m
			return err
		})
	})
	if err != nil {
		return nil, err
	}
	c.update(func(s *Status) { s.Pending = pending })
	return first, nil
}

func (c *courier) remove(ctx context.Context, id string) error {
	return c.outbox.store.Update(ctx, func(tx *store.Tx) error { return tx.Table(table).Delete(c.name + "/" + id) })
}

// deliver tries until the message is taken or given up, and returns false if ctx ends first.
// An attempt that is under way then goes on until lasting ends.
func (c *courier) deliver(ctx, lasting context.Context, m Message) bool {
	log := c.outbox.log.With("webhook", c.name, "alert", m.ID)
	rejections := 0
	for pause := c.outbox.firstPause; ctx.Err() == nil; pause = min(2*pause, longestPause) {
		err := Send(lasting, *c.hook.Load(), m)
		if err == nil {
			if c.hook.Load().Format == config.Alertmanager {
				c.firing = append(c.firing, m.notice().Conditions...)
			}
			c.update(func(s *Status) { s.Delivered, s.Error = s.Delivered+1, "" })
			log.Info("alert delivered")
			return true
		}
		if ctx.Err() != nil {
			return false
		}
		c.note(err)
		refusal, _ := errors.AsType[refusal](err)
		if refusal.blamesMessage() || errors.Is(err, errMailRejected) {
			rejections++
		}
		if rejections == mostRejections || time.Since(m.Created) > lifetime {
			c.update(func(s *Status) { s.Dropped++ })
			log.Error("alert given up", "error", err)
			return true
		}
		wait := min(max(pause, refusal.retryAfter), longestPause)
		log.Warn("alert not delivered", "error", err, "retry_in", wait)
		c.pause(ctx, wait)
	}
	return false
}

// pause keeps the count of waiting messages true meanwhile.
func (c *courier) pause(ctx context.Context, length time.Duration) {
	over := time.After(length)
	for {
		select {
		case <-c.mail:
			_, _ = c.oldest(ctx) // run meets and reports the same error
			continue
		case <-over:
		case <-c.retry:
		case <-ctx.Done():
		}
		return
	}
}
