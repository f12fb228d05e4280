package assess

import (
	"cmp"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
)

// NewSummer returns an assessor for Overall, Verdicts and Outages alone. It is cheap to make, as it prepares no days.
func NewSummer(w model.Window, options Options) *Assessor {
	plain := w
	plain.Kind = model.KindSpan
	a := NewAssessor(plain, options)
	a.window = w
	return a
}

// Overall returns the overall scope as Assess would give it, with only its figures and, as the options ask,
// its months, causes and outages. It is for sums over a fleet, which need nothing else.
func (a *Assessor) Overall(s *Subject) (scope *model.Scope, outages []Outline) {
	counting := a.limited(s).At(a.window.Span().End - 1).Overall()
	scope = a.figures(counting)
	if a.options.Periods {
		outages = counting.outlines(counting.list(a.window.Span()))
		var causes causeTimes
		for _, outage := range outages {
			causes.add(&model.Cause{Kind: cmp.Or(outage.Cause, model.Unattributed)}, outage.Unavailable, outage.CarriedOver)
		}
		scope.Causes = causes.sorted(s.Link, nil)
	}
	if a.options.Months {
		scope.Months = a.months(counting)
	}
	return scope, outages
}

// Verdicts returns the verdicts and the SLAs that Assess would give.
func (a *Assessor) Verdicts(s *Subject) (verdict, withoutExclusions figure.Verdict, slas []model.SLA) {
	s = a.limited(s).At(a.window.Span().End - 1)
	verdict = figure.None
	withoutExclusions = figure.None
	counted := s.Counted()
	for index := range s.ScopeCount() {
		if !a.window.Judged() || !s.Link.Decides(index) {
			continue
		}
		own := a.judge(counted.Scope(index)).Verdict
		verdict = verdict.Worse(own)
		if s.HasExclusions() {
			own = a.judge(s.WithoutExclusions().Scope(index)).Verdict
		}
		withoutExclusions = withoutExclusions.Worse(own)
	}
	return verdict, withoutExclusions, a.slas(s)
}
