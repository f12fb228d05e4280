package assess

import (
	"fmt"
	"math/big"
	"strconv"
	"strings"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// errorRatio is one of the three ratios of G.826.
type errorRatio struct {
	name string
	figure.Ratio
	seconds   int64 // the available ones in which it was counted
	perSecond int64 // what a clean second adds to its Whole
	limit     *big.Rat
}

// measured is a direction's errors over a span.
type measured struct {
	model.Errors
	ratios [3]errorRatio
	time   figure.Counts
	link   *fleet.Link // the version in force at the span's last second
}

func (c errorCounts) measure(span statemachine.Span) *measured {
	m := &measured{time: c.CountSpan(span), link: c.Link.At(span.End - 1)}
	es := c.tallyErrors(c.es, span)
	esr := errorRatio{name: "ESR", seconds: es.time.Available, perSecond: 1}
	esr.Ratio = figure.Ratio{Part: min(es.count, es.time.Available), Whole: es.time.Available}
	if es.made {
		m.ES = &es.count
	}

	sesr := errorRatio{name: "SESR", Ratio: m.time.ExactSESR(), perSecond: 1}
	sesr.seconds = sesr.Whole
	if sesr.Whole > 0 {
		m.SES = new(m.time.SES)
	}

	bber := errorRatio{name: "BBER", perSecond: m.link.BlocksPerSecond}
	for version, part := range c.Link.During(span) {
		bbe := c.tallyErrors(c.bbe, part)
		if !bbe.made {
			continue
		}
		if m.BBE == nil {
			m.BBE = new(int64)
		}
		*m.BBE += bbe.count
		if version.BlocksPerSecond > 0 {
			bber.Part += bbe.count
			bber.Whole += version.BlocksPerSecond * max(bbe.time.Available-bbe.time.SES, 0)
			bber.seconds += bbe.time.Available
		}
	}

	m.ESR = esr.OrNull(1)
	m.SESR = sesr.OrNull(1)
	m.BBER = bber.OrNull(1)
	if limits := m.link.ErrorObjective; limits != nil {
		esr.limit = limits.ESR
		sesr.limit = limits.SESR
		bber.limit = limits.BBER
		m.Limits = &model.ErrorLimits{ESR: floatOrNil(limits.ESR), SESR: floatOrNil(limits.SESR), BBER: floatOrNil(limits.BBER)}
	}
	m.ratios = [3]errorRatio{esr, sesr, bber}
	return m
}

func floatOrNil(exact *big.Rat) *float64 {
	if exact == nil {
		return nil
	}
	value, _ := exact.Float64()
	return &value
}

// judge gives the verdict of a calendar month. Ahead is what is left of today, which coverage does not count.
func (m *measured) judge(ahead int64) {
	m.Verdict = figure.None
	if m.Limits == nil || m.time.Due() == 0 {
		return
	}
	var exceeded, thin []figure.Reason
	for _, r := range m.ratios {
		if r.limit == nil {
			continue
		}
		// Errors are not counted in unavailable time, so none are missing there.
		coverage := figure.Ratio{Part: r.seconds + m.time.Unavailable, Whole: m.time.Due() - ahead}
		switch {
		case objective.Exceeds(r.limit, r.Part, r.Whole):
			exceeded = append(exceeded, figure.Reason{Condition: strings.ToLower(r.name), Text: r.excess()})
		case r.Whole == 0:
			thin = append(thin, figure.Reason{Condition: "no_data", Text: r.name + " was not measured"})
		case coverage.Part*1e9 < m.link.MinCoverage*coverage.Whole:
			text := fmt.Sprintf("%s was measured for %s of the month", r.name, coverage.Percent(2))
			thin = append(thin, figure.Reason{Condition: "coverage", Text: text})
		}
	}
	switch {
	case exceeded != nil:
		m.Verdict = figure.Breached
		m.Reasons = exceeded
	case thin != nil:
		m.Verdict = figure.Provisional
		m.Reasons = thin
	default:
		m.Verdict = figure.Met
	}
}

// excess says that the ratio is above its limit, with as many digits as it takes to show that.
func (r errorRatio) excess() string {
	value, _ := r.Float()
	limit := *floatOrNil(r.limit)
	digits := 3
	for digits < 17 && strconv.FormatFloat(value, 'g', digits, 64) == strconv.FormatFloat(limit, 'g', digits, 64) {
		digits++
	}
	return fmt.Sprintf("%s is %.*g, above the limit of %g", r.name, digits, value, limit)
}

// beyondRecovery reports whether a ratio would be above its limit even if every second not yet counted were clean.
func (m *measured) beyondRecovery() bool {
	for _, r := range m.ratios {
		seconds := m.time.Due() - m.time.Unavailable - r.seconds
		if objective.Exceeds(r.limit, r.Part, r.Whole+r.perSecond*seconds) {
			return true
		}
	}
	return false
}

// MonthOf returns the calendar month that holds a second.
func MonthOf(second int64, zone *time.Location) statemachine.Span {
	year, month, _ := calendar.DateOf(second, zone).UTC().Date()
	return statemachine.Span{Start: calendar.NewDate(year, month, 1).Midnight(zone), End: calendar.NewDate(year, month+1, 1).Midnight(zone)}
}

// judgeMonth measures and judges a calendar month.
func (c errorCounts) judgeMonth(month statemachine.Span, zone *time.Location) *measured {
	m := c.measure(month)
	tomorrow := (calendar.DateOf(c.Now, zone) + 1).Midnight(zone)
	m.judge(c.ToCome(statemachine.Span{Start: month.Start, End: min(month.End, tomorrow)}))
	return m
}

// RunningErrors returns the errors of a link's direction in the month that holds Now, over which it must be loaded.
// They are nil if there is neither an objective nor a count. Certain says that no clean rest of the month can end a breach.
func (s *Subject) RunningErrors(direction int, zone *time.Location) (errors *model.Errors, certain bool) {
	month := MonthOf(s.Now, zone)
	m := s.Scope(direction).errorCounts().judgeMonth(month, zone)
	if m.Limits == nil && m.ES == nil && m.BBE == nil {
		return nil, false
	}
	return new(m.Errors), m.Verdict == figure.Breached && m.beyondRecovery()
}

// addErrors gives a link's direction its errors, for the window and for each of its months, if it has an objective for them or counts.
func (a *Assessor) addErrors(s Scope, out *model.Scope) {
	if s.index == BothDirections || s.Link.Route != nil {
		return
	}
	window := a.window.Span()
	limited := false
	for version := range s.Link.During(window) {
		limited = limited || version.ErrorObjective != nil
	}
	c := s.errorCounts()
	if !limited && len(c.es.covered.Overlapping(window))+len(c.bbe.covered.Overlapping(window)) == 0 {
		return
	}
	isMonth := MonthOf(window.Start, a.zone) == window
	if isMonth {
		out.Errors = new(c.judgeMonth(window, a.zone).Errors)
	} else {
		out.Errors = new(c.measure(window).Errors)
	}
	i := 0
	for at := window.Start; at < window.End && (i < len(out.Months) || limited && at <= s.Now); i++ {
		month := MonthOf(at, a.zone)
		part := month.Clip(window)
		var m *measured
		// The running month is judged too, if the window holds all of it that has passed.
		if part.Start == month.Start && (part.End == month.End || part.End > s.Now) {
			m = c.judgeMonth(month, a.zone)
		} else {
			m = c.measure(part)
		}
		if i < len(out.Months) {
			out.Months[i].Errors = new(m.Errors)
		}
		if m.Verdict == figure.Breached && !isMonth {
			out.Errors.BreachedMonths = append(out.Errors.BreachedMonths, a.time(month.Start).Format("2006-01"))
		}
		at = month.End
	}
}
