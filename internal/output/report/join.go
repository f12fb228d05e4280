package report

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/terms/sla"
)

// Shard is one server's report.
type Shard struct {
	Server string
	// Report is nil where the selection matches nothing on the server.
	*model.Report
	// Configured are the ids that its config has or had, whether or not they are in the report.
	Configured []string
}

// Join makes one report of several on the same window. The shard that configures an id speaks for it.
// One that several speak for appears once if they agree on it, as replicas do, and is an error otherwise.
func Join(shards []Shard) (*model.Report, error) {
	speakers := map[string][]string{}
	for _, shard := range shards {
		for _, id := range shard.Configured {
			speakers[id] = append(speakers[id], shard.Server)
		}
	}
	shards = slices.DeleteFunc(slices.Clone(shards), func(s Shard) bool { return s.Report == nil })
	if len(shards) == 0 {
		return nil, errors.New("there is no report to join")
	}
	first := shards[0]
	whole := &model.Report{Window: first.Window, Selection: first.Selection, Links: []*model.Entry{}, Paths: []*model.Entry{}}
	entries := map[string]*model.Entry{}
	holders := map[string]string{}
	var versions []string
	for _, shard := range shards {
		if err := shard.check(first); err != nil {
			return nil, err
		}
		whole.Window.Ended = whole.Window.Ended && shard.Window.Ended
		whole.Simulated = whole.Simulated || shard.Simulated
		whole.Abridged = append(whole.Abridged, shard.Abridged...)
		versions = append(versions, shard.Version)
		for _, e := range shard.Entries() {
			if speakers[e.ID] != nil && !slices.Contains(speakers[e.ID], shard.Server) {
				continue
			}
			if other := entries[e.ID]; other == nil {
				entries[e.ID] = e
				holders[e.ID] = shard.Server
			} else if !agree(e, other) {
				remedy := "give one server of each shard"
				if e.Unconfigured {
					remedy = "configure it on the one that is to speak for it"
				}
				return nil, fmt.Errorf("%s and %s both have %q, and differ on it; %s", holders[e.ID], shard.Server, e.ID, remedy)
			}
		}
	}
	if err := checkTerms(shards); err != nil {
		return nil, err
	}
	whole.Abridged = abridgedInOrder(whole.Abridged)
	whole.Version = strings.Join(slices.Compact(slices.Sorted(slices.Values(versions))), ", ")
	for _, id := range slices.Sorted(maps.Keys(entries)) {
		if e := entries[id]; e.Route == "" {
			whole.Links = append(whole.Links, e)
		} else {
			whole.Paths = append(whole.Paths, e)
		}
	}
	if s := first.Statement; s != nil {
		whole.Statement = model.NewStatement(s.SLA, s.Terms, whole.Entries())
	}
	if len(first.Statements) > 0 {
		whole.Statements = model.NewStatements(whole.Entries())
	}
	return whole, joinGroups(whole, shards)
}

// abridgedInOrder names each list once, as one server does: months, days, and then the others by name.
func abridgedInOrder(lists []string) []string {
	place := func(list string) int { return slices.Index([]string{"days", "months"}, list) }
	slices.SortFunc(lists, func(a, b string) int { return cmp.Or(place(b)-place(a), cmp.Compare(a, b)) })
	return slices.Compact(lists)
}

func joinGroups(whole *model.Report, shards []Shard) (err error) {
	whole.GroupBy = shards[0].GroupBy
	if whole.GroupBy == "" {
		return nil
	}
	var parts [][]model.Group
	for _, shard := range shards {
		parts = append(parts, shard.Groups)
	}
	whole.Groups, err = model.JoinGroups(parts)
	return err
}

// checkTerms refuses shards that mean different things by one SLA's name, since its amounts would be added up.
func checkTerms(shards []Shard) error {
	type seen struct {
		server string
		terms  sla.Summary
	}
	first := map[string]seen{}
	for _, shard := range shards {
		for _, total := range shard.Totals() {
			other, known := first[total.SLA]
			switch {
			case !known:
				first[total.SLA] = seen{shard.Server, total.Terms}
			case other.terms.Currency != total.Terms.Currency, other.terms.Supplier != total.Terms.Supplier,
				shard.IsStatement() && !agree(other.terms.List(), total.Terms.List()):
				return fmt.Errorf("%s and %s give the SLA %q different terms", other.server, shard.Server, total.SLA)
			}
		}
	}
	return nil
}

// SharedCover returns the first shard's issuer, and the customer if all have the same.
func SharedCover(covers []Cover, issued time.Time) Cover {
	shared := Cover{Customer: covers[0].Customer, Reference: covers[0].Reference, Issued: issued}
	for _, c := range covers {
		shared.Issuer = cmp.Or(shared.Issuer, c.Issuer)
		if c.Customer != shared.Customer {
			shared.Customer = layout.Party{}
			shared.Reference = ""
		}
	}
	return shared
}

func (s Shard) check(first Shard) error {
	switch a, b := first.Window, s.Window; {
	case !Sound(s.Report) || (first.Statement == nil) != (s.Statement == nil):
		return fmt.Errorf("the reply of %s is not an availmon report", s.Server)
	case a.Timezone != b.Timezone:
		return fmt.Errorf("%s counts days in %s but %s in %s; shards need one timezone", first.Server, a.Timezone, s.Server, b.Timezone)
	case a.Kind != b.Kind || a.Span() != b.Span():
		return fmt.Errorf("%s reports on %s to %s but %s on %s to %s; check their clocks, or name the date with --as-of",
			first.Server, a.From.Format(time.RFC3339), a.To.Format(time.RFC3339), s.Server, b.From.Format(time.RFC3339), b.To.Format(time.RFC3339))
	}
	return nil
}

// Sound reports whether a report that was read from JSON has what the formats rely on.
func Sound(r *model.Report) bool {
	return r != nil && r.Window.Kind != "" && !slices.ContainsFunc(r.Entries(), malformed) && !slices.Contains(r.Statements, nil)
}

// malformed reports whether an entry lacks what the formats rely on.
func malformed(e *model.Entry) bool {
	if e == nil || len(e.Directions) > 2 || len(e.Scopes) != len(e.ScopeNames()) {
		return true
	}
	return slices.ContainsFunc(e.ScopeNames(), func(name string) bool {
		s, first := e.Scopes[name], e.Scopes[e.Directions[0]]
		return s == nil || len(s.Months) != len(first.Months) || len(s.Days) != len(first.Days)
	})
}

func agree(a, b any) bool {
	x, errA := json.Marshal(a)
	y, errB := json.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(x, y)
}
