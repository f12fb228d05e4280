package plan

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const examples = "../../../configs/plans/"

func load(t testing.TB, text string) (*Result, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "plan.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func predict(t testing.TB, format string, args ...any) *Result {
	t.Helper()
	result, err := load(t, fmt.Sprintf(format, args...))
	if err != nil {
		t.Fatal(err)
	}
	checkSums(t, result)
	return result
}

func example(t testing.TB, name string) *Result {
	t.Helper()
	result, err := Load(examples + name)
	if err != nil {
		t.Fatal(err)
	}
	checkSums(t, result)
	return result
}

// checkSums holds every result to this: elements and causes account for all of the downtime.
func checkSums(t testing.TB, r *Result) {
	t.Helper()
	var minutes, oi, byCause float64
	for _, e := range r.Elements {
		minutes, oi = minutes+e.MinutesPerYear, oi+e.OI
	}
	for _, c := range r.Causes {
		byCause += c.MinutesPerYear
	}
	near(t, "the elements' minutes", minutes, r.MinutesPerYear, 1e-9)
	near(t, "the elements' OI", oi, r.OI, 1e-9)
	near(t, "the causes' minutes", byCause, r.MinutesPerYear, 1e-9)
}

func near(t testing.TB, what string, got, want, relative float64) {
	t.Helper()
	within(t, what, got, want, relative*math.Abs(want)+1e-290)
}

func within(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: %v, want %v ± %.2g", what, got, want, tolerance)
	}
}

func TestEveryWayToGiveALeaf(t *testing.T) {
	// Down one hour in every thousand.
	for _, leaf := range []string{
		"{mtbf: 999h, mttr: 1h}", "{fit: 1001001.001001, mttr: 60m}", "{parts: [{mtbf: 1998h, quantity: 2}], mttr: 3600s}",
		"{ar: 0.999, oi: 8.766}", "{ar: 99.9%, mttr: 1h}", "{oi: 8.766, mttr: 1h}",
		"{objective: {standard: f557, ar: 0.999}, mttr: 1h}", "{objective: {standard: custom, ar: 0.999, oi: 8.766}}",
		"{mttr: 1h, series: [{mtbf: 999h}]}", "{mttr: 9h, series: [{ar: 0.999, oi: 8.766}]}",
		"{markov: {states: [{name: up}, {name: out, down: true}], transitions: [{from: up, to: OUT, rate: 1/999h}, {from: out, to: up, rate: 24/d}]}}",
	} {
		r := predict(t, "system: %s", leaf)
		near(t, leaf+" AR", r.AR, 0.999, 1e-12)
		near(t, leaf+" OI", r.OI, 8.766, 1e-9)
		near(t, leaf+" minutes", r.MinutesPerYear, 525.96, 1e-9)
		near(t, leaf+" MTBF", *r.MTBF*hoursPerYear, 999, 1e-9)
		near(t, leaf+" MTTR", *r.MTTR, 1, 1e-9)
	}
}

func TestCountAddsMembersToItsList(t *testing.T) {
	near(t, "series", predict(t, "system: {series: [{ar: 0.99, oi: 1, count: 3}]}").UR, 0.03, 1e-12)
	parallel := predict(t, "system: {parallel: [{ar: 0.99, oi: 1, count: 3}]}")
	near(t, "parallel UR", parallel.UR, 1e-6, 1e-12)
	near(t, "parallel OI", parallel.OI, 3e-4, 1e-12)
}

func TestASystemThatNeverFails(t *testing.T) {
	r := predict(t, "system: {parallel: [{fit: 0, mttr: 1h}, {ar: 1}]}")
	if _, err := json.Marshal(r); err != nil || r.AR != 1 || r.MTBF != nil || r.MTTR != nil {
		t.Errorf("%v: %+v", err, r)
	}
}

