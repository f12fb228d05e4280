package snmp

import (
	"math"

	"availmon/internal/source"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// errorPair is the OIDs of the counts of errored seconds and background block errors. Either may be empty.
type errorPair struct {
	ES  string `yaml:"es"`
	BBE string `yaml:"bbe"`
}

// counter returns a count that the agent may lack.
func (r reply) counter(oid string) statemachine.Counter {
	count, err := r.count(oid)
	if err != nil || count > math.MaxInt64 {
		return statemachine.Counter{}
	}
	return statemachine.Counted(int64(count))
}

// withErrors adds ES and BBE to a bin, and leaves out a count that it cannot have.
func withErrors(bin statemachine.Bin, es, bbe statemachine.Counter) statemachine.Bin {
	if count, counted := es.Value(); counted && count <= 2*bin.Length { // the polls around a period may be further apart than its edges
		bin.ES = statemachine.Counted(min(count, bin.Length-bin.UAS))
	}
	if count, counted := bbe.Value(); counted && count <= wire.MaxBBE {
		bin.BBE = bbe
	}
	return bin
}

// errorCounter makes running counts of ES and BBE into a bin for each quarter-hour.
// A count's value at an edge is that of the first poll after it.
type errorCounter struct {
	errorPair
	feed     source.Feed
	phase    *phase
	interval int64 // between polls, in seconds

	edges     []edge // oldest first
	published published
}

// edge is the counts at the start of a period.
type edge struct {
	start   int64
	readAt  int64
	es, bbe statemachine.Counter
}

// wanted reports whether the counts are needed at a poll: the first of a period, and those
// in the next seconds, when the ten-second rule may take back ES of the period before.
func (e *errorCounter) wanted(now int64) bool {
	return now-e.phase.start(now) <= e.interval+maxCountDelay
}

func (e *errorCounter) take(got reply) {
	now := got.at().Unix()
	next := edge{start: e.phase.start(now), readAt: now, es: got.counter(e.ES), bbe: got.counter(e.BBE)}
	if len(e.edges) == 0 || e.edges[len(e.edges)-1].start != next.start {
		e.edges = append(e.edges, next)
		return
	}
	last := &e.edges[len(e.edges)-1]
	before, _ := last.es.Value()
	if after, counted := next.es.Value(); counted && after < before && before-after <= ruleSeconds {
		last.es = next.es
		last.readAt = now
	}
}

// publish sends the periods whose seconds have all been published. One with an unknown second
// gets no bin, since the counters may have been cleared then.
func (e *errorCounter) publish(now int64) {
	for ; len(e.edges) > 1; e.edges = e.edges[1:] {
		first, last := e.edges[0], e.edges[1]
		if e.published.Observed.Hull().End < last.readAt+ruleSeconds && now < last.start+e.phase.length+e.interval {
			break
		}
		period := statemachine.Span{Start: first.start, End: last.start}
		if period.Seconds() != e.phase.length || !e.published.covers(statemachine.Span{Start: first.start, End: last.readAt}) {
			continue
		}
		bin := e.published.bin(period, increase(first.es, last.es), increase(first.bbe, last.bbe))
		if bin.ES != (statemachine.Counter{}) || bin.BBE != (statemachine.Counter{}) {
			e.feed.Bin(bin)
		}
	}
	keepFrom := now - 2*e.phase.length - e.interval
	if len(e.edges) > 0 {
		keepFrom = max(keepFrom-e.phase.length, e.edges[0].start)
	}
	e.published.forgetBefore(keepFrom)
}

// increase allows for the wrap of a 32-bit counter. After any other fall it is not known.
func increase(before, after statemachine.Counter) statemachine.Counter {
	from, hasFrom := before.Value()
	to, hasTo := after.Value()
	switch {
	case !hasFrom || !hasTo:
	case to >= from:
		return statemachine.Counted(to - from)
	case from <= math.MaxUint32 && from-to > math.MaxInt32:
		return statemachine.Counted(to + 1<<32 - from)
	}
	return statemachine.Counter{}
}
