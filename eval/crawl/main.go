// Command crawl measures how fast a served site is crawled, beside a bare fetch
// of its known URLs and beside wget.
//
//	go run ./eval/crawl [-runs N] [-binary mirrorscope] FOLDER
//
// The folder is served from memory on loopback. The contenders take turns, and
// each one's median time counts.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/mirrorscope/mirrorscope/crawler"
)

const connections = 8

func main() {
	runs := flag.Int("runs", 5, "how often to run each contender")
	binary := flag.String("binary", "", "time this program's crawl command, store included, and not the library")
	flag.Parse()
	if flag.NArg() != 1 || *runs < 1 {
		fmt.Fprintln(os.Stderr, "usage: go run ./eval/crawl [-runs N] [-binary mirrorscope] FOLDER")
		os.Exit(2)
	}
	if err := run(flag.Arg(0), *binary, *runs); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A contender reads the site at a URL. It may write to a scratch folder.
type contender func(url, scratch string) error

func run(folder, binary string, runs int) error {
	site, err := load(folder)
	if err != nil {
		return err
	}
	ours := func(url, scratch string) error {
		if binary != "" {
			return exec.Command(binary, "crawl", url, "--concurrency", strconv.Itoa(connections), "--store", scratch+"/store.db").Run()
		}
		s, err := crawler.Crawl(context.Background(), url, crawler.Options{Concurrency: connections})
		if err == nil && len(s.Pages) != len(site.pages) {
			err = fmt.Errorf("the crawl found %d of %d pages", len(s.Pages), len(site.pages))
		}
		return err
	}
	fmt.Printf("%s: %d pages, %d connections, %d cores, median of %d runs\n\n", folder, len(site.pages), connections, runtime.NumCPU(), runs)
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "delay\tcrawl\tbeside\ttime\tratio\tmust\taim")
	for _, row := range []struct {
		delay     time.Duration
		name      string
		other     contender
		must, aim float64
	}{
		{10 * time.Millisecond, "bare fetch", site.fetch, 1.25, 1.05},
		{0, "wget -r", wget, 1, 0.5},
	} {
		server := site.serve(row.delay)
		times, err := race(server.URL+"/", runs, ours, row.other)
		server.Close()
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%v\t%.3f s\t%s\t%.3f s\t%.2f\t%.2f\t%.2f\n",
			row.delay, times[0].Seconds(), row.name, times[1].Seconds(), times[0].Seconds()/times[1].Seconds(), row.must, row.aim)
	}
	return table.Flush()
}

// race returns each contender's median time.
func race(url string, runs int, contenders ...contender) (medians []time.Duration, err error) {
	times := make([][]time.Duration, len(contenders))
	for range runs {
		for i, c := range contenders {
			scratch, err := os.MkdirTemp("", "mirrorscope-eval-")
			if err != nil {
				return nil, err
			}
			runtime.GC()
			start := time.Now()
			err = c(url, scratch)
			times[i] = append(times[i], time.Since(start))
			if err = errors.Join(err, os.RemoveAll(scratch)); err != nil {
				return nil, err
			}
		}
	}
	for _, t := range times {
		slices.Sort(t)
		medians = append(medians, t[len(t)/2])
	}
	return medians, nil
}

func wget(url, scratch string) error {
	err := exec.Command("wget", "--no-config", "--no-proxy", "-q", "-r", "-l", "inf", "-P", scratch, url).Run()
	const deadLinks = 8
	if exit := (*exec.ExitError)(nil); err == nil || errors.As(err, &exit) && exit.ExitCode() == deadLinks {
		return nil
	}
	return fmt.Errorf("wget: %w", err)
}
