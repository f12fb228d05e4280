package snmp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"availmon/internal/source"
	"availmon/internal/source/outbox"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	// longestGap is the longest time over which two samples are compared.
	longestGap = 30 * 24 * time.Hour
	// tick is the unit of sysUpTime.
	tick = 10 * time.Millisecond
	// maxCountDelay is for how many seconds an agent may put off counting one.
	maxCountDelay = ruleSeconds + clockSlack
	longestHalt   = maxCountDelay * time.Second
)

// counterFollower follows one direction's counters: it dates each sample, decides
// whether it continues the one before, and publishes what the tracker makes of them.
type counterFollower struct {
	oids objects
	polling
	health        *source.Health
	feed          source.Feed
	tracker       *tracker
	periods       *periods       // nil if the counters run on
	historyReader *historyReader // nil without a history
	errors        *errorCounter  // nil without running counts of ES or BBE
	doubt         doubt
	nearEndDown   bool // between the last two samples

	last       sample
	at         time.Time // when the agent took last; zero if there is none
	answeredAt time.Time // when it last answered
	total      counts    // as if the counters never started again
	missed     bool      // a poll has failed since
}

func newCounterFollower(agent *agent, oids objects, health *source.Health, feed source.Feed, history *historyReader) *counterFollower {
	c := &counterFollower{oids: oids, polling: agent.polling, health: health, feed: feed, tracker: newTracker(agent.Counting), historyReader: history}
	c.tracker.mayBeStale = !oids.countsTime() && agent.Counting == retroactive
	if oids.Clearing != nil && *oids.Clearing > 0 {
		c.tracker.allowFailures(oids.Clearing.Seconds())
	}
	if length := oids.period(); length > 0 {
		c.periods = &periods{oids: oids, length: length, phase: &phase{length: length}}
	}
	if oids.errorPair != (errorPair{}) {
		c.errors = &errorCounter{errorPair: oids.errorPair, feed: feed, phase: &phase{length: statemachine.QuarterHour}, interval: agent.Interval.Seconds()}
	}
	if history == nil {
		return c
	}
	history.lag = agent.Interval.Seconds() + 2*maxCountDelay + c.tracker.maxTakeBack
	if c.periods != nil && c.periods.length == history.phase.length {
		c.periods.phase = history.phase
		history.openUAS = oids.UAS
	}
	if c.errors != nil && history.phase.length == statemachine.QuarterHour { // so that all bins lie on one grid
		c.errors.phase = history.phase
	}
	return c
}

var (
	errHalted = errors.New("the agent's counts of seconds stand still, as when its monitoring is stopped")
	// errWait says that a sample is of no use, and that a later one may be.
	errWait = errors.New("the agent is between two periods")
)

func (c *counterFollower) fail(err error) {
	c.missed = true
	c.health.Fail(err)
	if !errors.Is(err, errUnreachable) && !errors.Is(err, errHalted) { // the agent answered, but its counters are not valid
		c.flush()
	}
}

func (c *counterFollower) take(now sample) {
	at := now.at()
	rise := counts{}
	if !c.at.IsZero() {
		if c.oids.countsTime() && now.counted == c.last.counted && now.uptime >= c.last.uptime && !c.wholePeriods(at) {
			if at.Sub(c.at) > longestHalt {
				c.fail(errHalted)
			}
			return
		}
		exact, err := c.sampleTime(now)
		if err == nil {
			rise, err = c.rise(now, exact)
		}
		switch {
		case errors.Is(err, errWait):
			c.answeredAt = at
			return
		case errors.Is(err, errPeriodEndUnseen):
			c.health.Log.Warn("some seconds are unknown", "cause", err)
			rise = c.resumeInPeriod(now, at)
		case err != nil:
			c.health.Log.Warn("some seconds are unknown", "cause", err)
			c.flush()
			rise = counts{}
		default:
			at = exact
			c.noteGap(at, now, rise)
		}
	}
	c.missed = false
	if c.at.IsZero() && time.Duration(now.uptime)*tick < ruleSeconds*time.Second {
		c.health.OK()
		return // an agent that counts ten seconds late has counted nothing yet
	}
	c.track(now, at, rise)
}

