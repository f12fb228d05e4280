package api

import (
	"cmp"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/calendar"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
)

const (
	defaultPage = 50
	maxPage     = 1000
)

// State is what is known of a scope now.
type State string

// The states. Only Up is good news.
const (
	Up      State = "up"
	Down    State = "down"    // its last outage has not ended
	Silent  State = "silent"  // it has stopped reporting
	Unknown State = "unknown" // nothing current is known, and the link may not be to blame
)

// Status is the reply that says how links and paths stand now, and as of today.
type Status struct {
	Time      time.Time `json:"time"`
	Timezone  string    `json:"timezone"`
	Running   bool      `json:"running"` // false where a command has read the store itself
	Simulated bool      `json:"simulated"`
	Feed      Feed      `json:"feed"`

	Total   int          `json:"total"`
	Counts  StatusCounts `json:"counts"`  // of those that link, label and search select
	Matched int          `json:"matched"` // by state as well
	Offset  int          `json:"offset"`
	Links   []LinkStatus `json:"links"`
}

// Feed says where indications are to be sent, and whether they are being read.
type Feed struct {
	Problem    string `json:"problem,omitempty"`
	CatchingUp bool   `json:"catching_up"`
	Server     string `json:"server,omitempty"`
	Subject    string `json:"subject"` // one that this daemon reads
}

// StatusCounts counts links and paths. One may be in several counts.
type StatusCounts struct {
	All         int `json:"all"`
	Down        int `json:"down"`
	Silent      int `json:"silent"`
	Unknown     int `json:"unknown"`
	AtRisk      int `json:"at_risk"`
	Breached    int `json:"breached"`
	Provisional int `json:"provisional"`
}

// LinkStatus is one link or path.
type LinkStatus struct {
	ID          string            `json:"id"`
	Name        string            `json:"name,omitempty"`
	Labels      map[string]string `json:"labels,omitempty"`
	Route       string            `json:"route,omitempty"`
	Configured  bool              `json:"configured"`
	Excluded    bool              `json:"excluded"` // now
	Verdict     assess.Verdict    `json:"verdict"`
	AtRisk      bool              `json:"at_risk"`
	ObjectiveAR *float64          `json:"objective_ar"`
	MaxOutages  *int64            `json:"max_outages"`
	Revision    uint64            `json:"revision"`
	Scopes      []ScopeStatus     `json:"scopes"`
	Worst       Worst             `json:"worst"`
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

	Available   int64          `json:"available_seconds"`
	Unavailable int64          `json:"unavailable_seconds"`
	Unknown     int64          `json:"unknown_seconds"`
	Excluded    int64          `json:"excluded_seconds"`
	OI          int64          `json:"oi"`
	AR          *float64       `json:"ar"`
	Coverage    *float64       `json:"coverage"`
	Budget      *int64         `json:"budget_seconds"`
	BudgetUsed  *float64       `json:"budget_used"`
	OutagesUsed *float64       `json:"outages_used"`
	Verdict     assess.Verdict `json:"verdict"`

	Forecast *forecast.Outlook `json:"forecast"`
}

// Counts returns the seconds of each class, from which ratios can be printed exactly.
func (s *ScopeStatus) Counts() assess.Counts {
	return assess.Counts{Available: s.Available, Unavailable: s.Unavailable, Unknown: s.Unknown, Excluded: s.Excluded}
}

type statusQuery struct {
	selector      fleet.Selector
	words         []string
	state         marks // zero for any
	order         ordering
	offset, limit int
}

func parseStatusQuery(values url.Values) (q statusQuery, err error) {
	q.selector.Links, q.words = values["link"], strings.Fields(searchable(values.Get("search")))
	if q.selector.Labels, err = fleet.ParseLabels(values["label"]); err != nil {
		return q, node.Errorf(node.Invalid, "%w", err)
	}
	if name := values.Get("state"); name != "" {
		if q.state = markNamed[name]; q.state == 0 {
			return q, node.Errorf(node.Invalid, "the state %q is not one of %s", name, strings.Join(StatusStates(), ", "))
		}
	}
	q.order.key, q.order.reversed = strings.CutPrefix(cmp.Or(values.Get("sort"), "worst"), "-")
	if sortKeys[q.order.key] == nil {
		return q, node.Errorf(node.Invalid, "the sort %q is not one of %s", values.Get("sort"), strings.Join(StatusSorts(), ", "))
	}
	if q.offset, err = strconv.Atoi(cmp.Or(values.Get("offset"), "0")); err != nil || q.offset < 0 {
		return q, node.Errorf(node.Invalid, "offset is %q, not a whole number from 0", values.Get("offset"))
	}
	if values.Get("limit") == "all" {
		q.limit = math.MaxInt
	} else if q.limit, err = strconv.Atoi(cmp.Or(values.Get("limit"), strconv.Itoa(defaultPage))); err != nil || q.limit < 0 || q.limit > maxPage {
		return q, node.Errorf(node.Invalid, "limit is %q, not a whole number from 0 to %d, or all", values.Get("limit"), maxPage)
	}
	return q, nil
}

