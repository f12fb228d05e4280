package node

import (
	"context"
	"slices"

	"availmon/internal/assess/backtest"
	"availmon/internal/terms/fleet"
)

// backtestDays is about how many link-days a back-test forecasts unless told how often, which keeps it to a minute or so.
const backtestDays = 50_000

// Backtest scores the forecast on the history of the selected links, with one made every so many days. With zero it chooses.
func (n *Node) Backtest(ctx context.Context, selector fleet.Selector, every int) (*backtest.Score, error) {
	for _, id := range selector.Links {
		if n.Monitor.Link(id) == nil {
			return nil, UnknownLink(id)
		}
	}
	cfg := n.Config()
	now := n.Now()
	days := int64(0)
	links := slices.DeleteFunc(n.Monitor.Links(), func(link *fleet.Link) bool {
		return !selector.Ever(link) || !link.EverHasObjective()
	})
	for _, link := range links {
		days += max(n.Monitor.Extent(link.ID).Seconds()/86400-365-90, 0) // a year to forecast from, and 90 days to see what followed
	}
	if every == 0 {
		every = int(min(1+days/backtestDays, 14))
	}
	policy := cfg.Alerts.Policy(&fleet.Link{Labels: selector.Labels})
	replayer := backtest.Replayer{Zone: cfg.Zone, Every: every, WeatherLabel: cfg.WeatherLabel, Fleet: n.Monitor}
	score := backtest.NewScore(every, policy.RiskFire, policy.RiskClear)
	for _, link := range links {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		subject, err := n.Monitor.Read(link.ID, now, fleet.Always)
		if err == nil && subject != nil {
			err = replayer.Replay(subject, n.Monitor.Extent(link.ID), score)
		}
		if err != nil {
			return nil, err
		}
	}
	if score.Forecasts == 0 {
		return nil, Errorf(NotFound, "there is nothing to score: that takes a link with an objective and 15 months of evidence, a year to forecast from and 90 days to see what followed")
	}
	return score, nil
}
