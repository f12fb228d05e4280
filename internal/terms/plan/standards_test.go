package plan

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestG911Table6(t *testing.T) {
	unit := predict(t, `
system:
  mttr: 4h
  parts: [{fit: 1500}, {quantity: 5, fit: 300}, {quantity: 4, fit: 123}, {quantity: 7, fit: 57}, {fit: 27}, {fit: 27}]`).Units[0]
	near(t, "FIT", unit.FIT, 3945, 1e-12)
	within(t, "MTBF", *unit.MTBF, 28.9, 0.05)
}

func TestG911Table7(t *testing.T) {
	r := predict(t, `
system:
  mttr: 4h
  parts: [{quantity: 5, fit: 8000}, {quantity: 4, fit: 6500}, {quantity: 4, fit: 12050}, {fit: 12300}, {fit: 3400}]`)
	near(t, "FIT", r.FIT, 129_900, 1e-12)
	within(t, "MTBF", *r.MTBF, 0.878, 0.0005)
	near(t, "repairs", r.RepairsPerYear, 129_900e-9*8766, 1e-12)
}

func TestG911AnnexA(t *testing.T) {
	unit := example(t, "parts-count.yaml").Units[0]
	sum := 0.0
	for _, part := range unit.Parts {
		sum += part.FIT
	}
	near(t, "the devices", sum, 16_404, 1e-12)
	near(t, "the unit", unit.FIT, 32_808, 1e-12)
}

func TestG911Clause44UnitsAndPartsThatDoNotAffectService(t *testing.T) {
	r := predict(t, `
system:
  mttr: 4h
  environment: 2
  parts:
    - {quantity: 3, environment: 1.5, parts: [{fit: 100, stress: 2}, {fit: 50, service_affecting: false}]}
    - {service_affecting: false, parts: [{fit: 1000}]}`)
	near(t, "FIT that affects service", r.Units[0].FIT, 2*3*1.5*200, 1e-12)
	near(t, "FIT to repair", r.FIT, 2*(3*1.5*250+1000), 1e-12)
	near(t, "MTBF", *r.MTBF, 1e9/1800/8766, 1e-12)
}

func TestG911Arrhenius(t *testing.T) {
	const plan = "system: {mttr: 4h, parts: [{fit: 100, arrhenius: {activation_ev: 0.7, reference_c: 25, operating_c: %d}}]}"
	near(t, "at the reference", predict(t, plan, 25).FIT, 100, 1e-12)
	// 0.7/8.6e-5 × (1/298.15 - 1/328.15) = 2.49582
	near(t, "30 degrees hotter", predict(t, plan, 55).FIT, 100*math.Exp(2.49582), 1e-5)
}

func TestG911AnnexC(t *testing.T) {
	// The rows of every table: MTBF in years and MTTR in days, of terminal and cable.
	rows := [8][4]float64{{2, 5, .5, 1}, {2, 10, .5, 1}, {5, 5, .5, 1}, {5, 10, .5, 1}, {2, 5, 1, 2}, {2, 10, 1, 2}, {5, 5, 1, 2}, {5, 10, 1, 2}}
	for _, table := range []struct {
		name, system string
		tolerance    float64
		minutes      [8]float64
	}{
		{"C.2", "{series: [T, C]}", 1.2, [8]float64{647, 504, 432, 289, 1294, 1006, 863, 576}},
		{"C.3, 0.5 h", "{series: [{parallel: [T, T], switching_time: 0.5h}, C]}", 1.2, [8]float64{303, 159, 294, 150, 591, 304, 582, 294}},
		{"C.3, 1 h", "{series: [{parallel: [T, T], switching_time: 1h}, C]}", 1.2, [8]float64{318, 174, 300, 156, 606, 319, 587, 300}},
		{"C.4", "{series: [{parallel: [T, T]}, C]}", 1.2, [8]float64{288, 144, 288, 144, 576, 289, 576, 288}},
		{"C.5", "{series: [T, {parallel: [C, C]}]}", 1.2, [8]float64{360, 360, 144, 144, 720, 719, 288, 288}},
		{"C.6a", "{series: [{parallel: [T, T]}, {parallel: [C, C]}]}", 0.015, [8]float64{0.40, 0.29, 0.20, 0.08, 1.61, 1.14, 0.79, 0.31}},
		{"C.6b", "{parallel: [{series: [T, C]}, {series: [T, C]}]}", 0.015, [8]float64{0.80, 0.48, 0.35, 0.16, 3.18, 1.92, 1.42, 0.63}},
	} {
		for i, row := range rows {
			system := strings.NewReplacer(
				"T", fmt.Sprintf("{mtbf: %vy, mttr: %vd}", row[0], row[2]),
				"C", fmt.Sprintf("{mtbf: %vy, mttr: %vd}", row[1], row[3])).Replace(table.system)
			for _, method := range []string{additive, exact} {
				got := predict(t, "{method: %s, system: %s}", method, system).MinutesPerYear
				within(t, fmt.Sprint("Table ", table.name, " ", row, " ", method), got, table.minutes[i], table.tolerance)
			}
		}
	}
}

