package archive

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/report"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// period is what an issue is about: a month, a year, or a statement on some days.
// Its name and suffix identify it for good, whatever the config later calls for.
type period struct {
	name   string // its days, such as 2025-03
	suffix string // empty for a month or a year; else allSLAsSuffix, or that of an SLA

	window model.Window
	reach  statemachine.Span // the window, and the periods of the SLAs that a statement has
	last   calendar.Date     // its last day, in the zone in which it is cut
	slas   []*sla.SLA        // those that a statement is on

	// wanted says that the config calls for the period. One that is not is only revised.
	wanted bool
	// withdrawn says that a statement's SLA is gone, or no longer has this period.
	withdrawn bool
}

// allSLAsSuffix marks a customer's one statement for a month.
const allSLAsSuffix = "-statement"

func (p *period) id() string { return p.name + p.suffix }

// periods returns those that were issued or that the config calls for, if they have ended.
// Withdrawn ones come first, so that at no moment do two statements credit one outage.
func (l *look) periods(traces []*trace) []*period {
	since := l.cfg.Reports.FirstDate()
	first := cmp.Or(l.memory.First, l.now)
	for _, t := range traces {
		first = min(first, t.since)
	}
	wanted := l.wantedPeriods(statemachine.Span{Start: max(first, since.Midnight(l.cfg.Zone)), End: l.now})
	isWanted := map[string]bool{}
	for _, p := range wanted {
		isWanted[p.id()] = true
	}
	var all []*period
	for _, id := range slices.Sorted(maps.Keys(l.ledgers)) {
		if isWanted[id] {
			continue
		}
		if p := l.formerPeriod(id); p != nil && p.last >= since {
			all = append(all, p)
		}
	}
	return slices.DeleteFunc(append(all, wanted...), func(p *period) bool { return p.reach.End > l.now })
}

// wantedPeriods returns the months and years in a span, and then the statements.
func (l *look) wantedPeriods(span statemachine.Span) (periods []*period) {
	zone := l.cfg.Zone
	var statements []*period
	for m := monthOf(span.Start, zone); (m + 1).start(zone) <= span.End; m++ {
		year, monthOfYear := m.date()
		windows := []model.Window{validWindow(model.CalendarMonth(year, monthOfYear, zone, l.now))}
		if monthOfYear == time.December {
			windows = append(windows, validWindow(model.CalendarYear(year, zone, l.now)))
		}
		for _, w := range windows {
			if slices.Contains(l.cfg.Reports.Periods, w.Kind) {
				periods = append(periods, calendarPeriod(w))
			}
		}
		if w := windows[0]; l.cfg.Reports.PerCustomer() && w.Kind != "" {
			statements = append(statements, l.allSLAsPeriod(w))
		}
	}
	for _, agreement := range l.cfg.SLAs {
		for _, own := range agreement.Periods(span) {
			if p := l.slaPeriod(agreement, own); p != nil {
				statements = append(statements, p)
			}
		}
	}
	periods = append(periods, statements...)
	for _, p := range periods {
		p.wanted = true
	}
	return periods
}

// validWindow returns a window of no kind for a date beyond those that can be reported.
func validWindow(w model.Window, err error) model.Window {
	if err != nil {
		return model.Window{}
	}
	return w
}

func calendarPeriod(w model.Window) *period {
	_, last := w.Dates()
	return &period{name: report.PeriodName(w, nil), window: w, reach: w.Span(), last: last}
}

// slaPeriod returns nil for dates that cannot be reported.
func (l *look) slaPeriod(agreement *sla.SLA, own sla.Period) *period {
	w, err := model.NewWindow(model.KindSpan, own.Start, own.End, l.cfg.Zone, l.now)
	if err != nil {
		return nil
	}
	return &period{
		name: report.PeriodName(w, agreement.Zone), suffix: l.memory.Suffixes[agreement.Name],
		window: w, reach: own.Span, last: calendar.DateOf(own.End-1, agreement.Zone), slas: []*sla.SLA{agreement},
	}
}

// allSLAsPeriod returns the statement on the periods whose last day is in a month, under every SLA but suppliers'.
func (l *look) allSLAsPeriod(month model.Window) *period {
	p := calendarPeriod(month)
	p.suffix = allSLAsSuffix
	first, last := month.Dates()
	for _, agreement := range l.cfg.SLAs {
		days := statemachine.Span{Start: first.Midnight(agreement.Zone), End: (last + 1).Midnight(agreement.Zone)}
		for _, own := range agreement.Periods(days) {
			if own.End <= days.End && agreement.Supplier == "" {
				p.slas = append(p.slas, agreement)
				p.reach = p.reach.Hull(own.Span)
			}
		}
	}
	p.withdrawn = p.slas == nil
	return p
}

// periodID splits an id into the first day, the last, the year, the month and the suffix.
var periodID = regexp.MustCompile(`^(?:(\d{4}-\d\d-\d\d)-to-(\d{4}-\d\d-\d\d)|(\d{4})(-\d\d)?)(-s.*)?$`)

// windowOf returns the days that an id names in the configured zone, and its suffix. It gives no kind for what is no id.
func (l *look) windowOf(id string) (_ model.Window, suffix string) {
	zone := l.cfg.Zone
	parts := periodID.FindStringSubmatch(id)
	if parts == nil {
		return model.Window{}, ""
	}
	first, err := calendar.ParseDate(cmp.Or(parts[1], parts[3]+cmp.Or(parts[4], "-01")+"-01"))
	year, monthOfYear, _ := first.UTC().Date()
	switch {
	case err != nil:
		return model.Window{}, ""
	case parts[4] != "":
		return validWindow(model.CalendarMonth(year, monthOfYear, zone, l.now)), parts[5]
	case parts[3] != "":
		return validWindow(model.CalendarYear(year, zone, l.now)), parts[5]
	}
	last, _ := calendar.ParseDate(parts[2]) // if it is none, the window is refused
	return validWindow(model.NewWindow(model.KindSpan, first.Midnight(zone), (last + 1).Midnight(zone), zone, l.now)), parts[5]
}

// formerPeriod returns a period that was issued and that the config no longer calls for.
// It is nil for an SLA that had left the config before the archive began to remember names.
func (l *look) formerPeriod(id string) *period {
	w, suffix := l.windowOf(id)
	switch {
	case w.Kind == "":
		return nil
	case suffix == "":
		return calendarPeriod(w)
	case suffix == allSLAsSuffix:
		return l.allSLAsPeriod(w)
	}
	name, known := l.slaNames[suffix]
	if !known {
		return nil
	}
	// The SLA may still have the period, just before the span in which wanted ones were looked for.
	if agreement := sla.Named(name, l.cfg.SLAs); agreement != nil {
		for _, own := range agreement.Periods(w.Span()) {
			if p := l.slaPeriod(agreement, own); p != nil && p.id() == id {
				return p
			}
		}
	}
	p := calendarPeriod(w)
	p.name = id[:len(id)-len(suffix)]
	p.suffix = suffix
	p.withdrawn = true
	return p
}
