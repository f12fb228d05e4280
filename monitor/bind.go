package monitor

import (
	"slices"

	"availmon/internal/assess"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/terms/sla"
)

// binding is the exclusions, agreements and records that concern a link or path.
//
// Ingest needs none of it. So a reload or a record only marks entries as unbound,
// and each is bound when it is next read. A batch of records then costs one binding for each link.
type binding struct {
	rules   []*exclusion.Rule
	records []*record.Record // its causes in force, and its own and its members' retractions, oldest first
	slas    []*sla.SLA
	members map[string]assess.Member
}

// unbind notes that an entry's terms or records may have changed.
func (m *Monitor) unbind(e *entry) {
	e.bound = false
	m.revise(e)
}

// bind brings an entry's binding up to date, and drops the cached totals that were counted under another.
func (m *Monitor) bind(e *entry) {
	if e.bound {
		return
	}
	e.bound = true
	var b binding
	if e.listed() {
		b = m.bindingOf(e)
	}
	if len(b.rules)+len(b.slas)+len(b.records)+len(b.members) > 0 || e.relations != noRelations {
		e.related().binding = b
	}
	if !m.counted(e, e.past) || !m.counted(e, e.earlier) {
		m.dropPasts(e)
	}
}

func (m *Monitor) bindingOf(e *entry) binding {
	b := binding{rules: exclusion.For(e.id, m.candidates), slas: sla.For(e.link, m.network.SLAs)}
	b.records = m.ledger.appendRetractions(m.ledger.causesOf(e), e)
	caused := slices.ContainsFunc(e.link.Versions(), func(version *fleet.Link) bool { return version.InheritCaused })
	for _, part := range e.parts {
		b.records = m.ledger.appendRetractions(b.records, part)
		member := assess.Member{Directions: part.link.Directions, Causes: m.ledger.causesOf(part)}
		if caused {
			member.Work = exclusion.Own(m.candidates(part.id))
		}
		if len(member.Causes)+len(member.Work) == 0 {
			continue
		}
		if b.members == nil {
			b.members = map[string]assess.Member{}
		}
		b.members[part.id] = member
	}
	slices.SortFunc(b.records, record.Compare)
	b.records = slices.Compact(b.records)
	return b
}

// candidates returns a link or path, and the exclusions in force that may select it.
func (m *Monitor) candidates(id string) (*fleet.Link, []*exclusion.Rule) {
	e := m.lookUp(id)
	if e == nil {
		return nil, nil
	}
	return e.link, m.ledger.candidates(e.link)
}

// bindRetractions gives an entry the retractions under its id. Ingest needs those at once, to mask a replay.
func (m *Monitor) bindRetractions(e *entry) {
	if retractions := m.ledger.retractions[e.id]; len(retractions) > 0 {
		e.related().retractions = slices.Clip(retractions)
	}
}

// unbindConcerned unbinds the entries on which some records may bear.
func (m *Monitor) unbindConcerned(records []*record.Record) {
	var byLabel exclusion.Index
	anyByLabel := false
	for _, r := range records {
		if r.Kind == record.Withdrawal {
			continue
		}
		if len(r.Links) == 0 {
			byLabel.Add(&exclusion.Rule{Spec: r.Spec})
			anyByLabel = true
		}
		for _, id := range slices.Concat(r.Links, r.Also) {
			if e := m.entries[id]; e != nil {
				m.unbindWithDependents(e, r.Kind)
			}
		}
	}
	if !anyByLabel {
		return
	}
	for _, e := range m.list() {
		if slices.ContainsFunc(byLabel.Candidates(e.link), func(rule *exclusion.Rule) bool { return rule.Spec.Ever(e.link) }) {
			m.unbindWithDependents(e, record.Exclusion)
		}
	}
}

// unbindWithDependents also unbinds the link of a former id, and the paths that take over such records from their members.
func (m *Monitor) unbindWithDependents(e *entry, kind record.Kind) {
	inherits := func(version *fleet.Link) bool { return version.InheritExclusions || version.InheritCaused }
	m.unbind(e)
	for _, dependent := range e.dependents {
		if kind != record.Exclusion || dependent == e.owner || slices.ContainsFunc(dependent.link.Versions(), inherits) {
			m.unbind(dependent)
		}
	}
}
