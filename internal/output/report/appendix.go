package report

import (
	"math"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

const appendixAnchor = "rules"

// rates has a row for each scope of the entries that have a section.
func (d *document) rates() []layout.Block {
	if d.IsStatement() || d.external {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("Link or path"), layout.Left("Scope"), layout.Right("Available, s"), layout.Right("AR without exclusions"),
		layout.Right("UR"), layout.Right("Mo"), layout.Right("MTTR"), layout.Right("λ, per hour"), layout.Right("μ, per hour")}}
	length := func(seconds float64) string { return calendar.FormatSeconds(int64(math.Round(seconds))) }
	note := "UR is the unavailability ratio, Mo the mean available time per outage, MTTR the mean time to restore, λ the outage rate and μ the restoral rate."
	open := false
	for _, e := range d.detailed {
		for _, name := range e.ScopeNames() {
			s := e.Scopes[name]
			if s.Bounds != nil {
				name += " *"
				open = true
			}
			t.Add(e.ID, name, words.Number(s.Available), words.Percent(s.ExactARWithoutExclusions()), words.Optional(s.UR, words.Significant),
				words.Optional(s.Mo, length), words.Optional(s.MTTR, length), words.Optional(s.Lambda, words.Significant), words.Optional(s.Mu, words.Significant))
		}
	}
	if len(t.Rows) == 0 {
		return nil
	}
	if open {
		note += " * From the fewest outages and unavailable seconds that the bins allow."
	}
	return []layout.Block{layout.Heading("Rates and mean times"), t, layout.Paragraph(note)}
}

var rules = layout.Glossary{
	{Name: "Outage", Value: "A direction becomes unavailable at the first of ten consecutive severely errored seconds (SES), and available again at the first of ten consecutive seconds that are not (ITU-T G.826, G.827). " +
		"An unobserved second breaks such a run but does not change the state. " +
		"Bidirectional is unavailable when either direction is."},
	{Name: "Seconds", Value: "Each second is, in this order: excluded (planned work, or not in service), unavailable, unknown (not observed, or still to come) or available. " +
		"Suspect seconds are unknown ones inside an outage or directly after an SES."},
	{Name: "Figures", Value: "AR = available / (available + unavailable). " +
		"Coverage is the observed share of the time that has passed and is not excluded; worst-case AR takes the rest of that time as down. " +
		"SESR is the share of available seconds that were SES. " +
		"An outage counts in the window that holds its first unavailable second; OI is a year's outages. " +
		"The budget is (1 - objective AR) × the time not excluded. " +
		"Measured percentages are rounded down."},
	{Name: "Verdict", Value: "Breached: more unavailable seconds than the budget, or more outages than allowed. " +
		"Met: neither, AR meets the objective, the budget would hold the suspect seconds too, and coverage is sufficient. " +
		"Provisional: anything else. " +
		"None: no objective, not in service, or a window that is not a year. " +
		"Verdicts use exact counts."},
	{Name: "SLA", Value: "Each period that overlaps the window is given whole, and judged as a year is. " +
		"It is breached too if it reaches a tier for downtime or outages. " +
		"Seconds outside the agreed hours are excluded. " +
		"Excused seconds count neither as up nor as down. " +
		"A credit is a share of the link's fee for the time that the SLA covers it in the period; each amount is rounded half up, and a total adds the amounts."},
	{Name: "Bins", Value: "A bin says how many of its seconds were unavailable, not which. " +
		"A breach needs the low end of a range to breach, and met needs the high end to fit; between them the verdict is provisional."},
	{Name: "Paths", Value: "A series is severely errored when any member is; a protected group only when all members in service are. " +
		"The ten-second rule then applies to the result."},
}

func (d *document) method() layout.Glossary {
	some := func(has func(*model.Entry) bool) bool { return slices.ContainsFunc(d.entries, has) }
	unused := map[string]bool{
		"Paths": len(d.Paths) == 0 || d.external,
		"SLA":   !some(func(e *model.Entry) bool { return len(e.SLAs) > 0 }),
		"Bins":  !some(func(e *model.Entry) bool { return len(e.BinSeconds) > 0 }),
	}
	return append(slices.DeleteFunc(slices.Clone(rules), func(f layout.Fact) bool { return unused[f.Name] }),
		layout.Fact{Name: "Time zone", Value: "Times, days and months are those of " + d.Window.Timezone + ". A span includes its start and not its end."},
		layout.Fact{Name: "Program", Value: "availmon " + d.Version})
}

func (d *document) appendix() []layout.Block {
	return slices.Concat([]layout.Block{layout.Section{Title: "Appendix", Anchor: appendixAnchor, Placement: layout.RunsOn}}, d.rates(), []layout.Block{layout.Heading("How time is counted"), d.method()})
}
