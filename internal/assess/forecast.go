package assess

import (
	"iter"
	"sync"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// The default chances of a breach at which a warning is raised and withdrawn.
// The back-test chose them.
const (
	RiskFire  = 0.45
	RiskClear = 0.25
)

// History is what a forecast for one scope may know.
type History struct {
	Objective *objective.Objective
	AsOf      calendar.Date
	Days      []Counts // the window's 365 days; the last is AsOf, whose rest is unknown if it is today
	Ahead     []Counts // the 365 days after it, in which every second is unknown or excluded
	Open      bool     // the window has not closed yet
	DownFor   int64    // the unavailable seconds of an outage that had not ended when the evidence did
	Project   bool     // the forecast is to have a Projection
}

// Tells reports whether the day with this index in Days says anything of how
// the scope behaves. Today says so once it has gone wrong or is over, so that
// a forecast does not move with each clean second.
func (h *History) Tells(day int) bool {
	c := &h.Days[day]
	return c.Unavailable > 0 || c.Available > 0 && (day < len(h.Days)-1 || !h.Open)
}

// Windows yields the counts that the window closing 0, 1, 2 and more days after
// AsOf holds already. They are valid until the next is yielded.
func (h *History) Windows() iter.Seq2[int, *Counts] {
	return func(yield func(int, *Counts) bool) {
		var window Counts
		for i := range h.Days {
			window.add(&h.Days[i], 1)
		}
		for day := 0; yield(day, &window) && day < len(h.Ahead); day++ {
			window.add(&h.Ahead[day], 1)
			window.add(&h.Days[day], -1)
		}
	}
}

// Forecast says where a scope is heading. Its first three fields are an
// Outlook's, for a breach of either AR or OI.
type Forecast struct {
	Probability  float64        `json:"probability"`
	BreachDate   *calendar.Date `json:"breach_date"`
	RecoveryDate *calendar.Date `json:"recovery_date,omitempty"`
	Summary      string         `json:"summary"`

	AR *Outlook `json:"ar,omitempty"` // nil where the objective sets none
	OI *Outlook `json:"oi,omitempty"` // likewise

	Projection []Projected `json:"projection,omitempty"` // the as-of date and the 90 after it, if days were asked for
}

// Outlook is the forecast for one limit.
type Outlook struct {
	Probability  float64        `json:"probability"`             // that a window closing in the next 90 days is breached
	BreachDate   *calendar.Date `json:"breach_date"`             // the likeliest first such date, where Probability is a half or more
	RecoveryDate *calendar.Date `json:"recovery_date,omitempty"` // in a breach, the first date within the limit if no further outage comes
}

// Projected is what the window that closes on a date may come to hold.
type Projected struct {
	Date        calendar.Date `json:"date"`
	Budget      *int64        `json:"budget_seconds"`
	Unavailable Band          `json:"unavailable_seconds"`
	Outages     Band          `json:"outages"` // those that count toward OI
}

// Band is the range of a projected figure.
type Band struct {
	Certain int64 `json:"certain"` // with no further outage
	Low     int64 `json:"low"`     // the 10th percentile
	Median  int64 `json:"median"`
	High    int64 `json:"high"` // the 90th
}

// Forecaster computes a forecast. It keeps nothing of the history.
type Forecaster func(*History) *Forecast

// Horizon holds the days that the forecasts as of one date look at.
type Horizon struct {
	asOf    calendar.Date
	edges   []int64
	project bool
}

// NewHorizon returns the horizon of an as-of window.
func NewHorizon(w Window) Horizon {
	first, last := w.Dates()
	return Horizon{asOf: last, edges: Midnights(first, last+YearDays, w.Zone())}
}

// horizonDays is the memory of one history, which is too large to allocate for each scope of a fleet.
type horizonDays [2 * YearDays]Counts

var spareDays = sync.Pool{New: func() any { return new(horizonDays) }}

// Forecast returns the forecast for a scope of a link with an objective.
func (s *Subject) Forecast(index int, h Horizon, forecast Forecaster) *Forecast {
	days := spareDays.Get().(*horizonDays)
	defer spareDays.Put(days)
	clear(days[:])
	return forecast(s.history(index, h, days))
}

// History returns what the forecast for a scope is made from. It uses no
// evidence from after the window, not even to settle the window's last seconds.
func (s *Subject) History(index int, h Horizon) *History {
	return s.history(index, h, new(horizonDays))
}

func (s *Subject) history(index int, h Horizon, days *horizonDays) *History {
	end, past := h.edges[YearDays], *s
	past.Now = min(s.Now, end)
	past.Directions = make([]*statemachine.Direction, len(s.Directions))
	for i, d := range s.Directions {
		if hull := d.Evidence.Observed.Hull(); hull.End > end {
			evidence := d.Evidence.Clip(statemachine.Span{Start: hull.Start, End: end})
			d = &statemachine.Direction{Evidence: evidence, Outages: evidence.Outages()}
		}
		past.Directions[i] = d
	}
	past.scope(index).tally(h.edges, days[:])
	history := &History{
		Objective: s.Link.Objective, AsOf: h.asOf, Days: days[:YearDays], Ahead: days[YearDays:], Open: s.Now < end, Project: h.project,
	}
	for _, outage := range past.Outages(index, statemachine.Span{Start: end - 1, End: end}) {
		if outage.End == statemachine.Open {
			history.DownFor = past.Count(index, statemachine.Span{Start: outage.Start, End: end}).Unavailable
		}
	}
	return history
}