// StatusStates lists the values of the status's state parameter.
func StatusStates() []string { return slices.Sorted(maps.Keys(markNamed)) }

// StatusSorts lists the values of its sort parameter, each of which a leading minus reverses.
func StatusSorts() []string { return slices.Sorted(maps.Keys(sortKeys)) }

func (s *Server) status(w http.ResponseWriter, r *http.Request) error {
	values, err := onlyParameters(r, []string{"search", "state", "sort", "offset", "limit"}, "link", "label")
	if err != nil {
		return err
	}
	q, err := parseStatusQuery(values)
	if err != nil {
		return err
	}
	if q.limit > maxPage {
		release, err := s.slot(r.Context(), w)
		if err != nil {
			return err
		}
		defer release()
	}
	var shot *snapshot
	if len(q.selector.Links) > 0 {
		if shot, err = snapshotOf(s.node, q.selector.Links); err != nil {
			return err
		}
	} else {
		shot = s.views.fleet(s.node, trusted(r))
	}
	found := shot.find(q, values.Encode())
	status := Status{
		Time: time.Unix(shot.now, 0).In(shot.zone), Timezone: shot.zone.String(), Running: s.node.Bus != nil, Simulated: s.node.Config().Simulated,
		Feed: shot.feed, Total: len(shot.rows), Counts: found.counts, Matched: found.matched, Offset: q.offset, Links: make([]LinkStatus, len(found.page)),
	}
	for i, row := range found.page {
		status.Links[i] = row.spelledOut(shot.zone)
	}
	return reply(w, http.StatusOK, status)
}

func feedOf(n *node.Node) Feed {
	health := n.Health()
	feed := Feed{Problem: health.Problem, CatchingUp: health.CatchingUp, Subject: wire.SubjectPrefix + "test"}
	if subjects := n.Config().NATS.Subjects; len(subjects) > 0 {
		feed.Subject = strings.NewReplacer("*", "test", ">", "test").Replace(subjects[0])
	}
	if n.Bus != nil {
		feed.Server = n.Bus.Address()
	}
	return feed
}

func (r *row) spelledOut(zone *time.Location) LinkStatus {
	l := r.link
	out := LinkStatus{
		ID: l.ID, Name: l.Name, Labels: l.Labels, Configured: l.Configured, Excluded: r.excluded, Verdict: r.verdict, AtRisk: r.marks&markAtRisk != 0,
		ObjectiveAR: orNull(l.Objective.AR()), MaxOutages: orNull(l.Objective.MaxOutages()), Revision: r.revision, Scopes: []ScopeStatus{}, Worst: r.worst,
	}
	if l.Route != nil {
		out.Route = l.Route.String()
	}
	for i, name := range l.Scopes() {
		s := &r.scopes[i]
		seconds, outages := s.year.Used(l)
		scope := ScopeStatus{
			Name: name, Decides: l.Decides(i), State: s.state, Silent: s.silent,
			DownSince: orNull(time.Unix(s.since, 0).In(zone), s.state == Down), LastSeen: orNull(time.Unix(s.lastSeen, 0).In(zone), s.lastSeen != 0),
			Available: s.year.Available, Unavailable: s.year.Unavailable, Unknown: s.year.Unknown, Excluded: s.year.Excluded, OI: s.year.Counted(),
			AR: orNull(s.year.ExactAR().Float()), Coverage: orNull(s.year.ExactCoverage().Float()), Budget: orNull(s.year.Budget, s.year.HasBudget),
			BudgetUsed: orNull(seconds.Float()), OutagesUsed: orNull(outages.Float()), Verdict: s.year.Verdict,
		}
		if f := s.forecast; f != nil {
			scope.Forecast = &forecast.Outlook{Probability: f.Probability, BreachDate: f.BreachDate, RecoveryDate: f.RecoveryDate}
		}
		out.Scopes = append(out.Scopes, scope)
	}
	return out
}

func orNull[T any](value T, ok bool) *T {
	if !ok {
		return nil
	}
	return &value
}

// dateOr returns a date as a number to sort by.
func dateOr(date *calendar.Date, otherwise float64) float64 {
	if date == nil {
		return otherwise
	}
	return float64(*date)
}
