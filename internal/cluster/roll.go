package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/mirrorscope/mirrorscope/internal/record"
)

// rollSubject is where workers say that they are there. The queues cannot tell:
// a job that a dead worker had stays its own until another asks for one.
var rollSubject = newsSubject("workers")

// A call is a worker's sign of life, or its farewell.
type call struct {
	Worker  string `json:"worker"`
	Leaving bool   `json:"leaving,omitempty"`
}

// answerRoll calls until ctx ends.
func (w *Worker) answerRoll(ctx context.Context) {
	c := call{Worker: record.NewID(time.Now())}
	for {
		data, _ := json.Marshal(c)
		if _ = w.conn.Publish(rollSubject, data); c.Leaving { // if one is lost, the next will do
			return
		}
		c.Leaving = !sleep(ctx, w.beat()/2)
	}
}

// A roll is what a coordinator knows of the workers.
type roll struct {
	lease time.Duration

	mu    sync.Mutex
	heard map[string]time.Time
	// missed is when they are missed, unless one calls before.
	missed time.Time
}

// afterFarewell leaves the last worker time to restart, and afterSilence the server too.
func (r *roll) afterFarewell() time.Time { return time.Now().Add(r.lease * 2 / 3) }
func (r *roll) afterSilence() time.Time  { return time.Now().Add(r.lease * 3 / 2) }

func (r *roll) hear(msg *nats.Msg) {
	var c call
	if json.Unmarshal(msg.Data, &c) != nil {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.heard[c.Worker], r.missed = time.Now(), r.afterSilence(); c.Leaving {
		if delete(r.heard, c.Worker); r.count() == 0 {
			r.missed = r.afterFarewell()
		}
	}
}

// count is called with the lock held.
func (r *roll) count() int {
	maps.DeleteFunc(r.heard, func(_ string, last time.Time) bool { return time.Since(last) > r.lease })
	return len(r.heard)
}

// Workers returns how many have lately been heard from, or why none has for some time.
func (c *Coordinator) Workers() (int, error) {
	c.roll.mu.Lock()
	defer c.roll.mu.Unlock()
	switch n := c.roll.count(); {
	case n > 0 || time.Now().Before(c.roll.missed):
		return n, nil
	case !c.conn.IsConnected():
		return 0, fmt.Errorf("the NATS server at %s is out of reach; runs wait until it is back", c.address)
	}
	return 0, errors.New("no worker is taking jobs; runs wait until one is started with mirrorscope worker")
}
