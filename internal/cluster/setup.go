package cluster

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/nats-io/nats.go"
)

var setupSubject = newsSubject("setup")

// alone calls set while no other member sets the fleet up, if that can be had soon.
// NATS 2.9 loses jobs, or crashes, when two create one stream or consumer at once.
//
// The lock cannot be in JetStream, which is yet to be set up. So a member first
// answers on a subject and then asks there: of two, at least one hears the other.
func (f *fleet) alone(ctx context.Context, set func() error) error {
	release, err := f.settingUp.take(ctx, setupSubject)
	if err != nil {
		return err
	}
	defer release()
	for until := time.Now().Add(requestTimeout); time.Now().Before(until) && ctx.Err() == nil; {
		claim, err := f.conn.Subscribe(setupSubject, func(msg *nats.Msg) { _ = msg.Respond(nil) })
		if err != nil {
			break
		}
		// The connection hears no echo of its own, and silence is that of a mere listener.
		if _, err = f.conn.Request(setupSubject, nil, time.Second); err != nil {
			err = set()
			_ = claim.Unsubscribe() // it fails only if the connection is closed
			return err
		}
		_ = claim.Unsubscribe()
		sleep(ctx, rand.N(100*time.Millisecond))
	}
	return set()
}
