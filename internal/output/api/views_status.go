package api

import (
	"net/http"
	"strings"
	"time"

	"availmon/internal/node"
	"availmon/internal/node/roster"
	"availmon/internal/wire"
)

// maxCustomers is how many a status names for the whole fleet. Each link names all of its own.
const maxCustomers = 40

// Status is the reply that says how links and paths stand now, and as of today.
type Status struct {
	Time         time.Time `json:"time"`
	Timezone     string    `json:"timezone"`
	Running      bool      `json:"running"` // false where a command has read the store itself
	Simulated    bool      `json:"simulated"`
	Feed         Feed      `json:"feed"`
	ConfigLoaded time.Time `json:"config_loaded"`

	Total   int           `json:"total"`
	Counts  roster.Counts `json:"counts"`  // of those that link, label, sla and search select
	Matched int           `json:"matched"` // by state as well
	Offset  int           `json:"offset"`
	Links   []LinkStatus  `json:"links"`
	SLA     *ChosenSLA    `json:"sla,omitempty"`

	// Customers are the first of those whom the unplanned outages in Counts hurt.
	Customers     []string `json:"customers,omitempty"`
	MoreCustomers int      `json:"more_customers,omitempty"`
}

// Feed says where indications are to be sent, and whether they are being read and kept.
type Feed struct {
	Problem      string `json:"problem,omitempty"`
	CatchingUp   bool   `json:"catching_up"`
	StoreDamaged bool   `json:"store_damaged,omitempty"`
	Server       string `json:"server,omitempty"`
	Subject      string `json:"subject"` // one that this daemon reads
}

func (s *Server) status(w http.ResponseWriter, r *http.Request) error {
	values, err := onlyParameters(r, append([]string{"sort", "offset", "limit"}, node.SelectionKeys...), node.RepeatableKeys...)
	if err != nil {
		return err
	}
	q, err := roster.ParseQuery(s.node, values)
	if err != nil {
		return err
	}
	if q.Unpaged() {
		release, err := s.slot(r.Context(), w)
		if err != nil {
			return err
		}
		defer release()
		w = s.yielding(w)
	}
	answer, err := s.roster.Ask(q, trusted(r))
	if err != nil {
		return err
	}
	cfg := s.node.Config()
	status := Status{
		Time: timeIn(cfg.Zone, answer.Now), Timezone: cfg.Zone.String(),
		Running: s.node.Bus != nil, Simulated: cfg.Simulated, Feed: feedOf(s.node, answer.Health), ConfigLoaded: answer.Health.Loaded,
		Total: answer.Total, Counts: answer.Counts, Matched: answer.Matched, Offset: q.Offset, Links: []LinkStatus{},
	}
	status.Customers = answer.Customers[:min(len(answer.Customers), maxCustomers)]
	status.MoreCustomers = len(answer.Customers) - len(status.Customers)
	if agreement := q.Agreement(); agreement != nil {
		status.SLA = &ChosenSLA{Window: q.Window, Statement: answer.Statement, Periods: periodChoices(agreement, answer.Now)}
	}
	for link, entry := range answer.Statuses() {
		described := linkStatusOf(link, answer.Observer)
		if link.Radio.Levels {
			described.Levels = new(intervalIn(cfg.Zone, s.node.Monitor.LevelExtent(link.Link.ID)))
		}
		if entry != nil {
			described.SLAs = withChosenSLA(described.SLAs, q.SLA, entry, cfg.Zone)
		}
		status.Links = append(status.Links, described)
	}
	return reply(w, http.StatusOK, status)
}

func feedOf(n *node.Node, health node.Health) Feed {
	feed := Feed{Problem: health.Problem, CatchingUp: health.CatchingUp, StoreDamaged: health.StoreDamaged, Subject: wire.SubjectPrefix + "test"}
	if subjects := n.Config().NATS.Subjects; len(subjects) > 0 {
		feed.Subject = strings.NewReplacer("*", "test", ">", "test").Replace(subjects[0])
	}
	if n.Bus != nil {
		feed.Server = n.Bus.Address()
	}
	return feed
}
