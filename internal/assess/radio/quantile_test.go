package radio

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAQuantileByCountingIsThatBySorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(31, 3))
	for range 500 {
		values := make([]decibels, 1+rng.IntN(300))
		spread := 1 + rng.IntN(1000)
		for i := range values {
			values[i] = decibels(rng.IntN(spread) - 900)
		}
		quarters := rng.IntN(4)
		want := slices.Sorted(slices.Values(values))[len(values)*quarters/4]
		if got := quantile(values, quarters); got != want {
			t.Fatalf("%d quarters of %v: got %d, want %d", quarters, values, got, want)
		}
	}
}
