package sla

import (
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/terms/money"
)

// Summary is an agreement's terms as reports and the API write them.
type Summary struct {
	Period    string        `json:"period"` // month, quarter or year
	Starts    string        `json:"starts,omitempty"`
	Ends      string        `json:"ends,omitempty"` // its last day
	AR        *float64      `json:"ar"`
	Outages   *int64        `json:"outages"`
	AppliesTo string        `json:"applies_to"`
	Hours     string        `json:"hours,omitempty"` // in words; empty for always
	Timezone  string        `json:"timezone"`
	Credits   []TierSummary `json:"credits,omitempty"` // only the tiers of the kind below: see HasCredits

	Currency money.Currency `json:"currency,omitempty"`
	Supplier string         `json:"supplier,omitempty"`

	// Terms has all terms in words. A report that an earlier release kept lacks it, so Go code calls List.
	Terms []Term `json:"list,omitempty"`
}

// TierSummary is a tier as reports write it.
type TierSummary struct {
	Below  float64 `json:"below"`
	Credit float64 `json:"credit"`
}

// Term is one line of an agreement's terms. Outputs loop over the list, and know no term by name.
type Term struct {
	Name  string `json:"name"`  // for programs, such as "hours"
	Label string `json:"label"` // for readers, such as "Hours"
	Value string `json:"value"` // in words, with no full stop
}

// Summary returns the terms. The result is not to be changed.
func (s *SLA) Summary() Summary { return s.summary }

// summarize is called once, since every link's entry in a report has the summary.
func (s *SLA) summarize(holidays []calendar.Date) Summary {
	summary := Summary{Period: periodNames[s.Months], Starts: s.Spec.Starts, AppliesTo: s.Objective.AppliesTo, Timezone: s.Zone.String()}
	summary.Currency = s.Currency
	summary.Supplier = s.Supplier
	if s.ends != 0 {
		summary.Ends = (s.ends - 1).String()
	}
	if ar, ok := s.Objective.AR(); ok {
		summary.AR = &ar
	}
	if outages, ok := s.Objective.MaxOutages(); ok {
		summary.Outages = &outages
	}
	if s.hours != nil {
		summary.Hours = strings.Join(s.hours.words, "; ")
	}
	for _, tier := range s.orderedTiers() {
		if below, isBelow := tier.Below.AR(); isBelow {
			summary.Credits = append(summary.Credits, TierSummary{below, Float(tier.Share)})
		}
	}
	summary.Terms = s.inWords(summary, holidays)
	return summary
}

// List returns the terms that are set, in the order in which to show them.
func (s Summary) List() []Term {
	if s.Terms != nil {
		return s.Terms
	}
	var tiers []string
	for _, tier := range s.Credits {
		tiers = append(tiers, percentInWords(tier.Credit, 4)+" "+belowInWords(tier.Below))
	}
	return stated([]Term{s.agreed(), s.hours(), {"credits", "Credits", strings.Join(tiers, "; ")}})
}

// HasCredits reports whether a tier of any kind gives a credit.
func (s Summary) HasCredits() bool {
	return slices.ContainsFunc(s.List(), func(term Term) bool { return term.Name == "credits" })
}
