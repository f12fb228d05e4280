package metrics

import (
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/live"
)

// currentWindow is the index in windowLabels of the year as of today.
const currentWindow = 0

// point is what one sample is about.
type point struct {
	*live.Status
	zone   *time.Location
	index  int // of the scope
	scope  *live.ScopeStatus
	window int // in windowLabels
	sla    *live.SLAStatus
	period *figure.Figure // the running period of that SLA

	// A link's figures are made once, when a family first asks for them.
	years    [assess.BothDirections + 1][len(windowLabels)]figure.Figure
	hasYears [assess.BothDirections + 1][len(windowLabels)]bool
	periods  []figure.Figure // in the order of SLAs
}

// moveTo makes the point one of another link.
func (p *point) moveTo(status *live.Status) {
	p.Status = status
	p.hasYears = [assess.BothDirections + 1][len(windowLabels)]bool{}
	p.periods = p.periods[:0]
	for i := range status.SLAs {
		p.periods = append(p.periods, status.SLAs[i].Figure())
	}
}

// year returns the figure of the point's scope and window.
func (p *point) year() *figure.Figure {
	f := &p.years[p.index][p.window]
	if !p.hasYears[p.index][p.window] {
		p.hasYears[p.index][p.window] = true
		if p.window == currentWindow {
			*f = p.scope.Current.Figure()
		} else {
			*f = p.scope.Closed.Figure()
		}
	}
	return f
}

// inLeanSet reports whether the scope's figures stand for the link in the lean set.
func (p *point) inLeanSet() bool {
	return p.scope.Decides || p.Judged.Objective == nil && p.index == len(p.Scopes)-1
}
