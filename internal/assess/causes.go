package assess

import (
	"cmp"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/statemachine"
)

// causeIndex holds the causes on record by link id. The value of an item is its place in the link's records.
type causeIndex struct{ byLink map[string]*spanIndex[int] }

// recordsOf returns the records and the directions' names of the subject itself, or of one of its members.
func (s *Subject) recordsOf(id string) (records []*record.Record, directions []string) {
	if id == s.Link.ID {
		return s.Records, s.Link.Directions
	}
	return s.Members[id].Causes, s.Members[id].Directions
}

// recordedCause returns the latest record that gives a cause to an outage of a link's scope, or nil.
// A record names seconds, not an outage, so it holds when late data moves the edges.
func (s *Subject) recordedCause(id string, scope int, outage statemachine.Span) *record.Record {
	records, directions := s.recordsOf(id)
	if len(records) == 0 {
		return nil
	}
	latest := -1
	for i, shared := range s.causesOf(id, records).overlapping(outage) {
		if i > latest && (scope == BothDirections || records[i].Covers(directions[scope])) && s.shows(shared) {
			latest = i
		}
	}
	if latest < 0 {
		return nil
	}
	return records[latest]
}

func (s *Subject) causesOf(id string, records []*record.Record) *spanIndex[int] {
	if s.causes == nil {
		s.causes = &causeIndex{}
	}
	if index := s.causes.byLink[id]; index != nil {
		return index
	}
	var items []spanned[int]
	for i, r := range records {
		if r.Kind == record.Cause {
			items = append(items, spanned[int]{r.Span(), i})
		}
	}
	if s.causes.byLink == nil {
		s.causes.byLink = map[string]*spanIndex[int]{}
	}
	s.causes.byLink[id] = newSpanIndex(items)
	return s.causes.byLink[id]
}

// cause returns the record that gives the outage a cause, or nil. A path's outage
// with none of its own takes that of a link, which is then named.
func (s Scope) cause(outage statemachine.Span) (r *record.Record, link string) {
	r = s.recordedCause(s.Link.ID, s.index, outage)
	if r != nil || len(s.Members) == 0 {
		return r, ""
	}
	shares := s.decisiveShares(outage.Clip(fleet.Always))
	if len(shares) == 0 {
		return nil, ""
	}
	// The link may have had several outages meanwhile. The one that gave most speaks first.
	slices.SortStableFunc(shares, func(a, b blameShare) int { return cmp.Compare(b.seconds.Seconds(), a.seconds.Seconds()) })
	for _, share := range shares {
		reach := share.seconds
		for own := range s.linkOutages(share.linkDirection).overlapping(share.seconds) {
			reach = reach.Hull(own)
		}
		if r := s.recordedCause(share.link, share.direction, reach); r != nil {
			return r, share.link
		}
	}
	return nil, ""
}

// shownCause returns the outage's cause as a report gives it, or nil.
func (s Scope) shownCause(outage statemachine.Span) *model.Cause {
	r, link := s.cause(outage)
	if r == nil {
		return nil
	}
	return &model.Cause{Kind: r.Cause, Note: r.Reason, Ticket: r.Ticket, Link: link, Origin: r.Origin()}
}

// causeTimes adds up outages by cause.
type causeTimes []model.CauseTime

func (c *causeTimes) add(cause *model.Cause, seconds int64, carriedOver bool) {
	kind := model.Unattributed
	if cause != nil {
		kind = cause.Kind
	}
	i := slices.IndexFunc(*c, func(total model.CauseTime) bool { return total.Cause == kind })
	if i < 0 {
		i = len(*c)
		*c = append(*c, model.CauseTime{Cause: kind})
	}
	(*c)[i].Unavailable += seconds
	if !carriedOver {
		(*c)[i].Outages++
	}
}

// sorted returns the totals, the most downtime first, each with the link's allocation of a budget, which may be nil.
func (c causeTimes) sorted(link *fleet.Link, budget *int64) []model.CauseTime {
	slices.SortStableFunc(c, func(a, b model.CauseTime) int { return cmp.Compare(b.Unavailable, a.Unavailable) })
	for i := range c {
		if budget != nil {
			if share, allocated := link.Allocation.Budget(c[i].Cause, *budget); allocated {
				c[i].Budget = &share
			}
		}
	}
	return c
}
