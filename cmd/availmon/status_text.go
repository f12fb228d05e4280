package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/calendar"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
	"availmon/internal/terms/money"
)

func writeStatus(w io.Writer, s *api.Status) error {
	out := bufio.NewWriter(w)
	switch {
	case !s.Running:
		fmt.Fprintln(out, "The daemon is not running. This is what the store holds; no link is known to be up.")
	case s.Feed.Problem != "":
		fmt.Fprintf(out, "Indications are not being read: %s.\n", oneLine(s.Feed.Problem))
	case s.Feed.CatchingUp:
		fmt.Fprintln(out, "The daemon is catching up with the stream, so states may be out of date.")
	}
	if s.Feed.StoreDamaged {
		fmt.Fprintln(out, "The store is damaged, so figures may lack some history. Run availmon verify.")
	}
	if s.Simulated {
		fmt.Fprintln(out, "Simulated data.")
	}
	if s.Total == 0 {
		fmt.Fprintf(out, "There are no links yet. List some in the config, or publish an indication on %s.\n", s.Feed.Subject)
		return out.Flush()
	}
	writeCounts(out, s)
	if s.Matched == 0 {
		fmt.Fprintln(out, "No link or path matches.")
	}
	if len(s.Links) == 0 {
		return out.Flush()
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	agreed := slices.ContainsFunc(s.Links, func(l api.LinkStatus) bool { return len(l.SLAs) > 0 })
	writeRow := func(cells []string, agreements string) {
		if agreed {
			cells = slices.Insert(cells, len(cells)-1, agreements)
		}
		fmt.Fprintln(table, strings.Join(cells, "\t"))
	}
	writeRow([]string{"\nLINK", "NOW", "VERDICT", "AR", "OBJECTIVE", "COVERAGE", "BUDGET USED", "OUTAGES", "FORECAST", "NAME"}, "SLA")
	for i := range s.Links {
		writeRow(statusCells(&s.Links[i], s.Time), oneLine(slaText(periodsToShow(s, &s.Links[i]))))
	}
	_ = table.Flush() // out keeps the error
	if len(s.Links) < s.Matched {
		fmt.Fprintf(out, "and %d more\n", s.Matched-len(s.Links))
	}
	return out.Flush()
}

func writeCounts(out io.Writer, s *api.Status) {
	c := s.Counts
	fmt.Fprintf(out, "%s %s: %d down, %d silent, %d unknown, %d at risk, %d breached, of %d\n",
		s.Time.Format(time.DateTime), s.Timezone, c.Down-c.Planned, c.Silent, c.Unknown, c.AtRisk, c.Breached, c.All)
	line := func(count int, what string) {
		if count > 0 {
			fmt.Fprintln(out, count, what)
		}
	}
	line(c.Planned, "down in planned work")
	line(c.Unprotected, "up without protection")
	line(c.SLAAtRisk, "at risk in an SLA's running period")
	if s.SLA == nil {
		line(c.SLABreached, "in breach of an SLA's running period")
	} else {
		fmt.Fprintln(out, oneLine(statementText(s.SLA)))
	}
	if len(s.Customers) > 0 {
		fmt.Fprintln(out, "Customers affected:", oneLine(namesText(s.Customers, len(s.Customers), s.MoreCustomers)))
	}
}

func statementText(chosen *api.ChosenSLA) string {
	window := chosen.Window
	title := "its periods in " + window.Title()
	for _, period := range chosen.Periods {
		if period.From.Equal(window.From) && period.To.Equal(window.To) {
			title = period.Title
		}
	}
	if !window.Ended {
		title += " so far"
	}
	total := chosen.Statement
	text := fmt.Sprintf("SLA %s, %s: %d of %d breached", total.SLA, title, total.Breached, total.Periods)
	if total.Amount != "" {
		text += ", credit " + amountRange(total.Currency, total.Amount, total.AmountAtMost)
	}
	return text
}

// namesText lists at most so many names, and counts the rest with those that it was not given.
func namesText(names []string, most, notGiven int) string {
	listed := min(len(names), most)
	text := strings.Join(names[:listed], ", ")
	if more := len(names) - listed + notGiven; more > 0 {
		text += fmt.Sprintf(" and %d more", more)
	}
	return text
}

func amountRange(currency money.Currency, least, most money.Amount) string {
	return lowToHigh(currency.Format(least), currency.Format(cmp.Or(most, least)))
}

func statusCells(l *api.LinkStatus, now time.Time) []string {
	verdict := string(l.Verdict)
	if l.AtRisk {
		verdict += ", at risk"
	}
	if strict := cmp.Or(l.VerdictWithoutExclusions, l.Verdict); strict != l.Verdict {
		verdict += fmt.Sprintf(" (%s without exclusions)", strict)
	}
	objective := "-"
	if l.ObjectiveAR != nil {
		objective = statedShare(*l.ObjectiveAR)
	}
	ar := "n/a"
	coverage := "-"
	if f, observed := scopeFigure(l, l.Worst.AR); observed {
		ar = percentRange(f.AR(), 4)
		coverage = f.Coverage().Percent(1)
	}
	budget := "-"
	outages := "-"
	forecast := "-"
	if f, observed := scopeFigure(l, l.Worst.Budget); observed { // if nothing was observed, "0 % used" would mislead
		if used, budgeted := f.BudgetUsed(); budgeted {
			budget = percentRange(used, 0)
		}
		f, _ = scopeFigure(l, l.Worst.Outages)
		outages = outageText(f, l.OutagesFromBins != "")
		forecast = forecastText(&l.Scopes[l.Worst.Forecast])
	}
	return []string{oneLine(l.ID), oneLine(stateText(l, now)), verdict, ar, objective, coverage, budget, outages, forecast, oneLine(l.Name)}
}

func scopeFigure(l *api.LinkStatus, index int) (f figure.Figure, observed bool) {
	if index >= len(l.Scopes) {
		return f, false
	}
	return l.Scopes[index].Figure(l.MaxOutages), l.Scopes[index].AR != nil
}

// statedShare writes a share that a standard or a contract states, and so does not round it down.
func statedShare(share float64) string {
	return strconv.FormatFloat(math.Round(share*1e9)/1e7, 'f', -1, 64) + " %"
}

// lowToHigh writes the two ends of a figure, or one where they read alike.
func lowToHigh(low, high string) string {
	if low == high {
		return low
	}
	return strings.TrimSuffix(low, " %") + " to " + high
}

func percentRange(r figure.Range[figure.Ratio], decimals int) string {
	return lowToHigh(r.Low.Percent(decimals), r.High.Percent(decimals))
}

// outageText gives the outages that count, and those allowed. Where the low count decides, it leaves the high end out.
func outageText(f figure.Figure, fewest bool) string {
	oi := f.OI()
	text := lowToHigh(strconv.FormatInt(oi.Low, 10), strconv.FormatInt(oi.High, 10))
	if fewest && !oi.Exact() {
		text = fmt.Sprintf("%d+", oi.Low)
	}
	if f.OutagesAllowed.Set {
		text += fmt.Sprintf(" of %d", f.OutagesAllowed.Value)
	}
	return text
}

func leftText(seconds int64) string {
	if seconds < 0 {
		return calendar.FormatSeconds(-seconds) + " over"
	}
	return calendar.FormatSeconds(seconds) + " left"
}

// periodsToShow leaves only the periods of the SLA that was asked for, if one was. Where they are several, each goes by its title.
func periodsToShow(s *api.Status, l *api.LinkStatus) []api.SLAStatus {
	if s.SLA == nil {
		return l.SLAs
	}
	periods := slices.DeleteFunc(slices.Clone(l.SLAs), func(p api.SLAStatus) bool { return p.Name != s.SLA.Statement.SLA })
	if len(periods) > 1 {
		for i := range periods {
			periods[i].Name = periods[i].Title
		}
	}
	return periods
}

// slaText gives the budget left in each period, and what it earns.
func slaText(agreements []api.SLAStatus) string {
	var texts []string
	for _, s := range agreements {
		var facts []string
		if s.Verdict == figure.Breached {
			facts = append(facts, "BREACHED")
		}
		if s.AtRisk {
			facts = append(facts, "AT RISK")
		}
		f := s.Figure(s.MaxOutages)
		switch left, budgeted := f.BudgetLeft(); {
		case s.AR == nil:
			facts = append(facts, "no data")
		case budgeted && left.Exact():
			facts = append(facts, leftText(left.High))
		case budgeted:
			facts = append(facts, leftText(left.High)+" at best", leftText(left.Low)+" at worst")
		case !f.OutagesAllowed.Set:
			facts = append(facts, lowToHigh(calendar.FormatSeconds(f.Unavailable().Low), calendar.FormatSeconds(f.Unavailable().High))+" down")
		}
		if f.OutagesAllowed.Set && s.AR != nil {
			facts = append(facts, outageText(f, false)+" outages")
		}
		if s.Excused > 0 {
			facts = append(facts, calendar.FormatSeconds(s.Excused)+" excused")
		}
		switch most := max(s.Credit, s.CreditAtMost); {
		case most == 0:
		case s.Amount != "":
			facts = append(facts, amountRange(s.Currency, s.Amount, s.AmountAtMost)+" credit")
		default:
			facts = append(facts, lowToHigh(statedShare(s.Credit), statedShare(most))+" credit")
		}
		facts = append(facts, s.Flags...)
		texts = append(texts, s.Name+": "+strings.Join(facts, ", "))
	}
	return cmp.Or(strings.Join(texts, "; "), "-")
}

func forecastText(s *api.ScopeStatus) string {
	switch f := s.Forecast; {
	case f != nil && f.RecoveryDate != nil:
		return "recovers " + f.RecoveryDate.String()
	case f != nil && f.BreachDate != nil && s.Verdict != figure.Breached:
		return "breach " + f.BreachDate.String()
	}
	return "-"
}

// customersInRow keeps a trunk's row short. The line above the table names them all.
const customersInRow = 3

// stateText names the directions only where they differ.
func stateText(l *api.LinkStatus, now time.Time) string {
	if l.Retired {
		return "RETIRED"
	}
	age := func(t *time.Time) string { return calendar.FormatSeconds(max(now.Unix()-t.Unix(), 0)) }
	var states []string
	for _, s := range l.Scopes[:min(len(l.Scopes), 2)] {
		text := strings.ToUpper(string(s.State))
		switch {
		case s.State == roster.Up:
			text = "up"
		case s.DownSince != nil && s.Silent:
			text += " " + age(s.DownSince) + " and SILENT"
		case s.DownSince != nil:
			text += " " + age(s.DownSince)
		case s.LastSeen == nil:
			text += ", never heard"
		default:
			text += " " + age(s.LastSeen)
		}
		if len(s.MembersDown) > 0 {
			text += " (" + strings.Join(s.MembersDown, ", ") + ")"
		}
		states = append(states, text)
	}
	text := "UNKNOWN"
	if len(states) == 2 && states[0] != states[1] {
		text = fmt.Sprintf("%s %s, %s %s", l.Scopes[0].Name, states[0], l.Scopes[1].Name, states[1])
	} else if len(states) > 0 {
		text = states[0]
	}
	if l.Excluded {
		text += " (excluded)"
	}
	if len(l.LostLinks) > 0 {
		text += ", UNPROTECTED (lost " + strings.Join(l.LostLinks, ", ") + ")"
	}
	for _, s := range l.Scopes {
		if s.MarginLost > 0 {
			text += fmt.Sprintf(", %s lost %.1f dB", s.Name, s.MarginLost)
		}
		if s.ErrorsBreached {
			text += ", " + s.Name + " over its error limit"
		}
	}
	if len(l.Customers) > 0 {
		text += ", affects " + namesText(l.Customers, customersInRow, 0)
	}
	return text
}
