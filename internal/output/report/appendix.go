package report

import (
	"math"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
)

const appendixAnchor = "rules"

// rates has a row for each scope of the entries that have a section.
func (d *document) rates() []block {
	if d.Statement != nil {
		return nil
	}
	t := &table{columns: []column{left("Link or path"), left("Scope"), right("Available, s"), right("AR without exclusions"), right("UR"), right("Mo"), right("MTTR"), right("λ, per hour"), right("μ, per hour")}}
	length := func(seconds float64) string { return calendar.FormatSeconds(int64(math.Round(seconds))) }
	note := "UR is the unavailability ratio, Mo the mean time between outages, MTTR the mean time to restore, λ the outage rate and μ the restoral rate."
	open := false
	for _, e := range d.detailed {
		for _, name := range e.ScopeNames() {
			s := e.Scopes[name]
			if s.Bounds != nil {
				name, open = name+" *", true
			}
			t.add(e.ID, name, number(s.Available), percentAR(s.ExactARWithoutExclusions()), optional(s.UR, significant),
				optional(s.Mo, length), optional(s.MTTR, length), optional(s.Lambda, significant), optional(s.Mu, significant))
		}
	}
	if len(t.rows) == 0 {
		return nil
	}
	if open {
		note += " * From the fewest outages and unavailable seconds that the bins allow."
	}
	return []block{heading("Rates and mean times"), t, paragraph(note)}
}

var rules = glossary{
	{"Outage", "A direction becomes unavailable at the first of ten consecutive severely errored seconds (SES), and available again at the first of ten consecutive seconds that are not (ITU-T G.826, G.827). An unobserved second breaks such a run but does not change the state. Bidirectional is unavailable when either direction is."},
	{"Seconds", "Each second is, in this order: excluded (planned work, or not in service), unavailable, unknown (not observed, or still to come) or available. Suspect seconds are unknown ones inside an outage or directly after an SES."},
	{"Figures", "AR = available / (available + unavailable). Coverage is the observed share of the time that has passed and is not excluded; worst-case AR takes the rest of that time as down. SESR is the share of available seconds that were SES. An outage counts in the window that holds its first unavailable second; OI is a year's outages. The budget is (1 - objective AR) × the time not excluded. Measured percentages are rounded down."},
	{"Verdict", "Breached: more unavailable seconds than the budget, or more outages than allowed. Met: neither, AR meets the objective, the budget would hold the suspect seconds too, and coverage is sufficient. Provisional: anything else. None: no objective, not in service, or a window that is not a year. Verdicts use exact counts."},
	{"SLA", "Each period that overlaps the window is given whole, and judged as a year is. Seconds outside the agreed hours are excluded. The credit is that of the largest tier whose AR was breached, as a share of the link's fee for the period; a total adds those shares."},
	{"Bins", "A bin says how many of its seconds were unavailable, not which. A breach needs the low end of a range to breach, and met needs the high end to fit; between them the verdict is provisional."},
	{"Paths", "A series is severely errored when any member is; a protected group only when all members in service are. The ten-second rule then applies to the result."},
}

func (d *document) method() glossary {
	some := func(has func(*model.Entry) bool) bool { return slices.ContainsFunc(d.entries, has) }
	unused := map[string]bool{
		"Paths": len(d.Paths) == 0,
		"SLA":   !some(func(e *model.Entry) bool { return len(e.SLAs) > 0 }),
		"Bins":  !some(func(e *model.Entry) bool { return len(e.BinSeconds) > 0 }),
	}
	return append(slices.DeleteFunc(slices.Clone(rules), func(f fact) bool { return unused[f.name] }),
		fact{"Time zone", "Times, days and months are those of " + d.Window.Timezone + ". A span includes its start and not its end."},
		fact{"Program", "availmon " + d.Version})
}

func (d *document) appendix() []block {
	return slices.Concat([]block{section{title: "Appendix", anchor: appendixAnchor, runsOn: true}}, d.rates(), []block{heading("How time is counted"), d.method()})
}
