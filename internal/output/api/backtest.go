package api

import (
	"net/http"
	"strconv"

	"availmon/internal/node"
	"availmon/internal/terms/fleet"
)

// BacktestPath is served on the control socket only, and is no part of the public API.
const BacktestPath = "/control/backtest"

func (s *Server) backtest(w http.ResponseWriter, r *http.Request) error {
	values := r.URL.Query()
	labels, err := fleet.ParseLabels(values["label"])
	if err != nil {
		return node.Errorf(node.Invalid, "%w", err)
	}
	every, err := strconv.Atoi(values.Get("every"))
	if err != nil || every < 0 || every > 60 {
		return node.Errorf(node.Invalid, "--every is %s, not a number of days from 1 to 60", values.Get("every"))
	}
	score, err := s.node.Backtest(r.Context(), fleet.Selector{Links: values["link"], Labels: labels}, every)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, score)
}