func TestRanking(t *testing.T) {
	r := predict(t, `
system:
  cause: Hardware
  series:
    - {name: modem, ar: 0.9999, oi: 1}
    - name: fibre
      cause: cable
      parallel: [{name: east, ar: 0.98, oi: 1}, {ar: 0.98, oi: 1}]
    - {ar: 0.9995, oi: 5}`)
	var got []string
	for _, e := range r.Elements {
		got = append(got, fmt.Sprintf("%s %s %.2f", e.Name, e.Cause, e.Share))
	}
	for _, c := range r.Causes {
		got = append(got, fmt.Sprintf("%s (%s) %.2f", c.Cause, c.Group, c.Share))
	}
	want := []string{
		"system.series[2] hardware 0.50", "fibre / east cable 0.20", "fibre / parallel[1] cable 0.20", "modem hardware 0.10",
		"hardware (terminals and repeaters) 0.60", "cable () 0.40",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestVerdictAndMargin(t *testing.T) {
	const system = "{series: [{ar: 0.9999, oi: 20, cause: propagation}, {ar: 0.9998, oi: 1, cause: procedure}]}"
	for _, c := range []struct {
		objective, verdict string
		minutes, outages   float64
	}{
		{"{standard: f1703, portion: access}", "met", 105.192, 79},
		{"{standard: custom, ar: 0.9997, oi: 21}", "met", 0, 0},
		{"{standard: custom, ar: 0.9998, oi: 21}", "breached", -52.596, 0},
		{"{standard: custom, ar: 0.9997, oi: 20.5}", "breached", 0, -0.5},
		{"{standard: custom, ar: 0.9997, oi: 2, oi_ignore_causes: [propagation]}", "met", 0, 1},
		{"{standard: custom, ar: 0.9997, oi: 2, oi_ignore_causes: [human]}", "breached", 0, -18},
		{"{standard: custom, ar: 0.9997, oi: 2, oi_min_duration: 1h}", "met", 0, 2 - math.Exp(-60/105.192) - 20*math.Exp(-60/2.6298)},
	} {
		r := predict(t, "{objective: %s, system: %s}", c.objective, system)
		if r.Verdict != c.verdict {
			t.Errorf("%s: %s, want %s", c.objective, r.Verdict, c.verdict)
		}
		near(t, c.objective+" minutes", *r.Margin.MinutesPerYear, c.minutes, 1e-9)
		near(t, c.objective+" outages", *r.Margin.OI, c.outages, 1e-9)
	}
	if r := predict(t, "system: %s", system); r.Verdict != "none" || r.Margin != nil {
		t.Errorf("without an objective: %s, %+v", r.Verdict, r.Margin)
	}
}

func TestG911Clause8Allocation(t *testing.T) {
	r := predict(t, `
objective: {standard: custom, ar: 0.999}
allocation: {cable: 75%%, software: 0.05, multiplexer: 0.2}
system: {series: [{ar: 0.9995, oi: 1, cause: cable}, {ar: 0.9999, oi: 1, cause: software}]}`)
	var got []string
	for _, c := range r.Causes {
		got = append(got, fmt.Sprintf("%s %.1f %s", c.Cause, *c.AllocatedMinutes, c.Verdict))
	}
	if want := []string{"cable 394.5 met", "software 26.3 breached", "multiplexer 105.2 met"}; !slices.Equal(got, want) || r.Verdict != "met" {
		t.Errorf("%s with %q, want met with %q", r.Verdict, got, want)
	}
}

func TestTextOfEveryExample(t *testing.T) {
	want := map[string]string{
		"end-to-end.yaml":       "minutes a year   77158      47336    29822 over",
		"line-3-plus-1.yaml":    "Each channel: 0.508 minutes",
		"manual-switching.yaml": "Downtime  303.1 minutes a year",
		"microwave-hop.yaml":    "One outage due to site / antenna, expected every 30 years",
		"parts-count.yaml":      "32808 FIT, MTBF 3.477 years, 0.2876 repairs a year",
		"ring.yaml":             "Objective met: ITU-T G.827, NPE, high priority, 60 km",
		"trunk-7-plus-1.yaml":   "51.3 %  84        0.35     power        site power",
	}
	files, err := os.ReadDir(examples)
	if err != nil || len(files) != len(want) {
		t.Fatalf("%d examples, want %d: %v", len(files), len(want), err)
	}
	for name, line := range want {
		if text := example(t, name).String(); !strings.Contains(text, line) {
			t.Errorf("%s lacks %q:\n%s", name, line, text)
		}
	}
}

func TestPlansInTheManualLoad(t *testing.T) {
	page, err := os.ReadFile("../../../docs/planning.md")
	if err != nil {
		t.Fatal(err)
	}
	plans := 0
	for _, fenced := range strings.Split(string(page), "```yaml\n")[1:] {
		if text, _, _ := strings.Cut(fenced, "```"); strings.Contains(text, "system:") {
			predict(t, "%s", text)
			plans++
		}
	}
	if plans == 0 {
		t.Error("the page has no plans")
	}
}

func TestARIsRoundedDown(t *testing.T) {
	for ur, want := range map[float64]string{0: "100", 5e-4: "99.9500", 0.1467: "85.33", 1.23456e-5: "99.99876", 1e-40: "99.999999999999"} {
		if got := percentAR(ur); got != want {
			t.Errorf("UR %v: %s, want %s", ur, got, want)
		}
	}
}

func TestNamesStayOnOneLine(t *testing.T) {
	if text := predict(t, `system: {name: "Køge\t\e[2J\n100%%d", ar: 0.999, oi: 1}`).String(); !strings.Contains(text, "Køge [2J 100%d\n") {
		t.Error(text)
	}
}

func TestCompare(t *testing.T) {
	const year = int64(secondsPerYear)
	for _, c := range []struct {
		oi                            float64
		outages, seconds, least, most int64
		summary                       string
	}{
		{10, 19, year, 3, 19, "19 outages are plausible under the plan, which expects 10 in the time observed (3 to 19 with 99 % confidence)."},
		{10, 20, year, 3, 19, "too many"},
		{20, 2, year / 2, 3, 19, "too few"},
		{0.004, 0, year, 0, 0, "plausible"},
		{0.5, 1, year, 0, 3, "1 outage is plausible"},
		{0, 1, year, 0, 0, "too many"},
		{10_000, 10_000, year, 9743, 10_259, "plausible"},
	} {
		got := (&Result{OI: c.oi}).Compare(c.outages, c.seconds)
		if got.PlausibleMin != c.least || got.PlausibleMax != c.most || !strings.Contains(got.Summary, c.summary) || *got.Plausible != strings.Contains(c.summary, "plausible") {
			t.Errorf("%+v: %+v", c, got)
		}
	}
	if got := (&Result{OI: 1}).Compare(0, 0); got.Plausible != nil {
		t.Errorf("no observation was judged: %+v", got)
	}
}
