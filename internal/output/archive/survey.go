package archive

import (
	"context"
	"fmt"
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

func (m month) start(zone *time.Location) int64 {
	year, within := m.date()
	return calendar.NewDate(year, within, 1).Midnight(zone)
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

// surveyBatch bounds the memory of a survey, and keeps forty years of its months within what a report holds.
const surveyBatch = 250

// survey returns the traces in the order of the monitor's links.
func (l *look) survey(ctx context.Context) (traces []*trace, err error) {
	zone := l.cfg.Zone
	earliest := monthOf(l.cfg.Reports.FirstDate().Midnight(zone), zone) / 12 * 12 // its year is reported whole
	for _, link := range l.node.Monitor.Links() {
		if extent := l.node.Monitor.Extent(link.ID); !extent.Empty() && extent.Start < l.now {
			traces = append(traces, &trace{link: link, since: extent.Start, first: max(monthOf(extent.Start, zone), earliest)})
		}
	}
	byAge := slices.SortedStableFunc(slices.Values(traces), func(a, b *trace) int { return int(a.first - b.first) })
	for batch := range slices.Chunk(byAge, surveyBatch) {
		if batch[0].first.start(zone) >= l.now {
			break
		}
		if err := l.surveyBatch(ctx, batch); err != nil {
			return nil, err
		}
	}
	return traces, nil
}

func (l *look) surveyBatch(ctx context.Context, batch []*trace) error {
	zone, first := l.cfg.Zone, batch[0].first
	window, err := model.NewWindow(model.KindSpan, first.start(zone), l.now, zone, l.now)
	if err != nil {
		return err
	}
	q := node.Query{Months: true}
	q.Window = window
	byID := map[string]*trace{}
	for _, t := range batch {
		q.Selector.Links = append(q.Selector.Links, t.link.ID)
		byID[t.link.ID] = t
	}
	r, err := l.report(ctx, q)
	if err != nil {
		return err
	}
	if len(r.Abridged) > 0 {
		return fmt.Errorf("there are too many months since %s; set reports.since", window.From.Format(time.DateOnly))
	}
	for _, e := range r.Entries() {
		t := byID[e.ID]
		if t == nil {
			return errReloaded
		}
		t.months = make([]monthTrace, max(monthOf(l.now-1, zone)-t.first+1, 0))
		for _, name := range e.ScopeNames() {
			for i := range t.months {
				m := &e.Scopes[name].Months[i+int(t.first-first)]
				own := &t.months[i]
				own.addCounts(m.Counts, m.Bounds)
				own.observed = max(own.observed, m.Observed())
			}
		}
		for _, agreement := range e.SLAs {
			for _, p := range agreement.Periods {
				if i := int(monthOf(p.To.Unix()-1, zone) - t.first); p.Ended && i >= 0 && i < len(t.months) {
					t.months[i].addText(agreement.Name + string(p.Verdict))
					t.months[i].add(p.From.Unix(), int64(p.Credit*1e9))
					t.months[i].addCounts(p.Counts, p.Bounds)
				}
			}
		}
	}
	return nil
}

// addTerms adds what, besides its counts, decides a link's verdict on a year.
func (d *digest) addTerms(link *fleet.Link, year statemachine.Span) {
	*d = digest(depend.Print(*d).Version(link.At(year.End-1), depend.Counting|depend.Judging))
}
