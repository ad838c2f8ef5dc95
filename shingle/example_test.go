package shingle_test

import (
	"fmt"

	"github.com/mirrorscope/mirrorscope/shingle"
)

func ExampleJaccard() {
	a := shingle.Words("The tide turns twice a day in most harbours.")
	b := shingle.Words("The tide turns twice a day in most ports.")
	fmt.Printf("%.2f\n", shingle.Jaccard(a, b))
	// Output: 0.71
}
