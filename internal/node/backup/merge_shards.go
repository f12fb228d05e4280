package backup

import (
	"fmt"
	"maps"
	"slices"

	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/internal/terms/record"
)

// own returns the ids of the links and paths that the store speaks for: those that it configures, or if that is not known those that it has.
func (s *side) own() []string {
	if ids := s.intake.Configured(); len(ids) > 0 {
		return ids
	}
	return slices.Sorted(maps.Keys(s.ids))
}

// keepShardsApart finds out whether the backup is another shard's. If so, an exclusion
// by labels that only one side has stays with the links for which it was made.
func (m *merger) keepShardsApart(cfg *config.Config) {
	ours, theirs := m.ours, m.theirs
	observed := slices.DeleteFunc(ours.own(), func(id string) bool { return !ours.ids[id] })
	if len(observed) == 0 { // it has yet to hear of its links
		observed = ours.own()
	}
	isOurs := func(id string) bool { _, found := slices.BinarySearch(observed, id); return found }
	theirIDs := theirs.own()
	subjects := theirs.Document(node.SubjectsDocument)
	m.foreign = len(observed) > 0 && !slices.ContainsFunc(theirIDs, isOurs) || subjects != nil && string(subjects) != node.Subjects(cfg) || ours.mergedBefore(theirs)
	if !m.foreign {
		return
	}
	for i, s := range theirs.readings.Ended { // a shard passes over the messages of others, so only the times say anything
		theirs.readings.Ended[i] = record.Stretch{First: record.Place{Stored: s.First.Stored}, Last: record.Place{Stored: s.Last.Stored}}
	}
	for _, link := range cfg.Fleet { // paths, which a store of format 1 does not name
		if members := link.Members(); members != nil && !slices.ContainsFunc(members, func(id string) bool { return !theirs.ids[id] || ours.ids[id] }) {
			theirIDs = append(theirIDs, link.ID)
		}
	}
	newcomers := slices.DeleteFunc(slices.Clone(theirIDs), isOurs)
	limited := 0
	for _, s := range []*side{ours, theirs} {
		for id, r := range s.records {
			switch {
			case r.Kind != record.Exclusion || len(r.Links) > 0 || r.Only != nil || ours.records[id] != nil && theirs.records[id] != nil:
				continue
			case s == theirs:
				r.Only = sortedSet(theirIDs)
			case len(newcomers) == 0:
				continue
			default:
				r.Except = sortedSet(r.Except, newcomers)
			}
			limited++
		}
	}
	if limited > 0 {
		m.notes = append(m.notes, fmt.Sprintf("The backup is of another shard, so exclusions by label stay with the links of the shard that made them: %d.", limited))
	}
}

// mergedBefore reports whether the store has one of the other's records as that of another shard.
func (s *side) mergedBefore(other *side) bool {
	for id, r := range other.records {
		if own := s.records[id]; own != nil && own.Only != nil && r.Only == nil && slices.ContainsFunc(own.Only, func(id string) bool { return other.ids[id] }) {
			return true
		}
	}
	return false
}

func sortedSet(lists ...[]string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(lists...))))
}
