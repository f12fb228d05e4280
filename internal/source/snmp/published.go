package snmp

import "availmon/statemachine"

// published remembers the seconds that a follower has lately published. A bin that is sent only
// for its ES and BBE takes its UAS and SES from here, so that it never contradicts those seconds.
type published struct {
	statemachine.Evidence
	shortOutages statemachine.Spans // under ten seconds long, and so sent as bins
}

func (p *published) add(evidence statemachine.Evidence, shortOutages statemachine.Spans) {
	p.Evidence = p.Union(evidence)
	p.shortOutages = p.shortOutages.Union(shortOutages)
}

// forgetBefore keeps enough earlier seconds to tell an outage from a burst.
func (p *published) forgetBefore(second int64) {
	kept := statemachine.Span{Start: second - 2*ruleSeconds, End: statemachine.Open}
	p.Evidence = p.Clip(kept)
	p.shortOutages = p.shortOutages.Clip(kept)
}

func (p *published) covers(span statemachine.Span) bool {
	return p.Observed.Clip(span).Seconds()+p.shortOutages.Clip(span).Seconds() == span.Seconds()
}

// bin returns the bin of a span that is covered, with the equipment's counts of errors.
func (p *published) bin(span statemachine.Span, es, bbe statemachine.Counter) statemachine.Bin {
	outages := p.Outages().Intersect(p.Observed).Union(p.shortOutages)
	bin := statemachine.Bin{
		Start: span.Start, Length: span.Seconds(),
		UAS: outages.Clip(span).Seconds(), SES: p.SES.Subtract(outages).Clip(span).Seconds(),
	}
	return withErrors(bin, es, bbe)
}
