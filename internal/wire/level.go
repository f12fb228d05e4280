package wire

import (
	"strconv"

	"availmon/statemachine"
)

// Level is what one record says of the signal. A single reading has it as both Min and Max.
// If only one of the two is given it stands for both; with neither, Sent is paired later with what the far end received.
type Level struct {
	Min, Max statemachine.Power // received
	Sent     statemachine.Power
	// Coarse says that Min and Max are the extremes of more than a quarter-hour. A record
	// of two different extremes over a longer span is coarse without saying so.
	Coarse bool
}

// received returns the extremes of the received level, if there is one.
func (l Level) received() (e statemachine.Extremes, given bool) {
	least, hasLeast := l.Min.Value()
	most, hasMost := l.Max.Value()
	if !hasLeast {
		least = most
	}
	if !hasMost {
		most = least
	}
	return statemachine.Extremes{Min: least, Max: most}, hasLeast || hasMost
}

// Kept returns the level as the store keeps it, for the quarter-hour that holds a second.
func (l Level) Kept(second int64) statemachine.Level {
	kept := statemachine.Level{Start: second - second%statemachine.QuarterHour}
	received, hasReceived := l.received()
	sent, hasSent := l.Sent.Value()
	if !hasReceived {
		kept.Sent = statemachine.Extremes{Min: sent, Max: sent}
		kept.HasSent = true
		kept.SentOnly = true
		return kept
	}
	kept.Received = received
	kept.Coarse = l.Coarse
	if hasSent {
		kept.Loss = statemachine.Extremes{Min: sent - received.Max, Max: sent - received.Min}
		kept.HasLoss = true
	}
	return kept
}

// level reads the levels of a record whose bin or reading lasts so many seconds. Without any it returns the zero value.
func (b *Batch) level(f *fields, link []byte, seconds int64) (l Level) {
	if f[fieldLevel] == nil && f[fieldLevelMin] == nil && f[fieldLevelMax] == nil && f[fieldTxLevel] == nil {
		return l
	}
	reading := b.power(f, fieldLevel, link)
	l = Level{Min: b.power(f, fieldLevelMin, link), Max: b.power(f, fieldLevelMax, link), Sent: b.power(f, fieldTxLevel, link)}
	extremes, given := l.received()
	if extremes.Min > extremes.Max {
		b.drop(Rejectf(BadValue, "link %q: level_min (%s) is above level_max (%s)", link, f[fieldLevelMin], f[fieldLevelMax]))
		given = false
	}
	switch value, ok := reading.Value(); {
	case ok && given:
		extremes = statemachine.Extremes{Min: min(extremes.Min, value), Max: max(extremes.Max, value)}
	case ok:
		extremes = statemachine.Extremes{Min: value, Max: value}
	case !given:
		return Level{Sent: l.Sent}
	}
	l.Min = powerOf(extremes.Min)
	l.Max = powerOf(extremes.Max)
	l.Coarse = string(f[fieldCoarse]) == "true" || seconds > statemachine.QuarterHour && extremes.Min != extremes.Max
	return l
}

// power reads a field in dBm. A bad value is dropped.
func (b *Batch) power(f *fields, field int, link []byte) statemachine.Power {
	if f[field] == nil {
		return statemachine.Power{}
	}
	level, err := strconv.ParseFloat(string(f[field]), 64)
	if p, ok := statemachine.DBm(level); ok && err == nil {
		return p
	}
	b.drop(Rejectf(BadValue, "link %q: %s is %s, not a number of dBm from %g to %g",
		link, fieldNames[field], f[field], statemachine.LeastPower.Float(), statemachine.MostPower.Float()))
	return statemachine.Power{}
}

func powerOf(level statemachine.Decibels) statemachine.Power {
	p, _ := statemachine.DBm(level.Float())
	return p
}

// AppendLevel appends, as one line of JSON Lines, a level that says nothing of its seconds.
// If none of its three is given, it appends nothing.
func AppendLevel(line []byte, link, direction string, start, seconds int64, l Level) []byte {
	received, given := l.received()
	if _, hasSent := l.Sent.Value(); !given && !hasSent {
		return line
	}
	line = appendHead(line, link, direction, start)
	if seconds != 1 {
		line = strconv.AppendInt(append(line, `,"seconds":`...), seconds, 10)
	}
	if given && received.Min == received.Max {
		line = appendDecibels(line, `,"level":`, received.Min)
	} else if given {
		line = appendDecibels(line, `,"level_min":`, received.Min)
		line = appendDecibels(line, `,"level_max":`, received.Max)
	}
	if sent, ok := l.Sent.Value(); ok {
		line = appendDecibels(line, `,"tx_level":`, sent)
	}
	if l.Coarse && given {
		line = append(line, `,"coarse":true`...)
	}
	return append(line, "}\n"...)
}

func appendDecibels(line []byte, key string, d statemachine.Decibels) []byte {
	line = append(line, key...)
	if d < 0 {
		line = append(line, '-')
		d = -d
	}
	line = strconv.AppendInt(line, int64(d/10), 10)
	if d%10 != 0 {
		line = append(line, '.', byte('0'+d%10))
	}
	return line
}

// AppendLevels appends stored levels as the records that give just those again.
func AppendLevels(lines []byte, link, direction string, levels statemachine.Levels) []byte {
	for _, kept := range levels {
		// A record of one second keeps to its quarter-hour, and is not in the future while that is under way.
		add := func(l Level) {
			l.Coarse = kept.Coarse
			lines = AppendLevel(lines, link, direction, kept.Start, 1, l)
		}
		if kept.HasSent {
			add(Level{Sent: powerOf(kept.Sent.Min)})
		}
		if kept.Sent.Max != kept.Sent.Min {
			add(Level{Sent: powerOf(kept.Sent.Max)})
		}
		if kept.SentOnly {
			continue
		}
		all := Level{Min: powerOf(kept.Received.Min), Max: powerOf(kept.Received.Max)}
		if !kept.HasLoss {
			add(all)
			continue
		}
		if sent := kept.Received.Min + kept.Loss.Max; sent == kept.Received.Max+kept.Loss.Min && powerOf(sent) != (statemachine.Power{}) {
			all.Sent = powerOf(sent)
			add(all)
			continue
		}
		// The sent level varied, so each extreme of the loss needs a reading of its own.
		add(all)
		weakest := max(kept.Received.Min, statemachine.LeastPower-kept.Loss.Max)
		add(Level{Min: powerOf(weakest), Sent: powerOf(weakest + kept.Loss.Max)})
		strongest := min(kept.Received.Max, statemachine.MostPower-kept.Loss.Min)
		add(Level{Min: powerOf(strongest), Sent: powerOf(strongest + kept.Loss.Min)})
	}
	return lines
}
