package align

// A heap is a priority queue whose first item is the least by compare. Unlike
// container/heap, it does not allocate for each item.
type heap[T interface{ compare(T) int }] []T

func (h *heap[T]) push(item T) {
	*h = append(*h, item)
	items := *h
	for i := len(items) - 1; i > 0; {
		parent := (i - 1) / 2
		if items[parent].compare(items[i]) <= 0 {
			break
		}
		items[parent], items[i], i = items[i], items[parent], parent
	}
}

func (h *heap[T]) pop() T {
	items := *h
	first, last := items[0], len(items)-1
	items[0], items = items[last], items[:last]
	for i := 0; ; {
		child := 2*i + 1
		if child+1 < last && items[child+1].compare(items[child]) < 0 {
			child++
		}
		if child >= last || items[i].compare(items[child]) <= 0 {
			break
		}
		items[i], items[child], i = items[child], items[i], child
	}
	*h = items
	return first
}