// wholePeriods reports whether the last sample is so long ago that the agent may be at the same second of another period.
func (c *counterFollower) wholePeriods(at time.Time) bool {
	return c.periods != nil && !c.missed && near(at.Unix()-c.at.Unix(), c.periods.length, clockSlack)
}

func (c *counterFollower) track(now sample, at time.Time, rise counts) {
	fresh := c.at.IsZero()
	c.total = c.total.plus(rise)
	if fresh {
		c.total = now.counts
	}
	// If our clock was set back, publish again the seconds that the daemon rejected as too far ahead.
	c.tracker.released = min(c.tracker.released, at.Unix()+wire.MaxAhead)
	if err := cmp.Or(c.doubt.check(c, now, at, rise), c.checkValid(now, at)); err == nil {
		c.health.OK()
	} else {
		c.health.Fail(err)
		if !fresh {
			c.tracker.markUnobserved(c.at.Unix(), at.Unix())
		}
	}
	c.last = now
	c.at = at
	c.answeredAt = at
	evidence, err := c.tracker.add(reading{at.Unix(), uint32(c.total.ses), uint32(c.total.uas)})
	switch {
	case errors.Is(err, errJump) && c.tracker.lag > 0:
		err = fmt.Errorf("%w; the agent may need counting: %s", err, retroactive)
	case errors.Is(err, errReset) && c.periods == nil && !c.oids.countsTime():
		err = fmt.Errorf("%w; if they start again every quarter-hour or day, give period and previous", err)
	}
	if err != nil {
		c.health.Log.Warn("some seconds are unknown", "cause", err)
	}
	c.emit(evidence)
}

var errNearEndDown = errors.New("the near end has a defect, and so cannot hear what the far end counts")

// checkValid says why the agent itself does not vouch for the time since the last sample. Its UAS still counts.
func (c *counterFollower) checkValid(now sample, at time.Time) error {
	changed := now.nearEnd != c.last.nearEnd && !c.at.IsZero()
	startedAgain := now.nearEnd == counts{}
	c.nearEndDown = changed && (!startedAgain || c.nearEndDown)
	if c.nearEndDown {
		if !c.oids.countsTime() {
			c.tracker.markUnobserved(c.at.Unix()-refreshSeconds, at.Unix())
		}
		return errNearEndDown
	}
	if c.at.IsZero() {
		return now.invalid
	}
	return cmp.Or(now.invalid, c.last.invalid)
}

// sampleTime says when the agent took a sample, or why it does not continue the last.
// The agent's uptime is free of the network's delays; our clock keeps it from drifting.
func (c *counterFollower) sampleTime(now sample) (time.Time, error) {
	elapsed := time.Duration(now.uptime-c.last.uptime) * tick
	expected := c.at.Add(elapsed)
	at := expected
	if at.Before(now.sent) {
		at = now.sent
	} else if at.After(now.received) {
		at = now.received
	}
	switch tolerance := 2*time.Second + c.last.received.Sub(c.last.sent) + elapsed/driftPeriod; {
	case at.Sub(expected).Abs() > tolerance && now.uptime < c.last.uptime:
		return at, errors.New("the agent restarted")
	case at.Sub(expected).Abs() > tolerance:
		return at, errors.New("the agent restarted, or its clock or ours stepped")
	case elapsed > longestGap:
		return at, errors.New("the agent was silent for too long")
	}
	return at, nil
}

// rise returns what the agent counted since the last sample, or why that cannot be told.
func (c *counterFollower) rise(now sample, at time.Time) (counts, error) {
	span := statemachine.Span{Start: c.at.Unix(), End: at.Unix()}
	if c.periods != nil {
		return c.periods.rise(c.last, now, span, c.tracker)
	}
	rise := now.since(c.last.counts)
	counted := int64(int32(now.counted - c.last.counted))
	switch {
	case now.discontinuity != c.last.discontinuity:
		return rise, errors.New("the agent began a new period of counting")
	case !c.oids.countsTime() || matchesElapsed(counted, span.Seconds()):
		return rise, nil
	case c.oids.Elapsed == "" && matchesElapsed(counted-rise.uas, span.Seconds()):
		return rise, errors.New("available counts unavailable seconds too; give that OID as elapsed")
	}
	return rise, errUnaccounted(counted, span.Seconds())
}

