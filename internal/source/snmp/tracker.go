package snmp

import (
	"errors"
	"fmt"

	"availmon/statemachine"
)

const (
	// ruleSeconds is the least length of an outage, and of the time between two (G.826 Annex A).
	ruleSeconds = 10
	// clockSlack is by how many seconds the agent's count of an interval may differ from
	// ours: its second ticks at an instant of its own, and replies take time.
	clockSlack = 3
	// driftPeriod is the length of time in which two clocks may part by one more second.
	driftPeriod = 2000
	// refreshSeconds is how old a copy of its counters an agent may give.
	refreshSeconds = 10
)

// reading is a direction's counters, and the Unix second at which they were read.
// Counters are compared modulo 2^32, so a wrap is a step like any other.
type reading struct {
	time     int64
	ses, uas uint32
}

// state is what the readings so far say of the latest outage.
type state int

const (
	noReading    state = iota // there is no reading to compare with
	firstReading              // there is one, which may lie inside an outage
	up                        // every outage has its final length
	down                      // UAS rose up to the last reading
	ended                     // UAS rose and stopped, but some of the rise may belong to a next outage
)

// agentRules is how an agent counts.
type agentRules struct {
	lag         int64 // how many seconds late it counts
	maxTakeBack int64 // how many counted seconds it may take back
	// shortOutages says that a failure begins unavailability at once, so that an outage may be under ten seconds long.
	shortOutages bool
	// mayBeStale says that nothing shows whether a reading is new, or a copy that is up to refreshSeconds old.
	mayBeStale bool
}

// tracker turns one direction's counter readings into evidence.
//
// Inside an outage UAS rises by one a second, so its first rise says when the
// outage began. The end is the start plus the count, never a time of ours:
// whatever the timing of the polls, the outages add up to the agent's UAS.
// Evidence cannot be taken back, so seconds are held until no reading can change them.
type tracker struct {
	agentRules

	state       state
	last        reading // lag has been taken off its time, as off all times below
	outages     statemachine.Spans
	provisional int  // how many of the last outages may still change: two at most
	startUnseen bool // the last outage began before the first reading
	ses         statemachine.Spans
	unobserved  statemachine.Spans

	released int64             // everything before this second has been published
	burst    statemachine.Span // the last run of SES published in available time
	// short are released outages of under ten seconds. As SES they would be no outage, so the evidence leaves them out.
	short statemachine.Spans
}

func newTracker(kind counting) *tracker {
	if kind == delayed {
		return &tracker{agentRules: agentRules{lag: ruleSeconds}}
	}
	return &tracker{agentRules: agentRules{maxTakeBack: ruleSeconds - 1}}
}

// allowFailures is for an agent whose failures take up to so many seconds to clear (RFC 4805 3.4.3, RFC 3896 2.4.2).
func (t *tracker) allowFailures(clearing int64) {
	t.shortOutages = true
	if t.maxTakeBack > 0 {
		t.maxTakeBack = max(t.maxTakeBack, clearing)
	}
}

// staleness returns how many seconds old a reading may be.
func (t *tracker) staleness() int64 {
	if t.mayBeStale {
		return refreshSeconds
	}
	return 0
}

// shortest returns the least length of an outage.
func (t *tracker) shortest() int64 {
	if t.shortOutages {
		return 1
	}
	return ruleSeconds
}

// takeShortOutages returns those that were released since the last call.
func (t *tracker) takeShortOutages() statemachine.Spans {
	short := t.short
	t.short = nil
	return short
}

// markUnobserved notes that polls between two seconds went unanswered.
func (t *tracker) markUnobserved(from, to int64) {
	t.unobserved = t.unobserved.Union(statemachine.Spans{{Start: from - t.lag, End: to - t.lag}})
}

