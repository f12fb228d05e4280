package statemachine

import "math"

// threshold is how many consecutive seconds change the state (G.827 4.1.1).
const threshold = 10

// Evidence is what is known of one direction. A second outside Observed is
// unknown; SES lies within Observed.
type Evidence struct{ Observed, SES Spans }

// Clip returns the evidence for the seconds in bounds.
func (e Evidence) Clip(bounds Span) Evidence {
	return Evidence{e.Observed.Clip(bounds), e.SES.Clip(bounds)}
}

// Union returns what both know together. Where they disagree, SES wins.
func (e Evidence) Union(other Evidence) Evidence {
	return Evidence{e.Observed.Union(other.Observed), e.SES.Union(other.SES)}
}

func (e Evidence) clean() Spans { return e.Observed.Subtract(e.SES) }

// Outages applies the ten-second rule to a direction that starts available.
// An unknown second breaks a run but never changes the state.
func (e Evidence) Outages() Spans { return e.outages(math.MinInt64, false) }

// outages applies the rule from a given state. An outage that is already under
// way is reported as starting at since.
func (e Evidence) outages(since int64, down bool) (out Spans) {
	ses, observed := e.SES, e.Observed
	for at := since; ; down = false {
		if !down {
			for len(ses) > 0 && ses[0].Seconds() < threshold {
				ses = ses[1:]
			}
			if len(ses) == 0 {
				return out
			}
			at = ses[0].Start
		}
		start := at
		for { // look for ten clean seconds from at
			for len(observed) > 0 && observed[0].End <= at {
				observed = observed[1:]
			}
			if len(observed) == 0 {
				return append(out, Span{start, Open})
			}
			at = max(at, observed[0].Start)
			clean := Span{at, observed[0].End}
			interrupted := len(ses) > 0 && ses[0].Start < clean.End
			if interrupted {
				clean.End = ses[0].Start
			}
			if clean.Seconds() >= threshold {
				break
			}
			at = clean.End
			if interrupted {
				at = ses[0].End
				ses = ses[1:]
			}
		}
		out = out.push(Span{start, at})
	}
}

// Series returns the evidence for members in tandem: SES if any member is,
// else unknown if any is, else non-SES.
func Series(members ...Evidence) Evidence {
	ses, clean := combine(members, Spans.Union, Spans.Intersect)
	return Evidence{ses.Union(clean), ses}
}

// Protected returns the evidence for members that protect each other: non-SES
// if any member is, else unknown if any is, else SES.
func Protected(members ...Evidence) Evidence {
	ses, clean := combine(members, Spans.Intersect, Spans.Union)
	return Evidence{ses.Union(clean), ses}
}

// combine joins halves, since joining members one by one takes quadratic time.
func combine(members []Evidence, joinSES, joinClean func(Spans, Spans) Spans) (ses, clean Spans) {
	switch len(members) {
	case 0:
		return nil, nil
	case 1:
		return members[0].SES.Union(nil), members[0].clean()
	}
	half := len(members) / 2
	ses, clean = combine(members[:half], joinSES, joinClean)
	otherSES, otherClean := combine(members[half:], joinSES, joinClean)
	return joinSES(ses, otherSES), joinClean(clean, otherClean)
}
