package plan

import "math"

// figure is a block's steady state, with each element's part in its downtime.
type figure struct {
	ur, oi    float64
	repairs   float64          // of all its equipment, in service or not
	byElement map[int]downtime // by index in evaluator.elements; adds up to ur and oi
}

type downtime struct{ ur, oi float64 }

// addDowntime adds downtime that is due to a member, and spreads it over the
// member's elements as they share in the member's own.
func (f *figure) addDowntime(member figure, ur, oi float64) {
	f.ur += ur
	f.oi += oi
	if f.byElement == nil {
		f.byElement = map[int]downtime{}
	}
	for element, due := range member.byElement {
		sum := f.byElement[element]
		f.byElement[element] = downtime{sum.ur + ur*fraction(due.ur, member.ur), sum.oi + oi*fraction(due.oi, member.oi)}
	}
}

// byFrequency weighs the elements by how often they fail, whatever their repair takes.
func (f figure) byFrequency() figure {
	weighed := figure{ur: f.oi, oi: f.oi, byElement: map[int]downtime{}}
	for element, due := range f.byElement {
		weighed.byElement[element] = downtime{due.oi, due.oi}
	}
	return weighed
}

// failureRate is λ: the outages in a year of available time (G.827 8).
func (f figure) failureRate() float64 { return f.oi / (1 - f.ur) }

func fraction(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

// series is down when any member is (G.827 ).
func (e *evaluator) series(members ...figure) figure {
	var sum, logAR float64
	for _, m := range members {
		sum += m.ur
		logAR += math.Log1p(-m.ur)
	}
	var f figure
	for _, m := range members {
		if e.result.Method == exact {
			f.addDowntime(m, -math.Expm1(logAR)*fraction(m.ur, sum), math.Exp(logAR)*m.failureRate())
		} else {
			f.addDowntime(m, m.ur, m.oi)
		}
		f.repairs += m.repairs
	}
	return f
}

// repeated is a series of independent copies of one member.
func (e *evaluator) repeated(m figure, copies int) figure {
	if copies == 1 {
		return m
	}
	n := float64(copies)
	f := figure{repairs: n * m.repairs}
	logAR := n * math.Log1p(-m.ur)
	if e.result.Method == exact {
		f.addDowntime(m, -math.Expm1(logAR), math.Exp(logAR)*n*m.failureRate())
	} else {
		f.addDowntime(m, n*m.ur, n*m.oi)
	}
	return f
}

// allDown is down when every member is (G.827, for any number of
// members). Each is needed for an outage, so they share the blame equally.
func allDown(members []figure, copies []int) figure {
	ur := 1.0
	oi := 0.0
	total := 0
	for i, m := range members {
		for range copies[i] {
			ur, oi = ur*m.ur, oi*m.ur+m.oi*ur
		}
		total += copies[i]
	}
	var f figure
	for i, m := range members {
		share := float64(copies[i]) / float64(total)
		f.addDowntime(m, share*ur, share*oi)
		f.repairs += float64(copies[i]) * m.repairs
	}
	return f
}

// pool is the exact figure of one of n working channels that share p spares.
// With w working and s spare channels failed, w + s - p are without service.
func pool(working figure, n int, spare figure, p int) figure {
	var f figure
	var ur, oi, dueToSpare float64
	failedSpares := binomial(p, spare.ur)
	for w, chanceW := range binomial(n, working.ur) {
		for s, chanceS := range failedSpares {
			if w+s < p {
				continue
			}
			chance := chanceW * chanceS / float64(n)
			down := chance * float64(w+s-p)
			ur += down
			dueToSpare += down * float64(s) / float64(w+s)
			oi += chance * (float64(n-w)*working.failureRate() + float64(p-s)*spare.failureRate())
		}
	}
	share := fraction(dueToSpare, ur)
	f.addDowntime(working, (1-share)*ur, (1-share)*oi)
	f.addDowntime(spare, share*ur, share*oi)
	return f
}

// binomial gives the chance of each number of failures among n.
func binomial(n int, ur float64) []float64 {
	chances := make([]float64, n+1)
	logChance := float64(n) * math.Log1p(-ur)
	for k := range chances {
		chances[k] = math.Exp(logChance)
		logChance += math.Log(float64(n-k) / float64(k+1) * ur / (1 - ur))
	}
	return chances
}
