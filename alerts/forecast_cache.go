package alerts

import (
	"sync"
	"sync/atomic"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/monitor"
)

// maxShared bounds the table through which equal forecasts and sentences share their memory.
const maxShared = 4096

// peersLife is for how many seconds the seasons that links lend each other are kept.
const peersLife = 60

// forecastCache makes forecasts as of today, as a report does. The zero value is ready.
type forecastCache struct {
	made, pending atomic.Int64

	mu        sync.Mutex
	date      calendar.Date
	config    *config.Config
	since     int64 // when horizon was made
	horizon   assess.Horizon
	forecasts map[forecastKey]*forecast.Forecast
	summaries map[string]string
}

// forecastKey is all of a forecast that has no date in it, as most have not.
type forecastKey struct {
	summary        string
	either, ar, oi float64 // negative without that objective
}

// forLink returns a forecast for each scope of a link with an objective.
func (s *forecastCache) forLink(m *monitor.Monitor, id string, now int64, cfg *config.Config) (forecasts [3]*forecast.Forecast) {
	horizon, err := s.horizonAt(m, now, cfg)
	if err != nil { // the clock is outside the years that a window can cover
		return forecasts
	}
	// There are none if a reload came between, or if the store is damaged, which the node tells.
	_ = m.Visit(id, now, horizon.Reach(), func(subject *assess.Subject) {
		if subject.Link.At(horizon.Reach().End-1).Objective == nil {
			return
		}
		for i := range subject.Link.Scopes() {
			forecasts[i] = s.share(subject.Forecast(i, horizon))
			s.made.Add(1)
		}
	})
	return forecasts
}

func (s *forecastCache) horizonAt(m *monitor.Monitor, now int64, cfg *config.Config) (assess.Horizon, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if date := calendar.DateOf(now, cfg.Zone); date != s.date || cfg != s.config || now-s.since > peersLife {
		window, err := model.AsOf(date, cfg.Zone, now)
		if err != nil {
			return assess.Horizon{}, err
		}
		s.date = date
		s.config = cfg
		s.since = now
		s.horizon = assess.NewHorizon(window).WithPeers(cfg.WeatherLabel, m)
	}
	return s.horizon, nil
}

// share returns an equal forecast that is held already, or else f. In a large fleet most links are alike.
func (s *forecastCache) share(f *forecast.Forecast) *forecast.Forecast {
	if f.BreachDate != nil || f.RecoveryDate != nil {
		return f
	}
	chance := func(o *forecast.Outlook) float64 {
		if o == nil {
			return -1
		}
		return o.Probability
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.forecasts == nil || len(s.forecasts) == maxShared {
		s.forecasts = map[forecastKey]*forecast.Forecast{}
		s.summaries = map[string]string{}
	}
	if summary, ok := s.summaries[f.Summary]; ok {
		f.Summary = summary
	}
	key := forecastKey{f.Summary, f.Probability, chance(f.AR), chance(f.OI)}
	if s.forecasts[key] == nil {
		s.forecasts[key] = f
		s.summaries[f.Summary] = f.Summary
	}
	return s.forecasts[key]
}
