package snmp

import (
	"errors"
	"time"
)

// doubtLasts is for how long still counters prove nothing after they moved in a way that they cannot.
const doubtLasts = time.Hour

var (
	errClosedBin = errors.New("UAS stands at the length of a whole period, as in a closed period of a dead link; " +
		"give the counters of the open period, or these as history, or period: 0s if they do run on")
	errSteps   = errors.New("the counters rose faster than time passed, so they may be of a closed period or an old copy; until they are seen to count, their standing still proves nothing")
	errTooMany = errors.New("the counters hold more seconds than the period has had, so they are not of the open period")
)

// doubt notices counters that cannot be moving as declared. A counter of a closed
// period stands still under a dead link just as a running one does under a clean link.
type doubt struct {
	cause   error
	until   time.Time
	counted bool // UAS came to its value at a possible pace
}

// weigh takes a sample before the follower does, and says why the time since the last one is not known to be available.
func (d *doubt) weigh(c *counterFollower, now sample, at time.Time, rise counts) error {
	seconds := at.Unix() - c.at.Unix()
	jumped := rise.most() > seconds+lateness+seconds/drift
	if rise.uas != 0 {
		d.counted = !jumped && rise.uas > -ten
	}
	var cause error
	switch {
	case c.periods != nil && rise.uas <= 0 && c.periods.overfull(now, at.Unix()):
		cause = errTooMany
	case c.oids.countsTime() && c.periods == nil:
	case jumped:
		cause = errSteps
	case !d.counted && c.oids.likeClosedBin(now):
		cause = errClosedBin
	}
	restarted := c.periods != nil && !c.oids.countsTime() && now.most() < c.last.most() // by a clock that is not quite ours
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
