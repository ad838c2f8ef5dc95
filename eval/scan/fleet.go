//go:build unix

package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"time"

	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/eval/internal/pages"
	"github.com/mirrorscope/mirrorscope/eval/internal/process"
	"github.com/mirrorscope/mirrorscope/internal/testkit/natstest"
	"github.com/mirrorscope/mirrorscope/internal/testkit/sitetest"
)

// serve gives each of n generated sites a port of its own on loopback.
func serve(ctx context.Context, n int, delay time.Duration) (urls []string) {
	for _, m := range sitetest.Population(n, copyStep) {
		server := pages.Serve(delay, pages.In(m.Site()))
		context.AfterFunc(ctx, server.Close)
		urls = append(urls, server.URL+"/")
	}
	return urls
}

// onFleets scans n served sites with fleets of the given sizes, of which 0 is
// the process alone. It requires that all find the same.
func (b bench) onFleets(n int, delay time.Duration, sizes ...int) ([]process.Cost, error) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	urls := serve(ctx, n, delay)
	var commands [][]string
	for _, size := range sizes {
		var flags []string
		if size > 0 {
			folder, err := os.MkdirTemp(b.Folder, "nats")
			if err != nil {
				return nil, err
			}
			broker, err := natstest.Start(folder, nil)
			if err != nil {
				return nil, err
			}
			defer broker.Stop()
			flags = []string{"--nats", broker.ClientURL()}
		}
		for range size {
			worker := exec.Command(b.Binary, append([]string{"worker"}, flags...)...)
			if err := worker.Start(); err != nil {
				return nil, err
			}
			defer func() { _, _ = worker.Process.Kill(), worker.Wait() }()
		}
		command, err := b.scan(urls, flags...)
		if err != nil {
			return nil, err
		}
		commands = append(commands, command)
	}
	costs, err := b.SideBySide(commands...)
	if err != nil {
		return nil, err
	}
	_, want, _ := findings(costs[0])
	for i, c := range costs {
		if scan, got, err := findings(c); err != nil || len(scan.Failed) > 0 || len(got) == 0 || !reflect.DeepEqual(got, want) {
			return nil, cmp.Or(err, fmt.Errorf("%d workers found %v, not %v; failed: %v", sizes[i], got, want, scan.Failed))
		}
	}
	return costs, nil
}

func (b bench) workers() (figures.Table, error) {
	sizes := []int{1, 4}
	costs, err := b.onFleets(320, 50*time.Millisecond, sizes...)
	table := figures.Table{{"Workers", "Time", "Speed"}}
	for i, c := range costs {
		table.Add(fmt.Sprint(sizes[i]), figures.Duration(c.Time), costs[0].Times(c))
	}
	return table, err
}

func (b bench) coordinator() (figures.Table, error) {
	const sites = 1000
	costs, err := b.onFleets(sites, 0, 0, 2)
	table := figures.Table{{"The `scan` process", "Time", "Its processor time for a site", "Its memory"}}
	for i, c := range costs {
		table.Add([]string{"Alone", "With two workers"}[i], figures.Duration(c.Time), figures.Duration(c.CPU/sites), c.Memory())
	}
	return table, err
}
