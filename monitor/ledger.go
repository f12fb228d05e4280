package monitor

import (
	"slices"
	"time"

	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

// ledger holds the operator records and the config's exclusions, indexed by link.
// What it says does not depend on the order in which records came.
type ledger struct {
	book        record.Book
	received    []*record.Record            // also those of batches that are not yet complete
	causes      map[string][]*record.Record // by link id, withdrawn ones too
	retractions map[string][]*record.Record // likewise
	recorded    exclusion.Index
	configured  exclusion.Index
}

func newLedger() ledger {
	return ledger{causes: map[string][]*record.Record{}, retractions: map[string][]*record.Record{}}
}

func (l *ledger) configure(rules []*exclusion.Rule) {
	l.configured = exclusion.Index{}
	for _, rule := range rules {
		l.configured.Add(rule)
	}
}

// add takes a new record, and returns those that come into force or go out of it by that.
func (l *ledger) add(r *record.Record) (changed []*record.Record, err error) {
	added, ended := l.book.Add(r)
	l.received = append(l.received, r)
	for _, r := range added {
		switch r.Kind {
		case record.Exclusion:
			rule, err := r.Compile(time.UTC)
			if err != nil {
				return nil, err
			}
			rule.Origin = r.Origin()
			l.recorded.Add(rule)
		case record.Cause:
			l.causes[r.Links[0]] = append(l.causes[r.Links[0]], r)
		case record.Retraction:
			for _, id := range r.IDs() {
				l.retractions[id] = append(l.retractions[id], r)
			}
		}
	}
	return slices.Concat(added, ended), nil
}

// candidates returns the exclusions in force that may select a link: those of the config, and then those on record, oldest first.
func (l *ledger) candidates(link *fleet.Link) []*exclusion.Rule {
	recorded := slices.DeleteFunc(l.recorded.Candidates(link), func(rule *exclusion.Rule) bool {
		return l.book.Withdrawn(rule.Origin.Record) || !l.book.Get(rule.Origin.Record).Reaches(link)
	})
	slices.SortFunc(recorded, func(a, b *exclusion.Rule) int {
		return record.Compare(l.book.Get(a.Origin.Record), l.book.Get(b.Origin.Record))
	})
	return append(l.configured.Candidates(link), recorded...)
}

// causesOf returns the causes in force under any id of a link or path, oldest first.
func (l *ledger) causesOf(e *entry) (causes []*record.Record) {
	for id := range e.ids() {
		for _, r := range l.causes[id.id] {
			if !l.book.Withdrawn(r.ID) {
				causes = append(causes, r)
			}
		}
	}
	slices.SortFunc(causes, record.Compare)
	return causes
}

// appendRetractions appends those under any id of a link.
func (l *ledger) appendRetractions(records []*record.Record, e *entry) []*record.Record {
	for id := range e.ids() {
		records = append(records, l.retractions[id.id]...)
	}
	return records
}
