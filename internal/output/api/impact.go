package api

import (
	"net/http"

	"availmon/internal/node/impact"
)

// ImpactPath is served only to trusted callers. It takes the terms of an edited config, and says what they would change.
const ImpactPath = "/api/v1/impact"

func (s *Server) impact(w http.ResponseWriter, r *http.Request) error {
	found, err := impact.Compare(r.Context(), s.node, r.Body)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, found)
}
