package monitor

import (
	"iter"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
)

// entry is an id: that of a link or a path, a link's former one, or one whose evidence is all retracted.
type entry struct {
	// All that an indication needs comes first, and together.
	id          string
	next        *entry    // the entry that the last indication after this one's was for
	sesShare    int64     // zero where it changes over time
	byDirection [2]*track // by Link.Directions; a path has none
	*relations            // shared until related is called, so call that before changing it
	removed     bool      // from the config, and it has not reported since

	counting                   bool   // its past is being counted
	bound                      bool   // its binding is up to date
	tailsTrimmed               bool   // its tracks hold what a status needs, and no more
	cached                     bool   // the store has, or is being given, cached totals for it
	radioEdits, lateRadioEdits uint32 // of levels and error counts: at any time, and before today
	outageEdits                uint32

	link         *fleet.Link // nil where the id stands for nothing, though a reader may still list it
	stored       []*track    // all that the store has under this id, whatever the config now calls its directions
	storedInline [2]*track

	// binsUntil is the end of the latest bin that its evidence has ever rested on, or zero.
	binsUntil int64
	// changes moves with all evidence that may alter a past, but for that of a link with no bins and no relations.
	changes uint32

	past     cachedPast    // up to today; empty for none
	earlier  cachedPast    // up to an earlier day, from which today's can be had by sliding the window
	date     calendar.Date // the day for which its past and its tails were prepared
	revision uint64
}

// relations are what ties an entry to others, to terms and to records. Many entries have none, and share noRelations.
type relations struct {
	dependents  []*entry         // those whose evidence comes in part from its own: paths, and the link of a former id
	retractions []*record.Record // of the evidence under this id

	owner  *entry   // of a former id
	former []*entry // of a link

	parts []*entry // of a path: the links and the paths that it ever runs over

	binding

	version        *fleet.Link // the one in force at the last status, of a link that has several
	contestedUntil int64

	// live is the evidence of an entry whose tracks cannot be assessed as they are. From the second stale on, unless that is zero, it is out of date.
	live     *assess.Subject
	stale    int64
	reshaped bool // of a path: a link has done more since then than lengthen its last run
}

var noRelations = &relations{}

// related returns the entry, with relations of its own.
func (e *entry) related() *entry {
	if e.relations == noRelations {
		e.relations = &relations{}
	}
	return e
}

// noteBins notes that bins end at a second, in an entry's own evidence and so in that of its dependents.
func (e *entry) noteBins(until int64) {
	e.binsUntil = max(e.binsUntil, until)
	for _, dependent := range e.dependents {
		dependent.binsUntil = max(dependent.binsUntil, until)
	}
}

// listed reports whether the entry is a link or path under its present id.
func (e *entry) listed() bool { return e.link != nil && e.owner == nil }

// tracks returns those of the link's directions.
func (e *entry) tracks() []*track {
	if e.link == nil || e.link.Route != nil {
		return nil
	}
	return e.byDirection[:len(e.link.Directions)]
}

// tracksOf yields the tracks of one of the link's directions, under each of its ids.
func (e *entry) tracksOf(direction int) iter.Seq[*track] {
	return func(yield func(*track) bool) {
		for id := range e.ids() {
			if tracks := id.tracks(); 0 <= direction && direction < len(tracks) && !yield(tracks[direction]) {
				return
			}
		}
	}
}

// ids yields the entry, and those of its former ids.
func (e *entry) ids() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		if !yield(e) {
			return
		}
		for _, former := range e.former {
			if !yield(former) {
				return
			}
		}
	}
}
