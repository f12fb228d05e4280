package statemachine

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestUnionOfBinsInOrderEqualsThatInReverse(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	inOrder := 0
	for range 2000 {
		var bins []Bin
		at := int64(9000)
		for range 2 + rng.IntN(5) {
			at += []int64{0, 0, 0, 0, 0, 900, 1800, -900, 60}[rng.IntN(9)]
			bin := Bin{Start: at, Length: 900, Count: 1 + rng.Int64N(3), ES: Counted(rng.Int64N(2))}
			if rng.IntN(20) == 0 {
				bin.Length = 60
			}
			bins = append(bins, bin)
			at = bin.Span().End
		}
		if followOneAnother(bins) {
			inOrder++
		}
		half := len(bins) / 2
		got := Bins(nil).Union(bins[:half]).Union(bins[half:])
		slices.Reverse(bins)
		if want := Bins(nil).Union(bins); !slices.Equal(got, want) {
			t.Fatalf("%v:\ngot  %v\nwant %v", bins, got, want)
		}
	}
	if inOrder < 500 {
		t.Errorf("only %d lists were in order", inOrder)
	}
}
