package roster

import (
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
	"availmon/statemachine"
)

// agreement makes a roster that of one SLA over a window. Its links and their periods are then the
// statement's, so they include a link that has since retired or changed tier.
type agreement struct {
	sla       *sla.SLA
	selection node.Selection // without search and states
	assessor  *assess.Assessor
	reach     statemachine.Span

	links    []*fleet.Link
	stamp    live.Stamp // the fleet's, when links were selected
	selected time.Time
	failure  error // of the last sweep
}

const (
	// maxAgreements is how many such rosters are cached.
	maxAgreements = 8
	// A period costs far more than live figures, so fewer rows take their turn each second.
	agreementRotationRows = 200
	// reselectAfter bounds how long a link that reports for the first time can be missing.
	reselectAfter = 10 * time.Second
)

// DefaultPeriod returns the period that is running, or else the one nearest to now.
func DefaultPeriod(terms *sla.SLA, now int64) sla.Period {
	if begun := terms.Periods(statemachine.Span{End: now + 1}); len(begun) > 0 {
		return begun[len(begun)-1]
	}
	first := terms.Starts.Midnight(terms.Zone)
	return terms.Periods(statemachine.Span{Start: first, End: first + 1})[0]
}

// under returns the roster of a query's SLA, window, links and labels.
func (r *Roster) under(q *Query) *Roster {
	selection := node.Selection{Window: q.Window, Selector: q.Selector, SLA: q.SLA}
	key := fmt.Sprintf("%p %v %q %q", q.sla, q.Window.Span(), q.Selector.Links, q.Selector.Labels)
	r.mu.Lock()
	defer r.mu.Unlock()
	if cached := r.agreements[key]; cached != nil {
		return cached
	}
	assessor := assess.NewAssessor(q.Window, assess.Options{Labels: q.Selector.Labels, SLA: q.sla})
	under := &Roster{node: r.node, rotationRows: agreementRotationRows, agreement: &agreement{
		sla: q.sla, selection: selection, assessor: assessor, reach: assessor.Reach([]*sla.SLA{q.sla}),
	}}
	remember(&r.agreements, maxAgreements, key, under)
	return under
}

// reselect brings the list of links up to date.
func (a *agreement) reselect(n *node.Node, fresh bool) error {
	stamp := n.Monitor.Stamp()
	if !fresh && stamp == a.stamp && time.Since(a.selected) < reselectAfter {
		return nil
	}
	links, _, err := n.Select(a.selection)
	if err != nil && !errors.Is(err, node.ErrNoMatch) {
		return err
	}
	a.links = links
	a.stamp = stamp
	a.selected = time.Now()
	return nil
}

func (a *agreement) statuses(n *node.Node, now int64) iter.Seq[*live.Status] {
	return func(yield func(*live.Status) bool) {
		var status live.Status
		for _, link := range a.links {
			if n.Monitor.StatusInto(&status, link.ID, now) && !yield(&status) {
				return
			}
		}
	}
}

// judge lets the agreement's periods decide a row's place, in place of the running periods of all its SLAs.
func (a *agreement) judge(r *row, n *node.Node, status *live.Status) {
	settled := r.entry != nil && r.entryStamp == status.Stamp && r.entryAt >= a.reach.End
	if !settled {
		subject, err := n.Monitor.Read(r.link.ID, status.Now, a.reach)
		if err != nil {
			a.failure = node.Errorf(node.Unavailable, "%w", err)
			r.stale = true
		}
		if subject == nil {
			return
		}
		entry := a.assessor.Assess(subject)
		entry.Scopes = nil // only the periods are kept
		r.entry = entry
		r.entryStamp = status.Stamp
		r.entryAt = status.Now
	}
	r.verdicts &^= slaBreached | slaAtRisk
	r.bad.sla = -1
	for _, item := range r.entry.SLAs {
		for i := range item.Periods {
			period := &item.Periods[i]
			running := !period.Ended && period.From.Unix() <= status.Now
			r.verdicts.set(slaBreached, period.Verdict == figure.Breached)
			r.verdicts.set(slaAtRisk, running && slices.Contains(r.slasAtRisk, a.sla))
			r.bad.sla = max(r.bad.sla, period.Figure(item.Terms).Rank().Nearness)
		}
	}
}

// total adds up the periods of some entries, as a statement does.
func (a *agreement) total(entries []*model.Entry) *model.Statement {
	return model.NewStatement(a.sla.Name, a.sla.Summary(), entries)
}
