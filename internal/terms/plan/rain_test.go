package plan

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func hop(gigahertz, km float64, polarization string, rate, margin float64) string {
	return fmt.Sprintf("{rain: {frequency_ghz: %g, length_km: %g, polarization: %s, r001_mm_h: %g, margin_db: %g}}", gigahertz, km, polarization, rate, margin)
}

// The values are ITU-Rpy's.
func TestRainByP530(t *testing.T) {
	for leaf, want := range map[string]struct{ percent, oi float64 }{
		hop(18, 20, "V", 42, 35):         {0.009089437, 16.45547},
		hop(18, 20, "90", 42, 35):        {0.009089437, 16.45547},
		hop(23, 8, "horizontal", 42, 35): {0.005723494, 10.98285},
		hop(8, 40, "v", 60, 15):          {0.006230392, 11.81637},
	} {
		got := predict(t, "system: {cause: hardware, series: [%s]}", leaf)
		if math.Abs(100*got.UR/want.percent-1) > 1e-6 || math.Abs(got.OI/want.oi-1) > 1e-6 {
			t.Errorf("%s: got UR %g and OI %g", leaf, got.UR, got.OI)
		}
		rain := got.Rain[0]
		if math.Abs(rain.fadeExceeded(rain.Percent)-rain.Margin) > 1e-9 || got.Causes[0].Cause != "propagation" || len(got.Notes) > 0 {
			t.Errorf("%s: got %+v", leaf, got)
		}
	}
}

func TestRainShowsItsWorking(t *testing.T) {
	text := predict(t, "system: %s", hop(18, 20, "V", 42, 35)).String()
	for _, want := range []string{"0.07708 × 42^1.003 = 3.268 dB/km", "p = 0.009089 % of the year, or 47.81 minutes", "= 16.46 a year"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

func TestRainOutsideTheMethodsRangeIsABound(t *testing.T) {
	const lax, strict = "objective: {standard: custom, ar: 0.9}", "objective: {standard: custom, ar: 0.999999}"
	for name, c := range map[string]struct {
		leaf        string
		percent     float64
		bound       Bound
		lax, strict string
	}{
		"a wide margin":      {hop(18, 20, "V", 42, 75), 0.001, AtMost, "met", "provisional"},
		"no real root":       {hop(6, 5, "V", 20, 140), 0.001, AtMost, "met", "provisional"},
		"a negative divisor": {hop(1, 40, "V", 0.1, 30), 0.001, AtMost, "met", "provisional"},
		"a thin margin":      {hop(38, 20, "H", 90, 5), 1, AtLeast, "provisional", "breached"},
		"too long":           {hop(13, 90, "V", 42, 35), predict(t, "system: %s", hop(13, 60, "V", 42, 35)).UR * 100, AtLeast, "provisional", "breached"},
		"too long, and dry":  {hop(4, 90, "V", 42, 35), 0.001, Unbounded, "provisional", "provisional"},
	} {
		for objective, verdict := range map[string]string{lax: c.lax, strict: c.strict} {
			got := predict(t, "%s\nsystem: %s", objective, c.leaf)
			rain := got.Rain[0]
			if math.Abs(rain.Percent/c.percent-1) > 1e-9 || rain.Bound != c.bound || rain.Fade <= 0 || got.Verdict != verdict ||
				!strings.Contains(got.String(), "outside the method's range") {
				t.Errorf("%s, %s: got\n%s", name, objective, got)
			}
		}
	}
}

func TestRainFaults(t *testing.T) {
	for text, want := range map[string]string{
		hop(18000, 20, "V", 42, 35): "frequency_ghz: 18000 is outside the range of 1 to 100",
		hop(18, 20, "X", 42, 35):    "polarization: give H, V",
		hop(18, 20, "V", 42, -3):    "margin_db: -3 is outside",
		"{rain: {length_km: 3}}":    "r001_mm_h: this number is missing",
		"{mttr: 1h, rain: {}}":      "mttr: the rain method gives",
	} {
		if _, err := load(t, "system: "+text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
	protected := predict(t, "system: {parallel: [%s, %[1]s]}", hop(18, 20, "V", 42, 35))
	if !strings.Contains(protected.String(), "belongs in series") {
		t.Error(protected)
	}
}

func TestTheCostOfALostMargin(t *testing.T) {
	plan := predict(t, "system: {series: [{mtbf: 2y, mttr: 1h}, %s, %s]}", hop(8, 10, "V", 42, 35), hop(18, 20, "V", 42, 35))
	cost, found := plan.RainCost(6)
	if want := predict(t, "system: %s", hop(18, 20, "V", 42, 29)).MinutesPerYear; !found || math.Abs(cost.After-want) > 1e-9 {
		t.Errorf("got %+v, want %g", cost, want)
	}
	for lost, want := range map[float64]string{
		6:  "rain would take 81 minutes a year, up from 48",
		33: "rain would take at least 5260 minutes a year, up from 48",
	} {
		if cost, _ := plan.RainCost(lost); cost.String() != want {
			t.Errorf("%g dB: got %s", lost, cost)
		}
	}
	if _, found := predict(t, "system: {mtbf: 2y, mttr: 1h}").RainCost(6); found {
		t.Error("a plan without rain has a cost of rain")
	}
}
