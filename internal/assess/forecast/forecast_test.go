package forecast_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/source/simulate"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/objective"
	"availmon/statemachine"
)

var (
	forecastDate = calendar.NewDate(2025, time.December, 31)
	forecastEnd  = (forecastDate + 1).Midnight(time.UTC)
	accessSpec   = objective.Spec{Standard: "f1703", Portion: "access", LengthKm: "30"} // 15,768 s and 100 outages
)

// story is a one-way link's past, told in days before forecastDate.
type story struct {
	ses, gaps []statemachine.Span
	spec      objective.Spec
	years     int // of evidence, if more than one
}

func daysAgo(days int) int64 { return (forecastDate - calendar.Date(days)).Midnight(time.UTC) }

// every adds, from one day to a later one, count outages of so many seconds on every nth day.
func (s story) every(n, from, to, count int, seconds int64) story {
	for ago := from; ago >= to; ago -= n {
		for i := range int64(count) {
			start := daysAgo(ago) + 500 + i*(seconds+60)
			s.ses = append(slices.Clip(s.ses), statemachine.Span{Start: start, End: start + seconds})
		}
	}
	return s
}

func (s story) daily(from, to int, seconds int64) story { return s.every(1, from, to, 1, seconds) }

func (s story) once(ago int, seconds int64) story { return s.daily(ago, ago, seconds) }

// randomly adds an outage on each day with the given chance, of any length up to twice the mean.
func (s story) randomly(chance float64, from, to int, mean int64) story {
	random := rand.New(rand.NewPCG(uint64(from), uint64(mean)))
	for ago := from; ago >= to; ago-- {
		if random.Float64() < chance {
			s = s.once(ago, 10+random.Int64N(2*mean-20))
		}
	}
	return s
}

func (s story) gap(from, to int) story {
	s.gaps = append(slices.Clip(s.gaps), statemachine.Span{Start: daysAgo(from), End: daysAgo(to - 1)})
	return s
}

func (s story) downFor(seconds, now int64) story {
	s.ses = append(slices.Clip(s.ses), statemachine.Span{Start: now - seconds, End: now})
	return s
}

func (s story) history(t testing.TB, now int64) *forecast.History {
	t.Helper()
	if s.spec.IsZero() {
		s.spec = accessSpec
	}
	resolved, err := s.spec.Resolve()
	if err != nil {
		t.Fatal(err)
	}
	observed := statemachine.Spans{{Start: daysAgo(max(400, s.years*365)), End: now}}.Subtract(statemachine.Normalize(slices.Clone(s.gaps)))
	evidence := statemachine.Evidence{Observed: observed, SES: statemachine.Normalize(slices.Clone(s.ses)).Intersect(observed)}
	return historyOf(t, resolved, evidence, now)
}

func historyOf(t testing.TB, o *objective.Objective, evidence statemachine.Evidence, now int64) *forecast.History {
	t.Helper()
	window, err := model.AsOf(forecastDate, time.UTC, now)
	if err != nil {
		t.Fatal(err)
	}
	subject := assess.Subject{
		Link: &fleet.Link{Directions: []string{"forward"}, Objective: o}, Now: now,
		Directions: []*statemachine.Direction{{Evidence: evidence, Outages: evidence.Outages()}},
	}
	return subject.History(0, assess.NewHorizon(window))
}

