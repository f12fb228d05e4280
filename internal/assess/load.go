package assess

import (
	"cmp"

	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Source gives links' evidence as it came, by id and the index of a direction.
type Source interface {
	// Extent returns a span outside which the direction has no evidence, and the length of its longest bin or more.
	Extent(link string, direction int) (extent statemachine.Span, longestBin int64)
	// Read returns at least the runs, outages and bins that reach into span, the
	// outages unclipped. What it returns beyond span must leave nothing out between.
	// The subject keeps the result, and does not change it.
	Read(link string, direction int, span statemachine.Span) (statemachine.Direction, statemachine.Bins)
}

// stateSeconds is how many consecutive seconds settle the state (G.827 4.1.1).
const stateSeconds = 10

// Load gives the subject the evidence that an assessment of span needs. It reads
// as far beyond span as the state at its edges depends on.
func (s *Subject) Load(source Source, span statemachine.Span) {
	span = span.Clip(fleet.Always)
	var extent statemachine.Span
	for _, id := range s.linkIDs() {
		for direction := range s.Link.Directions {
			own, _ := source.Extent(id, direction)
			extent = extent.Hull(own)
		}
	}
	widen(span, extent, 3600, func(bounds statemachine.Span) (before, after bool) {
		s.read(source, bounds, nil)
		return s.calmIn(statemachine.Span{Start: bounds.Start, End: span.Start}), s.calmIn(statemachine.Span{Start: span.End, End: bounds.End})
	})
	s.loaded = span
	s.extent = extent
}

// evidenceSpan returns the seconds that were read and can have happened: from the first evidence, to now or the last.
func (s *Subject) evidenceSpan() statemachine.Span {
	span := statemachine.Span{Start: s.extent.Start, End: max(s.Now, s.extent.End)}
	for _, d := range s.Directions {
		span.End = max(span.End, d.Evidence.Observed.Hull().End)
	}
	if s.links == nil {
		return span
	}
	return span.Clip(s.bounds)
}

// Refresh brings a subject that was loaded with no end up to date, where evidence
// has changed from a second on. It reads nothing from before the span that was loaded, if it can.
func (s *Subject) Refresh(source Source, from int64) {
	if s.Link.Route != nil && !s.binned && from >= s.loaded.Start && !s.countsByMembers() {
		s.read(source, s.loaded, s.Directions)
		if !s.binned {
			return
		}
	}
	s.Load(source, s.loaded)
}

// widen calls try with ever wider bounds around span. A side stops growing once try reports it settled, or it holds all evidence.
func widen(span, extent statemachine.Span, margin int64, try func(bounds statemachine.Span) (before, after bool)) {
	bounds := statemachine.Span{Start: span.Start - margin, End: span.End + margin}
	for early, late := margin, margin; ; {
		before, after := try(bounds)
		before = before || extent.Empty() || bounds.Start <= extent.Start
		after = after || bounds.End >= extent.End
		if before && after {
			return
		}
		// The time between the span and the evidence is passed in one step, and does not count toward the next.
		if !before {
			early = max(16*early, 3600)
			bounds.Start = min(span.Start, extent.End) - early
		}
		if !after {
			late = max(16*late, 3600)
			bounds.End = max(span.End, extent.Start) + late
		}
	}
}

func (s *Subject) linkIDs() []string {
	if s.Link.Route == nil {
		return []string{s.Link.ID}
	}
	return s.Link.Members()
}

// read replaces the subject's evidence with that of bounds. A path keeps what earlier has from before them.
func (s *Subject) read(source Source, bounds statemachine.Span, earlier []*statemachine.Direction) {
	s.derived = derived{loaded: s.loaded, extent: s.extent, bounds: bounds, links: map[linkDirection]*evidence{}}
	if len(s.Records)+len(s.Members) > 0 {
		s.causes = &causeIndex{}
	}
	load := func(id string) {
		for direction := range s.Link.Directions {
			if key := (linkDirection{id, direction}); s.links[key] == nil {
				s.links[key] = readDirection(source, key, bounds)
				s.binned = s.binned || s.links[key].binned()
				s.lastOutageEnd = max(s.lastOutageEnd, s.links[key].Outages.Hull().End)
			}
		}
	}
	if s.Link.Route == nil {
		load(s.Link.ID)
	} else {
		for version := range s.Link.During(bounds) {
			for _, id := range version.Route.Links() {
				load(id)
			}
		}
	}
	s.derive(earlier)
}

// derive works out the directions from the links' evidence.
func (s *Subject) derive(earlier []*statemachine.Direction) {
	s.Directions = make([]*statemachine.Direction, len(s.Link.Directions))
	for direction := range s.Directions {
		if s.Link.Route == nil {
			s.Directions[direction] = &s.links[linkDirection{s.Link.ID, direction}].Direction
			continue
		}
		var before statemachine.Evidence
		if earlier != nil {
			before = earlier[direction].Evidence.Clip(statemachine.Span{Start: fleet.Always.Start, End: s.bounds.Start})
		}
		s.derivePath(direction, s.bounds, before)
	}
	if s.Link.Route != nil {
		s.blame = new([2]pathBlame)
	}
	if s.hasDisputes() {
		s.undisputed = s.rederived(func(_ linkDirection, e *evidence) *evidence { return cmp.Or(e.undisputed, e) })
	}
}

// linkEvidence returns the evidence by link, also of a subject that was given only its Directions.
func (s *Subject) linkEvidence() map[linkDirection]*evidence {
	if s.links != nil {
		return s.links
	}
	links := map[linkDirection]*evidence{}
	for direction, d := range s.Directions {
		links[linkDirection{s.Link.ID, direction}] = newEvidence(*d, nil)
	}
	return links
}

// rederived returns the subject as it would be with other evidence for its links.
func (s *Subject) rederived(change func(linkDirection, *evidence) *evidence) *Subject {
	other := *s
	other.derived = derived{loaded: s.loaded, bounds: s.bounds, extent: s.extent, binned: s.binned, causes: s.causes, links: map[linkDirection]*evidence{}}
	if s.links == nil {
		other.bounds = fleet.Always
	}
	for key, e := range s.linkEvidence() {
		other.links[key] = change(key, e)
	}
	other.derive(nil)
	return &other
}

// calmIn reports whether span has a second at which every direction is certainly available,
// whatever came before span. No outage or cluster reaches across such a second.
func (s *Subject) calmIn(span statemachine.Span) bool {
	both := s.Scope(s.ScopeCount() - 1)
	if s.Link.Route != nil {
		for _, d := range s.Directions {
			clean := firstClean(d.Evidence, span)
			if clean.Empty() {
				return false
			}
			span.Start = max(span.Start, clean.Start)
		}
	}
	return !span.Empty() && both.maybeDown(span).Seconds() < span.Seconds()
}

// SettlesState reports whether bounds hold ten clean seconds in a row, at which a direction is available whatever came before.
func SettlesState(e statemachine.Evidence, bounds statemachine.Span) bool {
	return !firstClean(e, bounds).Empty()
}

// firstClean returns the first run of non-SES in bounds that is long enough to settle the state.
func firstClean(e statemachine.Evidence, bounds statemachine.Span) statemachine.Span {
	for _, run := range e.Observed.Clip(bounds).Subtract(e.SES.Overlapping(bounds)) {
		if run.Seconds() >= stateSeconds {
			return run
		}
	}
	return statemachine.Span{}
}

// readDirection returns one direction of a link, right throughout span.
func readDirection(source Source, key linkDirection, span statemachine.Span) (e *evidence) {
	extent, longest := source.Extent(key.link, key.direction)
	// A bin's share depends on all that is finer inside it, and on bins that it overlaps.
	reach := 2 * longest
	if longest > 0 {
		reach += 2 * statemachine.ClockMargin
	}
	widen(span, statemachine.Span{Start: extent.Start - reach, End: extent.End + reach}, 2*reach, func(bounds statemachine.Span) (before, after bool) {
		e = newEvidence(source.Read(key.link, key.direction, bounds))
		observed := e.Evidence.Observed
		if longest == 0 { // stored outages are right as they are; a gap depends on the second before it
			return len(observed) > 0 && observed[0].Start < span.Start, true
		}
		// A run of bins that finer evidence contradicts is compared as a whole, however long it is.
		whole := span.Hull(e.Compared.Overlapping(statemachine.Span{Start: span.Start - reach, End: span.End + reach}).Hull())
		return SettlesState(e.Evidence, statemachine.Span{Start: bounds.Start + reach, End: whole.Start}),
			SettlesState(e.Evidence, statemachine.Span{Start: whole.End, End: bounds.End - reach})
	})
	return e
}
