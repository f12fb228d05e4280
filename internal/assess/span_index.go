package assess

import (
	"cmp"
	"iter"
	"slices"
	"sort"

	"availmon/statemachine"
)

// spanned is a value with the seconds that it is about.
type spanned[T any] struct {
	span  statemachine.Span
	value T
}

// spanIndex finds the values that are about some seconds. Their spans may overlap.
type spanIndex[T any] struct {
	items     []spanned[T] // in order of their starts
	latestEnd []int64      // of the items up to each index
}

func newSpanIndex[T any](items []spanned[T]) *spanIndex[T] {
	slices.SortStableFunc(items, func(a, b spanned[T]) int { return cmp.Compare(a.span.Start, b.span.Start) })
	index := &spanIndex[T]{items: items, latestEnd: make([]int64, len(items))}
	for i, item := range items {
		index.latestEnd[i] = item.span.End
		if i > 0 {
			index.latestEnd[i] = max(item.span.End, index.latestEnd[i-1])
		}
	}
	return index
}

// overlapping yields each value with a second in bounds, and its seconds there.
func (x *spanIndex[T]) overlapping(bounds statemachine.Span) iter.Seq2[T, statemachine.Span] {
	return func(yield func(T, statemachine.Span) bool) {
		first := sort.Search(len(x.items), func(i int) bool { return x.latestEnd[i] > bounds.Start })
		for _, item := range x.items[first:] {
			if item.span.Start >= bounds.End {
				return
			}
			if shared := item.span.Clip(bounds); !shared.Empty() && !yield(item.value, shared) {
				return
			}
		}
	}
}