// To first order, each of Annex B's channels is one of a 1:3 group.
func TestG911AnnexBAgreesWithG827A33(t *testing.T) {
	r := example(t, "line-3-plus-1.yaml")
	formula := predict(t, "system: {one_for_n: {n: 3, working: {fit: 174000, mttr: 4h}}}")
	near(t, "minutes", r.MinutesPerYear, formula.MinutesPerYear, 0.005)
	near(t, "OI", r.OI, formula.OI, 0.005)
}

func TestG827AppendixII(t *testing.T) {
	r := example(t, "end-to-end.yaml")
	near(t, "AR by the tables", r.AR, 0.8533, 1e-12)
	near(t, "OI by the tables", r.OI, 126.8, 1e-12)

	// The two misprints, put in place of the tables' values, give the printed totals.
	printed := predict(t, `
system:
  series:
    - {count: 2, objective: {standard: g827, element: npe, length_km: 450}}
    - {count: 2, objective: {standard: g827, element: ipce, length_km: 850}}
    - {count: 2, ar: 0.9861, oi: 30} # the tables give 119e-4 and 25
    - {count: 3, ar: 0.9925, oi: 14} # Table 3 gives 375e-4`)
	near(t, "UR as printed", printed.UR, 607e-4, 1e-12)
	within(t, "OI as printed", printed.OI, 137, 0.5)
}

func TestG827A32WithSwitches(t *testing.T) {
	r := predict(t, "system: {parallel: [{ar: 0.99, oi: 10}, {ar: 0.98, oi: 30}], switches: [{ar: 0.99999, oi: 0.1}, {ar: 0.99998, oi: 0.3}]}")
	near(t, "A-3", r.UR, 0.01*0.02+1e-5+2e-5, 1e-12)
	near(t, "A-4", r.OI, 10*0.02+30*0.01+0.1+0.3, 1e-12)
}

func TestG827A33(t *testing.T) {
	r := predict(t, "system: {one_for_n: {n: 5, working: {ar: 0.999, oi: 2}, protection: {ar: 0.997, oi: 4}}}")
	near(t, "UR", r.UR, 0.001*(0.003+2*0.001), 1e-12)
}

func TestF557Annex1(t *testing.T) {
	const plan = "system: {n_plus_p: {n: 7, p: %d, hops: 5, directions: %d, hop: {mtbf: 10000h, mttr: 4h}}}"
	const mq = 5 * 4e-4
	one := predict(t, plan, 1, 2)
	near(t, "7+1", one.UR, 8*mq*mq, 1e-12)
	near(t, "7+1, repairs", one.RepairsPerYear, 8*5*2*0.8766, 1e-12)
	near(t, "7+1, one direction", predict(t, plan, 1, 1).UR, 4*mq*mq, 1e-12)
	near(t, "7+2", predict(t, plan, 2, 2).UR, 2.0/7*84*mq*mq*mq, 1e-12)
}

func TestG911Clause633RingIsOnePlusOneOfItsWays(t *testing.T) {
	const members = `
    members:
      - &a {name: a, ar: 0.999, oi: 1}
      - &b {name: b, ar: 0.998, oi: 2}
      - &c {name: c, ar: 0.997, oi: 3}
      - &d {name: d, ar: 0.996, oi: 4}
      - &e {name: e, ar: 0.995, oi: 5}`
	const wait = 30.0 / minutesPerYear
	r := predict(t, "system:\n  switching_time: 30m\n  ring:\n    from: D\n    to: b%s", members)
	near(t, "UR", r.UR, 0.004+0.002+0.006*0.003+6*0.997*wait, 1e-12)
	near(t, "OI", r.OI, 4+2+6+3*0.006, 1e-12)
}

func TestSwitchingTime(t *testing.T) {
	const plan = "system: {parallel: [{mtbf: 2y, mttr: 12h, count: 2}], switching_time: %s}"
	if automatic, quick := predict(t, plan, "0s"), predict(t, plan, "9s"); quick.OI != automatic.OI || quick.UR != automatic.UR {
		t.Errorf("a nine-second break counted: OI %v for %v", quick.OI, automatic.OI)
	}
	near(t, "OI at ten seconds", predict(t, plan, "10s").OI, 0.5, 1e-4)
	near(t, "slower than the repair", predict(t, plan, "1w").UR, predict(t, "system: {mtbf: 2y, mttr: 12h}").UR, 1e-12)
}
