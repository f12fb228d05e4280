package report

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/sla"
)

// workings show how an entry's credits came about: each outage, counted or excused, and then the arithmetic.
func (d *document) workings(e *model.Entry) (blocks []layout.Block) {
	listed := false
	for _, agreement := range e.SLAs {
		under := onlyIf(len(e.SLAs) > 1, " under "+agreement.Name)
		if events := d.events(agreement); events != nil {
			blocks = append(blocks, layout.Heading("Outages"+under))
			blocks = append(blocks, events...)
			listed = true
		}
		var sums layout.Facts
		for _, p := range agreement.Periods {
			for i, line := range creditWorking(p) {
				sums.Add(onlyIf(i == 0, p.Title), line)
			}
		}
		if len(sums) > 0 {
			blocks = append(blocks, layout.Heading("Credit"+under), sums)
		}
	}
	if listed || len(e.SLAs) > 0 && !slices.ContainsFunc(e.SLAs, hadOutage) {
		return blocks
	}
	// A statement that an earlier release kept has only the window's outages.
	return append(d.outages(e), blocks...)
}

func hadOutage(agreement model.SLA) bool {
	return slices.ContainsFunc(agreement.Periods, func(p model.SLAPeriod) bool {
		return len(p.Events) > 0 || p.Figure(agreement.Terms).Unavailable().High+p.ExcludedUnavailable+p.Excused > 0
	})
}

// events lists the outages of an agreement's periods. One that spans two periods has a row in each.
func (d *document) events(agreement model.SLA) []layout.Block {
	type periodEvent struct {
		*model.Event
		period string
	}
	var all []periodEvent
	var counted, excused int64
	unlisted := 0
	for _, p := range agreement.Periods {
		for i := range p.Events {
			all = append(all, periodEvent{&p.Events[i], p.Title})
			excused += p.Events[i].Excluded
		}
		counted += p.Unavailable
		unlisted += p.EventsUnlisted
	}
	if len(all) == 0 {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{
		layout.Right("No."), layout.Left("Period"), layout.Left("Start"), layout.Left("End"),
		layout.Right("Counted, s"), layout.Right("Uncounted, s"), layout.Right("Credit"), layout.Prose("Cause"),
	}}
	zone := d.zoneOf(agreement.Terms)
	said := remarks{}
	for _, i := range longest(all, d.listLimit, func(e periodEvent) int64 { return e.Unavailable }) {
		event := all[i]
		start, end := edges(event.Period, zone, said)
		r := t.Add(words.Number(i+1), onlyIf(len(agreement.Periods) > 1, event.period), start, end,
			words.Number(event.Unavailable), onlyIf(excused > 0, words.Number(event.Excluded)),
			onlyIf(event.Credit > 0, words.Share(event.Credit, 0)), causeInWords(event.Period))
		r.Note(words.Excusals(event.Excused))
		if event.End != nil && event.End.Unix()-event.Start.Unix() != event.Unavailable+event.Excluded && !event.Approximate {
			r.Note("the rest of its length is outside the period, was not observed, or is not under this SLA")
		}
		if event.Credit > 0 && event.Length != event.Unavailable {
			r.Note("its credit goes by all of its seconds that count: " + words.Seconds(event.Length))
		}
	}
	shown := len(t.Rows)
	if shown > 1 {
		t.AddTotal("", "", "Total", "", words.Number(counted), onlyIf(excused > 0 && unlisted == 0, words.Number(excused)), "", "")
	}
	t.DropEmptyColumns()
	if zone.String() != d.zone.String() {
		said["These times are those of "+zone.String()+"."] = true
	}
	return slices.Concat(shortenedNotice(shown, len(all), unlisted), []layout.Block{t}, said.blocks())
}

// zoneOf returns the zone by which an agreement counts.
func (d *document) zoneOf(terms sla.Summary) *time.Location {
	if terms.Timezone != d.Window.Timezone {
		if zone, err := calendar.LoadZone(terms.Timezone); err == nil {
			return zone
		}
	}
	return d.zone
}

// creditWorking says how a period's credit and amount follow from its figures. It is empty if it earns none.
func creditWorking(p model.SLAPeriod) (said []string) {
	if p.Credit == 0 {
		return nil
	}
	credit := words.Share(p.Credit, 0)
	if len(p.Reasons) > 0 {
		said = append(said, words.Sentence(words.Capitalized(words.Reasons(p.Reasons))))
	}
	earned := words.Joined(" and ",
		onlyIf(p.CreditForPeriod > 0, words.Share(p.CreditForPeriod, 0)+" for the period"),
		onlyIf(p.CreditForOutages > 0, words.Share(p.CreditForOutages, 0)+" for single outages"))
	switch {
	case p.Capped:
		said = append(said, fmt.Sprintf("That earns %s, which the cap limits to %s.", earned, credit))
	case p.CreditForPeriod > 0 && p.CreditForOutages > 0:
		said = append(said, fmt.Sprintf("That earns %s, which the terms combine to %s.", earned, credit))
	default:
		said = append(said, fmt.Sprintf("That earns %s.", cmp.Or(earned, credit)))
	}
	if p.Fee == "" {
		return said
	}
	if p.WholeSeconds > 0 {
		said = append(said, fmt.Sprintf("The fee is that for %s of the period's %s.", calendar.FormatSeconds(p.FeeSeconds), calendar.FormatSeconds(p.WholeSeconds)))
	}
	said = append(said, fmt.Sprintf("%s of the fee of %s is %s.", credit, p.Currency.Format(p.Fee), p.Currency.Format(p.Amount)))
	return said
}
