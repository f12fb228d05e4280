package monitor

import (
	"time"

	"availmon/internal/terms/depend"
	"availmon/internal/terms/exclusion"
	"availmon/statemachine"
)

// printKey names something that many entries may have, as it bears on the past before a midnight.
type printKey struct {
	of       any
	midnight int64
}

// sharedPrint returns the fingerprint of such a thing, which is taken once a day.
func (m *Monitor) sharedPrint(key printKey, take func(depend.Print) depend.Print) depend.Print {
	p, known := m.prints[key]
	if !known {
		if m.prints == nil {
			m.prints = map[printKey]depend.Print{}
		}
		p = take(p)
		m.prints[key] = p
	}
	return p
}

// fingerprint covers all that a bound entry's past before a midnight depends on, but for the evidence. Package depend
// says which keys those are. The build is not in it: a live.Past has a version of the counting, and an upgrade that leaves that alone keeps the cache.
func (m *Monitor) fingerprint(e *entry, midnight int64) uint64 {
	const year = 370 * 86400
	// The windows reach a year back, and the period of an agreement a year further on either side.
	reach := statemachine.Span{Start: midnight - 2*year, End: midnight + year}
	p := m.sharedPrint(printKey{m.network.Zone, midnight}, func(p depend.Print) depend.Print { return printZone(p, m.network.Zone, reach) })
	p = p.Numbers(midnight).Link(e.link, depend.Counting)
	p = m.printRules(p, e.rules, midnight, reach)
	for _, r := range e.records {
		p = p.Text(r.ID)
	}
	for _, part := range e.parts {
		member := e.members[part.id]
		p = m.printRules(p.Link(part.link, depend.Counting), member.Work, midnight, reach)
		for _, r := range member.Causes {
			p = p.Text(r.ID)
		}
	}
	for _, agreement := range e.slas {
		p = p.With(m.sharedPrint(printKey{agreement, midnight}, func(p depend.Print) depend.Print {
			return printZone(p, agreement.Zone, reach).SLA(agreement, depend.Figures, reach)
		}))
		p = p.Spans(agreement.Selector.Spans(e.link, reach))
	}
	return uint64(p)
}

func (m *Monitor) printRules(p depend.Print, rules []*exclusion.Rule, midnight int64, reach statemachine.Span) depend.Print {
	for _, rule := range rules {
		p = p.With(m.sharedPrint(printKey{rule, midnight}, func(p depend.Print) depend.Print { return p.Rule(rule, depend.Counting, reach) }))
	}
	return p.Numbers(int64(len(rules)))
}

// printZone adds a zone's changes of clocks, which a newer table of zones may have corrected.
func printZone(p depend.Print, zone *time.Location, reach statemachine.Span) depend.Print {
	for at := time.Unix(reach.Start, 0).In(zone); !at.IsZero() && at.Unix() < reach.End; {
		_, offset := at.Zone()
		p = p.Numbers(at.Unix(), int64(offset))
		_, next := at.ZoneBounds()
		if !next.IsZero() && !next.After(at) { // on the last day of a leap year, the bounds may end too soon
			next = at.Add(24 * time.Hour)
		}
		at = next
	}
	return p
}
