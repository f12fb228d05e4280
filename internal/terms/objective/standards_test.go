package objective

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// none stands for a figure that the objective does not set.
const none = -1

// specOf reads "key=value key=value".
func specOf(t testing.TB, text string) Spec {
	t.Helper()
	var spec Spec
	for pair := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(pair, "=")
		if known, err := spec.Set(key, value); !known || err != nil {
			t.Fatalf("%s: known %v, error %v", pair, known, err)
		}
	}
	return spec
}

func resolved(t testing.TB, text string) *Objective {
	t.Helper()
	o, err := specOf(t, text).Resolve()
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return o
}

func orNone(value float64, ok bool) float64 {
	if !ok {
		return none
	}
	return value
}

type figures struct {
	spec   string
	ur, oi float64
}

// expect compares with ==: exact arithmetic must give the float64 nearest to the decimal.
func expect(t *testing.T, common string, cases ...figures) {
	t.Helper()
	for _, c := range cases {
		o := resolved(t, common+" "+c.spec)
		if ur, oi := orNone(o.UR()), orNone(o.OI()); ur != c.ur || oi != c.oi {
			t.Errorf("%s %s: UR %v and OI %v, want %v and %v", common, c.spec, ur, oi, c.ur, c.oi)
		}
	}
}

func TestF1703Annex1(t *testing.T) {
	for _, c := range []struct {
		figures
		minutes float64
	}{
		{figures{"portion=international length_km=30", 1.48e-4, 53}, 77.8},
		{figures{"portion=international length_km=80", 1.708e-4, 54.8}, 89.8},
		{figures{"portion=international length_km=1056", 1.2672e-3, 97.24}, 666.5},
		{figures{"portion=access length_km=30", 5e-4, 100}, 263.0},
		{figures{"portion=short_haul length_km=105", 4e-4, 120}, 210.4},
		{figures{"portion=long_haul length_km=960", 1.152e-3, 93.4}, 605.9},
		// The annex prints 1114 minutes, which its own URs do not give.
		{figures{"portions=access:30+short_haul:105+long_haul:960", 2.052e-3, 313.4}, 1079.3},
	} {
		expect(t, "standard=f1703", c.figures)
		sheet, err := specOf(t, "standard=f1703 "+c.spec).Worksheet()
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(*sheet.MinutesPerYear-c.minutes) > 0.05 || sheet.AppliesTo != EachDirection || len(sheet.Notes) > 0 {
			t.Errorf("want %v minutes for each direction, and no note:\n%v", c.minutes, sheet)
		}
	}
}

func TestF1703EdgesOfTheLengthRanges(t *testing.T) {
	expect(t, "standard=f1703",
		figures{"portion=long_haul length_km=0.1", 1.48e-4, 53},
		figures{"portion=long_haul length_km=250", 3e-4, 65},
		figures{"portion=long_haul length_km=250.5", 3.006e-4, 65.02},
		figures{"portion=long_haul length_km=2500", 3e-3, 155},
		figures{"portion=international length_km=10000", 1.2e-2, 455},
		figures{"portion=access length_km=250", 5e-4, 100},
		figures{"portion=short_haul", 4e-4, 120},
	)
}

func TestPortionsTakeADecimalComma(t *testing.T) {
	expect(t, "standard=f1703",
		figures{"portions=access:30,5+long_haul:62,5", 5e-4 + 1.575e-4, 153.75},
		figures{"portions=access:30,long_haul:62,5", 5e-4 + 1.575e-4, 153.75},
	)
}

func TestF1703Recommends6And7HoldARToThePathElement(t *testing.T) {
	expect(t, "standard=f1703 portions=access:30+short_haul:105+long_haul:960 element=npe",
		figures{"", 2.052e-3, 313.4},
		figures{"priority=high", 8.8e-4, 313.4},
		figures{"priority=high element_length_km=2000", 1.68e-3, 313.4},
	)
	expect(t, "standard=f1492", figures{"length_km=80 element=ipce priority=high", 6e-5, 54.8})
	short := resolved(t, "standard=f1703 portions=access:30+short_haul:40")
	if ur, _ := short.UR(); ur != 9e-4 || !strings.Contains(strings.Join(short.Notes, ""), "NPE of 70 km") {
		t.Errorf("UR %v with notes %q, want the sum and a warning", ur, short.Notes)
	}
}

func TestF1492Table3(t *testing.T) {
	for km, want := range map[int]float64{50: 53, 100: 56, 200: 62, 250: 65, 500: 75, 750: 85, 1000: 95, 1500: 115, 2000: 135, 2500: 155} {
		ur, _ := resolved(t, fmt.Sprint("standard=f1703 portion=international length_km=", km)).UR()
		expect(t, "standard=f1492", figures{fmt.Sprint("length_km=", km), ur, want})
	}
	expect(t, "standard=f1492", figures{"length_km=2501", 3.0012e-3, none}, figures{"length_km=7500 portion=international", 9e-3, none})
}

func TestF557IsIndicative(t *testing.T) {
	expect(t, "standard=f557", figures{"", 3e-3, none}, figures{"ar=0.995", 5e-3, none}, figures{"ar=99.9% length_km=40", 1e-3, none})
	if o := resolved(t, "standard=f557"); !o.Indicative || o.AppliesTo != Bidirectional {
		t.Errorf("got %+v", o)
	}
}

