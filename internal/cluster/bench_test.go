package cluster

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/mirrorscope/mirrorscope/internal/pipeline"
	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
	"github.com/mirrorscope/mirrorscope/matcher"
)

// BenchmarkCompare shows what the fleet adds to the comparison of two small sites.
func BenchmarkCompare(b *testing.B) {
	options, folder := Options{URL: natstest.New(b, nil).ClientURL()}, b.TempDir()
	c, err := NewCoordinator(b.Context(), options)
	if err != nil {
		b.Fatal(err)
	}
	defer c.Close()
	w, err := NewWorker(b.Context(), options, WorkerOptions{})
	if err != nil {
		b.Fatal(err)
	}
	ctx, stop := context.WithCancel(b.Context())
	var running sync.WaitGroup
	running.Go(func() { w.Run(ctx) })
	defer running.Wait()
	defer stop()

	local := new(pipeline.Pipeline)
	if err := sitetest.NewModel(1, 30).Site().Write(folder); err != nil {
		b.Fatal(err)
	}
	snap, err := local.Snapshot(ctx, pipeline.Site{Source: folder})
	if err != nil {
		b.Fatal(err)
	}
	var jobs atomic.Int64
	for name, runner := range map[string]pipeline.Runner{"local": local, "fleet": c} {
		b.Run(name, func(b *testing.B) {
			b.SetParallelism(128)
			b.RunParallel(func(pb *testing.PB) {
				for other := *snap; pb.Next(); {
					other.ID = fmt.Sprint(jobs.Add(1))
					if _, err := runner.Compare(ctx, snap, &other, matcher.Options{}); err != nil {
						b.Error(err)
					}
				}
			})
		})
	}
}