// add takes the next reading and returns the seconds that it settles. If the
// counters cannot have followed from the last reading, it starts afresh and says why.
func (t *tracker) add(now reading) (statemachine.Evidence, error) {
	now.time -= t.lag
	if t.state == noReading {
		t.state, t.last = firstReading, now
		return statemachine.Evidence{}, nil
	}
	elapsed := now.time - t.last.time
	ses := int64(int32(now.ses - t.last.ses))
	uas := int64(int32(now.uas - t.last.uas))
	if err := t.check(elapsed, ses, uas); err != nil {
		err = fmt.Errorf("%w: in %d s, SES went from %d to %d and UAS from %d to %d", err, elapsed, t.last.ses, now.ses, t.last.uas, now.uas)
		rest := t.flush()
		t.state, t.last = firstReading, now
		return rest, err
	}
	if elapsed <= clockSlack && (t.state == firstReading || t.state != up && uas == 0) {
		return statemachine.Evidence{}, nil // too soon to tell a still counter from a late tick
	}

	if t.mayBeStale && (t.state == down || t.state == ended) && uas == 0 && elapsed < refreshSeconds+clockSlack {
		return statemachine.Evidence{}, nil // too soon to tell a still counter from an old copy
	}

	// An old copy lacks under ten seconds, and the end of an outage takes back ten.
	throughout := elapsed-uas <= max(clockSlack, t.staleness()-1)+elapsed/driftPeriod
	t.last = now
	switch {
	case t.state == firstReading && uas == 0:
		// Not released: a run of SES under way may yet become an outage that began earlier.
		t.state = up
		t.unobserved = t.unobserved.Union(statemachine.Spans{{End: now.time - elapsed}})
	case t.state == firstReading && throughout:
		t.released = max(t.released, now.time-uas)
		t.beginOutage(t.released, uas)
		t.startUnseen = true
	case t.state == firstReading: // the end of one outage or the start of another: leave it unknown
		return statemachine.Evidence{}, nil
	case uas <= 0:
		t.endOutage(-uas)
	case t.state == down, t.state == ended && t.continuesLast(now.time-uas):
		t.outages[len(t.outages)-1].End += uas
		t.state = down
		if !throughout {
			t.state = ended
		}
	default:
		t.repairShortOutage()
		t.beginOutage(max(now.time-uas, t.released+1), uas)
	}
	t.countSES(ses)
	return t.release(min(t.settled(), now.time)), nil
}

// continuesLast reports whether UAS that seems to begin at a second is too near the last outage to be another.
// Then that one had only seemed to end, because a reading was an old copy.
func (t *tracker) continuesLast(start int64) bool {
	return start < t.outages[len(t.outages)-1].End+ruleSeconds-clockSlack
}

var (
	errReset = errors.New("the counters were reset")
	errJump  = errors.New("the counters rose faster than time passed")
)

func (t *tracker) check(elapsed, ses, uas int64) error {
	switch {
	case max(ses, uas) > elapsed+t.maxTakeBack+t.staleness()+clockSlack+elapsed/driftPeriod:
		return errJump
	case min(ses, uas) < -t.maxTakeBack,
		ses < 0 && uas <= 0,      // SES is taken back only when an outage begins,
		uas < 0 && t.state == up, // and UAS only when one ends, at no less than its least length.
		uas < 0 && t.provisional == 1 && !t.startUnseen && t.outages[len(t.outages)-1].Seconds()+uas < t.shortest():
		return errReset
	}
	return nil
}

func (t *tracker) beginOutage(start, seconds int64) {
	if len(t.outages) > 0 {
		start = max(start, t.outages[len(t.outages)-1].End+ruleSeconds)
	}
	t.outages = append(t.outages, statemachine.Span{Start: start, End: start + seconds})
	t.state = down
	t.provisional = min(t.provisional+1, 2)
	t.startUnseen = false
}

// endOutage ends the last outage, less the seconds that the agent took back.
func (t *tracker) endOutage(takenBack int64) {
	if t.provisional > 0 {
		t.outages[len(t.outages)-1].End -= takenBack
		t.repairShortOutage()
	}
	t.state, t.provisional = up, 0
}

// repairShortOutage deals with an outage that came out shorter than any can be, because its
// first seconds were read together with the end of the one before. It gets
// them back if that one can spare them; otherwise the two become one.
func (t *tracker) repairShortOutage() {
	n := len(t.outages)
	if t.provisional < 2 || t.outages[n-1].Seconds() >= t.shortest() {
		return
	}
	before, last := &t.outages[n-2], &t.outages[n-1]
	seconds := last.End - last.Start
	if lacks := ruleSeconds - seconds; seconds > 0 && before.End-lacks >= max(before.Start+ruleSeconds, t.released) {
		before.End -= lacks
		last.Start -= lacks
		return
	}
	before.End += seconds
	t.outages, t.provisional = t.outages[:n-1], 1
}

// countSES notes SES in available time. The counter does not say when in the
// interval they fell; they go as late as they can.
func (t *tracker) countSES(count int64) {
	for count < 0 && len(t.ses) > 0 {
		last := &t.ses[len(t.ses)-1]
		taken := min(-count, last.Seconds())
		last.End, count = last.End-taken, count+taken
		if last.Empty() {
			t.ses = t.ses[:len(t.ses)-1]
		}
	}
	end := t.last.time
	if t.state == down {
		end = t.outages[len(t.outages)-1].Start - 1
	}
	var bursts []statemachine.Span
	for ; count > 0; count, end = count-(ruleSeconds-1), end-ruleSeconds {
		bursts = append(bursts, statemachine.Span{Start: end - min(count, ruleSeconds-1), End: end})
	}
	t.ses = t.ses.Union(statemachine.Normalize(bursts))
}

// calm reports whether the last readings show neither an outage nor an SES that may begin one.
func (t *tracker) calm() bool {
	return t.state == up && t.ses.Hull().End <= t.last.time-ruleSeconds
}

