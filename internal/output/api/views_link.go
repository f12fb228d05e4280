package api

import (
	"cmp"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/terms/fleet"
)

// State is what is known of a scope now.
type State string

// The states. Only Up is good news.
const (
	Up      State = "up"
	Down    State = "down"    // its last outage has not ended
	Silent  State = "silent"  // it has stopped reporting
	Unknown State = "unknown" // nothing current is known, and the link may not be to blame
	Retired State = "retired" // it has no live state
)

// LinkStatus is one link or path.
type LinkStatus struct {
	ID              string            `json:"id"`
	FormerIDs       []string          `json:"former_ids,omitempty"`
	Name            string            `json:"name,omitempty"`
	Labels          map[string]string `json:"labels,omitempty"`
	Route           string            `json:"route,omitempty"`
	Configured      bool              `json:"configured"`
	Excluded        bool              `json:"excluded"` // now
	Retired         bool              `json:"retired,omitempty"`
	RetiredAt       *time.Time        `json:"retired_at,omitempty"` // the end of its service, if the config gives one
	Verdict         figure.Verdict    `json:"verdict"`
	AtRisk          bool              `json:"at_risk"`
	ObjectiveAR     *float64          `json:"objective_ar"`
	MaxOutages      *int64            `json:"max_outages"`
	OutagesFromBins string            `json:"outages_from_bins,omitempty"` // "fewest" where the low count decides OI
	Revision        uint64            `json:"revision"`
	Scopes          []ScopeStatus     `json:"scopes"`
	Worst           Worst             `json:"worst"`
	SLAs            []SLAStatus       `json:"slas,omitempty"` // the worst first
}

// Worst gives, for each figure, the index of the scope that stands for the
// link: the worst of those that decide, or without an objective the last.
type Worst struct {
	AR       int `json:"ar"`
	Budget   int `json:"budget"`
	Outages  int `json:"outages"`
	Forecast int `json:"forecast"`
}

// ScopeStatus is one direction, or both together.
type ScopeStatus struct {
	Name      string     `json:"name"`
	Decides   bool       `json:"decides"`
	State     State      `json:"state"`
	Silent    bool       `json:"silent"` // it may be down as well
	DownSince *time.Time `json:"down_since"`
	LastSeen  *time.Time `json:"last_seen"`
	// BinSeconds is the length of the bin that the last evidence came in.
	BinSeconds int64 `json:"bin_seconds,omitempty"`
	// MembersDown are the links that leave a path no way through.
	MembersDown []string `json:"members_down,omitempty"`

	Figures                    // as of today
	Forecast *forecast.Outlook `json:"forecast"`
}

// Figures are those of a year, or of an agreement's period.
type Figures struct {
	Available   int64          `json:"available_seconds"`
	Unavailable int64          `json:"unavailable_seconds"`
	Unknown     int64          `json:"unknown_seconds"`
	Excluded    int64          `json:"excluded_seconds"`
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
}

// Counts returns the seconds of each class and the outages that count, from which ratios can be printed exactly.
func (s *Figures) Counts() figure.Counts {
	return figure.Counts{Available: s.Available, Unavailable: s.Unavailable, Unknown: s.Unknown, Excluded: s.Excluded, Outages: s.OI}
}

// Worst returns those counts at the high ends of what bins leave open.
func (s *Figures) Worst() figure.Counts { return s.Bounds.Worst(s.Counts()) }

// SLAStatus is the running period of an agreement, in the scope that decides it.
type SLAStatus struct {
	Name  string `json:"name"`
	Title string `json:"title"` // the period's
	model.Interval
	Scope string `json:"scope"`
	Figures
	ObjectiveAR *float64 `json:"objective_ar"`
	MaxOutages  *int64   `json:"max_outages"`
	Credit      float64  `json:"credit"` // a share of the period's fee, as it stands
}

// justHeard is how many seconds overdue an indication may be and be current under any policy.
const justHeard = 5

