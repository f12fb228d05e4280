package objective

import (
	"encoding/json"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const year = 365 * 86400

func TestBudgetIsExact(t *testing.T) {
	for _, c := range []struct {
		spec            string
		seconds, budget int64
	}{
		{"standard=f1703 portion=access", year, 15768},
		{"standard=f1703 portion=access", year - 1, 15767},
		{"standard=custom ar=0.9999", 10_000, 1}, // (1 - 0.9999) × 10,000 is below 1 in floating point
		{"standard=custom ar=0.9999", 0, 0},
		{"standard=custom ar=1", year, 0},
		{"standard=custom ar=0.5", 1<<63 - 1, 1<<62 - 1},
		{"standard=custom ar=0.999900000000000000000000000001", 10_000, 0},
		{"standard=custom ar=0.999899999999999999999999999999", 10_000, 1},
	} {
		if got, ok := resolved(t, c.spec).Budget(c.seconds); got != c.budget || !ok {
			t.Errorf("%s over %d s: %d, want %d", c.spec, c.seconds, got, c.budget)
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		km := 251 + random.Int64N(20_000)
		seconds := random.Int64N(year)
		o := resolved(t, "standard=f1703 portion=international length_km="+strconv.FormatInt(km, 10))
		if got, _ := o.Budget(seconds); got != 3*km*seconds/2_500_000 {
			t.Fatalf("%d km over %d s: %d", km, seconds, got)
		}
	}
}

func TestBudgetDoesNotAllocate(t *testing.T) {
	o := resolved(t, "standard=f1703 portion=long_haul length_km=960.37 share=0.333")
	if allocations := testing.AllocsPerRun(100, func() { o.Budget(year) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestMaxOutagesIsExact(t *testing.T) {
	for spec, want := range map[string]int64{
		"standard=f1703 portion=international length_km=80": 54,
		"standard=custom oi=100 share=0.29":                 29, // 28.999… in floating point
		"standard=custom oi=0":                              0,
	} {
		if got, ok := resolved(t, spec).MaxOutages(); got != want || !ok {
			t.Errorf("%s: %d, want %d", spec, got, want)
		}
	}
}

func TestAbsentFigures(t *testing.T) {
	for _, o := range []*Objective{nil, resolved(t, "standard=custom oi=1")} {
		_, hasAR := o.AR()
		if _, hasBudget := o.Budget(year); hasAR || hasBudget {
			t.Errorf("%+v has an AR or a budget", o)
		}
	}
	for _, o := range []*Objective{nil, resolved(t, "standard=f557")} {
		if _, ok := o.MaxOutages(); ok {
			t.Errorf("%+v limits outages", o)
		}
	}
}

func TestScopeAndFilter(t *testing.T) {
	o := resolved(t, "standard=custom oi=4 applies_to=Each-Direction oi_min_duration=10.5s oi_ignore_causes=POWER;human;power")
	if o.AppliesTo != EachDirection || o.MinOutageSeconds != 11 || !slices.Equal(o.IgnoredCauses, []string{"power", "human"}) {
		t.Errorf("got %+v", o)
	}
}

func TestJSONRoundTrip(t *testing.T) {
	for spec, want := range map[string]string{
		"standard=f1703 portion=access length_km=30": `{"standard":"f1703","ar":0.9995,"oi":100,"applies_to":"each_direction","source":"ITU-R F.1703, access portion, 30 km","notes":[]}`,
		"standard=f557": `"ar":0.997,"oi":null`,
		"standard=custom oi=2.5 oi_min_duration=1m oi_ignore_causes=power": `"ar":null,"oi":2.5`,
	} {
		o := resolved(t, spec)
		first, err := json.Marshal(o)
		if err != nil || !strings.Contains(string(first), want) {
			t.Errorf("%s: %s, %v; want %s", spec, first, err, want)
		}
		var back Objective
		if err := json.Unmarshal(first, &back); err != nil {
			t.Fatal(err)
		}
		budget, _ := o.Budget(year)
		budgetBack, _ := back.Budget(year)
		if second, _ := json.Marshal(&back); string(second) != string(first) || budget != budgetBack {
			t.Errorf("%s came back as %s, with a budget of %d for %d", first, second, budgetBack, budget)
		}
	}
	if err := json.Unmarshal([]byte(`{"ar":-3}`), new(Objective)); err == nil {
		t.Error("a negative AR was taken")
	}
}

func TestFaults(t *testing.T) {
	for spec, wants := range map[string][]string{
		"length_km=3":                      {"standard is missing: give f1703, f1492, f557, g827 or custom"},
		"standard=g826":                    {`unknown standard "g826"`},
		"standard=f1703":                   {"portion is missing"},
		"standard=f1703 portion=long_haul": {"length_km is missing"},
		"standard=f1703 portion=long_haul length_km=2500.1":             {"no objective for the long_haul portion above 2500 km"},
		"standard=f1703 portion=access length_km=251":                   {"above 250 km"},
		"standard=f1703 portion=short_haul length_km=251":               {"above 250 km"},
		"standard=f1703 portion=metro length_km=-1 share=150 oi=3":      {"oi does not apply to f1703", `unknown portion "metro"`, "length_km is -1", "share is 150"},
		"standard=f1703 portion=access oi_min_duration=1m":              {"oi_min_duration does not apply to f1703, only to g827 and custom"},
		"standard=f1703 portion=access portions=access":                 {"not both"},
		"standard=f1703 portions=access:3+long_haul":                    {"portions[1].length_km is missing"},
		"standard=f1703 portions=access:3+long_haul:7 length_km=11":     {"add up to 10 km"},
		"standard=f1703 portion=access priority=high":                   {"give element too"},
		"standard=f1703 portion=access element=npe":                     {"element_length_km is missing"},
		"standard=f1492 length_km=80 element=ipce element_length_km=20": {"shorter than the link"},
		"standard=f1492 length_km=7501":                                 {"no objective above 7500 km"},
		"standard=f1492 portion=access":                                 {"international portion only", "length_km is missing"},
		"standard=f557 ar=0.9999":                                       {"only from 0.995 to 0.999"},
		"standard=g827 element=npe":                                     {"length_km is missing"},
		"standard=g827 element=npe length_km=0":                         {"length_km is 0"},
		"standard=g827 element=npe length_km=5 priority=pre-emptible":   {"no objective for pre-emptible"},
		"standard=g827 element=icpce length_km=90000":                   {"no available time"},
		"standard=g827 element=icpce air_distance_km=900 submarine=yes": {"uses its real length"},
		"standard=custom":          {"needs ar, oi or both"},
		"standard=custom ar=99.99": {"write 0.9999 or 99.99%"},
		"standard=custom oi=-1 applies_to=both oi_ignore_causes=squirrels": {"oi is -1", `unknown applies_to "both"`, `"squirrels"`},
	} {
		_, err := specOf(t, spec).Resolve()
		if err == nil {
			t.Errorf("%s: no error", spec)
			continue
		}
		if lines := strings.Split(err.Error(), "\n"); !slices.EqualFunc(lines, wants, strings.Contains) {
			t.Errorf("%s: %q, want %q", spec, lines, wants)
		}
	}
}

func TestSet(t *testing.T) {
	var spec Spec
	for value, want := range map[string]string{"1,095": "ambiguous", "far": "not a number", "1e999999999": "not a number", "1/3": "not a number", "NaN": "not a number"} {
		if _, err := spec.Set("length_km", value); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", value, err, want)
		}
	}
	if known, _ := spec.Set("region", "north"); known {
		t.Error("region is known")
	}
	if known, err := spec.Set("oi_min_duration", " "); !known || err != nil || !spec.IsZero() {
		t.Errorf("an empty cell gave %v, %v and %+v", known, err, spec)
	}
}

func TestKeysAreTheYAMLKeys(t *testing.T) {
	var tags []string
	for field := range reflect.TypeFor[Spec]().Fields() {
		tags = append(tags, field.Tag.Get("yaml"))
	}
	if !slices.Equal(tags, Keys()) {
		t.Errorf("tags %v, keys %v", tags, Keys())
	}
}

func FuzzSpec(f *testing.F) {
	for _, seed := range []string{
		"standard=f1703 portions=access:30+long_haul:9e2 element=npe share=1e-90",
		"standard=g827 element=icpce air_distance_km=1199,5 oi_min_duration=1h",
		"standard=custom ar=.5% oi=1. share=+1", "standard=f1492 length_km=07500",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var spec Spec
		for pair := range strings.FieldsSeq(text) {
			key, value, _ := strings.Cut(pair, "=")
			if _, err := spec.Set(key, value); err != nil {
				return
			}
		}
		sheet, err := spec.Worksheet()
		if err != nil {
			return
		}
		if _, err := json.Marshal(sheet); err != nil || sheet.BudgetSeconds != nil && (*sheet.BudgetSeconds < 0 || *sheet.BudgetSeconds >= year) || sheet.String() == "" {
			t.Errorf("%v\n%v", err, sheet)
		}
	})
}