func TestForecastWarns(t *testing.T) {
	var s story
	ramp := s
	for ago := 100; ago > 0; ago-- {
		ramp = ramp.once(ago, int64(10+2*(100-ago)))
	}
	ramp.spec = objective.Spec{Standard: "custom", AR: "0.9995"}
	// The days are those on which the pace, kept up, breaches.
	for name, c := range map[string]struct {
		story       story
		days, slack int
	}{
		"300 s a day for 40 days":              {s.daily(40, 1, 300), 13, 3},
		"200 s a day for 30 days":              {s.daily(30, 1, 200), 49, 8},
		"150 s a day for 40 days":              {s.daily(40, 1, 150), 61, 10},
		"600 s a day for 10 days":              {s.daily(10, 1, 600), 17, 4},
		"600 s every third day":                {s.every(3, 60, 1, 1, 600), 19, 5},
		"900 s a week for 15 weeks":            {s.every(7, 105, 1, 1, 900), 15, 9},
		"two short outages a day":              {s.every(1, 35, 1, 2, 12), 16, 3},
		"a short outage every other day":       {s.every(2, 170, 1, 1, 12), 31, 6},
		"the same outages, but longer of late": {s.every(4, 364, 30, 1, 15).every(4, 28, 1, 1, 1300), 17, 8},
		"a fault that grows":                   {ramp, 22, 5},
		"uneven outages each day":              {s.randomly(1, 40, 1, 210), 35, 14},
		"uneven outages on some days":          {s.randomly(0.4, 70, 1, 380), 34, 18},
		"a young link":                         {s.gap(400, 21).daily(20, 1, 300), 33, 6},
		"a gap in the trend":                   {s.daily(50, 1, 300).gap(20, 11), 13, 3},
		"a trend, and then silence":            {s.daily(50, 11, 300).gap(10, 0), 13, 3},
		"a trend on top of an old outage":      {s.once(200, 9000).daily(20, 1, 150), 26, 5},
		"a trend that an old outage delays":    {s.once(360, 6000).daily(30, 1, 250), 34, 6},
	} {
		for _, now := range []int64{forecastEnd - 40000, forecastEnd + 5} {
			f := forecast.Make(c.story.history(t, now))
			if f.Probability < 0.5 || f.BreachDate == nil {
				t.Errorf("%s: chance %v", name, f.Probability)
			} else if days := int(*f.BreachDate - forecastDate); days < c.days-c.slack || days > c.days+c.slack {
				t.Errorf("%s: breach in %d days, want about %d", name, days, c.days)
			}
		}
	}
}

func TestForecastKeepsQuiet(t *testing.T) {
	var s story
	now := forecastEnd - 40000
	for name, story := range map[string]story{
		"no outage":                           s,
		"a long outage about to slide out":    s.once(355, 14000),
		"a long outage that stays":            s.once(200, 14000),
		"a long outage yesterday":             s.once(1, 13000),
		"a long outage over midnight":         s.downFor(13000, daysAgo(30)+6000),
		"a bad month about to slide out":      s.daily(364, 325, 350),
		"a rate that stopped two months ago":  s.daily(100, 61, 300),
		"a rate that stopped three weeks ago": s.daily(61, 22, 300),
		"many outages that stopped":           s.every(1, 130, 91, 2, 12),
		"a steady 80 % of the budget":         s.every(7, 400, 1, 1, 240),
		"a steady 90 % of the outages":        s.every(4, 400, 1, 1, 12),
		"a new rate too low to matter":        s.every(2, 40, 1, 1, 120),
		"one storm of short outages":          s.every(1, 3, 3, 40, 15),
		"a young link with one fade":          s.gap(400, 6).once(2, 300),
		"uneven outages all year":             s.randomly(0.15, 400, 1, 170),
		"a short outage now":                  s.downFor(30, now),
	} {
		f := forecast.Make(story.history(t, now))
		if f.Probability >= 0.25 || f.BreachDate != nil || f.RecoveryDate != nil {
			t.Errorf("%s: %+v", name, f)
		}
	}
}

// wetSeasons adds, in each of so many years, so many seconds on every fourth day of the 80 from one that far ahead.
func (s story) wetSeasons(years, ahead int, seconds int64) story {
	for year := 1; year <= years; year++ {
		s = s.randomly(0.25, 365*year-ahead, 365*year-ahead-80, seconds)
	}
	s.years = years
	return s
}

