package api

import (
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"availmon/internal/node"
)

// viewRoutes are the routes that the page and `availmon status` use, and the description of all routes.
func (s *Server) viewRoutes() []route {
	return []route{
		{"GET", "/api/v1/status", toRead, s.status},
		{"GET", "/api/v1/labels", toRead, s.labels},
		{"GET", "/api/v1/evidence", toRead, s.evidence},
		{"GET", "/api/v1/schedule", toRead, s.schedule},
		{"GET", "/api/v1/openapi.yaml", toRead, serveOpenAPI},
	}
}

// onlyParameters returns a query that has no other keys than these, and those of once at most once.
func onlyParameters(r *http.Request, once []string, repeatable ...string) (url.Values, error) {
	values, err := parameters(r)
	if err != nil {
		return nil, err
	}
	for key, given := range values {
		switch {
		case slices.Contains(repeatable, key):
		case !slices.Contains(once, key):
			return nil, node.Errorf(node.Invalid, "%q is not a parameter; there are %s", key, cmp.Or(strings.Join(slices.Concat(repeatable, once), ", "), "none"))
		case len(given) > 1:
			return nil, node.Errorf(node.Invalid, "%s is given more than once", key)
		}
	}
	return values, nil
}

// maxLabelValues keeps a label that is different on every link from flooding a menu.
const maxLabelValues = 200

type label struct {
	Name   string   `json:"name"`
	Values []string `json:"values"`
	More   int      `json:"more"` // values left out
}

func (s *Server) labels(w http.ResponseWriter, r *http.Request) error {
	if _, err := onlyParameters(r, nil); err != nil {
		return err
	}
	seen := map[string]map[string]bool{}
	now := s.node.Now()
	for _, link := range s.node.Monitor.Links() {
		if link.Retired(now) {
			continue
		}
		for name, value := range link.At(now).Labels {
			if seen[name] == nil {
				seen[name] = map[string]bool{}
			}
			seen[name][value] = true
		}
	}
	list := []label{}
	for _, name := range slices.Sorted(maps.Keys(seen)) {
		values := slices.Sorted(maps.Keys(seen[name]))
		shown := min(len(values), maxLabelValues)
		list = append(list, label{name, values[:shown], len(values) - shown})
	}
	agreements := []string{}
	for _, agreement := range s.node.Config().SLAs {
		agreements = append(agreements, agreement.Name)
	}
	return reply(w, http.StatusOK, map[string]any{"labels": list, "slas": agreements})
}
