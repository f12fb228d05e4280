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
	longest []int64 // the longest outage that began on the day
	limits  []usage
	sums    []usage // of the days before each, and then of all
	asked   []int   // the days on which a forecast was made
	chance  []float64
}

// usage is unavailable seconds, and outages that count.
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
			if int(date)%p.Every != 0 || !r.judged(day) {
				continue
			}
			h, err := p.horizonOf(date, s.Now)
			if err != nil {
				return err
			}
			r.asked = append(r.asked, day)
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
		r.sums[day+1][0] += float64(period.Unavailable)
		if !period.LeftOut {
			r.sums[day+1][1]++
		}
	}
	for i, day := range r.days {
		r.sums[i+1] = usage{r.sums[i][0] + r.sums[i+1][0], r.sums[i][1] + r.sums[i+1][1]}
		if then := link.At((day.Date + 1).Midnight(p.Zone) - 1); then.Decides(index) {
			r.limits[i] = usage{noLimit, noLimit}
			if day.Year.Budget != nil {
				r.limits[i][0] = float64(*day.Year.Budget)
			}
			if most, ok := then.Objective.MaxOutages(); ok {
				r.limits[i][1] = float64(most)
			}
		}
	}
	return r
}

const noLimit = 1e18

func (r *replay) breached(day int) bool { return r.days[day].Year.Verdict == figure.Breached }

// breachedIn reports whether any day from one up to another is breached.
func (r *replay) breachedIn(from, to int) bool {
	return slices.ContainsFunc(r.days[from:to], func(day model.Day) bool { return day.Year.Verdict == figure.Breached })
}

// judged reports whether a forecast on the day can be scored: it is not breached
// yet, and most of what followed was observed, so that silence does not pass for a quiet quarter.
func (r *replay) judged(day int) bool {
	var observed int64
	for _, later := range r.days[day+1 : day+1+horizon] {
		observed += later.Observed()
	}
	return r.limits[day] != usage{} && !r.breached(day) && 2*observed > horizon*86400
}

// used returns the larger of the shares of its two limits that the day's window holds.
func (r *replay) used(day int) float64 {
	year := r.days[day].Year
	return max(float64(year.Unavailable)/max(r.limits[day][0], 1), float64(year.OI)/max(r.limits[day][1], 1))
}

// overflows reports whether some window of the horizon is breached, if the days after this one add so much by each.
func (r *replay) overflows(day int, added func(days, measure int) float64) bool {
	for ahead := 1; ahead <= horizon; ahead++ {
		for measure, limit := range r.limits[day] {
			if r.sums[day+1][measure]-r.sums[day-firstJudged+ahead][measure]+added(ahead, measure) > limit {
				return true
			}
		}
	}
	return false
}
