//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/eval/internal/figures"
	"github.com/mirrorscope/mirrorscope/eval/internal/pages"
	"github.com/mirrorscope/mirrorscope/internal/base/phrase"
)

const connections = 8

// load returns a site's HTML by path. Its other files are left out, so that wget
// has no more to fetch than the crawl.
func load(folder string) (map[string]string, error) {
	snapshot, err := crawler.Crawl(context.Background(), folder, crawler.Options{})
	if err != nil {
		return nil, err
	}
	site := map[string]string{}
	for _, p := range snapshot.Pages {
		body, err := os.ReadFile(filepath.Join(snapshot.Root, p.Path))
		if err != nil {
			return nil, err
		}
		site[p.Path] = string(body)
	}
	return site, nil
}

// fetch gets every URL and throws the body away: the least that any crawler must do.
func fetch(urls []string) error {
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: connections}}
	var group errgroup.Group
	group.SetLimit(connections)
	for _, address := range urls {
		group.Go(func() error {
			resp, err := client.Get(address)
			if err != nil {
				return err
			}
			_, err = io.Copy(io.Discard, resp.Body)
			return errors.Join(err, resp.Body.Close())
		})
	}
	return group.Wait()
}

func (b bench) crawling() (figures.Table, error) {
	site, err := load(filepath.Join(b.Corpus, "pg"))
	if err != nil {
		return nil, err
	}
	slow, quick := pages.Serve(10*time.Millisecond, pages.In(site)), pages.Serve(0, pages.In(site))
	defer slow.Close()
	defer quick.Close()
	bare := []string{os.Args[0], fetchFlag}
	for path := range site {
		bare = append(bare, slow.URL+"/"+(&url.URL{Path: path}).EscapedPath())
	}
	// wget exits with 8 when a site has dead links.
	wget := []string{"sh", "-c", `wget --no-config --no-proxy -q -r -l inf -P "$0" "$1" || [ $? = 8 ]`, b.Output(), quick.URL}

	table := figures.Table{{"Each reply takes", "Beside", "Its time", "`crawl`", "Ratio"}}
	for _, row := range []struct {
		delay, url, name string
		other            []string
	}{{"10 ms", slow.URL, "A bare fetch", bare}, {"No time", quick.URL, "`wget -r`", wget}} {
		costs, err := b.SideBySide(row.other, []string{b.Binary, "crawl", row.url, "--concurrency", strconv.Itoa(connections), "--store", b.Store()})
		if err != nil {
			return nil, err
		}
		if want := phrase.Count(len(site), "page"); !strings.Contains(string(costs[1].Output), want) {
			return nil, fmt.Errorf("the crawl did not find %s:\n%s", want, costs[1].Output)
		}
		table.Add(row.delay, row.name, figures.Duration(costs[0].Time), figures.Duration(costs[1].Time), costs[1].Times(costs[0]))
	}
	return table, nil
}
