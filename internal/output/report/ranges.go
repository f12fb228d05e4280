package report

import (
	"fmt"
	"strconv"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
)

// figures writes the counts of a scope, a month or a period: as a range wherever bins leave one open.
type figures struct {
	low, high figure.Counts
	toCome    int64
}

func figuresOf(c figure.Counts, bounds *figure.Bounds, toCome int64) figures {
	return figures{c, bounds.Worst(c), toCome}
}

func scopeFigures(s *model.Scope) figures     { return figuresOf(s.Counts, s.Bounds, s.ToCome) }
func periodFigures(p model.SLAPeriod) figures { return figuresOf(p.Counts, p.Bounds, p.ToCome) }

// between writes "120–240", or one value where the ends read the same.
func between(low, high string) string {
	if low == high {
		return low
	}
	return strings.TrimSuffix(low, " %") + "–" + high
}

// count writes no zero that only means that nothing was seen.
func (f figures) count(low, high int64) string {
	if f.high.Observed() == 0 {
		return notApplicable
	}
	return between(number(low), number(high))
}

func (f figures) ar() string      { return between(percentAR(f.high.ExactAR()), percentAR(f.low.ExactAR())) }
func (f figures) down() string    { return f.count(f.low.Unavailable, f.high.Unavailable) }
func (f figures) outages() string { return f.count(f.low.Outages, f.high.Outages) }
func (f figures) counted() string { return f.count(f.low.Counted(), f.high.Counted()) }

func (f figures) coverage() figure.Ratio { return f.low.Elapsed(f.toCome).ExactCoverage() }
func (f figures) worstAR() figure.Ratio  { return f.high.Elapsed(f.toCome).ExactARWorst() }

func (f figures) downAndLength() string { return secondsBetween(f.low.Unavailable, f.high.Unavailable) }

// left returns the least and the most that is left of a budget.
func (f figures) left(budget int64) (least, most int64) {
	return figure.Judgement{Counts: f.high, Budget: budget}.BudgetLeft(), figure.Judgement{Counts: f.low, Budget: budget}.BudgetLeft()
}

func secondsBetween(low, high int64) string {
	switch {
	case low == high:
		return secondsAndLength(low)
	case low < 0: // a dash would read as a sign
		return number(low) + " to " + number(high) + " s"
	}
	return between(number(low), number(high)) + " s"
}

func lengthBetween(low, high int64) string {
	if low == high {
		return calendar.FormatSeconds(low)
	}
	return calendar.FormatSeconds(low) + " – " + calendar.FormatSeconds(high)
}

// share writes a credit, as "10 %" or "10–25 %". The most is zero where nothing is open.
func share(least, most float64) string {
	return between(decimal(100*least, 4)+" %", decimal(100*max(least, most), 4)+" %")
}

// scientific writes a small ratio as the recommendations do, such as "2.5e-5".
func scientific(value float64) string {
	if value == 0 {
		return "0"
	}
	return strings.NewReplacer("e-0", "e-", "e+00", "").Replace(strconv.FormatFloat(value, 'e', 1, 64))
}

// resolutionText says what bins leave open. It is empty for a link with none.
func resolutionText(e *model.Entry) string {
	if len(e.BinSeconds) == 0 {
		return ""
	}
	var lengths []string
	for _, seconds := range e.BinSeconds {
		lengths = append(lengths, calendar.FormatSeconds(seconds))
	}
	if last := len(lengths) - 1; last > 2 { // a clock that is set cuts bins to any length
		lengths = []string{lengths[0] + " to " + lengths[last]}
	}
	text := fmt.Sprintf("Counts of unavailable seconds in bins of %s, which do not say which seconds. A figure that they leave open is given as a range that holds the truth.", series(lengths))
	if e.OutagesFromBins != "" {
		text += " The fewest outages that the bins allow decide OI (outages_from_bins: " + e.OutagesFromBins + "); there may have been more."
	}
	return text
}
