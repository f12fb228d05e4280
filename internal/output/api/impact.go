package api

import "net/http"

// ImpactPath is served only to trusted callers. It takes the terms of an edited config, and says what they would change.
const ImpactPath = "/api/v1/impact"

func (s *Server) impact(w http.ResponseWriter, r *http.Request) error {
	impact, err := s.node.Impact(r.Context(), r.Body)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, impact)
}
