package monitor

import (
	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/statemachine"
)

// entry is a link or a path.
type entry struct {
	// All that an indication needs comes first, and together.
	id         string
	next       *entry // the one that last followed it
	sesShare   int64
	ways       [2]*track // by Link.Directions
	*relations           // to be changed only after related

	link   *fleet.Link // nil once a reload has dropped the entry, which a reader may still list
	stored []*track    // all that the store has under this id, whatever the config now calls its directions

	past        *assess.Past
	date        calendar.Date // the today for which past was counted
	outageEdits uint32
	revision    uint64
}

// relations are an entry's paths, exclusions and records. Many entries have none, and share noRelations.
type relations struct {
	paths       []*entry         // those that it is a member of
	retractions []*record.Record // its own

	members map[string]*entry // of a path
	stale   statemachine.Span // where a path's evidence must be computed again

	rules   []*exclusion.Rule
	records []*record.Record
}

var noRelations = &relations{}

// related returns the entry, with relations of its own.
func (e *entry) related() *entry {
	if e.relations == noRelations {
		e.relations = &relations{}
	}
	return e
}
