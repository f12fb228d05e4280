package node

import (
	"context"
	"errors"

	"availmon/internal/assess"
	"availmon/internal/assess/incident"
	"availmon/internal/assess/model"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Incidents returns those in the selection's window that have one of its links or paths, costliest first.
func (n *Node) Incidents(ctx context.Context, q Selection, page model.IncidentPage) (*model.Incidents, error) {
	found, _, err := n.findIncidents(ctx, q, page)
	return found, err
}

// Incident returns one incident, whole.
func (n *Node) Incident(ctx context.Context, id string) (*model.Incident, error) {
	if err := incident.CheckID(id); err != nil {
		return nil, invalid(err)
	}
	found, err := n.incidentFinder().ByID(ctx, id)
	if found == nil && err == nil {
		return nil, Errorf(NotFound, "no incident has the id %q; 'availmon incidents' lists them", id)
	}
	return found, err
}

func (n *Node) findIncidents(ctx context.Context, q Selection, page model.IncidentPage) (*model.Incidents, incident.Selection, error) {
	links, agreement, err := n.Select(q)
	if err != nil {
		return nil, nil, err
	}
	selection := incident.Selection{}
	for _, link := range links {
		during := fleet.Selector{Labels: q.Selector.Labels}.Spans(link, q.Window.Span())
		if agreement != nil {
			during = during.Intersect(agreement.Selector.Spans(link, q.Window.Span()))
		}
		selection[link.ID] = during
	}
	found, err := n.incidentFinder().In(ctx, q.Window, selection, page)
	if errors.Is(err, incident.ErrTooMany) {
		err = invalid(err)
	}
	if err != nil {
		return nil, nil, err
	}
	found.Selection = DescribeWithSLA(q)
	return found, selection, nil
}

func (n *Node) incidentFinder() *incident.Finder {
	cfg := n.Config()
	now := n.Now()
	return &incident.Finder{
		Links: n.Monitor.Links(), CustomerLabel: cfg.Reports.CustomerLabel, Zone: cfg.Zone, Now: now,
		Options: assess.Options{Fleet: n.Monitor, SharedRisk: cfg.SharedRisk},
		Visit: func(id string, span statemachine.Span, use func(*assess.Subject) error) error {
			return n.visitCounted(id, now, span, use)
		},
	}
}
