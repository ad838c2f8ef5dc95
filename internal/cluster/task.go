package cluster

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/probe"
	"github.com/mirrorscope/mirrorscope/internal/store"
	"github.com/mirrorscope/mirrorscope/snapshot"
)

// A result is how one delivery of a job ended. The names are used in metrics.
type result string

const (
	succeeded result = "done"
	failed    result = "failed"  // for good, and the coordinator is told why
	retried   result = "retried" // handed back, for any worker to try again
	dropped   result = "dropped" // done already, or no longer wanted
)

// newsInterval spaces out the reports of a crawl's progress.
const newsInterval = 250 * time.Millisecond

var errInputLost = errors.New("the job's snapshots are not on the server")

// A task is one delivery of a job to a worker.
type task struct {
	*Worker
	kind Kind
	id   string
	// attempt counts the deliveries but for the handbacks, those that a stopping worker ended.
	attempt, handbacks int
	job                job
	// release lets go of the host, if the task has it.
	release func()
}

func (t *task) describe() string {
	if t.job.Site != nil {
		return t.job.Site.Source
	}
	return cmp.Or(t.job.Occasion, t.id)
}

// settle does the job and stores its outcome, unless that is there already.
func (t *task) settle(ctx context.Context, body []byte) (result, error) {
	if info, err := t.objects.find(ctx, outcomeName(t.id)); err != nil {
		return retried, err
	} else if info != nil {
		return dropped, nil
	}
	// The host is held until the outcome is stored, so that a second delivery finds that.
	t.release = func() {}
	defer func() { t.release() }()
	outcome, err := t.work(ctx, body)
	cause, final := errors.AsType[failure](err)
	switch {
	case ctx.Err() != nil:
		return retried, context.Cause(ctx)
	case isLimit(err):
		return failed, err
	case errors.Is(err, errWithdrawn):
		return dropped, nil
	case errors.Is(err, errInputLost):
		return dropped, err // the coordinator misses the job, and sends it whole
	case final:
		ended, err := t.deliver(ctx, failed, []byte(cause))
		return ended, cmp.Or(err, error(cause))
	case err != nil:
		return retried, err
	}
	return t.deliver(ctx, succeeded, outcome)
}

// deliver stores an outcome. It waits for a server that is away, since the work
// may have taken hours.
func (t *task) deliver(ctx context.Context, ended result, outcome []byte) (result, error) {
	label := ""
	if ended == failed {
		label = failedLabel
	}
	for refusals := 0; ; {
		wanted, err := t.wanted(ctx)
		if wanted {
			err = t.objects.put(ctx, outcomeName(t.id), label, outcome)
		}
		switch err = t.asLimit(err); {
		case err == nil && wanted:
			return ended, nil
		case err == nil:
			return dropped, nil
		case isLimit(err):
			return failed, err
		case t.conn.FlushTimeout(requestTimeout) == nil: // it is there, though perhaps still starting
			refusals++
		}
		if refusals == mostRefusals || !sleep(ctx, min(t.beat(), requestTimeout)/2) {
			return retried, err
		}
	}
}

// wanted reports whether the job still lacks an outcome: the first one counts.
func (t *task) wanted(ctx context.Context) (bool, error) {
	if info, err := t.objects.find(ctx, outcomeName(t.id)); info != nil || err != nil {
		return false, err
	}
	return t.queued(ctx, t.kind, t.id)
}

// work returns a failure for what would happen on any worker, and other errors
// for what is worth another attempt.
func (t *task) work(ctx context.Context, body []byte) ([]byte, error) {
	err := json.Unmarshal(body, &t.job)
	j := t.job
	whole := t.kind == Crawl && j.Site != nil && (j.Probe == nil || slices.Contains(j.Inputs, asOriginal)) || t.kind == Compare && j.Match != nil && slices.Equal(j.Inputs, []role{asOriginal, asCopy})
	if err != nil || j.Protocol != protocol || !whole {
		return nil, failure("a worker did not understand the job; run one release of mirrorscope on the whole fleet")
	}
	if t.attempt > mostAttempts {
		return nil, failure(fmt.Sprintf("gave up after %d attempts that no worker finished; check the workers' logs and memory", mostAttempts))
	}
	inputs, err := t.inputs(ctx)
	if err != nil {
		return nil, err
	}
	if t.kind == Crawl {
		return t.crawl(ctx, inputs)
	}
	comparison, err := t.pipeline.Compare(ctx, inputs[asOriginal], inputs[asCopy], *j.Match)
	if err != nil {
		return nil, failure(err.Error())
	}
	return json.Marshal(comparison)
}

