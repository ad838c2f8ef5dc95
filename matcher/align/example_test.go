package align_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mirrorscope/mirrorscope/graph"
	"github.com/mirrorscope/mirrorscope/matcher/align"
)

func ExampleAlign() {
	a := graph.New(3, []graph.Arc{{From: 0, To: 1}, {From: 1, To: 2}})
	b := graph.New(3, []graph.Arc{{From: 2, To: 0}, {From: 0, To: 1}})
	result, err := align.Align(context.Background(), align.Problem{A: a, B: b})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Mapping, result.Kept)
	// Output: [2 0 1] 2
}
