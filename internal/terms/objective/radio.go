package objective

import (
	"fmt"
	"math/big"
	"strings"
)

// The ITU-R objectives for fixed wireless links: F.1703, F.1492 and F.557.

const (
	international = "international"
	longHaul      = "long_haul"
	shortHaul     = "short_haul"
	access        = "access"

	shortestKm  = 50   // Lmin
	referenceKm = 2500 // LR
)

// Portions are the values that a Spec's portion can take.
var Portions = []string{access, shortHaul, longHaul, international}

// radioRow holds the constants of UR = B·L/2500 + C and OI = D·L/2500 + E.
type radioRow struct {
	upToKm     int64
	b, c, d, e string
}

// F.1703 Tables 1 to 4.
var radioRows = map[string][]radioRow{
	international: {{250, "1.9e-3", "1.1e-4", "150", "50"}, {maxLengthKm, "3e-3", "0", "100", "55"}},
	longHaul:      {{250, "1.9e-3", "1.1e-4", "150", "50"}, {2500, "3e-3", "0", "100", "55"}},
	access:        {{250, "0", "5e-4", "0", "100"}},
	shortHaul:     {{250, "0", "4e-4", "0", "120"}},
}

func (r *resolver) f1703() {
	portions := r.spec.Portions
	several := len(portions) > 0
	if !several {
		portions = []Portion{{r.spec.Portion, r.spec.LengthKm}}
	} else if r.spec.Portion != "" {
		r.fault("give portion or portions, not both")
	}
	ur := new(big.Rat)
	oi := new(big.Rat)
	totalKm := new(big.Rat)
	nationalUR := new(big.Rat)
	nationalKm := new(big.Rat)
	var titles []string
	allLengths := true
	for i, portion := range portions {
		place := ""
		if several {
			place = fmt.Sprintf("portions[%d].", i)
		}
		name := r.choose(place+"portion", portion.Portion, Portions)
		length := r.length(place+"length_km", portion.LengthKm)
		if portion.LengthKm == "" && (name == international || name == longHaul) {
			r.fault("%slength_km is missing: the objective of the %s portion depends on it", place, name)
		}
		title := strings.ReplaceAll(name, "_", "-") + " portion"
		if length != nil {
			title += fmt.Sprintf(", %v km", decimal{length})
		} else {
			length = new(big.Rat)
			allLengths = false
		}
		if name == "" {
			continue
		}
		tables := "2 and 4"
		if name == international {
			tables = "1 and 3"
		}
		r.step("F.1703 recommends 3, Tables %s, %s:", tables, title)
		portionUR, portionOI := r.radioPortion(name, length)
		ur = add(ur, portionUR)
		oi = add(oi, portionOI)
		totalKm = add(totalKm, length)
		if name != international {
			nationalUR = add(nationalUR, portionUR)
			nationalKm = add(nationalKm, length)
		}
		titles = append(titles, title)
	}
	if several && allLengths {
		if stated := r.length("length_km", r.spec.LengthKm); stated != nil && stated.Cmp(totalKm) != 0 {
			r.fault("length_km is %v, but the portions add up to %v km", decimal{stated}, decimal{totalKm})
		}
	}
	if len(portions) > 1 {
		r.step("The portions add up (Annex 1, 3.2): UR = %v, OI = %v", decimal{ur}, decimal{oi})
	}
	r.ur, r.oi = ur, oi
	r.objective.Source = "ITU-R F.1703, " + strings.Join(titles, " + ")
	r.objective.AppliesTo = EachDirection
	if !allLengths {
		totalKm = nil
	} else if r.spec.Element == "" {
		r.warnIfLaxerThanNPE(nationalUR, nationalKm)
	}
	r.holdToElement(totalKm)
}

func (r *resolver) radioPortion(name string, length *big.Rat) (ur, oi *big.Rat) {
	rows := radioRows[name]
	for _, row := range rows {
		if above(length, row.upToKm) {
			continue
		}
		if below(length, shortestKm) {
			if length.Sign() > 0 {
				r.step("  L = %d km, since a shorter link counts as that", shortestKm)
			}
			length = big.NewRat(shortestKm, 1)
		}
		scale := over(length, referenceKm)
		ur = add(mul(constant(row.b), scale), constant(row.c))
		oi = add(mul(constant(row.d), scale), constant(row.e))
		r.step("  UR = B × L/2500 + C = %s × %v/2500 + %s = %v", row.b, decimal{length}, row.c, decimal{ur})
		r.step("  OI = D × L/2500 + E = %s × %v/2500 + %s = %v", row.d, decimal{length}, row.e, decimal{oi})
		return ur, oi
	}
	r.fault("F.1703 sets no objective for the %s portion above %d km, and length_km is %v", name, rows[len(rows)-1].upToKm, decimal{length})
	return new(big.Rat), new(big.Rat)
}

