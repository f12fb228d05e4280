package radio

import "availmon/statemachine"

// Reach returns the span whose levels are needed for the outages in a span: their days in UTC, and one more on each side.
func Reach(outages statemachine.Span) statemachine.Span {
	return statemachine.Span{Start: outages.Start/day*day - day, End: (outages.End-1)/day*day + 2*day}
}

// Direction is the evidence of one direction of a link. It is not safe for concurrent use.
type Direction struct {
	Levels  statemachine.Levels
	Errored statemachine.Spans // the seconds that are or may be SES
	Down    statemachine.Spans // those that are certainly inside an outage

	usualByDay map[int64]*usual
}

// usual is the median of each edge of the quarter-hours, so that a minimum is compared with minima.
type usual struct{ weakest, strongest signal }

// fewestUsual is how many quarter-hours it takes to know a direction's usual level.
const fewestUsual = 4

// usualLevels is how many quarter-hours it is taken from, where none is missing.
const usualLevels = 3 * day / statemachine.QuarterHour

// usualAt returns what is usual from the day before a second to the day after it, or nil if too little is known.
func (d *Direction) usualAt(second int64) *usual {
	midnight := second / day * day
	found, known := d.usualByDay[midnight]
	if known {
		return found
	}
	days := Reach(statemachine.Span{Start: second, End: second + 1})
	down := d.Down.Overlapping(days)
	weak := make([]signal, 0, usualLevels)
	strong := make([]signal, 0, usualLevels)
	for _, l := range d.Levels.Overlapping(days) {
		for len(down) > 0 && down[0].End <= l.Start {
			down = down[1:]
		}
		isDown := len(down) > 0 && down[0].Start < l.Span().End
		if !l.Coarse && !isDown && weakest(l).received > noSignal {
			weak = append(weak, weakest(l))
			strong = append(strong, strongest(l))
		}
	}
	if len(weak) >= fewestUsual {
		found = &usual{typical(weak, 2), typical(strong, 2)}
	}
	if d.usualByDay == nil {
		d.usualByDay = map[int64]*usual{}
	}
	d.usualByDay[midnight] = found
	return found
}

// survey is what one direction's levels show of an outage. A fade is measured from the usual level.
type survey struct {
	seen     bool // it has a level in the outage
	complete bool // in each of its quarter-hours
	usual    decibels
	lowest   decibels // received in the outage
	fade     decibels // the deepest in the outage
	drop     decibels // the same, or the fall of the received level if that is more, as when a transmitter fails
	mute     bool     // some quarter-hour had no signal, and a level that did not move
	deadFor  int64    // the longest run of seconds with no signal at all

	// The deepest fades that left the direction working, within an hour of the outage:
	// up to its first quarter-hour, from its last one on, and anywhere.
	before, after, around decibels
}

// lost reports whether the signal was gone altogether at some time.
func (s *survey) lost() bool { return s.lowest <= noSignal || s.deadFor > 0 }

func (d *Direction) survey(outage statemachine.Span) (s survey) {
	if d == nil {
		return s
	}
	usual := d.usualAt(outage.Start)
	if usual == nil {
		return s
	}
	s.usual = usual.weakest.received
	var covered, dead int64
	for _, l := range d.Levels.Overlapping(outage) {
		if l.Coarse {
			continue
		}
		weak := weakest(l)
		if !s.seen || weak.received < s.lowest {
			s.lowest = weak.received
		}
		s.seen = true
		s.fade = max(s.fade, weak.fadeFrom(usual.weakest))
		s.drop = max(s.drop, s.fade, s.usual-weak.received)
		covered += l.Span().Clip(outage).Seconds()
		dead += statemachine.QuarterHour
		if !isDead(l, usual) {
			dead = 0
		}
		s.deadFor = max(s.deadFor, dead)
		s.mute = s.mute || strongest(l).received <= noSignal && isFlat(l)
	}
	s.complete = covered == outage.Seconds()
	for _, l := range d.Levels.Overlapping(statemachine.Span{Start: outage.Start - hour, End: outage.End + hour}) {
		fade := d.workingFade(l, usual, s.lowest)
		s.around = max(s.around, fade)
		if l.Start <= outage.Start {
			s.before = max(s.before, fade)
		}
		if l.Span().End >= outage.End {
			s.after = max(s.after, fade)
		}
	}
	return s
}

// isDead reports whether a quarter-hour had no signal throughout. Some radios then report a level
// above noSignal, but it does not move as it would in rain.
func isDead(l statemachine.Level, usual *usual) bool {
	best := strongest(l).received
	return best <= noSignal || isFlat(l) && usual.strongest.received-best >= suddenDrop
}

func isFlat(l statemachine.Level) bool { return strongest(l).received-weakest(l).received < dB }

// workingFade returns the deepest fade of a quarter-hour that was not the outage itself, nor another.
// A reading near the outage's lowest is not taken: it may be the outage's, late or by another clock.
func (d *Direction) workingFade(l statemachine.Level, usual *usual, lowest decibels) decibels {
	working := func(s signal) bool { return s.received > noSignal && s.received >= lowest+slightFade }
	switch {
	case l.Coarse || d.Down.Clip(l.Span()).Seconds() == statemachine.QuarterHour:
		return 0
	case len(d.Errored.Overlapping(l.Span())) == 0 && working(weakest(l)):
		return weakest(l).fadeFrom(usual.weakest)
	case working(strongest(l)):
		return strongest(l).fadeFrom(usual.strongest)
	}
	return 0
}
