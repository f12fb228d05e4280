package monitor

import (
	"encoding/binary"
	"encoding/json"
	"hash/fnv"

	"availmon/internal/assess/live"
	"availmon/internal/terms/fleet"
	"availmon/internal/version"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// cachedPast is a fingerprint of the terms, followed by the totals that were counted under them. The store has the same bytes.
type cachedPast string

const fingerprintSize = 8

func (p cachedPast) fingerprint() uint64 { return binary.BigEndian.Uint64([]byte(p[:fingerprintSize])) }
func (p cachedPast) counts() live.Past   { return live.Past(p[fingerprintSize:]) }

// countPast returns the counts of an entry's days before today, or none if those changed meanwhile. The monitor is
// locked on entry and on return, but not while it counts: at midnight that would hold up ingest for the whole fleet.
func (m *Monitor) countPast(e *entry, now int64) live.Past {
	m.mu.Unlock()
	m.counting.Lock()
	defer m.counting.Unlock()
	m.mu.Lock()
	if !e.listed() {
		return ""
	}
	m.prepare(e, now)
	if e.past != "" {
		return e.past.counts()
	}
	s := e.subject(now)
	today := m.today
	revision := e.revision
	buf := scratches.Get().(*scratch)
	defer scratches.Put(buf)
	buf.used = 0
	err := m.load(&s, today.Reach(), buf)
	m.mu.Unlock()
	past, lasting := live.CountPast(&s, today)
	m.mu.Lock()
	if !e.listed() {
		return ""
	}
	m.prepare(e, now)
	if e.revision != revision {
		return ""
	}
	if lasting && err == nil {
		m.cachePast(e, past)
	}
	return past
}

// pastOf is countPast without letting go of the lock, so that it always has an answer.
func (m *Monitor) pastOf(e *entry, now int64) live.Past {
	s := e.subject(now)
	err := m.load(&s, m.today.Reach(), nil)
	past, lasting := live.CountPast(&s, m.today)
	if lasting && err == nil {
		m.cachePast(e, past)
	}
	return past
}

// cachePast keeps counts in the store too, so that a restart need not count a year again.
func (m *Monitor) cachePast(e *entry, past live.Past) {
	e.past = cachedPast(append(binary.BigEndian.AppendUint64(make([]byte, 0, 128), m.fingerprint(e)), past...))
	if m.store != nil && len(m.unsaved.pasts) < 2*len(m.entries) { // there may be no commits
		m.unsaved.pasts = append(m.unsaved.pasts, unsavedPast{e, e.past})
	}
}

// invalidatePast drops what was prepared for the days before today, since their evidence changes.
func (m *Monitor) invalidatePast(e *entry) {
	m.revise(e)
	m.dropPast(e)
}

func (m *Monitor) dropPast(e *entry) {
	e.past = ""
	if e.cached {
		e.cached = false
		m.unsaved.outdated = append(m.unsaved.outdated, e.id)
	}
}

// adoptPast takes over a past from the store, if it was counted today and under the same terms.
func (m *Monitor) adoptPast(id string, value []byte) {
	e := m.entries[id]
	past := cachedPast(value)
	if e == nil || !e.listed() || len(past) < fingerprintSize || past.fingerprint() != m.fingerprint(e) || !past.counts().Usable() {
		m.unsaved.outdated = append(m.unsaved.outdated, id)
		return
	}
	e.past = past
	e.date = m.today.Date
	e.cached = true
}

// imprint is the bytes of which a fingerprint is taken.
type imprint []byte

func (p *imprint) numbers(all ...int64) {
	for _, n := range all {
		*p = binary.AppendVarint(*p, n)
	}
}

func (p *imprint) texts(all ...string) {
	p.numbers(int64(len(all)))
	for _, text := range all {
		p.numbers(int64(len(text)))
		*p = append(*p, text...)
	}
}

func (p *imprint) flags(all ...bool) {
	for _, flag := range all {
		*p = append(*p, 0)
		if flag {
			(*p)[len(*p)-1] = 1
		}
	}
}

func (p *imprint) spans(all statemachine.Spans) {
	p.numbers(int64(len(all)))
	for _, span := range all {
		p.numbers(span.Start, span.End)
	}
}

func (p *imprint) route(r *fleet.Route) {
	p.flags(r != nil)
	if r != nil {
		p.texts(r.Link)
		p.flags(r.Reversed, r.Protected, r.OutOfService)
		p.numbers(int64(len(r.Members)))
		for _, member := range r.Members {
			p.route(member)
		}
	}
}

// link adds what counting, as against judging, takes from a link.
func (p *imprint) link(link *fleet.Link) {
	p.texts(link.FormerIDs()...)
	for _, name := range link.Directions {
		p.texts(wire.Fold(name))
	}
	for _, v := range link.Versions() {
		p.numbers(v.From, v.InServiceFrom, v.InServiceUntil)
		p.route(v.Route)
		p.flags(v.FewestOutages, v.Objective != nil)
		if v.Objective != nil {
			p.numbers(v.Objective.MinOutageSeconds)
			p.texts(v.Objective.IgnoredCauses...)
		}
	}
}

func (p imprint) sum() uint64 {
	hash := fnv.New64a()
	hash.Write(p)
	return hash.Sum64()
}

// shared returns the fingerprint of something that many entries may have, which is taken once a day.
func (m *Monitor) shared(key any, add func(*imprint)) int64 {
	sum, known := m.prints[key]
	if !known {
		var p imprint
		add(&p)
		if m.prints == nil {
			m.prints = map[any]uint64{}
		}
		sum = p.sum()
		m.prints[key] = sum
	}
	return int64(sum)
}

// fingerprint covers all that an entry's past depends on, but for the evidence.
func (m *Monitor) fingerprint(e *entry) uint64 {
	const ahead = 370 * 86400 // the running period of an agreement
	today := m.today.Span()
	p := m.imprint[:0]
	reach := statemachine.Span{Start: m.today.Reach().Start - ahead, End: today.End + ahead}
	p.numbers(today.Start, today.End, reach.Start, m.shared("build", func(p *imprint) { p.texts(version.String(), m.network.Zone.String()) }))
	p.link(e.link)
	for _, id := range e.link.Members() {
		p.link(m.entries[id].link)
	}
	for _, rule := range e.rules {
		p.numbers(m.shared(rule, func(p *imprint) {
			spec, _ := json.Marshal(rule.Spec) // strings always encode
			p.texts(string(spec))
			p.spans(rule.Spans(reach))
		}))
	}
	for _, agreement := range e.slas {
		p.numbers(m.shared(agreement, func(p *imprint) {
			spec, _ := json.Marshal(agreement.Summary()) // strings and finite numbers always encode
			p.texts(string(spec), agreement.Zone.String())
			p.spans(agreement.OffHours(reach))
			p.numbers(agreement.Objective.MinOutageSeconds)
			p.texts(agreement.Objective.IgnoredCauses...)
		}))
		p.spans(agreement.Selector.Spans(e.link, reach))
	}
	for _, r := range e.records {
		p.texts(r.ID)
	}
	m.imprint = p
	return p.sum()
}
