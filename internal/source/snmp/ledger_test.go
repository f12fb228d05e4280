package snmp

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"availmon/statemachine"
)

// ledger is equipment that files each second under its period, and corrects
// closed periods too when the ten-second rule reaches back into them.
type ledger struct {
	*radio
	truth   statemachine.Evidence
	outages statemachine.Spans
	length  int64 // of a period
	ahead   int64 // how far its clock is
	since   int64 // the first second that it counted
	invalid map[int64]bool
	// slowShift is for how many seconds of a new period its history still stands as before.
	slowShift int64
	// refresh is how many seconds pass between copies of its counters; 0 if they are always new.
	refresh int64
	// unavailable replaces the ten-second rule: it gives the outages as they are counted at a second.
	unavailable func(now int64) statemachine.Spans
	// nearEnd is when a far end's own port is unavailable, and errored when a second has one errored block.
	nearEnd, errored statemachine.Spans
}

// model is where one kind of equipment has its objects, spelled out from its MIB apart from the profile.
// An n stands for a row; row first is the newest closed period.
type model struct {
	index   string
	first   int
	objects string
}

var models = map[string]model{
	"aviat-g826":    {"7", 0, "ses E.2509.9.14.2.2.1.6.7 uas E.2509.9.14.2.2.1.11.7 available E.2509.9.14.2.2.1.10.7"},
	"ericsson-6600": {"7", 0, "ses E.193.81.3.4.5.2.1.1.3.7 uas E.193.81.3.4.5.2.1.1.5.7 elapsed E.193.81.3.4.5.2.1.1.1.7"},
	"ericsson-pt":   {"7", 0, "ses E.193.223.2.7.4.1.1.6.7 uas E.193.223.2.7.4.1.1.9.7 elapsed E.193.223.2.7.4.1.1.1.7"},
	"mni-proteus":   {"7", 0, "ses E.3323.13.1.4.1.1.9.7 uas E.3323.13.1.4.1.1.7.7 available E.3323.13.1.4.1.1.6.7"},
	"saf-cfm":       {"", 0, "ses E.7571.100.1.1.2.22.1.32.0 uas E.7571.100.1.1.2.22.1.35.0 available E.7571.100.1.1.2.22.1.34.0"},
	"saf-cfip":      {"", 0, "ses E.7571.100.1.1.5.1.3.4.4.0 uas E.7571.100.1.1.5.1.3.4.11.0 elapsed E.7571.100.1.1.5.1.3.4.1.0"},
	"saf-integra-e": {"", 0, "ses E.7571.100.1.1.7.9.3.18.0 uas E.7571.100.1.1.7.9.3.25.0 elapsed E.7571.100.1.1.7.9.3.15.0"},
	"saf-integra-x": {"2", 0, "ses E.7571.100.1.1.7.10.3.2.16.0 uas E.7571.100.1.1.7.10.3.2.23.0 elapsed E.7571.100.1.1.7.10.3.2.13.0"},
	"ericsson-tn": {"7", 1, `ses E.193.81.3.4.1.1.4.1.3.7 uas E.193.81.3.4.1.1.4.1.5.7 elapsed E.193.81.3.4.1.1.4.1.1.7 open-elapsed E.193.81.3.4.1.1.12.1.1.7
		row-ses E.193.81.3.4.1.1.13.1.3.7.n row-uas E.193.81.3.4.1.1.13.1.5.7.n row-valid=1,2 E.193.81.3.4.1.1.13.1.7.7.n`},
	"siae-pmg828": {"7", 4, `day-ses E.3373.1103.11.2.1.8.7.1 day-uas E.3373.1103.11.2.1.9.7.1 =2 E.3373.1103.11.2.1.4.7.1
		yesterday-ses E.3373.1103.11.2.1.8.7.2 yesterday-uas E.3373.1103.11.2.1.9.7.2 yesterday-end E.3373.1103.11.2.1.5.7.2
		=1 E.3373.1103.11.3.1.2.7 =10 E.3373.1103.11.5.0 =10 E.3373.1103.11.6.0
		row-ses E.3373.1103.11.2.1.8.7.n row-uas E.3373.1103.11.2.1.9.7.n row-end E.3373.1103.11.2.1.5.7.n row-valid=2,3 E.3373.1103.11.2.1.4.7.n`},
	"ceragon": {"7", 1, `open-ses E.2281.10.6.3.3.1.1.4.1.7.0 open-uas E.2281.10.6.3.3.1.1.5.1.7.0
		row-ses E.2281.10.6.3.3.1.1.4.2.7.n row-uas E.2281.10.6.3.3.1.1.5.2.7.n row-valid=0,1 E.2281.10.6.3.3.1.1.7.2.7.n`},
	"nokia-7705": {"1.7.1", 1, `open-ses E.6527.6.1.2.2.7.1.9.1.9.1.7.1.0.0 open-uas E.6527.6.1.2.2.7.1.9.1.11.1.7.1.0.0 open-elapsed E.6527.6.1.2.2.7.1.9.1.5.1.7.1.0.0
		row-ses E.6527.6.1.2.2.7.1.9.1.9.1.7.1.0.n row-uas E.6527.6.1.2.2.7.1.9.1.11.1.7.1.0.n
		row-start E.6527.6.1.2.2.7.1.9.1.4.1.7.1.0.n row-valid=2,1 E.6527.6.1.2.2.7.1.9.1.7.1.7.1.0.n`},
	"radwin":             standard("E.4458.1000.1.6.1.1", "3", "1", "E.4458.1000.1.6.2.1", "4", "2", "6", ""),
	"sonet-line":         standard("T.39.1.3.1.1", "3", "5", "T.39.1.3.2.1", "3", "5", "6", "T.39.1.1.1.1.2"),
	"sonet-line-far-end": standard("T.39.1.4.1.1", "2", "4", "T.39.1.4.2.1", "3", "5", "6", "T.39.1.1.1.1.2"),
	"sonet-path":         standard("T.39.2.1.1.1", "4", "6", "T.39.2.1.2.1", "3", "5", "6", ""),
	"sonet-path-far-end": standard("T.39.2.2.1.1", "2", "4", "T.39.2.2.2.1", "3", "5", "6", ""),
	"sonet-vt":           standard("T.39.3.1.1.1", "4", "6", "T.39.3.1.2.1", "3", "5", "6", ""),
	"sonet-vt-far-end":   standard("T.39.3.2.1.1", "2", "4", "T.39.3.2.2.1", "3", "5", "6", ""),
	"ds1":                standard("T.18.7.1", "3", "5", "T.18.8.1", "4", "6", "13", "T.18.6.1.3"),
	"ds1-far-end":        standard("T.18.10.1", "5", "7", "T.18.11.1", "4", "6", "12", "T.18.10.1.2"),
	"ds3":                standard("T.30.6.1", "3", "5", "T.30.7.1", "4", "6", "13", "T.30.5.1.3"),
	"ds3-far-end":        standard("T.30.10.1", "5", "7", "T.30.11.1", "4", "6", "7", "T.30.10.1.2"),

	"if-oper-status":       {"7", 0, "status=1,7 M.2.2.1.8.7"},
	"cambium-ptp650":       {"", 0, "status=0,2 E.17713.7.20.5.0"},
	"cambium-ptp670":       {"7", 0, "status=0,3 E.17713.11.20.10.1.6.7"},
	"cambium-ptp800":       {"", 0, "status=0,1 E.17713.8.20.5.0"},
	"ubiquiti-airfiber":    {"7", 0, "status=1,0 E.41112.1.3.2.1.26.7"},
	"mikrotik-60g":         {"7", 0, "status=1,0 E.14988.1.1.1.8.1.4.7"},
	"mikrotik-60g-station": {"7", 0, "status=1,0 E.14988.1.1.1.9.1.2.7"},
	"siklu":                {"7", 0, "status=1,2 E.31926.2.1.1.17.7"},
	"racom-ray2":           {"", 0, "status=5,3 E.33555.1.1.3.8.0"},
	"racom-ray3":           {"", 0, "status=5,2 E.33555.4.1.3.8.0"},
}