// matchesElapsed reports whether an agent's count of all seconds agrees with the time that has passed.
func matchesElapsed(counted, seconds int64) bool {
	return counted >= 0 && near(counted, seconds, maxCountDelay+seconds/driftPeriod)
}

func near(a, b, tolerance int64) bool { return max(a-b, b-a) <= tolerance }

func errUnaccounted(counted, seconds int64) error {
	return fmt.Errorf("the counters were reset or halted: they account for %d s of the last %d", max(counted, 0), seconds)
}

// noteGap marks missed polls. The counters may have been cleared in a gap, so
// they prove the outages in it but not their absence.
func (c *counterFollower) noteGap(at time.Time, now sample, rise counts) {
	gap := at.Sub(c.at)
	late := at.Sub(c.answeredAt) > 2*time.Duration(*c.Interval)+longestHalt // we were suspended
	if !c.missed && !late || gap <= time.Duration(*c.MaxGap) {
		return
	}
	span := statemachine.Span{Start: c.at.Unix(), End: at.Unix()}
	throughout := c.tracker.state == down && rise.uas >= span.Seconds()
	if rise.uas != 0 && !throughout && c.historyReader != nil && c.historyReader.crossesPeriods(span, now) {
		// A guess might put the UAS in the wrong period. They would then count there, and again in the history's row.
		c.flush()
		c.health.Log.Warn("polls were missed; the agent's history will fill that time", "seconds", span.Seconds())
		return
	}
	c.tracker.markUnobserved(span.Start, span.End)
	c.health.Log.Warn("polls were missed; apart from outages, that time is unknown", "seconds", span.Seconds(), "uas", rise.uas)
}

// resumeInPeriod starts afresh from the beginning of the open period, when the counters were zero, and returns their rise since.
func (c *counterFollower) resumeInPeriod(now sample, at time.Time) (rise counts) {
	began, exact := c.periods.began(statemachine.Span{Start: c.at.Unix(), End: at.Unix()})
	if burst := c.tracker.lastBurst(); !burst.Empty() {
		c.tracker.markUnobserved(burst.Start, burst.End)
	}
	c.flush()
	since := statemachine.Span{Start: max(began-c.tracker.lag, c.tracker.released), End: at.Unix() - c.tracker.lag}
	switch {
	case exact && near(now.uas, at.Unix()-began, 1):
		c.at = time.Unix(began, 0)
		c.total = counts{}
		_, _ = c.tracker.add(reading{time: began}) // a first reading neither settles a second nor fails
		return now.counts
	case exact && now.uas > 0 && now.uas < since.Seconds() && c.historyReader == nil: // the end of an outage, which the tracker would leave out
		c.feed.Bin(statemachine.Bin{Start: since.Start, Length: since.Seconds(), UAS: now.uas, SES: outbox.Uncounted, Suspect: true})
		c.tracker.released = since.End
	}
	return counts{}
}

// flush publishes what is held back, and starts afresh.
func (c *counterFollower) flush() {
	c.at = time.Time{}
	if c.periods != nil {
		c.periods.stopWaiting()
	}
	c.emit(c.tracker.flush())
}

func (c *counterFollower) emit(evidence statemachine.Evidence) {
	runs := slices.Concat(evidence.SES, evidence.Observed.Subtract(evidence.SES))
	slices.SortFunc(runs, func(a, b statemachine.Span) int { return int(a.Start - b.Start) })
	for _, run := range runs {
		c.feed.Run(run, evidence.SES.Contains(run.Start))
	}
	short := c.tracker.takeShortOutages()
	for _, outage := range short {
		c.feed.Bin(statemachine.Bin{Start: outage.Start, Length: outage.Seconds(), UAS: outage.Seconds()})
	}
	if c.historyReader != nil {
		c.historyReader.published.add(evidence, short)
	}
	if c.errors != nil {
		c.errors.published.add(evidence, short)
	}
}
