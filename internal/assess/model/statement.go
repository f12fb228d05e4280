package model

import (
	"maps"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/terms/sla"
)

// Statement is the total line under the periods of one agreement, over all links.
type Statement struct {
	SLA         string      `json:"sla"`
	Terms       sla.Summary `json:"terms"`
	Periods     int         `json:"periods"`
	Met         int         `json:"met"`
	Provisional int         `json:"provisional"`
	Breached    int         `json:"breached"`
	Unavailable int64       `json:"unavailable_seconds"`
	Outages     int64       `json:"outages"`
	Credit      float64     `json:"credit"` // in fees of one link for one period

	// These are set where bins allow more.
	UnavailableAtMost int64   `json:"unavailable_seconds_at_most,omitempty"`
	OutagesAtMost     int64   `json:"outages_at_most,omitempty"`
	CreditAtMost      float64 `json:"credit_at_most,omitempty"`
}

// NewStatement adds up the entries' periods under the agreement with this name and terms.
func NewStatement(name string, terms sla.Summary, entries []*Entry) *Statement {
	const parts = 1e9 // credits are added as whole numbers, so that three of 10 % are 0.3
	t := &Statement{SLA: name, Terms: terms}
	var least, most int64
	var worst figure.Counts
	for _, entry := range entries {
		for _, item := range entry.SLAs {
			if item.Name != name {
				continue
			}
			for _, p := range item.Periods {
				switch p.Verdict {
				case figure.Met:
					t.Met++
				case figure.Breached:
					t.Breached++
				default:
					t.Provisional++
				}
				worst = worst.Plus(p.Bounds.Worst(p.Counts))
				t.Periods = t.Periods + 1
				t.Unavailable = t.Unavailable + p.Unavailable
				t.Outages = t.Outages + p.Outages
				least = least + int64(p.Credit*parts+0.5)
				most = most + int64(max(p.Credit, p.CreditAtMost)*parts+0.5)
			}
		}
	}
	t.Credit = float64(least) / parts
	if most > least {
		t.CreditAtMost = float64(most) / parts
	}
	if worst.Unavailable > t.Unavailable {
		t.UnavailableAtMost = worst.Unavailable
	}
	if worst.Outages > t.Outages {
		t.OutagesAtMost = worst.Outages
	}
	return t
}

// NewStatements returns the total of each agreement that the entries are under, in order of name.
func NewStatements(entries []*Entry) (totals []*Statement) {
	covered := map[string][]*Entry{}
	terms := map[string]sla.Summary{}
	for _, entry := range entries {
		for _, item := range entry.SLAs {
			covered[item.Name] = append(covered[item.Name], entry)
			terms[item.Name] = item.Terms
		}
	}
	for _, name := range slices.Sorted(maps.Keys(covered)) {
		totals = append(totals, NewStatement(name, terms[name], covered[name]))
	}
	return totals
}

// Verdict returns the worst of the periods.
func (t *Statement) Verdict() figure.Verdict {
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
