package assess

import (
	"cmp"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// How seconds are excused
//
// The excused seconds of each link are taken as non-SES, and the subject is derived again from
// that evidence. It keeps the real evidence as unexcused, which gives outages their edges.
// A Scope counts both, and calls excluded whatever became available. So a path still
// owes for a second fault inside an excused one, and its protection is judged as it was.

// excusal is what is excused of one direction of a link.
type excusal struct {
	clean []statemachine.Span // taken as non-SES, even where nothing was reported
	noUAS []statemachine.Span // no bin has UAS here, but what a suspect bin leaves unknown stays so
}

// excusals are those of a link or of a path's members.
type excusals map[linkDirection]excusal

func (x excusals) add(key linkDirection, clean, noUAS statemachine.Spans) {
	if len(clean)+len(noUAS) > 0 {
		x[key] = excusal{append(x[key].clean, clean...), append(x[key].noUAS, noUAS...)}
	}
}

// excusing returns the subject with these seconds excused.
func (s *Subject) excusing(x excusals) *Subject {
	if len(x) == 0 {
		return s
	}
	excused := s.rederived(func(key linkDirection, e *evidence) *evidence {
		own, found := x[key]
		if !found {
			return e
		}
		return e.excused(statemachine.Normalize(slices.Clone(own.clean)), statemachine.Normalize(slices.Clone(own.noUAS)))
	})
	excused.unexcused = s
	return excused
}

func (e *evidence) excused(clean, noUAS statemachine.Spans) *evidence {
	settled := e.Settled
	settled.Evidence = statemachine.Evidence{Observed: e.Evidence.Observed.Union(clean), SES: e.Evidence.SES.Subtract(clean)}
	settled.Outages = e.outagesWithout(clean, settled.Evidence)
	settled.Partials = make([]statemachine.Partial, 0, len(e.Partials))
	kept := statemachine.Spans{fleet.Always}.Subtract(clean.Union(noUAS))
	for _, p := range e.Partials {
		if rest := p.Within(kept); rest.Most > 0 {
			settled.Partials = append(settled.Partials, rest)
		}
	}
	slices.SortFunc(settled.Partials, byFirstSecond)
	out := &evidence{reported: e.reported, bySecond: e.bySecond, binSummary: e.binSummary}
	out.set(settled)
	out.actual = e
	out.cleared = clean.Union(e.open.Subtract(out.open))
	if e.undisputed != nil {
		out.undisputed = e.undisputed.excused(clean, noUAS)
	}
	return out
}

// outagesWithout returns the outages of the evidence that is left once some seconds are clean.
func (e *evidence) outagesWithout(clean statemachine.Spans, left statemachine.Evidence) statemachine.Spans {
	if e.binned() { // the ten-second rule is not applied to bins again
		return e.Outages.Intersect(e.Evidence.Observed).Subtract(clean).Through(left.Observed)
	}
	outages := left.Outages()
	// The SES that began the first outage may lie before what was read.
	if len(e.Outages) > 0 && !e.Evidence.SES.Contains(e.Outages[0].Start) {
		rest := e.Outages[:1].Subtract(clean)
		if len(rest) > 0 && rest[0].Start == e.Outages[0].Start {
			outages = outages.Union(rest[:1])
		}
	}
	return outages
}

// excusedCounts gives the counts of excused evidence their final classes, given the counts of the real evidence.
// It is linear, so it serves for the certain counts and for what bins add to them.
func excusedCounts(excused, actual figure.Counts) figure.Counts {
	gained := excused.Available - actual.Available
	excused.Available = actual.Available
	excused.SES = actual.SES
	excused.Uncounted = actual.Uncounted
	excused.Excluded += gained
	excused.Excused += gained
	excused.ExcludedAvailable = actual.ExcludedAvailable
	excused.ExcludedUnavailable = actual.ExcludedUnavailable + actual.Unavailable - excused.Unavailable
	return excused
}

// excusedCertain is excusedCounts for the certain counts of a span. An SES in available time
// becomes unknown where it is excused and another member is silent, which gains the scope nothing.
func (s Scope) excusedCertain(span statemachine.Span, excused, actual figure.Counts) figure.Counts {
	lost := s.before.certainIn(s.unseen.Clip(span))
	actual.Available -= lost.Available
	actual.SES -= lost.SES
	return excusedCounts(excused, actual)
}

// excusedByBins is excusedCounts for what bins add to a span.
func (s Scope) excusedByBins(span statemachine.Span, added figure.Counts) figure.Counts {
	more := excusedCounts(added, s.before.AddedByBins(span))
	if more.Excused >= 0 {
		return more
	}
	// Fewer partials can give a tighter low end than all of them did. Then nothing is excused, and not less than nothing.
	if lacking := -more.Excused - s.excusedCertain(span, s.certain(span), s.before.certain(span)).Excused; lacking > 0 {
		more.Available -= lacking
		more.Excluded += lacking
		more.Excused += lacking
	}
	return more
}

// linkOutages returns all that each outage of one direction of a link may have struck, before any excusing.
func (s *Subject) linkOutages(key linkDirection) *spanIndex[statemachine.Span] {
	e := cmp.Or(cmp.Or(s.unexcused, s).linkEvidence()[key], &evidence{})
	if e.outages == nil {
		alone := &Subject{Link: &fleet.Link{ID: key.link, Directions: []string{""}}, Directions: []*statemachine.Direction{&e.Direction}, Now: s.Now}
		alone.links = map[linkDirection]*evidence{{key.link, 0}: e}
		alone.binned = e.binned()
		reaches := alone.Scope(0).reaches()
		items := make([]spanned[statemachine.Span], len(reaches))
		for i, reach := range reaches {
			items[i] = spanned[statemachine.Span]{reach, reach}
		}
		e.outages = newSpanIndex(items)
	}
	return e.outages
}

// reaches returns all that each outage of a scope with no exclusions may have struck.
func (s Scope) reaches() []statemachine.Span {
	if !s.binned {
		return s.Outages(s.index, fleet.Always)
	}
	outages := s.list(s.clustered().maybe.Hull().Clip(fleet.Always))
	all := make([]statemachine.Span, len(outages))
	for i := range outages {
		all[i] = outages[i].reach
	}
	return all
}

// excuseWork adds the members' planned work that counts under a contract, for the time in which a path has inherit_exclusions: caused.
func (s *Subject) excuseWork(x excusals, contract exclusion.Contract) {
	if len(s.Members) == 0 {
		return
	}
	for version, part := range s.Link.During(s.evidenceSpan()) {
		if version.InheritCaused {
			s.excuseWorkOn(x, version.Route, part, nil, contract)
		}
	}
}

// excuseWorkOn excuses the work on a part of a route. Outer is the work on the paths that hold it.
func (s *Subject) excuseWorkOn(x excusals, route *fleet.Route, bounds statemachine.Span, outer statemachine.Spans, contract exclusion.Contract) {
	work := outer.Union(exclusion.Union(exclusion.Under(s.Members[cmp.Or(route.Link, route.Path)].Work, contract), bounds))
	for direction := range s.Directions {
		if route.Link != "" {
			x.add(linkDirection{route.Link, direction}, work, nil)
		}
	}
	for _, member := range route.Members {
		s.excuseWorkOn(x, member, bounds, work, contract)
	}
}

// excuseCauses adds the outages that have one of the causes. A cause on a path's own outage decides for all of it.
func (s *Subject) excuseCauses(x excusals, causes []string) {
	if len(causes) == 0 || len(s.Records)+len(s.Members) == 0 {
		return
	}
	bare := s.WithoutExclusions()
	bare.hidden = nil // whoever reads the report, the same outages are excused
	past := s.evidenceSpan()
	links := s.linkEvidence()
	for direction := range s.Directions {
		var ownExcused, ownOwed statemachine.Spans
		if s.Link.Route != nil {
			ownExcused, ownOwed = bare.byOwnCause(direction, causes)
		}
		for version, part := range s.Link.During(past) {
			for _, leaf := range leavesOf(version) {
				key := linkDirection{leaf.Link, leaf.Direction(direction)}
				struck := bare.withCause(key, causes).Subtract(ownOwed).Clip(part)
				clean := cmp.Or(links[key], noEvidence).Outages.Intersect(struck)
				clean = clean.Union(s.Directions[direction].Outages.Intersect(ownExcused.Clip(part)))
				x.add(key, clean, struck.Union(ownExcused.Clip(part)))
			}
		}
	}
}

// byOwnCause divides a path's outages that have a cause of their own into those with one of the causes, and the rest.
func (s *Subject) byOwnCause(direction int, causes []string) (among, others statemachine.Spans) {
	if len(s.Records) == 0 {
		return nil, nil
	}
	for _, reach := range s.Scope(direction).reaches() {
		r := s.recordedCause(s.Link.ID, direction, reach)
		switch {
		case r == nil:
		case slices.Contains(causes, r.Cause):
			among = append(among, reach)
		default:
			others = append(others, reach)
		}
	}
	return statemachine.Normalize(among), statemachine.Normalize(others)
}

// withCause returns the seconds of a link's outages that have one of the causes.
func (s *Subject) withCause(key linkDirection, causes []string) statemachine.Spans {
	if records, _ := s.recordsOf(key.link); len(records) == 0 {
		return nil
	}
	var spans []statemachine.Span
	for _, outage := range s.linkOutages(key).items {
		if r := s.recordedCause(key.link, key.direction, outage.span); r != nil && slices.Contains(causes, r.Cause) {
			spans = append(spans, outage.span)
		}
	}
	return statemachine.Normalize(spans)
}
