package api

import (
	"net/http"
	"strconv"

	"availmon/internal/node"
	"availmon/internal/output/archive"
)

// IssuesPath issues the reports and statements of a month or a year.
const IssuesPath = "/api/v1/issues"

func (s *Server) issue(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	for key, given := range values {
		if key != "period" && key != "dry_run" || len(given) > 1 {
			return node.Errorf(node.Invalid, "the parameters are period and dry_run, once each, and not %.40q", key)
		}
	}
	dryRun := false
	if values.Has("dry_run") {
		if dryRun, err = strconv.ParseBool(values.Get("dry_run")); err != nil {
			return node.Errorf(node.Invalid, "dry_run is %.40q, not true or false", values.Get("dry_run"))
		}
	}
	release, err := s.slot(r.Context(), w)
	if err != nil {
		return err
	}
	defer release()
	closing, err := archive.Issue(r.Context(), s.node, values.Get("period"), dryRun)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, closing)
}