func (t *task) inputs(ctx context.Context) (map[role]*snapshot.Snapshot, error) {
	inputs := map[role]*snapshot.Snapshot{}
	for i, as := range t.job.Inputs {
		info, err := t.objects.find(ctx, inputName(t.id, i))
		if info == nil {
			return nil, cmp.Or(err, errInputLost)
		}
		data, err := t.objects.get(ctx, info)
		if err != nil {
			return nil, err
		}
		snap, err := store.DecodeSnapshot(bytes.NewReader(data))
		if err != nil {
			return nil, failure(err.Error())
		}
		inputs[as] = snap
	}
	return inputs, nil
}

func (t *task) crawl(ctx context.Context, inputs map[role]*snapshot.Snapshot) ([]byte, error) {
	order := t.job.Site
	site := order.site(t.options.Access(order.Source))
	refuse := func(reason string) error { return failure("cannot read " + order.Source + ": " + reason) }
	switch {
	case crawler.Host(site.Source) == "":
		return nil, refuse("a worker crawls only URLs, and never its own disk; start the source with https://")
	case order.NeedsLogin && !site.HasLogin():
		return nil, refuse("its login is not sent to workers, and this one has none for it; start the workers with --config, or with --login-host and the login")
	case order.NeedsProxy && site.Options.Proxy == "" && cmp.Or(os.Getenv("HTTPS_PROXY"), os.Getenv("https_proxy")) == "":
		return nil, refuse("its proxy is not sent to workers, and this one has none; start the workers with --proxy")
	}
	if plan := t.job.Probe; plan != nil {
		site.Probe = &pipeline.Probe{Plan: *plan, Original: probe.NewOriginal(inputs[asOriginal])}
	} else if original := inputs[asOriginal]; original != nil {
		site.Options.Original = func() *snapshot.Snapshot { return original }
	} else if counterpart := inputs[asCounterpart]; counterpart != nil {
		site.Options.Counterpart = func() *snapshot.Snapshot { return counterpart }
	}
	site.Options.Previous = inputs[asPrevious]
	if err := t.takeHost(ctx, hostOf(site.Source)); err != nil {
		return nil, err
	}
	report, flush := t.reporter()
	site.Options.Progress = report
	snap, err := t.pipeline.Snapshot(ctx, site)
	if flush(); err != nil {
		return nil, failure(err.Error()) // the crawler has done its own retrying
	}
	var data bytes.Buffer
	err = store.EncodeSnapshot(&data, snap)
	return data.Bytes(), err
}

// takeHost gives way to an earlier delivery of the job, whose worker may only have been cut off.
func (t *task) takeHost(ctx context.Context, host string) error {
	if t.attempt > 1 && !sleep(ctx, t.headStart()) {
		return context.Cause(ctx)
	}
	release, err := t.holdHost(ctx, host)
	if err != nil {
		return err
	}
	if t.release = release; t.attempt > 1 {
		if wanted, err := t.wanted(ctx); err == nil && !wanted {
			return errWithdrawn
		}
	}
	return nil
}

// reporter returns the function that passes a crawl's progress on now and then,
// and the one that passes on the latest.
func (t *task) reporter() (report func(crawler.Progress), flush func()) {
	var latest, told crawler.Progress
	var last time.Time
	flush = func() {
		t.metrics.pages.Add(float64(max(latest.Pages-told.Pages, 0)))
		t.metrics.bytes.Add(float64(max(latest.Bytes-told.Bytes, 0)))
		told, last = latest, time.Now()
		data, _ := json.Marshal(news{Progress: &latest})
		_ = t.conn.Publish(newsSubject(t.id), data) // nothing depends on it
	}
	return func(p crawler.Progress) {
		if latest = p; time.Since(last) >= newsInterval {
			flush()
		}
	}, flush
}
