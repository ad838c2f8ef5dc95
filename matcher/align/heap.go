package align

// A heap is a priority queue whose first item is the least by compare. Unlike
// container/heap, it does not allocate for each item.
type heap[T any] struct {
	items   []T
	compare func(x, y T) int
}

func (h *heap[T]) push(item T) {
	h.items = append(h.items, item)
	items := h.items
	for i := len(items) - 1; i > 0; {
		parent := (i - 1) / 2
		if h.compare(items[parent], items[i]) <= 0 {
			break
		}
		items[parent], items[i], i = items[i], items[parent], parent
	}
}

func (h *heap[T]) pop() T {
	items := h.items
	first, last := items[0], len(items)-1
	items[0], h.items = items[last], items[:last]
	for i := 0; ; {
		child := 2*i + 1
		if child+1 < last && h.compare(items[child+1], items[child]) < 0 {
			child++
		}
		if child >= last || h.compare(items[i], items[child]) <= 0 {
			return first
		}
		items[i], items[child], i = items[child], items[i], child
	}
}
