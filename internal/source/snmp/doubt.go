package snmp

import (
	"errors"
	"time"
)

// doubtLasts is how long unchanged counters are distrusted after an impossible change.
const doubtLasts = time.Hour

var (
	errClosedBin = errors.New("UAS stands at the length of a whole period, as in a closed period of a dead link; " +
		"give the counters of the open period, or these as history, or period: 0s if they do run on")
	errSteps   = errors.New("the counters rose faster than time passed, so they may be of a closed period or an old copy; until they are seen to count, their standing still proves nothing")
	errTooMany = errors.New("the counters hold more seconds than the period has had, so they are not of the open period")
)

// doubt notices counters that do not behave as their profile says. The danger is an OID of a
// closed period: on a dead link it stands still, just as a running counter does on a clean link.
type doubt struct {
	cause        error
	until        time.Time
	seenCounting bool // UAS was seen to rise to its value, no faster than time passes
}

// check returns why the time since the last sample cannot be trusted, or nil. Call it before the follower stores the sample.
func (d *doubt) check(c *counterFollower, now sample, at time.Time, rise counts) error {
	seconds := at.Unix() - c.at.Unix()
	jumped := rise.most() > seconds+maxCountDelay+c.tracker.staleness()+seconds/driftPeriod
	if rise.uas != 0 {
		d.seenCounting = !jumped && rise.uas > -ruleSeconds
	}
	var cause error
	switch {
	case c.periods != nil && rise.uas <= 0 && c.periods.overfull(now, at.Unix()):
		cause = errTooMany
	case c.oids.countsTime() && c.periods == nil:
	case jumped:
		cause = errSteps
	case !d.seenCounting && c.oids.likeClosedBin(now):
		cause = errClosedBin
	}
	restarted := c.periods != nil && !c.oids.countsTime() && now.most() < c.last.most() // a new period, by a clock that differs from ours
	if cause != nil {
		d.cause = cause
		d.until = at.Add(doubtLasts)
	} else if rise.most() > 0 || restarted || at.After(d.until) {
		d.cause = nil
	}
	return d.cause
}

// likeClosedBin reports whether counters with nothing else to go by read as a whole quarter-hour or day of UAS, give or take a second.
func (o objects) likeClosedBin(now sample) bool {
	return o.Period == nil && !o.countsTime() && (now.ses == 0 || now.ses == now.uas) && (near(now.uas, 900, 1) || near(now.uas, 86400, 1))
}
