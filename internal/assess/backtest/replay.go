// Package backtest replays a link's history, and scores the forecast and some
// simpler rules against the breaches that followed. docs/forecast.md defines the terms.
package backtest

import (
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

const (
	horizon = 90 // days that a forecast looks ahead
	notice  = 14 // days by which a warning must come before a breach
	// firstJudged is the first day with a whole window behind it.
	firstJudged = model.YearDays - 1
)

// Replayer replays subjects. It is not safe for concurrent use.
type Replayer struct {
	Zone  *time.Location
	Every int // days from one forecast to the next

	// As in assess.Options.
	WeatherLabel string
	Fleet        assess.Fleet

	horizons map[calendar.Date]assess.Horizon
}

// replay is the life of one scope, a value for each day.
type replay struct {
	days    []model.Day
	longest []int64   // the longest outage that began on the day
	limits  []usage   // zero where the scope does not decide
	sums    []usage   // sums[i] is that of the days before day i, so it has one more entry
	chance  []float64 // of a breach, as forecast on the day

	forecastDays []int // the days on which a forecast was made
}

// The two things that an objective limits.
const (
	byAR = iota // unavailable seconds
	byOI        // outages that count
)

// usage is an amount of each of them.
type usage [2]float64

// Replay scores the scopes that decide for a subject with all its evidence, which lies in extent.
func (p *Replayer) Replay(s *assess.Subject, extent statemachine.Span, score *Score) error {
	first := calendar.DateOf(extent.Start, p.Zone)
	end := calendar.DateOf(min(extent.End, s.Now), p.Zone)
	if extent.Empty() || int(end-first) <= firstJudged+horizon {
		return nil
	}
	window, err := model.NewWindow(model.KindSpan, first.Midnight(p.Zone), end.Midnight(p.Zone), p.Zone, s.Now)
	if err != nil {
		return err
	}
	entry := assess.NewAssessor(window, assess.Options{Days: true, Periods: true}).Assess(s)
	for index, name := range s.Link.Scopes() {
		if !slices.ContainsFunc(s.Link.Versions(), func(version *fleet.Link) bool { return version.Decides(index) }) {
			continue
		}
		r := p.newReplay(s.Link, index, entry.Scopes[name])
		for day := firstJudged; day+horizon < len(r.days); day++ {
			date := r.days[day].Date
			if int(date)%p.Every != 0 || !r.scorable(day) {
				continue
			}
			h, err := p.horizonOf(date, s.Now)
			if err != nil {
				return err
			}
			r.forecastDays = append(r.forecastDays, day)
			r.chance[day] = s.Forecast(index, h).Probability
		}
		score.add(r)
	}
	return nil
}

func (p *Replayer) horizonOf(date calendar.Date, now int64) (assess.Horizon, error) {
	h, known := p.horizons[date]
	if known {
		return h, nil
	}
	window, err := model.AsOf(date, p.Zone, now)
	if err != nil {
		return h, err
	}
	if p.horizons == nil {
		p.horizons = map[calendar.Date]assess.Horizon{}
	}
	p.horizons[date] = assess.NewHorizon(window).WithPeers(p.WeatherLabel, p.Fleet)
	return p.horizons[date], nil
}

func (p *Replayer) newReplay(link *fleet.Link, index int, scope *model.Scope) *replay {
	n := len(scope.Days)
	r := &replay{days: scope.Days, longest: make([]int64, n), limits: make([]usage, n), sums: make([]usage, n+1), chance: make([]float64, n)}
	// Days are summed from the periods, since a day's own low end loses every bin that lies across a midnight.
	for _, period := range scope.Periods {
		day := max(calendar.DateOf(period.Start.Unix(), p.Zone)-r.days[0].Date, 0)
		r.longest[day] = max(r.longest[day], period.Unavailable)
		r.sums[day+1][byAR] += float64(period.Unavailable)
		if !period.LeftOut {
			r.sums[day+1][byOI]++
		}
	}
	for i, day := range r.days {
		r.sums[i+1][byAR] += r.sums[i][byAR]
		r.sums[i+1][byOI] += r.sums[i][byOI]
		if then := link.At((day.Date + 1).Midnight(p.Zone) - 1); then.Decides(index) {
			r.limits[i] = usage{noLimit, noLimit}
			if day.Year.Budget != nil {
				r.limits[i][byAR] = float64(*day.Year.Budget)
			}
			if most, ok := then.Objective.MaxOutages(); ok {
				r.limits[i][byOI] = float64(most)
			}
		}
	}
	return r
}

const noLimit = 1e18

func (r *replay) breached(day int) bool { return r.days[day].Year.Verdict == figure.Breached }

// breachedIn reports whether any day is breached, from the first up to but not including the second.
func (r *replay) breachedIn(from, to int) bool {
	return slices.ContainsFunc(r.days[from:to], func(day model.Day) bool { return day.Year.Verdict == figure.Breached })
}

// scorable reports whether a forecast on the day can be scored: it is not breached
// yet, and most of what followed was observed, so that silence does not pass for a quiet quarter.
func (r *replay) scorable(day int) bool {
	var observed int64
	for _, later := range r.days[day+1 : day+1+horizon] {
		observed += later.Observed()
	}
	return r.limits[day] != usage{} && !r.breached(day) && 2*observed > horizon*86400
}

// used returns the share of its limit that the day's window has used, by AR or by OI, whichever is more.
func (r *replay) used(day int) float64 {
	year := r.days[day].Year
	return max(float64(year.Unavailable)/max(r.limits[day][byAR], 1), float64(year.OI)/max(r.limits[day][byOI], 1))
}

// sum returns the usage of the days from the first up to but not including the second.
func (r *replay) sum(from, to, measure int) float64 {
	return r.sums[to][measure] - r.sums[from][measure]
}

// overflows reports whether a window in the horizon would be breached. Added gives the usage of so many days after this one.
func (r *replay) overflows(day int, added func(days, measure int) float64) bool {
	for ahead := 1; ahead <= horizon; ahead++ {
		for measure, limit := range r.limits[day] {
			kept := r.sum(day-firstJudged+ahead, day+1, measure)
			if kept+added(ahead, measure) > limit {
				return true
			}
		}
	}
	return false
}