func TestG827WorkedValues(t *testing.T) {
	expect(t, "standard=g827",
		figures{"element=end_to_end priority=high", 0.02, 70},
		figures{"element=end_to_end priority=standard", 0.09, 250},
		figures{"element=npe length_km=450", 25e-4, 8},
		figures{"element=ipce length_km=850", 27e-4, 9.4},
		figures{"element=npe length_km=1095", 55e-4, 11.6},
		figures{"element=npe length_km=1095 priority=high", 8.8e-4, 5.4},
		// Appendix II has 139e-4 and 30, and 75e-4; the tables win.
		figures{"element=ipce length_km=3500", 119e-4, 25},
		figures{"element=icpce length_km=1450", 375e-4, 14},
	)
}

// Each length is the last category of its j, where k is 25.
func TestG827Tables3And4(t *testing.T) {
	for element, want := range map[string][4][2]float64{
		"element=ipce":                {{75e-4, 19}, {175e-4, 39}, {275e-4, 70}, {375e-4, 115}},
		"element=ipce priority=high":  {{15e-4, 6}, {35e-4, 10.5}, {55e-4, 18}, {75e-4, 30}},
		"element=npe":                 {{125e-4, 20}, {300e-4, 43}, {400e-4, 80}, {500e-4, 125}},
		"element=npe priority=high":   {{20e-4, 11}, {60e-4, 14}, {80e-4, 20}, {100e-4, 31}},
		"element=icpce":               {{625e-4, 20}, {1100e-4, 43}, {900e-4, 80}, {1000e-4, 125}},
		"element=icpce priority=high": {{20e-4, 11}, {60e-4, 14}, {80e-4, 20}, {100e-4, 31}},
	} {
		for j, cell := range want {
			expect(t, "standard=g827 "+element, figures{fmt.Sprint("length_km=", 2499+2500*j), cell[0], cell[1]})
		}
	}
}

func TestG827Table1(t *testing.T) {
	for km, want := range map[string][2]int64{
		"1": {1, 1}, "99.999": {1, 1}, "100": {1, 2}, "2499.9": {1, 25}, "2500": {2, 1}, "3250": {2, 8}, "3300": {2, 9},
		"5000": {3, 1}, "7500": {4, 1}, "10000": {4, 26}, "10899": {4, 34}, "10900": {4, 35},
	} {
		if e := newElement(npe, highPriority, constant(km)); [2]int64{e.j, e.k} != want {
			t.Errorf("%s km: j %d and k %d, want %v", km, e.j, e.k, want)
		}
	}
}

func TestG827Clause5RouteLength(t *testing.T) {
	for spec, km := range map[string]string{
		"air_distance_km=730":                              "1095",
		"air_distance_km=999":                              "1498.5",
		"air_distance_km=1000":                             "1500",
		"air_distance_km=1199":                             "1500",
		"air_distance_km=1200":                             "1500",
		"air_distance_km=2000":                             "2500",
		"air_distance_km=200 length_km=250":                "250",
		"air_distance_km=200 length_km=900":                "300",
		"air_distance_km=200 length_km=900 submarine=true": "900",
	} {
		if got := resolved(t, "standard=g827 element=npe "+spec).Source; got != "ITU-T G.827, NPE, standard priority, "+km+" km" {
			t.Errorf("%s: %s, want %s km", spec, got, km)
		}
	}
}

func TestNotes(t *testing.T) {
	for _, c := range []struct {
		spec, note string
		want       bool
	}{
		{"standard=g827 element=icpce length_km=10", "five times", true},
		{"standard=g827 element=icpce length_km=10 priority=high", "five times", false},
		{"standard=f1703 portion=international length_km=10 element=icpce", "five times", true},
		{"standard=g827 element=npe length_km=10899", "extended", false},
		{"standard=g827 element=npe length_km=10900", "extended", true},
		{"standard=g827 element=end_to_end", "Every outage is counted", true},
		{"standard=g827 element=end_to_end oi_min_duration=5m", "Every outage is counted", false},
		{"standard=g827 element=end_to_end length_km=400", "do not scale", true},
		{"standard=custom oi=3 oi_min_duration=5m oi_ignore_causes=Power+other", "shorter than 5m, and those with the cause power or other", true},
		{"standard=f1492 length_km=3000", "no OI objective", true},
		{"standard=f557 length_km=40", "does not scale", true},
		{"standard=f557 length_km=2500", "does not scale", false},
	} {
		if notes := resolved(t, c.spec).Notes; strings.Contains(strings.Join(notes, "\n"), c.note) != c.want {
			t.Errorf("%s: notes %q; %q among them should be %v", c.spec, notes, c.note, c.want)
		}
	}
}

func TestCustomAndShare(t *testing.T) {
	expect(t, "",
		figures{"standard=custom ar=0.9999 oi=20", 1e-4, 20},
		figures{"standard=custom ar=99,999%", 1e-5, none},
		figures{"standard=custom oi=0", none, 0},
		figures{"standard=custom ar=1 length_km=12", 0, none},
		figures{"standard=custom oi=10 share=0.3", none, 3},
		figures{"standard=f1703 portion=long_haul length_km=960 share=25%", 2.88e-4, 23.35},
		figures{"standard=F.1703 Portion=Short-Haul Length-km=12,5", 4e-4, 120},
	)
}
