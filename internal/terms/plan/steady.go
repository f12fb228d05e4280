package plan

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// steadyState solves an irreducible continuous-time Markov chain, where
// rates[i][j] leads from state i to j, by the elimination of Grassmann, Taksar
// and Heyman. It never subtracts, so the rarest state is as accurate as the
// commonest however far apart the rates are (G.911 6.2.2 f). It fails only if
// a state is too rare to leave a trace in a float64.
func steadyState(rates [][]float64) (chances []float64, ok bool) {
	n := len(rates)
	reduced := make([][]float64, n)
	for i, row := range rates {
		reduced[i] = slices.Clone(row)
	}
	// Fold each state into the earlier ones: flow into it goes where it would lead.
	exits := make([]float64, n)
	for k := n - 1; k > 0; k-- {
		onward := reduced[k][:k]
		exits[k] = floats.Sum(onward)
		if exits[k] == 0 {
			return nil, false
		}
		for j := range onward {
			onward[j] /= exits[k]
		}
		for _, row := range reduced[:k] {
			if row[k] != 0 {
				floats.AddScaled(row[:k], row[k], onward)
			}
		}
	}
	// Put them back in turn. Scaling each time keeps a rare first state from overflowing the rest.
	chances = make([]float64, n)
	chances[0] = 1
	for k := 1; k < n; k++ {
		for i := range k {
			chances[k] += chances[i] * reduced[i][k]
		}
		chances[k] /= exits[k]
		if math.IsInf(chances[k], 0) {
			return nil, false
		}
		floats.Scale(1/(1+chances[k]), chances[:k+1])
	}
	return chances, true
}

// unreached returns a state that no steps lead to from state 0, or -1.
func unreached(n int, step func(from, to int) bool) int {
	seen := make([]bool, n)
	seen[0] = true
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for to := range n {
			if !seen[to] && step(queue[0], to) {
				seen[to] = true
				queue = append(queue, to)
			}
		}
	}
	return slices.Index(seen, false)
}