// withNearEnd adds the objects of the port that hears a far end.
func withNearEnd(far, near model) model {
	words := strings.Fields(near.objects)
	far.objects += " open-nothing " + words[1] + " open-near " + words[3] + " row-nothing " + words[5] + " row-near " + words[7]
	return far
}

func init() {
	for name, far := range models {
		if near, isFar := strings.CutSuffix(name, "-far-end"); isFar {
			models[name] = withNearEnd(far, models[near])
		}
	}
}

func standard(open, ses, uas, closed, rowSES, rowUAS, valid, elapsed string) model {
	objects := "open-ses " + open + "." + ses + ".7 open-uas " + open + "." + uas + ".7 row-ses " + closed + "." + rowSES + ".7.n row-uas " +
		closed + "." + rowUAS + ".7.n row-valid=1,2 " + closed + "." + valid + ".7.n"
	if elapsed != "" {
		objects += " open-elapsed " + elapsed + ".7"
	}
	return model{"7", 1, objects}
}

// newLedger returns equipment whose scenario begins so many seconds before a midnight. It has been clean for a day.
func newLedger(t *testing.T, m model, kind counting, beforeMidnight int64, seconds string) *ledger {
	l := &ledger{radio: newRadio(t, kind), length: 900, since: midnight - beforeMidnight - 86400, invalid: map[int64]bool{}}
	l.truth = evidenceOf(seconds)
	for _, spans := range []statemachine.Spans{l.truth.Observed, l.truth.SES} {
		for i := range spans {
			spans[i].Start, spans[i].End = spans[i].Start-epoch+midnight-beforeMidnight, spans[i].End-epoch+midnight-beforeMidnight
		}
	}
	l.outages = l.truth.Outages()
	meanings := map[string]string{}
	words := strings.Fields(longOID(m.objects))
	for i := 0; i < len(words); i += 2 {
		meanings[words[i+1]] = words[i]
	}
	l.do(func() {
		l.clock = time.Unix(midnight-beforeMidnight, 0)
		l.index = m.index
		l.uptime = 86400 * 100
		l.layout = func(oid string) (int, bool) {
			if meaning, ok := meanings[oid]; ok {
				return l.object(meaning, 0)
			}
			dot := strings.LastIndex(oid, ".")
			row, _ := strconv.Atoi(oid[dot+1:])
			if meaning, ok := meanings[oid[:dot]+".n"]; ok && row >= m.first {
				return l.object(meaning, int64(row-m.first))
			}
			return 0, false
		}
	})
	return l
}

