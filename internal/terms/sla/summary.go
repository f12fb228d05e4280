package sla

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/terms/objective"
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
	Credits   []TierSummary `json:"credits,omitempty"`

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
func (s *SLA) summarize() Summary {
	summary := Summary{Period: periodNames[s.Months], Starts: s.Spec.Starts, AppliesTo: s.Objective.AppliesTo, Timezone: s.Zone.String()}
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
	for _, tier := range s.Credits {
		below, _ := tier.Below.AR()
		summary.Credits = append(summary.Credits, TierSummary{below, tier.Credit})
	}
	summary.Terms = summary.List()
	return summary
}

// List returns the terms that are set, in the order in which to show them.
func (s Summary) List() []Term {
	if s.Terms != nil {
		return s.Terms
	}
	list := []Term{
		{"agreed", "Agreed", s.agreedInWords()},
		{"hours", "Hours", cmp.Or(s.Hours, "around the clock") + " (" + s.Timezone + ")"},
		{"credits", "Credits", s.creditsInWords()},
	}
	return slices.DeleteFunc(list, func(term Term) bool { return term.Value == "" })
}

func (s Summary) agreedInWords() string {
	var limits, dates []string
	if s.AR != nil {
		limits = append(limits, "AR at least "+arInWords(*s.AR))
	}
	if s.Outages != nil {
		limits = append(limits, "at most "+countInWords(*s.Outages, "outage"))
	}
	parts := []string{strings.Join(limits, " and ") + " in each " + s.Period, "for both directions together"}
	if s.AppliesTo == objective.EachDirection {
		parts[1] = "for each direction"
	}
	if s.Starts != "" {
		dates = append(dates, "from "+s.Starts)
	}
	if s.Ends != "" {
		dates = append(dates, "through "+s.Ends)
	}
	if dates != nil {
		parts = append(parts, strings.Join(dates, " "))
	}
	return strings.Join(parts, ", ")
}

func (s Summary) creditsInWords() string {
	var tiers []string
	for _, tier := range s.Credits {
		tiers = append(tiers, percentInWords(tier.Credit, 4)+" below an AR of "+arInWords(tier.Below))
	}
	return strings.Join(tiers, "; ")
}

// arInWords never rounds an AR below 1 to 100 %.
func arInWords(ar float64) string {
	places := 6
	for ar < 1 && places < 14 && percentInWords(ar, places) == "100 %" {
		places++
	}
	return percentInWords(ar, places)
}

// percentInWords writes a share as a percentage, to so many places at most.
func percentInWords(share float64, places int) string {
	digits := strconv.FormatFloat(100*share, 'f', places, 64)
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + " %"
}

func countInWords(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.FormatInt(n, 10) + " " + noun
}
