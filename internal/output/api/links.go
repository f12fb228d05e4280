package api

import "net/http"

// Links is the reply that describes every link and path.
type Links struct {
	Links []Link `json:"links"`
	// UnconfiguredRoom is how many more links that are not in the config would be recorded.
	UnconfiguredRoom int `json:"unconfigured_room"`
}

// Link describes a link or a path.
type Link struct {
	ID         string            `json:"id"`
	Name       string            `json:"name,omitempty"`
	Labels     map[string]string `json:"labels,omitempty"`
	Directions []string          `json:"directions"` // one that is not configured may still gain a second
	Configured bool              `json:"configured"`
	Route      string            `json:"route,omitempty"` // set on a path
	SESShare   float64           `json:"ses_share"`
}

func (s *Server) links(w http.ResponseWriter, _ *http.Request) error {
	list := Links{Links: []Link{}, UnconfiguredRoom: s.node.Config().Limits.UnconfiguredLinks}
	for _, l := range s.node.Monitor.Links() {
		link := Link{ID: l.ID, Name: l.Name, Labels: l.Labels, Directions: l.Directions, Configured: l.Configured, SESShare: float64(l.SESShare) / 1e6}
		if l.Route != nil {
			link.Route = l.Route.String()
		}
		if !l.Configured && list.UnconfiguredRoom > 0 {
			list.UnconfiguredRoom--
		}
		list.Links = append(list.Links, link)
	}
	return reply(w, http.StatusOK, list)
}
