package monitor

import (
	"availmon/internal/terms/depend"
	"availmon/internal/version"
	"availmon/statemachine"
)

// sharedPrint returns the fingerprint of something that many entries may have, which is taken once a day.
func (m *Monitor) sharedPrint(key any, take func(depend.Print) depend.Print) depend.Print {
	p, known := m.prints[key]
	if !known {
		if m.prints == nil {
			m.prints = map[any]depend.Print{}
		}
		p = take(p)
		m.prints[key] = p
	}
	return p
}

// fingerprint covers all that an entry's past depends on, but for the evidence. Package depend says which keys those are.
func (m *Monitor) fingerprint(e *entry) uint64 {
	const ahead = 370 * 86400 // the running period of an agreement
	today := m.today.Span()
	reach := statemachine.Span{Start: m.today.Reach().Start - ahead, End: today.End + ahead}
	p := m.sharedPrint("build", func(p depend.Print) depend.Print { return p.Text(version.String()).Text(m.network.Zone.String()) })
	p = p.Numbers(today.Start, today.End, reach.Start).Link(e.link, depend.Counting)
	for _, id := range e.link.Members() {
		p = p.Link(m.entries[id].link, depend.Counting)
	}
	for _, rule := range e.rules {
		p = p.With(m.sharedPrint(rule, func(p depend.Print) depend.Print { return p.Rule(rule, depend.Counting, reach) }))
	}
	for _, agreement := range e.slas {
		p = p.With(m.sharedPrint(agreement, func(p depend.Print) depend.Print { return p.SLA(agreement, depend.Figures, reach) }))
		p = p.Spans(agreement.Selector.Spans(e.link, reach))
	}
	for _, r := range e.records {
		p = p.Text(r.ID)
	}
	return uint64(p)
}
