package api

import (
	"cmp"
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
		{"GET", "/api/v1/levels", toRead, s.levels},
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
			return nil, node.Errorf(node.Invalid, "%q is not a parameter; there are %s", key, cmp.Or(strings.Join(slices.Compact(slices.Sorted(slices.Values(slices.Concat(repeatable, once)))), ", "), "none"))
		case len(given) > 1:
			return nil, node.Errorf(node.Invalid, "%s is given more than once", key)
		}
	}
	return values, nil
}

// narrow resolves a selection's search and states into the links that the page shows for them.
func (s *Server) narrow(_ *http.Request, selection *node.Selection) error {
	return s.roster.Narrow(selection)
}
