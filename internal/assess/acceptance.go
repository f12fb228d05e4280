package assess

import (
	"fmt"

	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Allowance is what each direction may have in a soak test. A count that is nil is not judged.
type Allowance struct{ UAS, SES, ES, BBE *int64 }

// Accept judges a soak test, whatever the service dates and exclusions. The subject must be loaded over the window.
func Accept(s *Subject, window model.Window, allowed Allowance) *model.Acceptance {
	span := window.Span()
	link := s.Link.At(span.End - 1)
	result := &model.Acceptance{
		Verdict: model.Pass, Link: link.ID, Name: link.Name, Window: window,
		Retractions: NewAssessor(window, Options{}).retractions(s),
	}
	bare := s.WithoutExclusions()
	bare.Link = &fleet.Link{ID: link.ID, Directions: link.Directions, Route: link.Route}
	for i, name := range link.Directions {
		d := bare.Scope(i).soak(span)
		d.Name = name
		d.UAS.Limit = allowed.UAS
		d.SES.Limit = allowed.SES
		d.ES.Limit = allowed.ES
		d.BBE.Limit = allowed.BBE
		for _, reason := range judgeSoak(&d) {
			result.Reasons = append(result.Reasons, name+": "+reason)
		}
		result.Verdict = result.Verdict.Worse(d.Verdict)
		result.Directions = append(result.Directions, d)
	}
	if len(result.Directions) == 0 {
		result.Verdict = model.Incomplete
	}
	return result
}

// soak counts one direction. What a bin across an end of the span counted may lie on either side, so it goes into AtMost only.
func (s Scope) soak(span statemachine.Span) (d model.AcceptedDirection) {
	whole := s.CountSpan(span)
	d.Unknown = whole.Unknown
	fill := func(into *model.AcceptedCount, made bool, least, most, uncounted int64) {
		into.Uncounted = uncounted
		if made {
			into.Count = &least
		}
		if most > least {
			into.AtMost = most
		}
	}
	fill(&d.UAS, whole.Observed() > 0, whole.Unavailable, whole.Worst().Unavailable, 0)

	inner, outer := s.binEdges(span, func(e *evidence) statemachine.Bins { return e.Bins }, func(bin statemachine.Bin) bool { return bin.SES > 0 })
	bySecond := s.certain(span).SES
	fill(&d.SES, whole.Observed() > whole.Uncounted, bySecond+s.AddedByBins(inner).SES, bySecond+s.AddedByBins(outer).SES, whole.Uncounted)

	counts := s.errorCounts()
	for into, c := range map[*model.AcceptedCount]counter{&d.ES: counts.es, &d.BBE: counts.bbe} {
		inner, outer := s.binEdges(span, func(e *evidence) statemachine.Bins { return e.reported }, c.adds)
		t := s.tallyErrors(c, span)
		fill(into, t.made, c.sum(inner), c.sum(outer), max(whole.Available-t.time.Available, 0))
	}
	return d
}

// binEdges returns the span without, and with, the first seconds of the bins that lie across its ends and have a count.
func (s Scope) binEdges(span statemachine.Span, bins func(*evidence) statemachine.Bins, counts func(statemachine.Bin) bool) (inner, outer statemachine.Span) {
	inner = span
	outer = span
	for key, e := range s.links {
		if s.Link.Route == nil && key.direction != s.index {
			continue
		}
		for _, bin := range bins(e).Overlapping(statemachine.Span{Start: span.Start, End: span.Start + 1}) {
			if counts(bin) {
				outer.Start = min(outer.Start, bin.Start)
			}
		}
		for _, bin := range bins(e).Overlapping(statemachine.Span{Start: span.End - 1, End: span.End}) {
			if counts(bin) && bin.Span().End > span.End {
				inner.End = max(min(inner.End, bin.Start), inner.Start)
			}
		}
	}
	return inner, outer
}

// judgeSoak gives a direction and its counts their outcomes, and returns why it did not pass.
func judgeSoak(d *model.AcceptedDirection) (reasons []string) {
	d.Verdict = model.Pass
	for _, c := range d.Counts() {
		if c.Limit == nil {
			continue
		}
		c.Verdict = model.Incomplete
		switch {
		case c.Count != nil && *c.Count > *c.Limit:
			c.Verdict = model.Fail
			reasons = append(reasons, fmt.Sprintf("%d %s, above the %d allowed", *c.Count, c.Name, *c.Limit))
		case c.Uncounted > 0:
			reasons = append(reasons, fmt.Sprintf("%s were not counted for %d s", c.Name, c.Uncounted))
		case c.AtMost > *c.Limit:
			reasons = append(reasons, fmt.Sprintf("up to %d %s, since a bin lies across an end of the test; begin and end it with the bins", c.AtMost, c.Name))
		case d.Unknown == 0:
			c.Verdict = model.Pass
		}
		d.Verdict = d.Verdict.Worse(c.Verdict)
	}
	if d.Unknown > 0 {
		d.Verdict = d.Verdict.Worse(model.Incomplete)
		reasons = append(reasons, fmt.Sprintf("%d s were not observed", d.Unknown))
	}
	return reasons
}

// AddLevels gives a direction of a soak test the extremes of its levels.
func AddLevels(d *model.AcceptedDirection, levels statemachine.Levels) {
	for _, l := range levels {
		if l.Coarse { // its extremes may lie outside the test
			continue
		}
		if d.LevelMin == nil || l.Received.Min.Float() < *d.LevelMin {
			d.LevelMin = new(l.Received.Min.Float())
		}
		if d.LevelMax == nil || l.Received.Max.Float() > *d.LevelMax {
			d.LevelMax = new(l.Received.Max.Float())
		}
	}
}
