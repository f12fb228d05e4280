package assess

import (
	"cmp"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/assess/radio"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// RadioFleet is a Fleet that has signal levels. Only with one are causes suggested.
type RadioFleet interface {
	Fleet
	LevelExtent(id string) statemachine.Span
	Levels(id string, direction int, span statemachine.Span) (statemachine.Levels, error)
}

// examined is a link's outages with the levels around them.
type examined struct {
	subject    *Subject
	directions [2]*radio.Direction // the second is nil on a one-way link
	outages    [2]statemachine.Spans
}

// examine reads what it takes to suggest causes for a link's outages in some spans, or returns nil if they have no levels.
// It reads the evidence anew, so that a suggestion does not depend on the window that was asked for.
func examine(from RadioFleet, id string, now int64, spans []statemachine.Span) *examined {
	extent := from.LevelExtent(id)
	var wanted []statemachine.Span
	for _, span := range spans {
		span = span.Clip(extent)
		if !span.Empty() {
			wanted = append(wanted, radio.Reach(span))
		}
	}
	reach := statemachine.Normalize(wanted)
	if len(reach) == 0 {
		return nil
	}
	// What cannot be read suggests nothing; the store tells of its own damage.
	s, err := from.Read(id, now, reach.Hull())
	if err != nil || s == nil {
		return nil
	}
	x := &examined{subject: s}
	for i := range s.Directions {
		x.outages[i] = s.Scope(i).maybeDown(fleet.Always)
		d := &radio.Direction{Errored: s.errored(i), Down: s.Directions[i].Outages}
		d.Levels = make(statemachine.Levels, 0, reach.Seconds()/statemachine.QuarterHour)
		for _, span := range reach {
			levels, err := from.Levels(id, i, span)
			if err != nil {
				return nil
			}
			d.Levels = append(d.Levels, levels...)
		}
		x.directions[i] = d
	}
	return x
}

// errored returns the seconds of a link's direction that are SES, or may be.
func (s *Subject) errored(direction int) statemachine.Spans {
	e := s.evidenceOf(s.Link.ID, direction)
	withSES := make([]statemachine.Span, 0, len(e.Bins)/2)
	for i := range e.Bins {
		if bin := &e.Bins[i]; bin.SES > 0 {
			withSES = append(withSES, bin.Span())
		}
	}
	return e.possiblySES(fleet.Always).Union(statemachine.Normalize(withSES))
}

// diagnose returns what the levels say of a direction's outage, or nil.
func (x *examined) diagnose(direction int, span statemachine.Span) *model.Suggestion {
	s := x.subject
	if s.evidenceOf(s.Link.ID, direction).inLongBin(span) {
		return nil
	}
	outage := radio.Outage{Span: span, Ended: span.End < fleet.Always.End}
	if !outage.Ended {
		outage.End = max(s.Directions[direction].Evidence.Observed.Hull().End, span.Start+1)
	}
	return radio.Suggest(outage, x.directions[direction], x.directions[1-direction])
}

// inLongBin reports whether a bin of more than a quarter-hour leaves open when an outage in a span was.
func (e *evidence) inLongBin(span statemachine.Span) bool {
	if len(e.open.Overlapping(span)) == 0 {
		return false
	}
	for _, bin := range slices.Backward(e.Bins) { // they are in order of length
		if bin.Length <= statemachine.QuarterHour {
			break
		}
		if bin.UAS > 0 && !bin.Span().Clip(span).Empty() {
			return true
		}
	}
	return false
}

// unexplained is a period with no cause.
type unexplained struct {
	period     *model.Period
	directions []int
	reach      statemachine.Span
}

// unexplainedOf returns those of a scope's periods that levels could explain.
func (a *Assessor) unexplainedOf(s Scope, outages []listed, periods []model.Period) (list []unexplained) {
	from, hasLevels := a.options.Fleet.(RadioFleet)
	if !hasLevels || len(outages) == 0 || s.Link.Route != nil || from.LevelExtent(s.Link.ID).Empty() {
		return nil
	}
	for i, outage := range outages {
		if periods[i].Cause == nil {
			list = append(list, unexplained{&periods[i], s.directionIndices(), outage.reach})
		}
	}
	return list
}

// suggest gives each of a link's periods the cause that its levels point to. It reads the levels once for all scopes.
func (a *Assessor) suggest(s *Subject, periods []unexplained) {
	if len(periods) == 0 {
		return
	}
	spans := make([]statemachine.Span, len(periods))
	for i, p := range periods {
		spans[i] = p.reach
	}
	x := examine(a.options.Fleet.(RadioFleet), s.Link.ID, s.Now, spans)
	if x == nil || len(x.subject.Directions) != len(s.Directions) { // a reload came between
		return
	}
	for _, p := range periods {
		p.period.Suggested = a.suggestion(x, p.directions, p.reach)
	}
}

// suggestion returns the cause on which the directions' outages in reach agree, or nil. The weather must
// explain all of the time, since accepting it excuses all of it.
func (a *Assessor) suggestion(x *examined, directions []int, reach statemachine.Span) *model.Suggestion {
	var agreed *model.Suggestion
	var explained, rest statemachine.Spans
	var firstLoss loss
	for _, direction := range directions {
		for _, outage := range x.outages[direction].Clip(reach) {
			found := x.diagnose(direction, outage)
			if found == nil {
				rest = rest.Union(statemachine.Spans{outage})
				continue
			}
			if agreed != nil && agreed.Kind != found.Kind {
				return nil
			}
			if agreed == nil || outage.Start < firstLoss.Start {
				firstLoss = x.loss(direction, outage)
			}
			agreed = cmp.Or(agreed, found)
			explained = explained.Union(statemachine.Spans{outage})
		}
	}
	switch {
	case agreed == nil:
		return nil
	case agreed.Kind == radio.Propagation && len(rest.Subtract(explained)) > 0:
		return nil
	case agreed.Kind == radio.Equipment:
		return cmp.Or(a.sites.powerCut(x.subject, firstLoss), agreed)
	}
	return agreed
}