// warnIfLaxerThanNPE applies recommends 7 as far as it can without knowing the
// national path element, which may be longer than the link.
func (r *resolver) warnIfLaxerThanNPE(ur, km *big.Rat) {
	if limit := newElement(npe, standardPriority, km).ur(); ur.Cmp(limit) > 0 {
		r.note("The national portions allow UR %v, more than the %v that G.827 allows a standard NPE of %v km. "+
			"F.1703 permits that only within a longer path element: name it with element and element_length_km.",
			decimal{ur}, decimal{limit}, decimal{km})
	}
}

// holdToElement keeps AR no laxer than that of the G.827 path element which the
// link is part of (F.1703 recommends 6 and 7). OI stays: G.827's leaves out fades.
func (r *resolver) holdToElement(linkKm *big.Rat) {
	if r.spec.Element == "" {
		if r.spec.Priority != "" || r.spec.ElementLengthKm != "" {
			r.fault("with %s, priority and element_length_km describe the G.827 path element that the link is part of: give element too", r.objective.Standard)
		}
		return
	}
	name := r.choose("element", r.spec.Element, []string{npe, ipce, icpce})
	priority := r.priority()
	km := r.length("element_length_km", r.spec.ElementLengthKm)
	switch {
	case r.spec.ElementLengthKm == "" && linkKm == nil:
		r.fault("element_length_km is missing, and the link has no length to use instead")
	case r.spec.ElementLengthKm == "":
		km = linkKm
	case km != nil && linkKm != nil && km.Cmp(linkKm) < 0:
		r.fault("element_length_km is %v, shorter than the link of %v km that is part of it", decimal{km}, decimal{linkKm})
	}
	if len(r.faults) > 0 {
		return
	}
	e := newElement(name, priority, km)
	r.step("The link may not be laxer than its path element. G.827 7.3, %v:", e)
	limit := r.elementUR(e)
	if r.ur.Cmp(limit) <= 0 {
		r.step("  The link's UR of %v is within that.", decimal{r.ur})
		return
	}
	r.step("  That replaces the link's UR of %v.", decimal{r.ur})
	r.note("The formula's UR of %v is laxer than G.827 allows the path element (%v), so G.827's %v applies.", decimal{r.ur}, e, decimal{limit})
	r.objective.Source += ", AR of G.827 " + e.String()
	r.ur = limit
}

func (r *resolver) f1492() {
	const longestForOI, longestForAR = 2500, 7500
	r.objective.AppliesTo = EachDirection
	if name := canonical(r.spec.Portion); name != "" && name != international {
		r.fault("F.1492 covers the international portion only, not %q: use f1703", r.spec.Portion)
	}
	length := r.length("length_km", r.spec.LengthKm)
	switch {
	case r.spec.LengthKm == "":
		r.fault("length_km is missing: the F.1492 objective depends on it")
	case length == nil:
	case above(length, longestForAR):
		r.fault("F.1492 sets no objective above %d km, and length_km is %v: use f1703", longestForAR, decimal{length})
	default:
		r.objective.Source = fmt.Sprintf("ITU-R F.1492, international portion, %v km", decimal{length})
		r.step("F.1492 recommends 2, Tables 1 and 2, %v km:", decimal{length})
		r.ur, r.oi = r.radioPortion(international, length)
		r.note("F.1492 is superseded by F.1703.")
		if above(length, longestForOI) {
			r.oi = nil
			r.step("  That OI does not apply: Table 2 stops at %d km.", longestForOI)
			r.note("F.1492 sets no OI objective above %d km.", longestForOI)
		}
		r.holdToElement(length)
	}
}

func (r *resolver) f557() {
	r.objective.Source = "ITU-R F.557, 2500 km reference path"
	r.objective.Indicative = true
	r.note("F.557 is a planning figure, for a period of probably more than a year, and is not meant for contracts: the verdict is indicative.")
	if length := r.length("length_km", r.spec.LengthKm); length != nil && (above(length, referenceKm) || below(length, referenceKm)) {
		r.note("F.557's figure is for its 2500 km reference path, and does not scale with this link's %v km.", decimal{length})
	}
	ar := constant("0.997")
	clause := "recommends 1"
	if chosen := r.ratio("ar", r.spec.AR); chosen != nil {
		if chosen.Cmp(constant("0.995")) < 0 || chosen.Cmp(constant("0.999")) > 0 {
			r.fault("ar is %s, but F.557 lets a planner choose only from 0.995 to 0.999: use custom", r.spec.AR)
		}
		ar, clause = chosen, "Note 2, the planner's choice"
	}
	r.ur = complement(ar)
	r.step("F.557 %s: UR = 1 - %v = %v, with no OI", clause, decimal{ar}, decimal{r.ur})
}