// lastBurst returns the SES that end at the last reading, if the agent may yet count them as the start of an outage.
func (t *tracker) lastBurst() statemachine.Span {
	if n := len(t.ses); t.state == up && n > 0 && t.ses[n-1].End == t.last.time {
		return t.ses[n-1].Clip(statemachine.Span{Start: t.last.time - t.maxTakeBack, End: t.last.time})
	}
	return statemachine.Span{}
}

// settled returns the second before which no later reading can change anything.
func (t *tracker) settled() int64 {
	if t.state == up {
		// However slowly an outage clears, the agent dates its start back by nine seconds at most.
		return t.last.time - min(t.maxTakeBack, ruleSeconds-1) - clockSlack - 1
	}
	if t.state == ended {
		return t.finalUpTo(t.largestCorrection())
	}
	return t.finalUpTo(t.maxTakeBack)
}

// finalUpTo returns the second up to which the outages are final, if the last may still lose some seconds.
func (t *tracker) finalUpTo(mayLose int64) int64 {
	last := t.outages[len(t.outages)-1]
	switch {
	case last.Seconds()-mayLose >= ruleSeconds:
		t.provisional = 1
	case t.provisional == 2:
		before := t.outages[len(t.outages)-2]
		if t.shortOutages && before.Seconds()-t.largestCorrection() < ruleSeconds {
			return before.Start
		}
		return before.End - t.largestCorrection()
	case t.shortOutages: // ten SES would make it ten seconds long
		return last.Start
	case !t.startUnseen:
		return min(last.End, last.Start+ruleSeconds)
	}
	return last.End - mayLose
}

// flush returns what the readings so far prove, and forgets them.
func (t *tracker) flush() (rest statemachine.Evidence) {
	switch {
	case t.state == up, t.state == ended && t.maxTakeBack == 0:
		t.repairShortOutage()
		end := t.last.time
		if n := len(t.outages); n > 0 { // without its ten non-SES, an outage would not end for the daemon
			end += min(max(t.outages[n-1].End+ruleSeconds-end, 0), ruleSeconds)
		}
		rest = t.release(end)
	case t.provisional > 0:
		rest = t.release(min(t.finalUpTo(t.maxTakeBack), t.last.time))
	}
	if t.provisional > 0 || t.state == up && t.burst.End == t.released {
		t.released++ // an unknown second, so that SES on either side of a break never add up to ten
	}
	*t = tracker{agentRules: t.agentRules, released: t.released, short: t.short}
	return rest
}

// release returns the evidence for the seconds before end, and forgets them.
func (t *tracker) release(end int64) statemachine.Evidence {
	window := statemachine.Span{Start: t.released, End: end}
	if window.Empty() {
		return statemachine.Evidence{}
	}
	// The ten seconds after an outage were non-SES, or it would not have ended,
	// and so was the one before it.
	var outages, short, proven, edges []statemachine.Span
	for _, outage := range t.outages {
		if t.shortOutages && outage.Seconds() < ruleSeconds {
			short = append(short, outage)
			if !outage.Empty() && outage.Start >= window.Start && outage.Start < window.End {
				t.short = append(t.short, outage)
			}
		} else {
			outages = append(outages, outage)
		}
		proven = append(proven, statemachine.Span{Start: outage.Start, End: outage.End + ruleSeconds})
		edges = append(edges, statemachine.Span{Start: outage.Start - 1, End: outage.End + ruleSeconds})
	}
	observed := statemachine.Spans{window}.Subtract(t.unobserved.Subtract(statemachine.Normalize(proven)))
	observed = observed.Subtract(statemachine.Normalize(short))
	bursts := t.breakLongBursts(t.ses.Intersect(observed).Subtract(statemachine.Normalize(edges)))

	t.released = window.End
	future := statemachine.Span{Start: t.released, End: statemachine.Open}
	t.ses = t.ses.Clip(future)
	t.unobserved = t.unobserved.Clip(future)
	for len(t.outages) > t.provisional && t.outages[0].End+ruleSeconds <= t.released {
		t.outages = t.outages[1:]
	}
	return statemachine.Evidence{Observed: observed, SES: statemachine.Normalize(outages).Clip(window).Union(bursts)}
}

// breakLongBursts drops each tenth SES in a row: the agent counted no outage there.
func (t *tracker) breakLongBursts(bursts statemachine.Spans) (short statemachine.Spans) {
	for _, burst := range bursts {
		for !burst.Empty() {
			if burst.Start != t.burst.End {
				t.burst.Start = burst.Start
			}
			kept := statemachine.Span{Start: burst.Start, End: min(burst.End, t.burst.Start+ruleSeconds-1)}
			if !kept.Empty() {
				short = append(short, kept)
			}
			t.burst.End, burst.Start = kept.End, kept.End+1
		}
	}
	return short
}
