package api

import (
	"cmp"
	"net/http"

	"availmon/internal/node/backup"
	"availmon/store"
)

// VerifyPath is served on the control socket only, and is no part of the public API.
const VerifyPath = "/control/verify"

func (s *Server) verify(w http.ResponseWriter, r *http.Request) error {
	var summary backup.Summary
	var faults error
	err := s.node.Inspect(r.Context(), func(v *store.View) { summary, faults = backup.Verify(v) })
	if err = cmp.Or(err, faults); err != nil {
		return err
	}
	return reply(w, http.StatusOK, summary)
}
