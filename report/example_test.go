package report_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/matcher"
	"github.com/mirrorscope/mirrorscope/report"
)

func Example() {
	ctx := context.Background()
	a, err := crawler.Crawl(ctx, "../examples/original", crawler.Options{})
	if err != nil {
		log.Fatal(err)
	}
	b, err := crawler.Crawl(ctx, "../examples/mirror", crawler.Options{})
	if err != nil {
		log.Fatal(err)
	}
	result, err := matcher.Compare(ctx, a, b, matcher.Options{})
	if err != nil {
		log.Fatal(err)
	}
	shown := report.New(result, a, b)
	fmt.Println(shown.Headline())

	file, err := os.CreateTemp("", "report-*.html")
	if err == nil {
		defer os.Remove(file.Name())
		defer file.Close()
		err = shown.Write(file, report.HTML, report.Options{})
	}
	fmt.Println(err)
	// Output:
	// version, in which 1 link and 2 pages differ
	// <nil>
}
