package overview

import (
	"cmp"
	"math"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

const (
	maxGroups    = 7  // of one kind; the rest are summed in one more row
	maxMonthRows = 13 // in text, which has a table where the others have charts
)

func (d *document) monthsOf(kind string) []rollup.Month {
	return slices.DeleteFunc(slices.Clone(d.Months), func(m rollup.Month) bool { return m.Kind != kind })
}

func earlierFigure(m rollup.Month) figure.Figure {
	if m.Previous == nil {
		return figure.Figure{}
	}
	return m.Previous.Figure()
}

func (d *document) byMonth() []layout.Block {
	if len(d.monthsOf(d.Totals[0].Kind)) < 2 {
		return nil
	}
	if !d.drawn {
		return []layout.Block{layout.Heading("Availability by month"), d.monthTable()}
	}
	var charts []*layout.Chart
	for _, total := range d.Totals {
		charts = append(charts, monthChart(total.Kind, d.monthsOf(total.Kind)))
	}
	return []layout.Block{layout.Heading("Availability by month"), layout.Charts(charts...)}
}

func percent(r figure.Ratio) float64 {
	value, ok := r.Float()
	if !ok {
		return math.NaN()
	}
	return 100 * value
}

func monthChart(kind string, months []rollup.Month) *layout.Chart {
	chart := &layout.Chart{Title: words.Capitalized(kind) + "s", Percent: true, Limit: math.NaN(), Doubt: "partly unobserved"}
	now := layout.Plot{Name: "this window", Colour: layout.ScopeColours[0]}
	then := layout.Plot{Name: "a year earlier", Colour: layout.ScopeColours[1], Dashed: true}
	var worst []float64
	exact := true
	compared := false
	for _, month := range months {
		first, _ := time.Parse("2006-01", month.Month.Month) // assess wrote it so
		label := first.Format("Jan")
		if len(months) > maxMonthRows {
			label = first.Format("Jan 06")
		}
		f := month.Figure()
		chart.Labels = append(chart.Labels, label)
		chart.Doubtful = append(chart.Doubtful, poorlyObserved(f))
		now.Values = append(now.Values, percent(f.AR().High))
		worst = append(worst, percent(f.AR().Low))
		then.Values = append(then.Values, percent(earlierFigure(month).AR().High))
		exact = exact && f.Exact()
		compared = compared || earlierFigure(month).Observed()
	}
	if !exact {
		now.Others = worst
	}
	chart.Plots = []layout.Plot{now}
	if compared {
		chart.Plots = append(chart.Plots, then)
	}
	return chart
}

func (d *document) monthTable() *layout.Table {
	table := &layout.Table{Columns: []layout.Column{layout.Left("Month")}}
	cells := map[string][]string{}
	var names []string
	for _, total := range d.Totals {
		months := d.monthsOf(total.Kind)
		if len(months) == 0 {
			continue
		}
		table.Columns = append(table.Columns, layout.Under(words.Capitalized(total.Kind)+"s", "AR", "Coverage", "Year earlier")...)
		for _, month := range months[max(0, len(months)-maxMonthRows):] {
			name := month.Month.Month
			if cells[name] == nil {
				names = append(names, name)
			}
			cells[name] = append(cells[name], words.AR(month.Figure()), words.Coverage(month.Figure()), words.AR(earlierFigure(month)))
		}
	}
	for _, name := range names {
		table.Add(append([]string{name}, cells[name]...)...)
	}
	return table
}

// unavailability orders groups. One that was never observed has none.
func unavailability(s *model.Sum) float64 {
	ur, _ := s.ExactUR().Float()
	return ur
}

// shownGroups returns the worst groups of a kind, and one that sums the rest.
func (d *document) shownGroups(kind string) []model.Group {
	groups := slices.DeleteFunc(ofKind(d.Groups, kind), func(g model.Group) bool { return g.Count == 0 })
	if len(groups) == 1 && groups[0].Value == "" {
		return nil
	}
	slices.SortStableFunc(groups, func(a, b model.Group) int { return cmp.Compare(unavailability(&b.Sum), unavailability(&a.Sum)) })
	for i := range groups {
		groups[i].Value = cmp.Or(clip(groups[i].Value, maxName), "(none)")
	}
	if len(groups) <= maxGroups+1 {
		return groups
	}
	rest := groups[maxGroups:]
	for i := range rest {
		rest[i].Value = words.Number(len(rest)) + " others"
	}
	return append(groups[:maxGroups:maxGroups], model.SumGroups(rest)...)
}

func (d *document) byGroup() []layout.Block {
	var shown []model.Group
	var drawings layout.Drawings
	for _, total := range d.Totals {
		groups := d.shownGroups(total.Kind)
		shown = append(shown, groups...)
		if len(groups) > 0 {
			drawings = append(drawings, groupBars(total.Kind, groups))
		}
	}
	if shown == nil {
		return nil
	}
	label := clip(d.GroupBy, maxName)
	return []layout.Block{layout.Heading("Availability by " + label + ", worst first"), sideBySide(drawings...), groupTable(label, shown)}
}

func groupBars(kind string, groups []model.Group) layout.Drawing {
	const minutesPerYear = 525_960
	chart := bars{title: "Minutes down in a year, for one " + kind}
	for _, g := range groups {
		b := bar{name: g.Value, value: minutesPerYear * unavailability(&g.Sum), earlier: math.NaN(), text: "no data"}
		if f := g.Figure(); f.Observed() {
			worst, _ := f.Worst.ExactUR().Float()
			b.most = minutesPerYear * worst
			b.text = words.Between(minutes(b.value), minutes(b.most))
		}
		if g.Previous.Figure().Observed() {
			b.earlier = minutesPerYear * unavailability(g.Previous)
		}
		chart.bars = append(chart.bars, b)
	}
	return chart.drawing()
}

// minutes rounds up, so that a short outage never shows as none.
func minutes(value float64) string {
	if value < 10 {
		return words.Decimal(math.Ceil(10*value)/10, 1)
	}
	return words.Number(int64(math.Ceil(value)))
}