// stateOf never gives Up on old news. The alert rules blame no link for its
// silence while the feed is cut off or has just come back; those are Unknown.
func stateOf(status *live.Status, index int, feed Feed, cfg *config.Config) State {
	switch scope := &status.Scopes[index]; {
	case status.Retired:
		return Retired
	case scope.Down:
		return Down
	case scope.Silent:
		return Silent
	case index == 2: // each direction has its own cadence
		if stateOf(status, 0, feed, cfg) != Up || stateOf(status, 1, feed, cfg) != Up {
			return Unknown
		}
	case feed.Problem != "", scope.Overdue(status.Now, justHeard) && scope.Overdue(status.Now, new(cfg.Alerts.Policy(status.Link)).Patience(scope.Cadence)):
		return Unknown
	}
	return Up
}

// spellOut describes a status that has figures.
func spellOut(status *live.Status, feed Feed, cfg *config.Config) LinkStatus {
	l, inService := status.Link, !status.Retired
	at := func(second int64) time.Time { return time.Unix(second, 0).In(cfg.Zone) }
	out := LinkStatus{
		ID: l.ID, FormerIDs: l.FormerIDs(), Name: l.Name, Labels: l.Labels, Route: routeOf(l), Configured: l.Configured,
		Excluded: inService && status.Excluded, Retired: status.Retired, Verdict: status.Verdict,
		ObjectiveAR: orNull(l.Objective.AR()), MaxOutages: orNull(l.Objective.MaxOutages()), Revision: status.Revision, Scopes: []ScopeStatus{},
	}
	if l.Retired(status.Now) {
		service := l.Service(fleet.Always)
		out.RetiredAt = orNull(at(service.Hull().End), len(service) > 0)
	}
	if l.FewestOutages {
		out.OutagesFromBins = "fewest"
	}
	out.Worst, _ = worstOf(status)
	for i := range status.Scopes {
		s := &status.Scopes[i]
		state := stateOf(status, i, feed, cfg)
		scope := ScopeStatus{
			Name: s.Name, Decides: s.Decides, State: state, Silent: inService && s.Silent, BinSeconds: s.Cadence, Figures: figuresOf(&s.Current),
			DownSince: orNull(at(s.Since), state == Down), LastSeen: orNull(at(s.LastSeen), s.LastSeen != 0),
		}
		if state == Down {
			scope.MembersDown = slices.Clone(s.Members)
		}
		if f := s.Forecast; inService && f != nil {
			scope.Forecast = &forecast.Outlook{Probability: f.Probability, BreachDate: f.BreachDate, RecoveryDate: f.RecoveryDate}
		}
		out.AtRisk = out.AtRisk || inService && s.AtRisk && status.Verdict != figure.Breached
		out.Scopes = append(out.Scopes, scope)
	}
	slices.SortStableFunc(status.SLAs, func(a, b live.SLAStatus) int { return cmp.Compare(badSLA(&b), badSLA(&a)) })
	for i := range status.SLAs {
		s := &status.SLAs[i]
		promised := s.SLA.Objective
		agreement := SLAStatus{
			Name: s.SLA.Name, Title: s.Period.Title, Interval: model.Interval{From: at(s.Period.Start), To: at(s.Period.End)},
			Figures: figuresOf(&s.Judgement), Credit: s.Credit,
			ObjectiveAR: orNull(promised.AR()), MaxOutages: orNull(promised.MaxOutages()),
		}
		if s.Scope < len(status.Scopes) {
			agreement.Scope = status.Scopes[s.Scope].Name
		}
		out.SLAs = append(out.SLAs, agreement)
	}
	return out
}

func figuresOf(y *figure.Judgement) Figures {
	seconds, outages := y.Used()
	return Figures{
		Available: y.Available, Unavailable: y.Unavailable, Unknown: y.Unknown, Excluded: y.Excluded, ToCome: y.ToCome, OI: y.Counted(),
		AR: orNull(y.ExactAR().Float()), Coverage: orNull(y.ExactCoverage().Float()), Bounds: y.Ranges(),
		Budget: orNull(y.Budget, y.HasBudget), BudgetLeft: orNull(y.BudgetLeft(), y.HasBudget),
		BudgetUsed: orNull(seconds.Float()), OutagesUsed: orNull(outages.Float()), Verdict: y.Verdict,
	}
}

func orNull[T any](value T, ok bool) *T {
	if !ok {
		return nil
	}
	return &value
}
