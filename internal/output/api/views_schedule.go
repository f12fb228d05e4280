package api

import (
	"net/http"

	"availmon/internal/assess/model"
	"availmon/internal/node"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
)

const shownOccurrences = 3

// Schedule is the reply that shows what a recurring exclusion would mean, before it is on record.
type Schedule struct {
	Next    []model.Interval `json:"next"`
	Warning string           `json:"warning,omitempty"`
}

func (s *Server) schedule(w http.ResponseWriter, r *http.Request) error {
	values, err := onlyParameters(r, []string{"cron", "duration", "until", "timezone", "from", "to"})
	if err != nil {
		return err
	}
	if values.Get("cron") == "" {
		return node.Errorf(node.Invalid, "cron is needed")
	}
	zone := s.node.Config().Zone
	rule, err := exclusion.Spec{
		Selector: fleet.Selector{Links: []string{"any"}}, Reason: "any", // a rule needs these, and its times do not
		Cron: values.Get("cron"), Duration: values.Get("duration"), Until: values.Get("until"),
		Timezone: values.Get("timezone"), From: values.Get("from"), To: values.Get("to"),
	}.Compile(zone)
	if err != nil {
		return node.Errorf(node.Invalid, "%w", err)
	}
	out := Schedule{Next: []model.Interval{}, Warning: rule.Warning()}
	for _, span := range rule.Next(s.node.Now(), shownOccurrences) {
		out.Next = append(out.Next, intervalIn(zone, span))
	}
	return reply(w, http.StatusOK, out)
}
