package node

import (
	"maps"
	"slices"
	"sync"

	"availmon/internal/assess/model"
)

// These bound the memory that a report's lists take, in items: outages, gaps, spans of exclusions and the like.
const (
	sharedItems  = 1_000_000 // divided among the links, and as many again are a reserve
	fewestListed = 400       // a year of something daily
	mostListed   = 200_000   // a month of a link that flaps as fast as one can
)

// listAllowance limits the lists of one report. Each list may have its even share. A link with
// more draws on the reserve, in the order of the links, so that asking twice gives the same report.
type listAllowance struct {
	each int

	mu        sync.Mutex
	changed   sync.Cond
	passed    []bool // by link: it will not draw, or has drawn
	waitedFor int    // the first link that has not passed
	reserve   int
	shortened map[string]bool
}

// newListAllowance takes the number of periods that each have a list of their own, which is one but in a statement.
func newListAllowance(links, periods int) *listAllowance {
	a := &listAllowance{
		each:   max(min(sharedItems/max(links, 1), mostListed)/periods, fewestListed),
		passed: make([]bool, links), reserve: sharedItems, shortened: map[string]bool{},
	}
	a.changed.L = &a.mu
	return a
}

// raise returns the limit for the lists of a link that, with its share, lacks these items.
func (a *listAllowance) raise(link int, lacking []unlisted) int {
	if len(lacking) == 0 {
		return a.each
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	for a.waitedFor < link {
		a.changed.Wait()
	}
	// However many of its lists are long, a link gets no more than two full ones.
	most := min(2*mostListed/len(lacking), mostListed)
	more := max(min(a.reserve/len(lacking), most-a.each), 0)
	for _, list := range lacking {
		a.reserve -= min(list.items, more)
	}
	return a.each + more
}

// pass lets the links after this one draw on the reserve.
func (a *listAllowance) pass(link int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.passed[link] = true
	for a.waitedFor < len(a.passed) && a.passed[a.waitedFor] {
		a.waitedFor++
	}
	a.changed.Broadcast()
}

func (a *listAllowance) noteShortened(lists []unlisted) {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, list := range lists {
		a.shortened[list.name] = true
	}
}

// shortenedLists names those that some link has in part only.
func (a *listAllowance) shortenedLists() []string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Sorted(maps.Keys(a.shortened))
}

// unlisted is what one list of an entry lacks, in a report with too much to list.
type unlisted struct {
	name  string // outages, excluded, gaps, disputes, exclusions or events, as the sheets are named
	items int
}

// unlistedIn returns the entry's lists that were cut short. A name comes once for each such list.
func unlistedIn(e *model.Entry) (lists []unlisted) {
	add := func(list string, items int) {
		if items > 0 {
			lists = append(lists, unlisted{list, items})
		}
	}
	for _, s := range e.Scopes {
		add("outages", s.PeriodsUnlisted)
		add("excluded", s.ExcludedOutagesUnlisted)
		add("gaps", s.GapsUnlisted)
		add("disputes", s.DisputesUnlisted)
	}
	for i := range e.Exclusions {
		add("exclusions", e.Exclusions[i].SpansUnlisted)
	}
	for _, agreement := range e.SLAs {
		for i := range agreement.Exclusions {
			add("exclusions", agreement.Exclusions[i].SpansUnlisted)
		}
		for i := range agreement.Periods {
			add("events", agreement.Periods[i].EventsUnlisted)
		}
	}
	return lists
}
