package sla

import (
	"fmt"
	"slices"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

// Doubts names what has a clear meaning but is unlikely to be what the contract says, and terms that can never apply.
func (s *SLA) Doubts() []string {
	doubts := slices.Concat(s.contradictions(), s.idleTerms())
	if s.hours != nil {
		doubts = append(doubts, s.hours.overlaps()...)
	}
	return doubts
}

// stated gives a tier much as the config has it, such as "10% below 99.9%".
func (t Tier) stated() string {
	reward := objective.Percent(t.Share)
	if t.Share.Sign() == 0 && t.Flag != "" {
		reward = fmt.Sprintf("the flag %q", t.Flag)
	}
	switch t.Kind {
	case Below:
		ar, _ := t.Below.AR()
		return fmt.Sprintf("%s below %.12g%%", reward, 100*ar)
	case DowntimeOver, OutageOver:
		return fmt.Sprintf("%s for %s %s", reward, t.Kind, calendar.FormatSeconds(t.Limit))
	}
	return fmt.Sprintf("%s for %s %d", reward, t.Kind, t.Limit)
}

// severity orders the tiers of one kind, the easiest to reach first.
func (t Tier) severity() float64 {
	if t.Kind == Below {
		return allowed(t.Below)
	}
	return float64(t.Limit)
}

// allowed returns an objective's UR, which orders tiers more finely than its AR.
func allowed(o *objective.Objective) float64 {
	ur, _ := o.UR()
	return ur
}

func (s *SLA) contradictions() (doubts []string) {
	ar, hasAR := s.Objective.AR()
	paying := slices.DeleteFunc(s.orderedTiers(), func(t Tier) bool { return t.Share.Sign() == 0 && t.Flag != "" })
	for i, tier := range paying {
		if tier.Kind == Below && hasAR && tier.Share.Sign() > 0 && allowed(tier.Below) < allowed(s.Objective) {
			doubts = append(doubts, fmt.Sprintf("the tier of %s contradicts ar: it gives a credit for a period that meets %.12g%%", tier.stated(), 100*ar))
		}
		for _, milder := range paying[:i] {
			adds := tier.Flag != "" || milder.Share.Cmp(tier.Share) < 0
			if milder.Kind == tier.Kind && (milder.severity() == tier.severity() || !adds) {
				doubts = append(doubts, fmt.Sprintf("the tiers of %s and %s contradict each other; the larger credit holds", milder.stated(), tier.stated()))
				break
			}
		}
	}
	return doubts
}

// idleTerms names the terms that can never apply, or never in full.
func (s *SLA) idleTerms() (doubts []string) {
	doubt := func(format string, args ...any) { doubts = append(doubts, fmt.Sprintf(format, args...)) }
	for _, tier := range s.Tiers {
		if tier.Share.Cmp(s.Cap) > 0 {
			doubt("the tier of %s is never paid in full, since cap is %s: to pay it, write cap: %s",
				tier.stated(), objective.Percent(s.Cap), objective.Percent(tier.Share))
		}
		if why := s.neverReached(tier); why != "" {
			doubt("the tier of %s can never apply: %s", tier.stated(), why)
		}
	}
	byOutage, byPeriod := s.paysBy()
	if s.Spec.Combine != "" && (!byOutage || !byPeriod) {
		doubt("combine can never apply: it joins the credits of outage_over tiers with those of the other tiers, and needs both")
	}
	if s.Spec.Cap != "" && !byOutage && !byPeriod {
		doubt("cap can never apply: no tier has a credit")
	}
	if len(s.holidays) > 0 && len(s.holidays.Clip(s.Span())) == 0 {
		doubt("holidays can never apply: none lies between starts and ends")
	}
	return doubts
}

// neverReached says why no period can reach a tier, or is empty.
func (s *SLA) neverReached(tier Tier) string {
	const shortestCycle = 20 // ten SES, and ten clean seconds
	longest := int64(min(31*s.Months, 366))*day + 3600
	if s.hours != nil {
		weeks := longest/week + 1
		longest = min(longest, weeks*(week-s.hours.off.Seconds())+3600)
	}
	switch {
	case tier.Kind == DowntimeOver && tier.Limit >= longest:
		return "no period has that much time in its hours"
	case tier.Kind == OutagesOver && tier.Limit > longest/max(shortestCycle, s.MinOutage)+1:
		return "no period has room for that many outages"
	case tier.Kind == BreachesInARow && s.ends != 0 && tier.Limit > int64(len(s.Periods(statemachine.Span{End: horizon}))):
		return "the agreement has fewer periods than that"
	}
	return ""
}
