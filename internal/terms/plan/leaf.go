package plan

import "availmon/internal/terms/objective"

// leaf records an element of the ranking.
func (e *evaluator) leaf(p place, ur, oi float64) figure {
	e.elements = append(e.elements, Element{Name: p.label(), Place: p.path.String(), Cause: p.cause})
	return figure{ur: ur, oi: oi, byElement: map[int]downtime{len(e.elements) - 1: {ur, oi}}}
}

// equipment fails at a constant rate and is repaired on its own, so it is down
// MTTR/(MTBF + MTTR) of the time.
func (e *evaluator) equipment(b *block, p place) figure {
	var rate failureRate
	if b.Parts != nil {
		rate = e.unit(b, p)
	} else {
		rate.all = e.generic(b.FIT, b.MTBF, p)
		rate.service = rate.all
	}
	if p.mttr == nil {
		e.fault(p.path, "mttr is missing: give the mean time to repair here or on a block around this one")
		return figure{}
	}
	odds := rate.service * float64(*p.mttr)
	f := e.leaf(p, odds/(1+odds), rate.service/(1+odds))
	f.repairs = rate.all
	return f
}

// generic reads a failure rate given as either FIT or MTBF.
func (e *evaluator) generic(fit *float64, mtbf *years, p place) float64 {
	if mtbf != nil {
		return 1 / e.positive(mtbf, p.key("mtbf"))
	}
	return e.amount(fit, p.key("fit"), 0) * oneFIT
}

// statedLeaf is a leaf given by two of AR, OI and MTTR, of which an objective can
// supply AR and OI. They are bound by UR = OI × MTTR.
func (e *evaluator) statedLeaf(b *block, p place) figure {
	var ur, oi float64
	var hasUR, hasOI bool
	if b.Objective != nil {
		o := e.resolve(b.Objective, p.key("objective"))
		if o == nil {
			return figure{}
		}
		ur, hasUR = o.UR()
		oi, hasOI = o.OI()
		if b.Name == "" {
			p = p.withName(o.Source)
		}
		e.noteObjectiveLeaf(o)
	}
	if b.AR != "" {
		ar, rest, err := b.AR.Float()
		if err != nil || ar <= 0 || rest < 0 {
			e.fault(p.key("ar"), "%s is not a ratio above 0 and at most 1, such as 0.9999 or 99.99%%", b.AR)
			return figure{}
		}
		ur, hasUR = rest, true
	}
	if b.OI != nil {
		oi = e.amount(b.OI, p.key("oi"), 1)
		hasOI = true
	}
	switch {
	case hasUR && hasOI && b.MTTR != nil:
		e.fault(p.key("mttr"), "AR and OI already fix the MTTR: leave it out")
	case hasUR && hasOI && (ur == 0) != (oi == 0):
		e.fault(p.path, "AR and OI disagree: AR is 1 exactly when there are no outages")
	case hasUR && (hasOI || ur == 0):
	case p.mttr == nil && hasUR:
		e.fault(p.path, "an AR alone does not say how many outages there are: give mttr, their mean length, or ar with oi")
	case p.mttr == nil:
		e.fault(p.path, "an OI alone does not say how long outages last: give mttr, their mean length, or ar with oi")
	case hasUR:
		oi = fraction(ur, float64(*p.mttr))
	default:
		ur = oi * float64(*p.mttr)
	}
	return e.leaf(p, ur, oi)
}

func (e *evaluator) noteObjectiveLeaf(o *objective.Objective) {
	for _, note := range o.FigureNotes() {
		e.result.note("%s", note)
	}
	if o.AppliesTo == objective.EachDirection {
		e.result.note("A block given by an F.1703 or F.1492 objective has the figures of one direction. Both together can be down up to twice as much.")
	}
}
