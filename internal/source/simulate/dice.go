package simulate

import (
	"math"
	"math/rand/v2"
)

// purpose selects an independent stream of random numbers.
type purpose uint64

const (
	ofLink purpose = iota + 1
	ofRegion
	ofCharacter
	ofSpell
	ofStorm
	ofDay
	ofFault
	ofFlap
	ofLevel
	ofErrors
)

// subseed derives the seed of the nth thing of a purpose.
func subseed(seed uint64, p purpose, n int64) uint64 {
	// PCG's output function mixes well enough to serve as a hash.
	return rand.NewPCG(rand.NewPCG(seed, uint64(p)).Uint64(), uint64(n)).Uint64()
}

// dice draws from the distributions that the model uses.
type dice struct{ *rand.Rand }

func roll(seed uint64, p purpose, n int64) dice {
	return dice{rand.New(rand.NewPCG(subseed(seed, p, n), seed))}
}

func (d dice) chance(p float64) bool { return d.Float64() < p }

func (d dice) between(low, high float64) float64 { return low + (high-low)*d.Float64() }

// scale is uniform in its logarithm.
func (d dice) scale(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func (d dice) lognormal(mean, sigma float64) float64 {
	return mean * math.Exp(sigma*d.NormFloat64()-sigma*sigma/2)
}

func (d dice) poisson(mean float64) (count int) {
	for left := mean - d.ExpFloat64(); left > 0; left -= d.ExpFloat64() {
		count++
	}
	return count
}
