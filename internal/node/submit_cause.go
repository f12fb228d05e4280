package node

import (
	"cmp"
	"context"

	"availmon/internal/assess"
	"availmon/internal/assess/incident"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/record"
	"availmon/statemachine"
)

// longestBin is read on each side of a cause, so that a bin is seen whole.
const longestBin = 32 * 86400

// readForCause loads a link around a span. It returns nil if the link has gone or has no direction yet.
func (n *Node) readForCause(id string, span statemachine.Span) (*assess.Subject, error) {
	return n.readSubject(id, n.Now(), statemachine.Span{Start: span.Start - longestBin, End: span.End + longestBin})
}

// outageAt returns all the seconds that the outages in span may have struck, in the scope that a cause is for.
// It is empty where there is none. Exclusions do not matter: an outage in planned work can have a cause too.
func outageAt(s *assess.Subject, r *record.Record, span statemachine.Span) statemachine.Span {
	if s == nil {
		return statemachine.Span{}
	}
	return s.Reach(scopeOfCause(s, r), span)
}

func scopeOfCause(s *assess.Subject, r *record.Record) int {
	if r.Direction != "" {
		return max(s.Link.Direction(r.Direction), 0)
	}
	return s.ScopeCount() - 1
}

// widenToOutage sets From and To of a cause to the outage that holds the second From.
// For an outage from bins it takes the whole bins, so the cause stays when the exact times come.
func (n *Node) widenToOutage(r *record.Record) error {
	zone, err := r.Zone(n.Config().Zone)
	if err != nil {
		return invalid(err)
	}
	at, err := calendar.ParseInstant(r.From, zone)
	if err != nil {
		return invalid(err)
	}
	second := statemachine.Span{Start: at, End: at + 1}
	s, err := n.readForCause(r.Links[0], second)
	if err != nil {
		return err
	}
	reach := outageAt(s, r, second)
	if reach.Empty() {
		return Errorf(NotFound, "%q was not in an outage at %s", r.Links[0], r.From)
	}
	n.setSpan(r, reach)
	return nil
}

// setSpan gives a cause the span of an outage. One that lasts is taken up to the end of the evidence.
func (n *Node) setSpan(r *record.Record, outage statemachine.Span) {
	r.From = calendar.FormatInstant(outage.Start)
	r.To = calendar.FormatInstant(min(outage.End, n.Monitor.Extent(r.Links[0]).End))
}

// checkCause refuses a cause that meets no outage. One that names the guessed edges of an outage from bins gets the whole bins.
func (n *Node) checkCause(r *record.Record) error {
	s, err := n.readForCause(r.Links[0], r.Span())
	if err != nil {
		return err
	}
	reach := outageAt(s, r, r.Span())
	if reach.Empty() {
		return Errorf(NotFound, "%q has no outage from %s to %s", r.Links[0], r.From, r.To)
	}
	if s.Guessed(r.Span()) {
		n.setSpan(r, reach)
	}
	return nil
}

// addIncidentCause adds a cause for each outage of an incident.
func (n *Node) addIncidentCause(ctx context.Context, b *batch, draft Draft) error {
	if draft.Kind != record.Cause || !draft.Empty() || draft.From+draft.To+draft.Direction != "" {
		return Errorf(Invalid, "incident belongs in a cause, in place of its link, direction and times")
	}
	found, err := n.Incident(ctx, draft.Incident)
	if err != nil {
		return err
	}
	for _, outage := range found.Outages {
		r := draft.Record
		if outage.Cause != nil { // an SLA may need the ticket that it has
			r.Ticket = cmp.Or(r.Ticket, outage.Cause.Ticket)
		}
		if err := n.addOutageCause(b, r, outage); err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) addOutageCause(b *batch, r record.Record, outage *model.IncidentOutage) error {
	r.Links = []string{outage.Link}
	n.setSpan(&r, incident.Reach(outage))
	return n.checkAlone(b.add(r))
}

// Acceptance says which suggested causes to put on record.
type Acceptance struct {
	Who      string `json:"who"`
	Cause    string `json:"cause,omitempty"`    // only suggestions of this kind
	Incident string `json:"incident,omitempty"` // only this incident's, whatever the window
	Ticket   string `json:"ticket,omitempty"`
}

// AcceptSuggested records the suggested cause of each outage that has one, in a selection.
func (n *Node) AcceptSuggested(ctx context.Context, q Selection, a Acceptance, dryRun bool) (*Recorded, error) {
	kind, err := objective.FindCause(a.Cause, n.Config().Causes())
	if err != nil && a.Cause != "" {
		return nil, invalid(err)
	}
	return n.record(ctx, dryRun, func(b *batch) error {
		outages, err := n.outagesToAccept(ctx, q, a.Incident)
		if err != nil {
			return err
		}
		for _, outage := range outages {
			suggested := outage.Suggested
			if suggested == nil || kind != "" && suggested.Kind != kind {
				continue
			}
			r := record.Record{Kind: record.Cause, Who: a.Who, Cause: suggested.Kind, Ticket: a.Ticket}
			r.Reason = "Suggested: " + suggested.Why
			if err := n.addOutageCause(b, r, outage); err != nil {
				return err
			}
		}
		return nil
	})
}

// outagesToAccept returns an incident's outages, or else those of the selected links and those that struck the selected paths.
func (n *Node) outagesToAccept(ctx context.Context, q Selection, id string) (outages []*model.IncidentOutage, err error) {
	if id != "" {
		found, err := n.Incident(ctx, id)
		if err != nil {
			return nil, err
		}
		return found.Outages, nil
	}
	incidents, selection, err := n.findIncidents(ctx, q, model.IncidentPage{Unexplained: true})
	if err != nil {
		return nil, err
	}
	for _, found := range incidents.Incidents {
		for _, outage := range found.Outages {
			if selection.Has(outage) {
				outages = append(outages, outage)
			}
		}
	}
	return outages, nil
}
