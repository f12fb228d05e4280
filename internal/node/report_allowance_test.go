package node

import (
	"slices"
	"sync"
	"testing"
)

func TestTheReserveGoesToLinksInTheirOrderWhoeverAsksFirst(t *testing.T) {
	const links = 5000
	a := newListAllowance(links, 1)
	limits := make([]int, 5)
	var all sync.WaitGroup
	for link := range slices.Backward(limits) {
		all.Go(func() {
			defer a.pass(link)
			if link != 1 {
				limits[link] = a.raise(link, []unlisted{{"outages", 2_000_000}, {"outages", 2_000_000}})
			}
		})
	}
	all.Wait()
	// The first two take 199,600 for each list, and the third half of the 201,600 that are left.
	if want := []int{200_000, 0, 200_000, 101_200, 400}; !slices.Equal(limits, want) {
		t.Errorf("the limits are %v, want %v", limits, want)
	}
}
