package sla

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
)

// inWords lists the agreement's terms. A new term needs a line here, and then shows in every output.
func (s *SLA) inWords(summary Summary, holidays []calendar.Date) []Term {
	credits, flags := s.tiersInWords()
	return stated([]Term{
		{"supplier", "Supplier", s.Supplier},
		summary.agreed(),
		summary.hours(),
		{"holidays", "Holidays", holidaysInWords(holidays)},
		{"excuse", "Excused causes", strings.ReplaceAll(strings.Join(s.Excuse, ", "), "_", " ")},
		{"notice", "Notice", s.noticeInWords()},
		{"min_outage", "Least length", only(s.MinOutage > 0, "an outage shorter than "+calendar.FormatSeconds(s.MinOutage)+" is excused")},
		{"needs_ticket", "Tickets", only(s.NeedsTicket, "an outage with no ticket is excused")},
		{"credits", "Credits", credits},
		{"combine", "Combined", s.combineInWords()},
		{"cap", "Cap", s.capInWords()},
		{"flags", "Flags", flags},
		{"currency", "Currency", string(s.Currency)},
	})
}

// stated leaves out the terms that have no value.
func stated(terms []Term) []Term {
	return slices.DeleteFunc(terms, func(term Term) bool { return term.Value == "" })
}

func only(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}

func (s Summary) hours() Term {
	return Term{"hours", "Hours", cmp.Or(s.Hours, "around the clock") + " (" + s.Timezone + ")"}
}

// maxNamedHolidays keeps a calendar of many years from filling a page.
const maxNamedHolidays = 15

func holidaysInWords(dates []calendar.Date) string {
	if len(dates) > maxNamedHolidays {
		return fmt.Sprintf("%d days from %s to %s", len(dates), dates[0], dates[len(dates)-1])
	}
	names := make([]string, len(dates))
	for i, date := range dates {
		names[i] = date.String()
	}
	return strings.Join(names, ", ")
}

func (s *SLA) noticeInWords() string {
	if s.Work.Notice == 0 {
		return only(s.Work.NeedsNotice, "planned work is excluded only if it was announced beforehand")
	}
	return "planned work is excluded only if it was announced " + calendar.FormatSeconds(s.Work.Notice) + " ahead"
}

func (s *SLA) tiersInWords() (credits, flags string) {
	var paying, flagging []string
	for _, tier := range s.orderedTiers() {
		if tier.Share.Sign() > 0 || tier.Flag == "" {
			paying = append(paying, percentInWords(Float(tier.Share), 4)+" "+tier.condition())
		}
		if tier.Flag != "" {
			flagging = append(flagging, "“"+tier.Flag+"” "+tier.condition())
		}
	}
	return strings.Join(paying, "; "), strings.Join(flagging, "; ")
}

// condition says when a tier is reached, in words that follow its credit.
func (t Tier) condition() string {
	switch t.Kind {
	case DowntimeOver:
		return "for more than " + calendar.FormatSeconds(t.Limit) + " unavailable"
	case OutagesOver:
		return "for more than " + countInWords(t.Limit, "outage")
	case BreachesInARow:
		return "for " + countInWords(t.Limit, "breached period") + " in a row"
	case OutageOver:
		return "for each outage longer than " + calendar.FormatSeconds(t.Limit)
	}
	ar, _ := t.Below.AR()
	return belowInWords(ar)
}

func belowInWords(ar float64) string { return "below an AR of " + arInWords(ar) }

func (s *SLA) combineInWords() string {
	_, byPeriod := s.paysBy()
	switch {
	case s.Sums:
		return "the credits for single outages are added to the period's"
	case byPeriod && s.Has(OutageOver):
		return "the sum of the credits for single outages, or the period's credit if that is greater"
	}
	return ""
}

// capInWords is empty for the default cap where no credit can pass it.
func (s *SLA) capInWords() string {
	byOutage, _ := s.paysBy()
	passes := byOutage || slices.ContainsFunc(s.Tiers, func(t Tier) bool { return t.Share.Cmp(s.Cap) > 0 })
	return only(passes || s.Spec.Cap != "", "at most "+percentInWords(Float(s.Cap), 4)+" of a period's fee")
}

func (s Summary) agreed() Term {
	var limits, dates []string
	if s.AR != nil {
		limits = append(limits, "AR at least "+arInWords(*s.AR))
	}
	if s.Outages != nil {
		limits = append(limits, "at most "+countInWords(*s.Outages, "outage"))
	}
	if limits == nil {
		limits = []string{"no tier reached"}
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
	return Term{"agreed", "Agreed", strings.Join(parts, ", ")}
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
