package alerts

import "availmon/internal/assess/forecast"

// Forecast says how likely a scope is to breach its objective in the next 90
// days, and when. The same history always gives the same forecast, and a nil one gives nil.
func Forecast(h *forecast.History) *forecast.Forecast { return forecast.Make(h) }
