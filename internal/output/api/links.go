package api

import (
	"net/http"
	"time"

	"availmon/internal/terms/fleet"
)

// Links is the reply that describes every link and path.
type Links struct {
	Links    []Link `json:"links"`
	Timezone string `json:"timezone"`
	// UnconfiguredRoom is how many more links that are not in the config would be recorded.
	UnconfiguredRoom int `json:"unconfigured_room"`
}

// Link describes a link or a path as it is now.
type Link struct {
	ID         string            `json:"id"`
	FormerIDs  []string          `json:"former_ids,omitempty"`
	Name       string            `json:"name,omitempty"`
	Labels     map[string]string `json:"labels,omitempty"`
	Directions []string          `json:"directions"` // one that is not configured may still gain a second
	Configured bool              `json:"configured"`
	Retired    bool              `json:"retired,omitempty"` // its service is over
	Route      string            `json:"route,omitempty"`   // set on a path
	SESShare   float64           `json:"ses_share"`
	Versions   []Version         `json:"versions,omitempty"` // oldest first; only where there are several
}

// Version is a link or a path from one dated change to the next.
type Version struct {
	From   *time.Time        `json:"from"` // nil on the first
	Name   string            `json:"name,omitempty"`
	Labels map[string]string `json:"labels,omitempty"`
	Route  string            `json:"route,omitempty"`
}

// Terms returns what a selector needs of the link: its ids, and its labels over time.
func (l *Link) Terms() *fleet.Link {
	versions := []*fleet.Link{{ID: l.ID, Labels: l.Labels}}
	if len(l.Versions) > 0 {
		versions = nil
	}
	for _, v := range l.Versions {
		version := &fleet.Link{ID: l.ID, Labels: v.Labels}
		if v.From != nil {
			version.From = v.From.Unix()
		}
		versions = append(versions, version)
	}
	fleet.Join(versions, l.FormerIDs)
	return versions[0]
}

func (s *Server) links(w http.ResponseWriter, _ *http.Request) error {
	cfg := s.node.Config()
	now := s.node.Now()
	list := Links{Links: []Link{}, Timezone: cfg.Zone.String(), UnconfiguredRoom: cfg.Limits.UnconfiguredLinks}
	for _, l := range s.node.Monitor.Links() {
		if !l.Configured && list.UnconfiguredRoom > 0 {
			list.UnconfiguredRoom--
		}
		list.Links = append(list.Links, describeLink(l.At(now), now, cfg.Zone))
	}
	return reply(w, http.StatusOK, list)
}

func describeLink(l *fleet.Link, now int64, zone *time.Location) Link {
	link := Link{
		ID: l.ID, FormerIDs: l.FormerIDs(), Name: l.Name, Labels: l.Labels, Directions: l.Directions,
		Configured: l.Configured, Retired: l.Retired(now), Route: routeOf(l), SESShare: float64(l.SESShare) / 1e6,
	}
	if versions := l.Versions(); len(versions) > 1 {
		for i, v := range versions {
			link.Versions = append(link.Versions, Version{orNull(timeIn(zone, v.From), i > 0), v.Name, v.Labels, routeOf(v)})
		}
	}
	return link
}

// routeOf is empty for a link.
func routeOf(l *fleet.Link) string {
	if l.Route == nil {
		return ""
	}
	return l.Route.String()
}
