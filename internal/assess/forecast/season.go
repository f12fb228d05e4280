package forecast

import "math"

// The year is cut into cells of about five days, counted back from the as-of date.
const (
	cells    = 73
	cellDays = 365.25 / cells
)

// Season has a number for each cell of the year.
type Season [cells]float64

// cellOf returns the cell of the day so many days before the as-of date, or if that is negative after it.
func cellOf(ago int) int { return int(float64(ago+4*YearDays+1)/cellDays) % cells }

// kernel gives the weight of a cell by its distance from another.
type kernel [cells/2 + 1]float64

// gaussian returns the kernel with a standard deviation of so many days.
func gaussian(days float64) (k kernel) {
	for distance := range k {
		if x := float64(distance) * cellDays / days; x < 3 {
			k[distance] = math.Exp(-x * x / 2)
		}
	}
	return k
}

func (k *kernel) between(a, b int) float64 {
	distance := max(a-b, b-a)
	return k[min(distance, cells-distance)]
}

// blurred returns for each cell the sum of all, weighed by their distance from it.
func (s *Season) blurred(k *kernel) (out Season) {
	for i, value := range s {
		if value == 0 {
			continue
		}
		out[i] += value * k[0]
		for d := 1; d < len(k) && k[d] > 0; d++ {
			out[(i+d)%cells] += value * k[d]
			out[(i-d+cells)%cells] += value * k[d]
		}
	}
	return out
}

func (s *Season) total() (sum float64) {
	for _, value := range s {
		sum += value
	}
	return sum
}

// SeasonOf returns a scope's season, times the episodes that it rests on, so that
// those of several scopes as of one date can be added. It is zero without a year of evidence.
func SeasonOf(h *History) (season Season) {
	var past episodes
	var usual climate
	past.read(h, usage{math.Inf(1), math.Inf(1)})
	usual.read(h, &past)
	if usual.days >= YearDays {
		for i, factor := range usual.season {
			season[i] = usual.hits * factor
		}
	}
	return season
}

// Add adds another season to this one.
func (s *Season) Add(other *Season) {
	for i, value := range other {
		s[i] += value
	}
}