func TestForecastRemembersEarlierYears(t *testing.T) {
	// Last year's wet season was mild, so only those before it say what is coming.
	usually := story{}.once(150, 6000).wetSeasons(5, 5, 700).gap(362, 275)
	f := forecast.Make(usually.history(t, forecastEnd))
	if f.Probability < 0.6 || !strings.HasSuffix(f.Summary, "because of the season ahead") {
		t.Errorf("before the wet season: %+v", f)
	}
	if f := forecast.Make(story{}.once(30, 2000).wetSeasons(5, 150, 500).history(t, forecastEnd)); f.Probability > 0.1 {
		t.Errorf("before the dry season: %+v", f)
	}
	// A fault of two years ago is no season.
	if f := forecast.Make(story{years: 5}.once(150, 6000).randomly(1, 730, 640, 300).history(t, forecastEnd)); f.Probability > 0.15 {
		t.Errorf("after an old fault: %+v", f)
	}
	if f := forecast.Make(story{years: 3}.randomly(0.05, 1095, 1, 400).once(100, 8300).history(t, forecastEnd)); !strings.HasSuffix(f.Summary, "because little room is left") {
		t.Errorf("with no season: %+v", f)
	}
}

func TestForecastGrowsWithAnOutageThatLasts(t *testing.T) {
	now, before := forecastEnd-40000, -1.0
	for _, seconds := range []int64{60, 1800, 7200, 14000, 15769} {
		f := forecast.Make(story{}.downFor(seconds, now).history(t, now))
		if f.Probability <= before || (seconds >= 14000) != (f.Probability > 0.8) {
			t.Errorf("down for %d s: chance %v after %v", seconds, f.Probability, before)
		}
		before = f.Probability
	}
}

func TestForecastOfABreach(t *testing.T) {
	// AR recovers when the long outage slides out; OI, when 20 of its 120 short ones have.
	s := story{}.once(300, 20000).daily(200, 81, 12)
	f := forecast.Make(s.history(t, forecastEnd-40000))
	got := []calendar.Date{*f.BreachDate, *f.AR.RecoveryDate, *f.OI.RecoveryDate, *f.RecoveryDate}
	if want := []calendar.Date{forecastDate, forecastDate + 65, forecastDate + 184, forecastDate + 184}; f.Probability != 1 || !slices.Equal(got, want) {
		t.Errorf("chance %v, dates %v, want 1 and %v", f.Probability, got, want)
	}

	// A window that has closed is not among those of the next 90 days.
	lastDay := story{}.once(364, 20000)
	if open, closed := forecast.Make(lastDay.history(t, forecastEnd-1)), forecast.Make(lastDay.history(t, forecastEnd)); open.Probability != 1 ||
		closed.Probability > 0.1 || *closed.RecoveryDate != forecastDate+1 {
		t.Errorf("open: %+v, closed: %+v", open, closed)
	}
}

func TestForecastKnowsThatPlannedWorkShrinksTheBudget(t *testing.T) {
	h := story{}.once(100, 15500).history(t, forecastEnd)
	for day := 10; day < 40; day++ {
		h.Ahead[day] = forecast.Day{Excluded: 86400}
	}
	// Each day excluded takes 43.2 s off the 268 s that are left.
	if f := forecast.Make(h); f.Probability != 1 || *f.BreachDate != forecastDate+17 {
		t.Errorf("%+v", f)
	}
}

func TestForecastSummary(t *testing.T) {
	var s story
	for want, story := range map[string]story{
		"76 % of the budget used, 5 min a day lately, breach likely about 12 January because of a change since about 21 November":   s.daily(40, 1, 300),
		"70 outages of the 100 allowed, 2 a day lately, breach likely about 15 January because of a change since about 29 November": s.every(1, 35, 1, 2, 12),
		"88 % of the budget used, none in the last 14 days, breach unlikely within 90 days":                                         s.once(355, 14000),
		"1h 10m 32s over the budget, 5.6 h in the last 14 days, back within the objective on 26 December 2026 at the earliest":      s.once(5, 20000),
		"0 % of the budget used, breach unlikely within 90 days (evidence on only 19 days)":                                         s.gap(400, 20),
		"0 % of the budget used, too early to rule out a breach (evidence on only 9 days)":                                          s.gap(400, 10),
		"0 % of the budget used, breach unlikely within 90 days (no evidence that counts since 30 November)":                        s.gap(30, 0),
		"no full day observed in the window, so there is nothing to forecast from":                                                  s.gap(400, 0),
	} {
		if got := forecast.Make(story.history(t, forecastEnd-40000)).Summary; got != want {
			t.Errorf("got  %q\nwant %q", got, want)
		}
	}
}

