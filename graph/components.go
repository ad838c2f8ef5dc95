package graph

// Components numbers the strongly connected components from 0 and returns the
// number of each node's, and how many there are. No arc leads to a component
// with a higher number. For the weak components, call it on g.Undirected().
func (g *Graph) Components() (component []int32, count int) {
	return strongComponents(g.Len(), g.Out)
}

// strongComponents is Tarjan's algorithm with a stack of its own, since a site
// may be one chain of a million pages.
func strongComponents(n int, out func(v int32) []int32) (component []int32, count int) {
	type frame struct{ node, next, low int32 }
	var (
		calls   []frame
		open    []int32 // visited, and in no component yet
		order   = make([]int32, n)
		visited int32
	)
	component = NewMapping(n)
	enter := func(v int32) {
		visited++
		order[v] = visited
		calls, open = append(calls, frame{v, 0, visited}), append(open, v)
	}
	for root := range int32(n) {
		if order[root] == 0 {
			enter(root)
		}
		for len(calls) > 0 {
			top := &calls[len(calls)-1]
			if successors := out(top.node); int(top.next) < len(successors) {
				u := successors[top.next]
				top.next++
				if order[u] == 0 {
					enter(u)
				} else if component[u] == None {
					top.low = min(top.low, order[u])
				}
				continue
			}
			calls = calls[:len(calls)-1]
			if top.low < order[top.node] {
				caller := &calls[len(calls)-1]
				caller.low = min(caller.low, top.low)
				continue
			}
			for component[top.node] == None {
				component[open[len(open)-1]] = int32(count)
				open = open[:len(open)-1]
			}
			count++
		}
	}
	return component, count
}
