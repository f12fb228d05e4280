package overview

import (
	"math"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

const (
	maxCauses     = 8 // the rest are summed in one more row
	maxSLAs       = 6
	maxCurrencies = 8
)

func (d *document) shownCauses() []model.CauseTime {
	if len(d.Causes) <= maxCauses+1 {
		return d.Causes
	}
	rest := model.CauseTime{Cause: words.Number(len(d.Causes)-maxCauses) + " others"}
	for _, cause := range d.Causes[maxCauses:] {
		rest.Outages += cause.Outages
		rest.Unavailable += cause.Unavailable
	}
	return append(d.Causes[:maxCauses:maxCauses], rest)
}

func (d *document) byCause() []layout.Block {
	links := ofKind(d.Totals, model.KindLink)
	if len(links) == 0 || len(d.Causes) == 0 {
		return nil
	}
	chart := bars{title: "By cause"}
	table := &layout.Table{Columns: []layout.Column{layout.Left("Cause"), layout.Right("Downtime"), layout.Right("Share"), layout.Right("Outages")}}
	for _, cause := range d.shownCauses() {
		length := calendar.FormatSeconds(cause.Unavailable)
		share := figure.Ratio{Part: cause.Unavailable, Whole: links[0].Unavailable}.Percent(1)
		table.Add(clip(cause.Cause, maxName), length, share, words.Number(cause.Outages))
		chart.bars = append(chart.bars, bar{
			name: cause.Cause, value: float64(cause.Unavailable), earlier: math.NaN(), muted: cause.Cause == model.Unattributed,
			text: length + ", " + share,
		})
	}
	blocks := []layout.Block{layout.Heading("Links' downtime, by cause and by place"), table}
	if d.drawn {
		blocks[1] = sideBySide(chart.drawing(), d.visitBars())
	} else {
		blocks[0] = layout.Heading("Links' downtime by cause")
	}
	if links[0].Bounds != nil {
		blocks = append(blocks, layout.Paragraph("Where bins leave a figure open, the causes and the list below take its low end."))
	}
	return blocks
}

func (d *document) visitBars() layout.Drawing {
	chart := bars{title: "By link or site"}
	for _, visit := range d.Visits {
		chart.bars = append(chart.bars, bar{name: visit.ID, value: float64(visit.Unavailable), earlier: math.NaN(), text: calendar.FormatSeconds(visit.Unavailable)})
	}
	return chart.drawing()
}

func (d *document) visits() []layout.Block {
	if len(d.Visits) == 0 {
		return nil
	}
	table := &layout.Table{Columns: []layout.Column{layout.Left("Link or site"), layout.Right("Downtime"), layout.Right("Outages"), layout.Prose("Why")}}
	for _, visit := range d.Visits {
		name := clip(visit.ID, maxName)
		if visit.Kind == rollup.KindSite {
			name += " (site)"
		}
		table.Add(name, calendar.FormatSeconds(visit.Unavailable), words.Number(visit.Outages), visit.Reason).Cells[0].Strong = true
	}
	return []layout.Block{layout.Heading("Most worth a visit"), table}
}

func (d *document) verdicts() []layout.Block {
	judged := slices.DeleteFunc(slices.Clone(d.Verdicts), func(v rollup.Verdicts) bool { return v.Breached+v.Provisional+v.Met == 0 })
	if len(judged) == 0 {
		return nil
	}
	table := &layout.Table{Columns: []layout.Column{
		layout.Left("Objectives of"), layout.Right("Breached"), layout.Right("Provisional"), layout.Right("Met"), layout.Right("No objective"),
		layout.Right("Breached without exclusions"),
	}}
	for _, v := range judged {
		row := table.Add(v.Kind+"s", words.Number(v.Breached), words.Number(v.Provisional), words.Number(v.Met), words.Number(v.None),
			words.Number(v.BreachedWithoutExclusions))
		markBreaches(&row.Cells[1], v.Breached)
	}
	if !slices.ContainsFunc(judged, func(v rollup.Verdicts) bool { return v.BreachedWithoutExclusions != v.Breached }) {
		table.DropLastColumn()
	}
	return []layout.Block{table}
}

// promises is the part on objectives and SLAs, with one chart for both.
func (d *document) promises() []layout.Block {
	chart := shares{title: "Shares of the verdicts"}
	for _, v := range d.Verdicts {
		if v.Breached+v.Provisional+v.Met > 0 {
			chart.rows = append(chart.rows, share{v.Kind + "s' objectives", v.Breached, v.Provisional, v.Met})
		}
	}
	for _, s := range d.shownSLAs() {
		chart.rows = append(chart.rows, share{"SLA " + s.Name, s.Breached, s.Provisional, s.Met})
	}
	if chart.rows == nil {
		return nil
	}
	heading := layout.Heading("Verdicts")
	if len(d.SLAs) > 0 {
		heading += " and credits"
	}
	return slices.Concat([]layout.Block{heading, layout.Drawings{chart.drawing()}}, d.verdicts(), d.credits())
}

func markBreaches(cell *layout.Cell, count int) {
	if count > 0 {
		cell.Verdict = figure.Breached
		cell.Strong = true
	}
}

func (d *document) credits() []layout.Block {
	if len(d.SLAs) == 0 {
		return nil
	}
	table := &layout.Table{Columns: []layout.Column{layout.Left("SLA")}}
	table.Columns = append(table.Columns, layout.Under("Periods", "Breached", "Provisional", "Met", "With a credit")...)
	table.Columns = append(table.Columns, layout.Right("Credits"))
	for _, s := range d.shownSLAs() {
		name := clip(s.Name, maxName)
		if s.Supplier {
			name += " (supplier)"
		}
		row := table.Add(name, words.Number(s.Breached), words.Number(s.Provisional), words.Number(s.Met), words.Number(s.Credited), s.Currency.Format(s.Amount))
		markBreaches(&row.Cells[1], s.Breached)
	}
	if len(d.Credits) == 0 {
		table.DropLastColumn()
	}
	blocks := []layout.Block{table}
	if facts := d.owed(); facts != nil {
		blocks = append(blocks, facts)
	}
	return append(blocks, layout.Paragraph("Each link's period that overlaps the window counts whole, also one that is still running."))
}

func (d *document) shownSLAs() []rollup.SLA {
	if len(d.SLAs) <= maxSLAs+1 {
		return d.SLAs
	}
	rest := rollup.SLA{Name: words.Number(len(d.SLAs)-maxSLAs) + " others"}
	for _, s := range d.SLAs[maxSLAs:] {
		rest.Breached += s.Breached
		rest.Provisional += s.Provisional
		rest.Met += s.Met
		rest.Credited += s.Credited
	}
	return append(d.SLAs[:maxSLAs:maxSLAs], rest)
}

// owed gives each currency by itself, and never sets what suppliers owe against what customers are owed.
func (d *document) owed() (facts layout.Facts) {
	if len(d.Credits) == 0 {
		return nil
	}
	amounts := map[bool][]string{}
	for _, credit := range d.Credits {
		amounts[credit.Supplier] = append(amounts[credit.Supplier], credit.Currency.Format(credit.Amount))
	}
	list := func(all []string) string {
		if len(all) > maxCurrencies+1 {
			all = append(all[:maxCurrencies], words.Number(len(all)-maxCurrencies)+" more currencies")
		}
		return words.Joined("; ", all...)
	}
	facts.Add("Credits", words.Prefixed("owed to customers: ", list(amounts[false])))
	facts.Add("Claims", words.Prefixed("owed by suppliers: ", list(amounts[true])))
	unpriced := 0
	for _, s := range d.SLAs {
		unpriced += s.Unpriced
	}
	if unpriced > 0 {
		facts.Add("Left out", words.Counted(unpriced, "period")+" with a credit but no fee")
	}
	return facts
}
