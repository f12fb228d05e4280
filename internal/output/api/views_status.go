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

	"availmon/internal/assess/live"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
)

const (
	defaultPage = 50
	maxPage     = 1000
)

// Status is the reply that says how links and paths stand now, and as of today.
type Status struct {
	Time      time.Time `json:"time"`
	Timezone  string    `json:"timezone"`
	Running   bool      `json:"running"` // false where a command has read the store itself
	Simulated bool      `json:"simulated"`
	Feed      Feed      `json:"feed"`

	Total   int          `json:"total"`
	Counts  StatusCounts `json:"counts"`  // of those that link, label, sla and search select
	Matched int          `json:"matched"` // by state as well
	Offset  int          `json:"offset"`
	Links   []LinkStatus `json:"links"`
}

// Feed says where indications are to be sent, and whether they are being read and kept.
type Feed struct {
	Problem      string `json:"problem,omitempty"`
	CatchingUp   bool   `json:"catching_up"`
	StoreDamaged bool   `json:"store_damaged,omitempty"`
	Server       string `json:"server,omitempty"`
	Subject      string `json:"subject"` // one that this daemon reads
}

// StatusCounts counts links and paths. One may be in several counts.
type StatusCounts struct {
	All         int `json:"all"`
	Down        int `json:"down"`
	Silent      int `json:"silent"`
	Unknown     int `json:"unknown"`
	AtRisk      int `json:"at_risk"`
	Breached    int `json:"breached"`
	SLABreached int `json:"sla_breached"` // in a period that is running
	Provisional int `json:"provisional"`
}

type statusQuery struct {
	selector      fleet.Selector
	words         []string
	sla           *sla.SLA // nil for any link
	state         marks    // zero for any
	order         ordering
	offset, limit int
}

func parseStatusQuery(values url.Values) (q statusQuery, err error) {
	q.selector.Links = values["link"]
	q.words = strings.Fields(searchable(values.Get("search")))
	if q.selector.Labels, err = fleet.ParseLabels(values["label"]); err != nil {
		return q, node.Errorf(node.Invalid, "%w", err)
	}
	if name := values.Get("state"); name != "" {
		q.state = markNamed[name]
		if q.state == 0 {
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
	values, err := onlyParameters(r, []string{"search", "sla", "state", "sort", "offset", "limit"}, "link", "label")
	if err != nil {
		return err
	}
	q, err := parseStatusQuery(values)
	if err != nil {
		return err
	}
	cfg := s.node.Config()
	if q.sla, err = slaNamed(values.Get("sla"), cfg.SLAs); err != nil {
		return err
	}
	if q.limit > maxPage {
		release, err := s.slot(r.Context(), w)
		if err != nil {
			return err
		}
		defer release()
	}
	var f found
	if len(q.selector.Links) > 0 {
		named, err := rosterOf(s.node, q.selector.Links)
		if err != nil {
			return err
		}
		f = named.find(q)
	} else {
		f = s.roster.ask(s.node, q, trusted(r))
	}
	status := Status{
		Time: time.Unix(f.now, 0).In(cfg.Zone), Timezone: cfg.Zone.String(), Running: s.node.Bus != nil, Simulated: cfg.Simulated,
		Feed: f.feed, Total: f.total, Counts: f.counts, Matched: f.matched, Offset: q.offset, Links: make([]LinkStatus, 0, len(f.page)),
	}
	var present live.Status
	for i := range f.page {
		if f.page[i].status(s.node, s.node.Now(), &present) {
			status.Links = append(status.Links, spellOut(&present, f.feed, cfg))
		}
	}
	return reply(w, http.StatusOK, status)
}

// slaNamed returns nil for no name.
func slaNamed(name string, all []*sla.SLA) (*sla.SLA, error) {
	found := sla.Named(name, all)
	if found == nil && name != "" {
		return nil, node.Errorf(node.NotFound, "no SLA has the name %q", name)
	}
	return found, nil
}

func feedOf(n *node.Node) Feed {
	health := n.Health()
	feed := Feed{Problem: health.Problem, CatchingUp: health.CatchingUp, StoreDamaged: health.StoreDamaged, Subject: wire.SubjectPrefix + "test"}
	if subjects := n.Config().NATS.Subjects; len(subjects) > 0 {
		feed.Subject = strings.NewReplacer("*", "test", ">", "test").Replace(subjects[0])
	}
	if n.Bus != nil {
		feed.Server = n.Bus.Address()
	}
	return feed
}
