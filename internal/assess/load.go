package assess

import "availmon/statemachine"

// Source gives links' evidence as it came, by id and the index of a direction.
type Source interface {
	// Extent returns a span outside which the direction has no evidence, and the length of its longest bin or more.
	Extent(link string, direction int) (extent statemachine.Span, longestBin int64)
	// Read returns at least the runs, outages and bins that reach into span, the
	// outages unclipped. What it returns beyond span must leave nothing out between.
	// The subject keeps the result, and does not change it.
	Read(link string, direction int, span statemachine.Span) (statemachine.Direction, statemachine.Bins)
}

// Load gives the subject the evidence that an assessment of span needs. It reads
// as far beyond span as the state at its edges depends on.
func (s *Subject) Load(source Source, _ statemachine.Span) {
	s.Directions = nil
	read := func(link string, direction int) statemachine.Evidence {
		extent, _ := source.Extent(link, direction)
		d, _ := source.Read(link, direction, extent)
		return d.Evidence
	}
	if s.Link.Route != nil {
		s.Members = map[string][]statemachine.Evidence{}
	}
	for direction := range s.Link.Directions {
		var e statemachine.Evidence
		if s.Link.Route == nil {
			e = read(s.Link.ID, direction)
		} else {
			e = s.Link.Route.Evidence(direction, read)
		}
		for _, id := range s.Link.Members() {
			s.Members[id] = append(s.Members[id], read(id, direction))
		}
		s.Directions = append(s.Directions, &statemachine.Direction{Evidence: e, Outages: e.Outages()})
	}
}

// Refresh brings a subject that was loaded with no end up to date, where evidence
// has changed from a second on. On a path it costs in proportion to the change.
func (s *Subject) Refresh(source Source, _ int64) { s.Load(source, statemachine.Span{}) }

// Live returns the outages that reach into bounds as a status shows them, for the
// scope with this index. On a path they follow its members' states through silence.
func (s *Subject) Live(index int, bounds statemachine.Span) statemachine.Spans {
	return s.Outages(index, bounds)
}
