package plan

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/combin"
)

// shortestOutage is the ten-second rule: a shorter break is not unavailable time.
const shortestOutage = 10 / secondsPerYear

// parallel takes its first member as the working one. A member's count adds
// members beside it.
func (e *evaluator) parallel(b *block, p place) figure {
	var members []figure
	var copies []int
	total := 0
	for i, member := range b.Parallel {
		at := p.at("parallel", i)
		n := e.copies(member, at)
		total += n
		if total > maxParallel {
			e.fault(at.path, "more than %d members in parallel", maxParallel)
			return figure{}
		}
		members = append(members, e.block(member, at))
		copies = append(copies, n)
	}
	if total == 0 {
		e.fault(p.key("parallel"), "the list is empty")
		return figure{}
	}
	if total == 1 {
		e.result.note("%s has one member in parallel, which nothing protects.", p.label())
	}
	f := allDown(members, copies)
	return e.switched(f, members[0], 1-fraction(f.ur, members[0].ur), b, p)
}

// ring is a 1+1 of its two ways round (G.911 6.3.3), in series with its two
// ends. The working way follows the order of the list.
func (e *evaluator) ring(b *block, p place) figure {
	at := p.at("ring")
	members := e.members(b.Ring.Members, at.at("members"))
	from := e.ringEnd(b.Ring, "from", b.Ring.From, at)
	to := e.ringEnd(b.Ring, "to", b.Ring.To, at)
	if from < 0 || to < 0 || len(members) < len(b.Ring.Members) {
		return figure{}
	}
	members = slices.Concat(members[from:], members[:from])
	to = (to - from + len(members)) % len(members)
	if to < 2 || to > len(members)-2 {
		e.fault(at.path, "from and to need at least one member between them each way round: list the spans as well as the sites")
		return figure{}
	}
	working := e.checked(e.series(members[1:to]...), at)
	protection := e.checked(e.series(members[to+1:]...), at)
	ways := allDown([]figure{working, protection}, []int{1, 1})
	return e.series(members[0], e.switched(ways, working, 1-protection.ur, b, p), members[to])
}

func (e *evaluator) ringEnd(r *ring, key, name string, p place) int {
	name = oneLine(name)
	if name == "" {
		e.fault(p.key(key), "name the member where the circuit ends")
		return -1
	}
	matches := func(b *block) bool { return b != nil && strings.EqualFold(oneLine(b.Name), name) }
	i := slices.IndexFunc(r.Members, matches)
	if i < 0 {
		e.fault(p.key(key), "no member of the ring is named %q", name)
	} else if slices.ContainsFunc(r.Members[i+1:], matches) {
		e.fault(p.key(key), "several members of the ring are named %q", name)
	}
	return i
}

// oneForN is G.827 A.3.3: UR = URw·(URp + (n-1)/2·URw). The standard gives no
// OI for it; each product of two URs has that of A-4.
func (e *evaluator) oneForN(b *block, p place) figure {
	at := p.at("one_for_n")
	n := e.integer(b.OneForN.N, at.key("n"), 0, 1, maxWorking)
	working := e.blockWithCopies(b.OneForN.Working, at.at("working"))
	spare := working
	if b.OneForN.Protection != nil {
		spare = e.blockWithCopies(b.OneForN.Protection, at.at("protection"))
	}
	var f figure
	if e.result.Method == exact {
		f = pool(working, n, spare, 1)
	} else {
		f = allDown([]figure{working, spare}, []int{1, 1})
		others := float64(n - 1)
		f.addDowntime(working, others/2*working.ur*working.ur, others*working.oi*working.ur)
	}
	f.repairs = float64(n)*working.repairs + spare.repairs
	return e.switched(f, working, 1-spare.ur, b, p)
}

// nPlusP is F.557 Annex 1, 3: U = (2/N)·C(N+P, P+1)·(m·q)^(P+1), where the 2
// counts the directions and q = MTTR/MTBF of one hop in one direction.
func (e *evaluator) nPlusP(b *block, p place) figure {
	at := p.at("n_plus_p")
	n := e.integer(b.NPlusP.N, at.key("n"), 0, 1, maxWorking)
	spares := e.integer(b.NPlusP.P, at.key("p"), 1, 1, maxSpare)
	hops := e.integer(b.NPlusP.Hops, at.key("hops"), 1, 1, maxCount)
	directions := e.integer(b.NPlusP.Directions, at.key("directions"), 2, 1, 2)
	hop := e.blockWithCopies(b.NPlusP.Hop, at.at("hop"))
	channel := e.checked(e.repeated(hop, hops), at)
	var oneWay figure
	if e.result.Method == exact {
		oneWay = pool(channel, n, channel, spares)
	} else {
		mq := float64(hops) * hop.ur / (1 - hop.ur)
		ur := combin.GeneralizedBinomial(float64(n+spares), float64(spares+1)) / float64(n)
		for range spares + 1 {
			ur *= mq
		}
		// The first of P+1 repairs ends the outage.
		oneWay.addDowntime(hop, ur, ur*float64(spares+1)*fraction(hop.oi, hop.ur))
	}
	oneWay.repairs = float64(n+spares) * channel.repairs
	return e.switched(e.repeated(e.checked(oneWay, at), directions), e.repeated(channel, directions), 1, b, p)
}

// switched adds what protection itself costs: the time that switching takes
// (G.911 C.3) and the failures of the switches (G.827 A-3). standby is the
// chance that there is something to switch to.
func (e *evaluator) switched(f, working figure, standby float64, b *block, p place) figure {
	if b.SwitchingTime != nil && *b.SwitchingTime > 0 {
		wait := float64(*b.SwitchingTime)
		if repair := fraction(working.ur, working.oi); wait > repair && repair > 0 {
			e.result.note("%s is repaired sooner than it is switched, so its protection gains nothing.", p.label())
			wait = repair
		}
		if wait < shortestOutage {
			e.result.note("%s switches in less than ten seconds, which is no outage.", p.label())
		} else {
			// The wait is blamed on what failed, so that its cause keeps it.
			f.addDowntime(working.byFrequency(), standby*working.oi*wait, standby*working.oi)
		}
	}
	f = e.checked(f, p)
	if len(b.Switches) == 0 {
		return f
	}
	return e.series(append(e.members(b.Switches, p.at("switches")), f)...)
}
