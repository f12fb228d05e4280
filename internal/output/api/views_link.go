package api

import (
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/node/roster"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// LinkStatus is one link or path.
type LinkStatus struct {
	ID                       string            `json:"id"`
	FormerIDs                []string          `json:"former_ids,omitempty"`
	Name                     string            `json:"name,omitempty"`
	Labels                   map[string]string `json:"labels,omitempty"`
	Route                    string            `json:"route,omitempty"`
	Configured               bool              `json:"configured"`
	Excluded                 bool              `json:"excluded"` // now
	Retired                  bool              `json:"retired,omitempty"`
	RetiredAt                *time.Time        `json:"retired_at,omitempty"` // the end of its service, if the config gives one
	Verdict                  figure.Verdict    `json:"verdict"`
	VerdictWithoutExclusions figure.Verdict    `json:"verdict_without_exclusions"`
	AtRisk                   bool              `json:"at_risk"`
	ObjectiveAR              *float64          `json:"objective_ar"`
	MaxOutages               *int64            `json:"max_outages"`
	OutagesFromBins          string            `json:"outages_from_bins,omitempty"` // "fewest" where the low count decides OI
	Revision                 uint64            `json:"revision"`
	Scopes                   []ScopeStatus     `json:"scopes"`
	Worst                    roster.Worst      `json:"worst"`
	SLAs                     []SLAStatus       `json:"slas,omitempty"` // the worst first

	LostLinks []string        `json:"lost_links,omitempty"` // on a path that is up without protection, the links that failed
	Customers []string        `json:"customers,omitempty"`  // while it is down, its own and those of the paths that it took down
	Levels    *model.Interval `json:"levels,omitempty"`     // the span for which there are signal levels
}

// ScopeStatus is one direction, or both together.
type ScopeStatus struct {
	Name      string       `json:"name"`
	Decides   bool         `json:"decides"`
	State     roster.State `json:"state"`
	Silent    bool         `json:"silent"` // it may be down as well
	DownSince *time.Time   `json:"down_since"`
	LastSeen  *time.Time   `json:"last_seen"`
	// BinSeconds is the length of the bin that the last evidence came in.
	BinSeconds int64 `json:"bin_seconds,omitempty"`
	// MembersDown are the links that leave a path no way through.
	MembersDown []string `json:"members_down,omitempty"`
	// These are set while MarginLost, or ErrorObjectiveBreached, holds.
	MarginLost     float64 `json:"margin_lost_db,omitempty"`
	ErrorsBreached bool    `json:"errors_breached,omitempty"`

	Figures                                    // as of today
	VerdictWithoutExclusions figure.Verdict    `json:"verdict_without_exclusions"`
	Forecast                 *forecast.Outlook `json:"forecast"`
}

// Figures are those of a year, or of an agreement's period.
type Figures struct {
	Available   int64          `json:"available_seconds"`
	Unavailable int64          `json:"unavailable_seconds"`
	Unknown     int64          `json:"unknown_seconds"`
	Excluded    int64          `json:"excluded_seconds"`
	Excused     int64          `json:"excused_seconds,omitempty"` // of Excluded
	ToCome      int64          `json:"seconds_to_come,omitempty"` // of Unknown
	OI          int64          `json:"oi"`
	AR          *float64       `json:"ar"`
	Coverage    *float64       `json:"coverage"`
	Bounds      *figure.Bounds `json:"bounds,omitempty"`
	Budget      *int64         `json:"budget_seconds"`
	BudgetLeft  *int64         `json:"budget_left_seconds"`
	BudgetUsed  *float64       `json:"budget_used"`
	OutagesUsed *float64       `json:"outages_used"`
	Verdict     figure.Verdict `json:"verdict"`
	figure.Shown
	// The high ends of the shares used are set where bins leave them open.
	BudgetUsedAtMost  *float64 `json:"budget_used_at_most,omitempty"`
	OutagesUsedAtMost *float64 `json:"outages_used_at_most,omitempty"`
}

// Figure returns the figure that the JSON came from, so that ratios can be printed exactly.
func (s *Figures) Figure(maxOutages *int64) figure.Figure {
	counts := figure.Counts{Available: s.Available, Unavailable: s.Unavailable, Unknown: s.Unknown, Excluded: s.Excluded, Outages: s.OI}
	f := figure.Of(counts, s.Bounds, s.ToCome)
	f.Verdict = s.Verdict
	f.Budget = figure.LimitOf(s.Budget)
	f.OutagesAllowed = figure.LimitOf(maxOutages)
	return f
}

// linkStatusOf describes a status that has figures.
func linkStatusOf(status *live.Status, observer roster.Observer) LinkStatus {
	l := status.Link
	promised := status.Judged.Objective
	zone := observer.Config.Zone
	out := LinkStatus{
		ID: l.ID, FormerIDs: l.FormerIDs(), Name: l.Name, Labels: l.Labels, Route: routeOf(l), Configured: l.Configured,
		Excluded: status.Excluded && !status.Retired, Retired: status.Retired, Verdict: status.Verdict,
		VerdictWithoutExclusions: status.VerdictWithoutExclusions, Customers: status.Customers, LostLinks: slices.Clone(status.LostLinks),
		ObjectiveAR: orNull(promised.AR()), MaxOutages: orNull(promised.MaxOutages()),
		Revision: status.Revision, Scopes: []ScopeStatus{}, Worst: roster.WorstOf(status),
	}
	if l.Retired(status.Now) {
		service := l.Service(fleet.Always)
		out.RetiredAt = orNull(timeIn(zone, service.Hull().End), len(service) > 0)
	}
	if status.Judged.FewestOutages {
		out.OutagesFromBins = "fewest"
	}
	for i := range status.Scopes {
		out.Scopes = append(out.Scopes, scopeStatusOf(status, i, observer))
		if status.Scopes[i].AtRisk && !status.Retired && status.Verdict != figure.Breached {
			out.AtRisk = true
		}
	}
	slices.SortStableFunc(status.SLAs, func(a, b live.SLAStatus) int { return b.Figure().Rank().Compare(a.Figure().Rank()) })
	for i := range status.SLAs {
		out.SLAs = append(out.SLAs, slaStatusOf(status, &status.SLAs[i], zone))
	}
	return out
}

func scopeStatusOf(status *live.Status, index int, observer roster.Observer) ScopeStatus {
	s := &status.Scopes[index]
	zone := observer.Config.Zone
	out := ScopeStatus{
		Name: s.Name, Decides: s.Decides, State: observer.State(status, index), Silent: s.Silent && !status.Retired,
		LastSeen: orNull(timeIn(zone, s.LastSeen), s.LastSeen != 0), BinSeconds: s.Cadence, Figures: figuresOf(s.Current.Figure(), s.Current.Ranges()),
		VerdictWithoutExclusions: s.VerdictWithoutExclusions, ErrorsBreached: s.ErrorsAlarming,
	}
	if out.State == roster.Down {
		out.DownSince = new(timeIn(zone, s.Since))
		out.MembersDown = slices.Clone(s.Members)
	}
	if s.Margin != nil && s.Margin.Alarming {
		out.MarginLost = s.Margin.Lost
	}
	if f := s.Forecast; f != nil && !status.Retired {
		out.Forecast = &forecast.Outlook{Probability: f.Probability, BreachDate: f.BreachDate, RecoveryDate: f.RecoveryDate}
	}
	return out
}

func figuresOf(f figure.Figure, bounds *figure.Bounds) Figures {
	out := Figures{
		Available: f.Best.Available, Unavailable: f.Best.Unavailable, Unknown: f.Best.Unknown, Excluded: f.Best.Excluded,
		Excused: f.Best.Excused, ToCome: f.ToCome, OI: f.OI().Low, AR: f.AR().High.OrNull(1), Coverage: f.Best.ExactCoverage().OrNull(1),
		Bounds: bounds, Verdict: f.Verdict, Shown: f.Shown(),
	}
	if left, budgeted := f.BudgetLeft(); budgeted {
		out.Budget = &f.Budget.Value
		out.BudgetLeft = &left.High
	}
	out.BudgetUsed, out.BudgetUsedAtMost = sharesUsed(f.BudgetUsed())
	out.OutagesUsed, out.OutagesUsedAtMost = sharesUsed(f.OutagesUsed())
	return out
}

// sharesUsed returns the ends of a range for JSON. The high end is nil where it is the low one.
func sharesUsed(used figure.Range[figure.Ratio], limited bool) (low, high *float64) {
	switch {
	case !limited:
		return nil, nil
	case used.Exact():
		return used.Low.OrNull(1), nil
	}
	return used.Low.OrNull(1), used.High.OrNull(1)
}

func timeIn(zone *time.Location, second int64) time.Time { return time.Unix(second, 0).In(zone) }

func intervalIn(zone *time.Location, span statemachine.Span) model.Interval {
	return model.Interval{From: timeIn(zone, span.Start), To: timeIn(zone, span.End)}
}

func orNull[T any](value T, ok bool) *T {
	if !ok {
		return nil
	}
	return &value
}
