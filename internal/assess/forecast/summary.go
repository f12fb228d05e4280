package forecast

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"availmon/internal/calendar"
)

const (
	harshSeason      = 1.2 // times the mean of the year
	latelyDays       = 14
	shortHistoryDays = 60
)

// forecastSummary speaks of whichever of AR and OI is nearer to a breach.
func forecastSummary(h *History, f *Forecast, work *workspace) string {
	roll := &work.roll
	past := &work.past
	if len(past.observed) == 0 {
		if h.Since > h.AsOf-YearDays {
			return "no full day observed on its present route, so there is nothing to forecast from"
		}
		return "no full day observed in the window, so there is nothing to forecast from"
	}
	measure := byAR
	if f.AR == nil || f.OI != nil && oiLeads(f, roll) {
		measure = byOI
	}
	parts := []string{usedText(roll, measure)}
	if past.silentDays == 0 && roll.kept[0][measure] > 0 {
		parts = append(parts, latelyText(h, measure))
	}
	if h.DownFor > 0 {
		parts = append(parts, "in an outage")
	}
	switch percent := int(100 * f.Probability); {
	case f.RecoveryDate != nil:
		parts = append(parts, "back within the objective on "+f.RecoveryDate.UTC().Format("2 January 2006")+" at the earliest")
	case f.BreachDate != nil:
		parts = append(parts, "breach likely about "+f.BreachDate.UTC().Format("2 January")+work.why(h, measure))
	case percent >= 10:
		parts = append(parts, fmt.Sprintf("%d %% chance of a breach within %d days", percent, horizonDays)+work.why(h, measure))
	case len(past.observed) < latelyDays:
		parts = append(parts, "too early to rule out a breach")
	default:
		parts = append(parts, fmt.Sprintf("breach unlikely within %d days", horizonDays))
	}
	summary := strings.Join(parts, ", ")
	switch {
	case past.silentDays > 0:
		since := h.AsOf - calendar.Date(past.silentDays+1)
		summary += " (no evidence that counts since " + since.UTC().Format("2 January") + ")"
	case len(past.observed) < shortHistoryDays:
		summary += " (evidence on only " + countText(float64(len(past.observed)), "day") + ")"
	}
	return summary
}

// why names what most drives a chance of a breach.
func (work *workspace) why(h *History, measure int) string {
	var fault, age float64
	for _, r := range work.risk.model.regimes {
		if r.fault && len(r.recent) > 0 {
			fault += r.weight
			age += r.weight * float64(r.recent[len(r.recent)-1].ago)
		}
	}
	season, _ := work.usual.seasonAhead()
	roll := &work.roll
	switch {
	case h.DownFor > 0:
		return ""
	case len(h.Later) > 0 && h.Later[0].Day <= horizonDays:
		return " under the objective that starts on " + (h.AsOf + calendar.Date(h.Later[0].Day)).UTC().Format("2 January")
	case fault >= 0.5:
		return " because of a change since about " + (h.AsOf - calendar.Date(math.Round(age/fault))).UTC().Format("2 January")
	case season >= harshSeason && roll.tightest[measure] > roll.limit[measure]/20:
		return " because of the season ahead"
	}
	return " because little room is left"
}

// oiLeads reports whether OI is nearer to a breach than AR.
func oiLeads(f *Forecast, roll *rollOff) bool {
	if roll.breached(byAR) != roll.breached(byOI) {
		return roll.breached(byOI)
	}
	if ar, oi := f.AR.BreachDate, f.OI.BreachDate; ar != nil && oi != nil && *ar != *oi {
		return *oi < *ar
	}
	if math.Abs(f.AR.Probability-f.OI.Probability) >= 0.1 {
		return f.OI.Probability > f.AR.Probability
	}
	return roll.kept[0][byOI]*roll.limit[byAR] > roll.kept[0][byAR]*roll.limit[byOI]
}

func usedText(roll *rollOff, measure int) string {
	used := roll.kept[0][measure]
	limit := roll.limit[measure]
	switch {
	case measure == byOI:
		return fmt.Sprintf("%s of the %.0f allowed", countText(used, "outage"), limit)
	case used > limit:
		return calendar.FormatSeconds(int64(used-limit)) + " over the budget"
	case used > 0 && 100*used < limit:
		return "under 1 % of the budget used"
	}
	return fmt.Sprintf("%.0f %% of the budget used", min(math.Floor(100*used/max(limit, 1)+1e-9), 100))
}

// latelyText gives the pace over the last two weeks observed, from the figures as they were counted.
func latelyText(h *History, measure int) string {
	var sum, days, hits float64
	for i := len(h.Days) - 1; i >= 0 && days < latelyDays; i-- {
		c := &h.Days[i]
		if h.Tells(i) {
			days++
			if use := usageOf(c)[measure]; use > 0 {
				sum += use
				hits++
			}
		}
	}
	amount := func(value float64) string {
		if measure == byOI {
			return strconv.FormatFloat(math.Round(10*value)/10, 'f', -1, 64)
		}
		return timeText(value)
	}
	switch {
	case hits == 0:
		return "none in the last " + countText(days, "day")
	case hits < 4: // too few to call a pace
		return amount(sum) + " in the last " + countText(days, "day")
	}
	return amount(sum/days) + " a day lately"
}

func timeText(seconds float64) string {
	switch {
	case seconds < 120:
		return fmt.Sprintf("%.0f s", math.Ceil(seconds))
	case seconds < 2*3600:
		return fmt.Sprintf("%.0f min", seconds/60)
	}
	return fmt.Sprintf("%.1f h", seconds/3600)
}

func countText(count float64, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%.0f %ss", count, noun)
}
