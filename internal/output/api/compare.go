package api

import (
	"net/http"
	"strconv"
	"time"

	"availmon/internal/node"
	"availmon/internal/node/compare"
)

// ComparePath takes what an import would send, and says where it differs from the store. It writes nothing.
const ComparePath = "/api/v1/compare"

// maxCompareBody is twice what the command sends at a time.
const maxCompareBody = 128 << 20

func (s *Server) compareLines(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	options := compare.Options{Limit: compare.MaxListed}
	if values.Has("all") {
		if options.All, err = strconv.ParseBool(values.Get("all")); err != nil {
			return node.Errorf(node.Invalid, "all is %.40q, not true or false", values.Get("all"))
		}
	}
	if values.Has("limit") {
		options.Limit, err = strconv.Atoi(values.Get("limit"))
		if err != nil || options.Limit < 0 || options.Limit > compare.MaxListed {
			return node.Errorf(node.Invalid, "limit is %.40q, not a number from 0 to %d", values.Get("limit"), compare.MaxListed)
		}
	}
	release, err := s.slot(r.Context(), w)
	if err != nil {
		return err
	}
	defer release()
	extendDeadlines(w, 10*time.Minute)
	result, err := compare.Lines(r.Context(), s.node, http.MaxBytesReader(w, r.Body, maxCompareBody), options)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, result)
}
