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
	// Abridged names the lists that are too long for one report. Months and days are then left out; others keep their longest items.
	Abridged []string `json:"abridged,omitempty"`
	Links    []*Entry `json:"links"` // by id
	Paths    []*Entry `json:"paths"`

	Statement *Statement `json:"statement,omitempty"` // on the report for one SLA
	// Statements take its place on a statement for all SLAs, in order of name.
	Statements []*Statement `json:"statements,omitempty"`

	GroupBy string  `json:"group_by,omitempty"` // a label's name
	Groups  []Group `json:"groups,omitzero"`
}

// Entries returns the links and then the paths.
func (r *Report) Entries() []*Entry { return slices.Concat(r.Links, r.Paths) }

// IsStatement reports whether the report is about SLAs, and not about objectives.
func (r *Report) IsStatement() bool { return r.Statement != nil || len(r.Statements) > 0 }

// Totals returns the total of each SLA that the entries are under.
func (r *Report) Totals() []*Statement {
	switch {
	case r.Statement != nil:
		return []*Statement{r.Statement}
	case len(r.Statements) > 0:
		return slices.Clone(r.Statements)
	}
	return NewStatements(r.Entries())
}

// Worst returns the most severe verdict in the report; in a statement, that of its periods.
func (r *Report) Worst() figure.Verdict {
	worst := figure.None
	if r.IsStatement() {
		for _, total := range r.Totals() {
			worst = worst.Worse(total.Verdict())
		}
		return worst
	}
	for _, entry := range r.Entries() {
		worst = worst.Worse(entry.Verdict)
	}
	return worst
}
