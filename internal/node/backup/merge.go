package backup

import (
	"slices"

	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/store"
)

// Merge adds another store's evidence and records to ours, which keeps its
// position and its alerts. Both are changed.
//
// A side that lacks a retraction got its evidence for that span before the
// retraction was made, so that evidence goes. What the other side holds there came after.
func Merge(ours, theirs *store.Contents) error {
	ourRecords, err := decodeRecords(ours)
	if err != nil {
		return err
	}
	theirRecords, err := decodeRecords(theirs)
	if err != nil {
		return err
	}
	retractMissed(ours, ourRecords, theirRecords)
	retractMissed(theirs, theirRecords, ourRecords)
	for id, r := range theirRecords {
		if ourRecords[id] == nil {
			ourRecords[id] = r
			continue
		}
		for direction, removed := range r.Removed {
			ourRecords[id].Keep(direction, removed.Evidence())
		}
	}
	for id, r := range ourRecords {
		ours.Records[id] = r.Encode()
	}
	key := func(s *store.Series) [2]string { return [2]string{s.Link, wire.Fold(s.Direction)} }
	known := make(map[[2]string]*store.Series, len(ours.Series))
	for _, series := range ours.Series {
		known[key(series)] = series
	}
	for _, series := range theirs.Series {
		if own := known[key(series)]; own != nil {
			own.State.Add(series.State.Evidence)
		} else {
			ours.Series = append(ours.Series, series)
		}
	}
	return nil
}

// retractMissed applies to a store the retractions that only the other has.
func retractMissed(contents *store.Contents, own, other map[string]*record.Record) {
	missed := map[string][]*record.Record{}
	for id, r := range other {
		if r.Kind == record.Retraction && own[id] == nil {
			missed[r.Links[0]] = append(missed[r.Links[0]], r)
		}
	}
	for _, retractions := range missed {
		slices.SortFunc(retractions, record.Compare)
	}
	for _, series := range contents.Series {
		for _, r := range missed[series.Link] {
			r.Retract(series.Direction, &series.State)
		}
	}
}
