package main

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
	"unicode"

	"availmon/internal/assess"
	"availmon/internal/calendar"
	"availmon/internal/output/api"
)

func writeStatus(w io.Writer, s *api.Status) error {
	out, c := bufio.NewWriter(w), s.Counts
	switch {
	case !s.Running:
		fmt.Fprintln(out, "The daemon is not running. This is what the store holds; no link is known to be up.")
	case s.Feed.Problem != "":
		fmt.Fprintf(out, "Indications are not being read: %s.\n", oneLine(s.Feed.Problem))
	case s.Feed.CatchingUp:
		fmt.Fprintln(out, "The daemon is catching up with the stream, so states may be out of date.")
	}
	if s.Simulated {
		fmt.Fprintln(out, "Simulated data.")
	}
	if s.Total == 0 {
		fmt.Fprintf(out, "There are no links yet. List some in the config, or publish an indication on %s.\n", s.Feed.Subject)
		return out.Flush()
	}
	fmt.Fprintf(out, "%s %s: %d down, %d silent, %d unknown, %d at risk, %d breached, of %d\n",
		s.Time.Format(time.DateTime), s.Timezone, c.Down, c.Silent, c.Unknown, c.AtRisk, c.Breached, c.All)
	if s.Matched == 0 {
		fmt.Fprintln(out, "No link or path matches.")
	}
	if len(s.Links) == 0 {
		return out.Flush()
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nLINK\tNOW\tVERDICT\tAR\tOBJECTIVE\tCOVERAGE\tBUDGET USED\tOUTAGES\tFORECAST\tNAME")
	for i := range s.Links {
		fmt.Fprintln(table, strings.Join(statusCells(&s.Links[i], s.Time), "\t"))
	}
	_ = table.Flush() // out keeps the error
	if len(s.Links) < s.Matched {
		fmt.Fprintf(out, "and %d more\n", s.Matched-len(s.Links))
	}
	return out.Flush()
}

func statusCells(l *api.LinkStatus, now time.Time) []string {
	verdict, ar, objective, coverage, budget, outages, forecast := string(l.Verdict), "n/a", "-", "-", "-", "-", "-"
	if l.AtRisk {
		verdict += ", at risk"
	}
	if l.ObjectiveAR != nil {
		objective = strconv.FormatFloat(math.Round(*l.ObjectiveAR*1e9)/1e7, 'f', -1, 64) + " %"
	}
	if len(l.Scopes) > 0 && l.Scopes[l.Worst.AR].AR != nil {
		counts := l.Scopes[l.Worst.AR].Counts()
		ar, coverage = counts.ExactAR().Percent(4), counts.ExactCoverage().Percent(1)
	}
	if len(l.Scopes) > 0 && l.Scopes[l.Worst.Budget].AR != nil { // where nothing was observed, nothing used is no news
		if s := l.Scopes[l.Worst.Budget]; s.Budget != nil {
			budget = assess.Ratio{Part: s.Unavailable, Whole: *s.Budget}.Percent(0)
		}
		if outages = strconv.FormatInt(l.Scopes[l.Worst.Outages].OI, 10); l.MaxOutages != nil {
			outages += fmt.Sprintf(" of %d", *l.MaxOutages)
		}
		forecast = forecastText(&l.Scopes[l.Worst.Forecast])
	}
	return []string{oneLine(l.ID), oneLine(stateText(l, now)), verdict, ar, objective, coverage, budget, outages, forecast, oneLine(l.Name)}
}

func forecastText(s *api.ScopeStatus) string {
	switch f := s.Forecast; {
	case f != nil && f.RecoveryDate != nil:
		return "recovers " + f.RecoveryDate.String()
	case f != nil && f.BreachDate != nil && s.Verdict != assess.Breached:
		return "breach " + f.BreachDate.String()
	}
	return "-"
}

// stateText names the directions only where they differ.
func stateText(l *api.LinkStatus, now time.Time) string {
	age := func(t *time.Time) string { return calendar.FormatSeconds(max(now.Unix()-t.Unix(), 0)) }
	var states []string
	for _, s := range l.Scopes[:min(len(l.Scopes), 2)] {
		text := strings.ToUpper(string(s.State))
		switch {
		case s.State == api.Up:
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
	return text
}

// oneLine keeps users' text from breaking the table or steering the terminal.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
