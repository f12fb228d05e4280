package node

import (
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/record"
	"availmon/internal/terms/sla"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// checkRecord checks a record by itself, and against the links, evidence and records that the node has now.
func (n *Node) checkRecord(r *record.Record) error {
	if err := n.checkLinks(r); err != nil {
		return err
	}
	if r.Kind == record.Retraction && len(r.Links) == 1 {
		if err := n.completeRetraction(r); err != nil {
			return err
		}
	}
	if r.Kind == record.Cause && len(r.Links) == 1 && r.From != "" && r.To == "" {
		if err := n.widenToOutage(r); err != nil {
			return err
		}
	}
	if err := n.checkAlone(r); err != nil {
		return err
	}
	switch r.Kind {
	case record.Exclusion:
		return n.checkExclusion(r)
	case record.Cause:
		return n.checkCause(r)
	case record.Withdrawal:
		_, err := n.withdrawable(r.Withdraws)
		return err
	}
	return nil
}

func (n *Node) checkLinks(r *record.Record) error {
	if strings.EqualFold(r.Direction, wire.Bidirectional) {
		r.Direction = ""
	}
	for _, id := range r.Links {
		link := n.Monitor.Link(id)
		switch {
		case link == nil:
			return UnknownLink(id)
		case r.Direction != "" && link.Direction(r.Direction) < 0 && (r.Kind != record.Retraction || n.retractable(r).Empty()):
			return Errorf(Invalid, "%q has no direction %q, only %s", id, r.Direction, strings.Join(link.Directions, " and "))
		case r.Kind == record.Retraction && link.Route != nil:
			return Errorf(Invalid, "%q is a path: retract the evidence of its members", id)
		}
	}
	return nil
}

// checkAlone checks a record by itself, and the names that it takes from the config.
func (n *Node) checkAlone(r *record.Record) error {
	cfg := n.Config()
	if r.Kind == record.Cause {
		cause, err := objective.FindCause(r.Cause, cfg.Causes())
		if err != nil {
			return invalid(err)
		}
		r.Cause = cause
	}
	if err := r.Check(cfg.Zone); err != nil {
		return invalid(err)
	}
	for _, name := range r.SLAs {
		if sla.Named(name, cfg.SLAs) == nil {
			return Errorf(NotFound, "no SLA has the name %q", name)
		}
	}
	return nil
}

func (n *Node) checkExclusion(r *record.Record) error {
	selected := slices.ContainsFunc(r.Links, func(id string) bool { return r.Ever(n.Monitor.Link(id)) })
	if !selected && !slices.ContainsFunc(n.Monitor.Links(), r.Ever) {
		return Errorf(NotFound, "no link or path matches %s", r.Selector)
	}
	return nil
}

// withdrawable returns a record that is to be withdrawn, or says why it cannot be.
func (n *Node) withdrawable(id string) (*record.Record, error) {
	target, withdrawn := n.Monitor.Record(id)
	switch {
	case target == nil:
		return nil, Errorf(NotFound, "no record has the id %q", id)
	case withdrawn:
		return nil, Errorf(Invalid, "the record %s is already withdrawn", target.ID)
	case target.Kind != record.Exclusion && target.Kind != record.Cause:
		return nil, Errorf(Invalid, "the record %s is a %s: only exclusions and causes can be withdrawn", target.ID, target.Kind)
	}
	return target, nil
}

// retractable returns the extent of the evidence that a retraction could remove.
// It includes directions that the config leaves out.
func (n *Node) retractable(r *record.Record) (extent statemachine.Span) {
	for direction, own := range n.Monitor.Stored(r.Links[0]) {
		if r.Covers(direction) {
			extent = extent.Hull(own)
		}
	}
	return extent
}

// completeRetraction fills in the link's former ids, and the span that All stands for.
// The record then means the same on any replica and at any time.
func (n *Node) completeRetraction(r *record.Record) error {
	link := n.Monitor.Link(r.Links[0])
	if link == nil {
		return UnknownLink(r.Links[0])
	}
	r.Links = []string{link.ID}
	r.Also = link.FormerIDs()
	if !r.All {
		return nil
	}
	extent := n.retractable(r)
	switch {
	case r.From != "" || r.To != "":
		return Errorf(Invalid, "all takes the place of from and to")
	case extent.Empty():
		return Errorf(NotFound, "%q has no evidence to retract", strings.TrimSpace(link.ID+" "+r.Direction))
	}
	r.All = false
	r.From = calendar.FormatInstant(extent.Start)
	r.To = calendar.FormatInstant(extent.End)
	return nil
}
