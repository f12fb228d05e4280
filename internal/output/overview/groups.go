package overview

import (
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// GroupBlocks returns a report's part on its groups: their figures, and their failures by cause.
func GroupBlocks(label string, groups []model.Group) []layout.Block {
	if label == "" {
		return nil
	}
	if len(groups) == 0 {
		return []layout.Block{layout.Notice("No link or path of this report has the label " + label + ".")}
	}
	blocks := []layout.Block{
		layout.Heading("By " + label), groupTable(label, groups),
		layout.Heading("Failures by " + label + " and cause"), failureTable(label, groups),
	}
	note := "Rates are for one link or path, in a year of available time. The upper limit is at 60 % confidence (G.911), and a plan takes the last column as a leaf."
	if slices.ContainsFunc(groups, func(g model.Group) bool { return g.Bounds != nil }) {
		note += " Where bins leave the number of outages open, the rates take the fewest, so the true ones may be higher."
	}
	return append(blocks, layout.Paragraph(note))
}

func groupTable(label string, groups []model.Group) *layout.Table {
	table := &layout.Table{Columns: []layout.Column{layout.Left(label), layout.Right("Of")}}
	table.Columns = append(table.Columns, layout.Right("AR"), layout.Right("Downtime"), layout.Right("Outages"), layout.Right("Coverage"))
	compared := slices.ContainsFunc(groups, func(g model.Group) bool { return g.Previous != nil })
	if compared {
		table.Columns = append(table.Columns, layout.Under("A year earlier", "AR", "Outages", "Coverage")...)
	}
	for _, g := range groups {
		f := g.Figure()
		cells := []string{g.Value, words.Counted(g.Count, g.Kind), words.AR(f), words.UnavailableLength(f), words.Outages(f), words.Coverage(f)}
		if compared {
			then := g.Previous.Figure()
			cells = append(cells, words.AR(then), words.Outages(then), words.Coverage(then))
		}
		table.Add(cells...)
	}
	return table
}

func failureTable(label string, groups []model.Group) *layout.Table {
	table := &layout.Table{Columns: []layout.Column{layout.Left(label), layout.Left("Cause"), layout.Right("Outages")}}
	table.Columns = append(table.Columns, layout.Under("Failures a year", "Measured", "Upper limit")...)
	table.Columns = append(table.Columns, layout.Right("Time to repair"), layout.Left("In a plan"))
	repair := func(seconds float64) string { return calendar.FormatSeconds(int64(seconds + 0.5)) }
	add := func(name, cause string, outages int64, f model.Failures) {
		table.Add(name, cause, words.Number(outages), words.Optional(f.PerYear, words.Significant),
			words.Optional(f.PerYearUpper, words.Significant), words.Optional(f.MTTR, repair), f.Plan)
	}
	for _, g := range groups {
		if g.Failures == nil || !g.Figure().Observed() {
			continue
		}
		add(g.Value+", "+g.Kind+"s", "all", g.Outages, *g.Failures)
		if len(g.Causes) == 1 && g.Causes[0].Cause == model.Unattributed {
			continue
		}
		for _, cause := range g.Causes {
			add("", cause.Cause, cause.Outages, cause.Failures)
		}
	}
	return table
}
