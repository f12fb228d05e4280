package report

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/assess"
)

// Shard is one server's report.
type Shard struct {
	Server string
	*assess.Report
}

// Join makes one report of several on the same window. An id that two servers
// hold appears once if they agree on it, as replicas do, and is an error otherwise.
func Join(shards []Shard) (*assess.Report, error) {
	if len(shards) == 0 {
		return nil, errors.New("there is no report to join")
	}
	first := shards[0]
	whole := &assess.Report{Window: first.Window, Selection: first.Selection, Links: []*assess.Entry{}, Paths: []*assess.Entry{}}
	entries, holders := map[string]*assess.Entry{}, map[string]string{}
	var versions []string
	for _, shard := range shards {
		if err := shard.check(first); err != nil {
			return nil, err
		}
		whole.Window.Ended = whole.Window.Ended && shard.Window.Ended
		whole.Simulated = whole.Simulated || shard.Simulated
		whole.Abridged, versions = append(whole.Abridged, shard.Abridged...), append(versions, shard.Version)
		for _, e := range shard.Entries() {
			if other := entries[e.ID]; other == nil {
				entries[e.ID], holders[e.ID] = e, shard.Server
			} else if !agree(e, other) {
				return nil, fmt.Errorf("%s and %s both have %q, and differ on it; give one server of each shard", holders[e.ID], shard.Server, e.ID)
			}
		}
	}
	whole.Abridged = slices.Compact(slices.Sorted(slices.Values(whole.Abridged)))
	slices.Reverse(whole.Abridged) // months before days, as one server gives them
	whole.Version = strings.Join(slices.Compact(slices.Sorted(slices.Values(versions))), ", ")
	for _, id := range slices.Sorted(maps.Keys(entries)) {
		if e := entries[id]; e.Route == "" {
			whole.Links = append(whole.Links, e)
		} else {
			whole.Paths = append(whole.Paths, e)
		}
	}
	return whole, nil
}

func (s Shard) check(first Shard) error {
	switch a, b := first.Window, s.Window; {
	case b.Kind == "" || slices.ContainsFunc(s.Entries(), malformed):
		return fmt.Errorf("the reply of %s is not an availmon report", s.Server)
	case a.Timezone != b.Timezone:
		return fmt.Errorf("%s counts days in %s but %s in %s; shards need one timezone", first.Server, a.Timezone, s.Server, b.Timezone)
	case a.Kind != b.Kind || a.Span() != b.Span():
		return fmt.Errorf("%s reports on %s to %s but %s on %s to %s; check their clocks, or name the date with --as-of",
			first.Server, a.From.Format(time.RFC3339), a.To.Format(time.RFC3339), s.Server, b.From.Format(time.RFC3339), b.To.Format(time.RFC3339))
	}
	return nil
}

// malformed reports whether an entry lacks what the formats rely on.
func malformed(e *assess.Entry) bool {
	if e == nil || len(e.Directions) > 2 || len(e.Scopes) != len(e.ScopeNames()) {
		return true
	}
	return slices.ContainsFunc(e.ScopeNames(), func(name string) bool {
		s, first := e.Scopes[name], e.Scopes[e.Directions[0]]
		return s == nil || len(s.Months) != len(first.Months) || len(s.Days) != len(first.Days)
	})
}

func agree(a, b *assess.Entry) bool {
	x, errA := json.Marshal(a)
	y, errB := json.Marshal(b)
	return errA == nil && errB == nil && bytes.Equal(x, y)
}