func TestForecastMovesOnlyWithEvidenceThatMatters(t *testing.T) {
	s := story{}.every(5, 300, 1, 1, 200).daily(6, 2, 90)
	want := forecast.Make(s.history(t, daysAgo(0)))
	for _, now := range []int64{daysAgo(0) + 1, forecastEnd - 40000, forecastEnd - 1} {
		if got := forecast.Make(s.history(t, now)); !reflect.DeepEqual(got, want) {
			t.Errorf("%d s into a clean day: %+v, want %+v", now-daysAgo(0), got, want)
		}
	}

	// Five SES before the window's end become an outage only with evidence from after it.
	later := s.downFor(90005, forecastEnd+90000).history(t, forecastEnd+100000)
	if got, want := forecast.Make(later), forecast.Make(s.downFor(5, forecastEnd).history(t, forecastEnd)); !reflect.DeepEqual(got, want) {
		t.Errorf("with later evidence: %+v, want %+v", got, want)
	}
}

func TestForecastIsCoherentOnAnyHistory(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	specs := []objective.Spec{
		accessSpec, {Standard: "f557"}, {Standard: "custom", OI: "3"}, {Standard: "custom", AR: "1", OI: "0"},
		{Standard: "custom", AR: "0.5", OI: "9000"}, {Standard: "custom", AR: "0.999", OI: "5", OIMinDuration: calendar.Duration(time.Hour)},
	}
	for i := range 300 {
		s := story{spec: specs[i%len(specs)]}
		for range random.IntN(4) {
			from := random.IntN(400)
			s = s.every(1+random.IntN(9), from, from-random.IntN(200), 1+random.IntN(3), 10<<random.IntN(15))
		}
		for range random.IntN(3) {
			from := random.IntN(600)
			s = s.gap(from, from-random.IntN(400))
		}
		h := s.history(t, forecastEnd+random.Int64N(3*86400)-2*86400)
		plain := forecast.Make(h)
		h.Project = true
		f := forecast.Make(h)
		for day, p := range f.Projection {
			for _, b := range []forecast.Band{p.Unavailable, p.Outages} {
				if p.Date != forecastDate+calendar.Date(day) || !slices.IsSorted([]int64{0, b.Certain, b.Low, b.Median, b.High, 1 << 40}) {
					t.Fatalf("history %d: %+v", i, p)
				}
			}
		}
		days := len(f.Projection)
		f.Projection = nil
		if days != 90+1 || !reflect.DeepEqual(f, plain) {
			t.Fatalf("history %d: with %d days projected %+v, without %+v", i, days, f, plain)
		}
		for _, o := range []*forecast.Outlook{f.AR, f.OI, {Probability: f.Probability, BreachDate: f.BreachDate}} {
			if o != nil && (!(o.Probability >= 0 && o.Probability <= f.Probability && f.Probability <= 1) || (o.Probability >= 0.5) != (o.BreachDate != nil)) {
				t.Fatalf("history %d: %+v in %+v", i, o, f)
			}
		}
	}
}

// BenchmarkForecast10000Links forecasts three scopes each of 10,000 links, from a simulated fleet's histories.
func BenchmarkForecast10000Links(b *testing.B) {
	var histories []*forecast.History
	for _, link := range simulate.New(1, 500, 0, time.Time{}).Links {
		evidence := link.Evidence(statemachine.Span{Start: daysAgo(400), End: forecastEnd})
		histories = append(histories, historyOf(b, link.Objective(), evidence[0], forecastEnd))
	}
	for b.Loop() {
		for i := range 3 * 10000 {
			forecast.Make(histories[i%len(histories)])
		}
	}
}

func TestEarlierYearsAloneRaiseNoAlarm(t *testing.T) {
	silent := story{spec: accessSpec, years: 2}.gap(400, 0)
	want := forecast.Make(silent.history(t, forecastEnd-40000))
	got := forecast.Make(silent.daily(720, 640, 9000).history(t, forecastEnd-40000))
	if got.Probability != want.Probability || got.BreachDate != nil {
		t.Errorf("the chance is %v, and without the earlier outages %v: %s", got.Probability, want.Probability, got.Summary)
	}
}
