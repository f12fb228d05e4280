package importer

import (
	"bufio"
	"slices"

	"availmon/internal/wire"
	"availmon/statemachine"
)

// series joins one direction's rows into runs.
type series struct {
	link, direction string
	run             statemachine.Span // still growing
	ses             bool
	tally           tally
}

func (s *series) add(span statemachine.Span, ses bool, to *spool) {
	if ses == s.ses && span.Start <= s.run.End && span.End >= s.run.Start {
		s.run = statemachine.Span{Start: min(s.run.Start, span.Start), End: max(s.run.End, span.End)}
		return
	}
	s.begin(span, ses, to)
}

func (s *series) begin(span statemachine.Span, ses bool, to *spool) {
	first := s.run.Empty() && s.tally.hull.Empty()
	s.flush(to)
	if s.run, s.ses = span, ses; first {
		s.flush(to) // a link outside the config takes its directions in the order of their first use
	}
}

func (s *series) flush(to *spool) {
	if !s.run.Empty() {
		to.write(s.link, s.direction, s.run, s.ses)
		s.tally.add(s.run, s.ses)
		s.run = statemachine.Span{}
	}
}

// heldRuns is how many runs a tally holds before it settles the older ones.
const heldRuns = 1024

// tally finds one direction's outages for the summary. It forgets old runs, so
// its memory stays small while they come roughly in order. If one comes after
// its time was settled, the tally is stale until recount has gone over the spool.
type tally struct {
	clean, ses []statemachine.Span // from settled on
	limit      int
	settled    int64
	stale      bool
	keepAll    bool

	machine             statemachine.Direction
	hull                statemachine.Span
	observed, conflicts int64
	longest             int64 // of the observed spans
}

func (t *tally) add(span statemachine.Span, ses bool) {
	t.hull = t.hull.Hull(span)
	if t.stale = t.stale || span.Start < t.settled; t.stale {
		return
	}
	if ses {
		t.ses = append(t.ses, span)
	} else {
		t.clean = append(t.clean, span)
	}
	if len(t.clean)+len(t.ses) <= max(t.limit, 2*heldRuns) {
		return
	}
	t.clean, t.ses = statemachine.Normalize(t.clean), statemachine.Normalize(t.ses)
	if !t.keepAll && len(t.clean)+len(t.ses) > heldRuns {
		t.settle(span.Start)
	}
	t.limit = 2 * (len(t.clean) + len(t.ses))
}

// settle passes the seconds before until to the state machine.
func (t *tally) settle(until int64) {
	const lookBack = 60 // more than the ten-second rule ever looks back
	before, after := statemachine.Span{End: until}, statemachine.Span{Start: until, End: statemachine.Open}
	clean, ses := statemachine.Normalize(t.clean), statemachine.Normalize(t.ses)
	t.clean, t.ses, t.settled = clean.Clip(after), ses.Clip(after), until
	clean, ses = clean.Clip(before), ses.Clip(before)
	observed := clean.Union(ses)
	if len(observed) == 0 {
		return
	}
	t.observed += observed.Seconds()
	t.conflicts += clean.Intersect(ses).Seconds()
	for _, span := range observed {
		t.longest = max(t.longest, span.Seconds())
	}
	t.machine.Add(statemachine.Evidence{Observed: observed, SES: ses})
	t.machine.Evidence = t.machine.Evidence.Clip(statemachine.Span{Start: until - lookBack, End: until})
}

// recount makes stale tallies again from the spool.
func recount(all []*series, from *spool) error {
	runs, err := from.reader()
	if err != nil || !slices.ContainsFunc(all, func(s *series) bool { return s.tally.stale }) {
		return err
	}
	stale := map[[2]string]*tally{}
	for _, s := range all {
		if s.tally.stale {
			s.tally = tally{keepAll: true}
			stale[[2]string{s.link, s.direction}] = &s.tally
		}
	}
	var batch wire.Batch
	lines := bufio.NewScanner(runs)
	for lines.Scan() {
		batch.Decode(lines.Bytes())
		for _, run := range batch.Indications {
			if tally := stale[[2]string{string(run.Link), string(run.Direction)}]; tally != nil {
				tally.add(statemachine.Span{Start: run.Start, End: run.Start + run.Seconds}, run.SES(wire.DefaultShare))
			}
		}
	}
	if err := lines.Err(); err != nil {
		return spoolError(err)
	}
	return nil
}
