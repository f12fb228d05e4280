package model

import (
	"slices"

	"availmon/internal/assess/figure"
)

// Report is the assessment of some links and paths over one window. All that a
// format shows survives a round trip through JSON, so that shards' reports can be joined.
type Report struct {
	Window    Window `json:"window"`
	Selection string `json:"selection,omitempty"` // empty for the whole fleet
	Version   string `json:"version"`
	Simulated bool   `json:"simulated,omitempty"`
	// Abridged says which of the months and days asked for are left out, as too many.
	Abridged []string `json:"abridged,omitempty"`
	Links    []*Entry `json:"links"` // by id
	Paths    []*Entry `json:"paths"`

	Statement *Statement `json:"statement,omitempty"` // on the report for one SLA
}

// Entries returns the links and then the paths.
func (r *Report) Entries() []*Entry { return slices.Concat(r.Links, r.Paths) }

// Worst returns the most severe verdict in the report; in a statement, that of its periods.
func (r *Report) Worst() figure.Verdict {
	if t := r.Statement; t != nil {
		switch {
		case t.Breached > 0:
			return figure.Breached
		case t.Provisional > 0:
			return figure.Provisional
		case t.Met > 0:
			return figure.Met
		}
		return figure.None
	}
	worst := figure.None
	for _, entry := range r.Entries() {
		worst = worst.Worse(entry.Verdict)
	}
	return worst
}
