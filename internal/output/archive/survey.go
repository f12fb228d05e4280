package archive

import (
	"context"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/node"
	"availmon/internal/terms/depend"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// To assess every issue anew would read each link's history once for each of its reports.
// A survey reads it once in all, and leaves a digest of each month. Only an issue whose
// digests have moved is assessed.

// digest stands for the values that were added to it, in their order.
type digest uint64

func (d *digest) add(values ...int64) { *d = digest(depend.Print(*d).Numbers(values...)) }

func (d *digest) addText(text string) { *d = digest(depend.Print(*d).Text(text)) }

func (d *digest) addCounts(c figure.Counts, bounds *figure.Bounds) {
	d.add(c.Available, c.Unavailable, c.Excluded, c.Suspect, c.Outages, c.LeftOut, c.SES, c.Uncounted)
	if bounds != nil {
		d.add(bounds.Unavailable[1], bounds.Outages[1], bounds.OI[1])
	}
}

// month counts from the year 0.
type month int

func monthOf(second int64, zone *time.Location) month {
	year, m, _ := calendar.DateOf(second, zone).UTC().Date()
	return month(12*year + int(m) - 1)
}

func (m month) date() (year int, _ time.Month) { return int(m / 12), time.Month(m%12 + 1) }

func (m month) january() month { return m / 12 * 12 }

func (m month) start(zone *time.Location) int64 {
	year, monthOfYear := m.date()
	return calendar.NewDate(year, monthOfYear, 1).Midnight(zone)
}

// trace is what a survey leaves of a link or path that has evidence.
type trace struct {
	link   *fleet.Link
	since  int64 // its first second of evidence
	first  month
	months []monthTrace
}

type monthTrace struct {
	digest         // of its counts, and of the periods of agreements that ended in it
	observed int64 // seconds, in the scope that has most
}

// over sums up the months from first to last.
func (t *trace) over(first, last month) (sum monthTrace) {
	for m := max(first, t.first); m <= last && int(m-t.first) < len(t.months); m++ {
		sum.add(int64(t.months[m-t.first].digest))
		sum.observed += t.months[m-t.first].observed
	}
	return sum
}

// surveyBatch bounds the memory of a survey.
const surveyBatch = 1000

// survey returns the traces in the order of the monitor's links. It reads
// year by year, since each year's outages are counted under its own objective.
func (l *look) survey(ctx context.Context, n *node.Node) (traces []*trace, err error) {
	zone := l.cfg.Zone
	earliest := monthOf(l.cfg.Reports.FirstDate().Midnight(zone), zone).january() // its year is reported whole
	present := monthOf(l.now-1, zone)
	oldest := present
	for _, link := range n.Monitor.Links() {
		if extent := n.Monitor.Extent(link.ID); !extent.Empty() && extent.Start < l.now {
			first := max(monthOf(extent.Start, zone), earliest)
			oldest = min(oldest, first)
			traces = append(traces, &trace{link: link, since: extent.Start, first: first, months: make([]monthTrace, max(present-first+1, 0))})
		}
	}
	for january := oldest.january(); january <= present; january += 12 {
		begun := slices.DeleteFunc(slices.Clone(traces), func(t *trace) bool { return t.first >= january+12 })
		for batch := range slices.Chunk(begun, surveyBatch) {
			if err := l.surveyYear(ctx, n, january, batch); err != nil {
				return nil, err
			}
		}
	}
	return traces, nil
}

func (l *look) surveyYear(ctx context.Context, n *node.Node, january month, batch []*trace) (err error) {
	zone := l.cfg.Zone
	q := node.Query{Months: true}
	q.Window, err = model.NewWindow(model.KindSpan, january.start(zone), min((january+12).start(zone), l.now), zone, l.now)
	if err != nil {
		return err
	}
	byID := map[string]*trace{}
	for _, t := range batch {
		q.Selector.Links = append(q.Selector.Links, t.link.ID)
		byID[t.link.ID] = t
	}
	r, err := l.report(ctx, n, q)
	if err != nil {
		return err
	}
	for _, e := range r.Entries() {
		t := byID[e.ID]
		if t == nil {
			return errReloaded
		}
		t.add(e, january, zone)
	}
	return nil
}

// month returns nil for one outside the trace.
func (t *trace) month(m month) *monthTrace {
	if i := int(m - t.first); 0 <= i && i < len(t.months) {
		return &t.months[i]
	}
	return nil
}

// add takes in a link's entry for one year.
func (t *trace) add(e *model.Entry, january month, zone *time.Location) {
	for _, name := range e.ScopeNames() {
		for i := range e.Scopes[name].Months {
			counted := &e.Scopes[name].Months[i]
			if own := t.month(january + month(i)); own != nil {
				own.addCounts(counted.Counts, counted.Bounds)
				own.add(counted.ExcludedUnavailable) // it decides the verdict without exclusions
				own.observed = max(own.observed, counted.Observed())
			}
		}
	}
	for _, agreement := range e.SLAs {
		for i := range agreement.Periods {
			p := &agreement.Periods[i]
			last := monthOf(p.To.Unix()-1, zone)
			if own := t.month(last); p.Ended && own != nil && last.january() == january {
				own.addSLAPeriod(agreement.Name, p)
			}
		}
	}
}

// addSLAPeriod adds the results of a period. They follow from all of the SLA's terms, and from the causes and tickets.
func (d *digest) addSLAPeriod(name string, p *model.SLAPeriod) {
	d.addCounts(p.Counts, p.Bounds)
	d.addBudget(p.Budget)
	d.add(p.From.Unix(), int64(p.Credit*1e9), int64(p.CreditAtMost*1e9))
	texts := []string{name, string(p.Verdict), string(p.Currency), string(p.Fee), string(p.Amount)}
	*d = digest(depend.Print(*d).Texts(texts).Texts(p.Flags))
}

// addTerms adds what, besides its counts, decides a link's verdict on a year.
func (d *digest) addTerms(link *fleet.Link, year statemachine.Span) {
	*d = digest(depend.Print(*d).Version(link.At(year.End-1), depend.Counting|depend.Judging))
}
