package matcher_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mirrorscope/mirrorscope/crawler"
	"github.com/mirrorscope/mirrorscope/matcher"
)

func ExampleCompare() {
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
	fmt.Println(result.Verdict, result.NewHosts)
	for _, page := range result.Pages {
		if page.Status != matcher.Same {
			fmt.Println(page.Status, page.A, page.B)
		}
	}
	// Output:
	// version [fast-downloads.example]
	// changed download.html pages/download.html
	// changed support.html pages/support.html
}
