package roster

import (
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/assess/radio"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
)

// row is what the roster keeps of one link or path.
type row struct {
	link       *fleet.Link
	searchText string // made by the first search
	idRank     int32  // its place in the natural order of ids

	// These are from the last sweep.
	stamp    live.Stamp
	states   Troubles
	excluded bool
	stale    bool // its figures may be out of date
	notes    notes
	details  *details // nil for most links

	// These are from when its figures were last taken.
	figuredAt  int64
	verdicts   Troubles
	bad        badness
	slasAtRisk []*sla.SLA

	// In the roster of an SLA, these are the link's periods, and when they were assessed.
	entry      *model.Entry
	entryStamp live.Stamp
	entryAt    int64
}

// notes are what the alert rules add to a status, by scope.
type notes struct {
	forecasts      [3]*forecast.Forecast
	silent, atRisk [3]bool
}

func notesOf(status *live.Status) (n notes) {
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		n.forecasts[i] = scope.Forecast
		n.silent[i] = scope.Silent
		n.atRisk[i] = scope.AtRisk
	}
	return n
}

func (n *notes) annotate(status *live.Status) {
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		scope.Forecast = n.forecasts[i]
		scope.Silent = n.silent[i]
		scope.AtRisk = n.atRisk[i]
	}
}

// details are what the alert rules add that changes no figure and no order.
type details struct {
	customers      []string
	margins        [2]*radio.Margin // only those that are alarming
	errorsAlarming [2]bool
}

func detailsOf(status *live.Status) *details {
	found := details{customers: status.Customers}
	for i := range min(len(status.Scopes), len(found.margins)) {
		scope := &status.Scopes[i]
		if scope.Margin != nil && scope.Margin.Alarming {
			found.margins[i] = scope.Margin
		}
		found.errorsAlarming[i] = scope.ErrorsAlarming
	}
	if len(found.customers) == 0 && found.margins == [2]*radio.Margin{} && found.errorsAlarming == [2]bool{} {
		return nil
	}
	return new(found)
}

func (d *details) annotate(status *live.Status) {
	if d == nil {
		return
	}
	status.Customers = d.customers
	for i := range min(len(status.Scopes), len(d.margins)) {
		status.Scopes[i].Margin = d.margins[i]
		status.Scopes[i].ErrorsAlarming = d.errorsAlarming[i]
	}
}

// statusInto fills in the link's status, with figures and with what the alert rules said at the sweep: with the
// daemon stopped, asking them again would make each forecast anew. It is false if a reload has just removed the link.
func (r *row) statusInto(status *live.Status, n *node.Node, now int64) bool {
	if !n.Monitor.StatusInto(status, r.link.ID, now) {
		return false
	}
	r.notes.annotate(status)
	r.details.annotate(status)
	for i := range status.SLAs {
		status.SLAs[i].AtRisk = slices.Contains(r.slasAtRisk, status.SLAs[i].SLA)
	}
	return true
}

func (r *row) takeState(status *live.Status, observer Observer) {
	states := observer.troublesNow(status)
	notes := notesOf(status)
	if r.link != status.Link {
		r.link = status.Link
		r.searchText = ""
		r.stale = true
	}
	if status.Stamp != r.stamp || states != r.states || notes != r.notes {
		r.stale = true
	}
	r.stamp = status.Stamp
	r.states = states
	r.notes = notes
	r.details = detailsOf(status)
	r.excluded = status.Excluded
}

func (r *row) takeFigures(status *live.Status) {
	r.figuredAt = status.Now
	r.stale = false
	r.verdicts = 0
	r.verdicts.set(breached, status.Verdict == figure.Breached)
	r.verdicts.set(provisional, status.Verdict == figure.Provisional)
	r.slasAtRisk = nil
	for i := range status.SLAs {
		running := &status.SLAs[i]
		r.verdicts.set(slaBreached, running.Verdict == figure.Breached)
		if running.AtRisk {
			r.verdicts |= slaAtRisk
			r.slasAtRisk = append(r.slasAtRisk, running.SLA)
		}
	}
	_, r.bad = worstOf(status)
}

// troubles returns all that is wrong with the link. One that is breached is no longer at risk.
func (r *row) troubles() Troubles {
	if r.verdicts&breached != 0 {
		return r.states&^atRisk | r.verdicts
	}
	return r.states | r.verdicts
}

// rowMerge walks the old rows beside the monitor's links, both in order of id. It writes the
// new rows over the old ones, so that a sweep allocates nothing unless there is a new link.
type rowMerge struct {
	unread []row
	rows   []row
	copied bool // unread no longer shares memory with rows
}

// rowFor appends the link's row, which is its old one or else empty.
func (m *rowMerge) rowFor(link *fleet.Link) *row {
	for len(m.unread) > 0 && m.unread[0].link != link && m.unread[0].link.ID < link.ID {
		m.unread = m.unread[1:]
	}
	if len(m.unread) > 0 && (m.unread[0].link == link || m.unread[0].link.ID == link.ID) {
		m.rows = append(m.rows, m.unread[0])
		m.unread = m.unread[1:]
	} else {
		if !m.copied { // the new row would overwrite one that is still to be read
			m.unread = slices.Clone(m.unread)
			m.copied = true
		}
		m.rows = append(m.rows, row{})
	}
	return &m.rows[len(m.rows)-1]
}