const midnight = epoch / 86400 * 86400

// count returns what the equipment has filed under a span by now.
func (l *ledger) count(span statemachine.Span) (ses, uas int) {
	now := l.clock.Unix()
	if l.refresh > 0 {
		now -= now % l.refresh
	}
	outages := l.outages
	if l.kind == delayed { // it files a second ten seconds late, under the period that is open by then
		span = statemachine.Span{Start: span.Start - ruleSeconds, End: min(span.End, now) - ruleSeconds}
	} else if l.unavailable != nil {
		outages = l.unavailable(now)
	} else {
		outages = l.truth.Clip(statemachine.Span{End: now}).Outages()
	}
	span = span.Clip(statemachine.Span{Start: l.since, End: now})
	return int(l.truth.SES.Clip(span).Subtract(outages).Seconds()), int(outages.Clip(span).Seconds())
}

func (l *ledger) object(meaning string, age int64) (int, bool) {
	now := l.clock.Unix()
	start := func(second, length int64) int64 { return second - (second+l.ahead)%length }
	meaning, values, _ := strings.Cut(meaning, "=")
	either := func(second bool) int {
		value, _ := strconv.Atoi(strings.Split(values, ",")[map[bool]int{true: 1}[second]])
		return value
	}
	span := statemachine.Span{Start: l.since, End: now}
	if table, column, ok := strings.Cut(meaning, "-"); ok {
		meaning = column
		switch table {
		case "open":
			span.Start = start(now, l.length)
		case "day":
			span.Start = start(now, 86400)
		case "yesterday":
			span = statemachine.Span{Start: start(now, 86400) - 86400, End: start(now, 86400)}
		case "row":
			span.End = start(now-l.slowShift, l.length) - age*l.length
			span.Start = span.End - l.length
			if span.End <= l.since || age >= 96 {
				return 0, false
			}
		}
	}
	switch meaning {
	case "elapsed":
		return int(span.Seconds()), true
	case "start":
		return int(span.Start + l.ahead), true
	case "end":
		return int(span.End + l.ahead), true
	case "valid":
		return either(l.invalid[span.Start]), true
	case "near":
		return int(l.nearEnd.Clip(span).Seconds()), true
	case "es", "bbe":
		ses, _ := l.count(span)
		blocks := int(l.errored.Clip(span).Seconds())
		return map[string]int{"es": ses + blocks, "bbe": blocks}[meaning], true
	case "status":
		return either(l.truth.SES.Contains(now)), true
	case "":
		return either(false), true
	}
	ses, uas := l.count(span)
	return map[string]int{"ses": ses, "uas": uas, "available": int(span.Seconds()) - uas}[meaning], true
}
