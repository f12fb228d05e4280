package assess

import (
	"bytes"
	"testing"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// origin is the first second of every drawn scenario: 2025-03-01T00:00:00Z.
const origin = 1740787200

// marked returns the seconds at which a drawing has one of the marks.
func marked(drawing, marks string) statemachine.Spans {
	var spans []statemachine.Span
	for i := range drawing {
		if bytes.IndexByte([]byte(marks), drawing[i]) >= 0 {
			spans = append(spans, span(i, i+1))
		}
	}
	return statemachine.Normalize(spans)
}

func span(from, to int) statemachine.Span {
	return statemachine.Span{Start: origin + int64(from), End: origin + int64(to)}
}

func direction(e statemachine.Evidence) *statemachine.Direction {
	return &statemachine.Direction{Evidence: e, Outages: e.Outages()}
}

// drawn returns a link with a direction for each drawing, in which # is an SES, . a non-SES and ? unknown.
func drawn(directions ...string) *Subject {
	s := &Subject{Link: &fleet.Link{ID: "a", Directions: []string{"forward", "reverse"}[:len(directions)]}, Now: origin + int64(len(directions[0]))}
	for _, drawing := range directions {
		s.Directions = append(s.Directions, direction(statemachine.Evidence{Observed: marked(drawing, ".#"), SES: marked(drawing, "#")}))
	}
	return s
}

func exclude(t *testing.T, s *Subject, spans ...statemachine.Span) {
	t.Helper()
	for _, span := range spans {
		spec := exclusion.Spec{Selector: fleet.Selector{Links: []string{s.Link.ID}}, From: calendar.FormatInstant(span.Start), To: calendar.FormatInstant(span.End)}
		rule, err := spec.Compile(time.UTC)
		if err != nil {
			t.Fatal(err)
		}
		s.Exclusions = append(s.Exclusions, rule)
	}
}

// classes draws a scope's seconds: x excluded, u unavailable, U the first such of
// an outage, ? unknown, s unknown and suspect, and _ available.
func classes(s *Subject, scope, size int) string {
	line := make([]byte, size)
	for i := range line {
		switch c := s.Count(scope, span(i, i+1)); {
		case c.Excluded == 1:
			line[i] = 'x'
		case c.Outages == 1:
			line[i] = 'U'
		case c.Unavailable == 1:
			line[i] = 'u'
		case c.Suspect == 1:
			line[i] = 's'
		case c.Unknown == 1:
			line[i] = '?'
		default:
			line[i] = '_'
		}
	}
	return string(line)
}

func resolved(t *testing.T, spec objective.Spec) *objective.Objective {
	t.Helper()
	o, err := spec.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	return o
}

// access allows 15,768 s and 100 outages in 365 days.
var access = objective.Spec{Standard: "f1703", Portion: "access", LengthKm: "30"}

func assessed(t *testing.T, s *Subject, kind string, window statemachine.Span) *model.Entry {
	t.Helper()
	w, err := model.NewWindow(kind, window.Start, window.End, time.UTC, s.Now)
	if err != nil {
		t.Fatal(err)
	}
	return NewAssessor(w, Options{Periods: true, Months: true, Days: true}).Assess(s)
}
