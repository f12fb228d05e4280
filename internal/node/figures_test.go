package node_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

// Each test here is a way in which availability tools go wrong.

const access = "links: [{id: a, directions: [f], objective: {standard: f1703, portion: access, length_km: 30}}]\n"

func at(text string) int64 {
	second, err := calendar.ParseInstant(text, time.UTC)
	if err != nil {
		panic(err)
	}
	return second
}

func clean(from, to string) (runs []wire.Run) {
	for start := at(from); start < at(to); start += wire.MaxSeconds {
		runs = append(runs, wire.Run{Link: "a", Direction: "f", Start: start, Seconds: min(at(to)-start, wire.MaxSeconds)})
	}
	return runs
}

func down(from string, seconds int64) wire.Run {
	return wire.Run{Link: "a", Direction: "f", Start: at(from), Seconds: seconds, SES: true}
}

// watched returns a daemon with one link, observed from 2023 to 2025 and clean but for the outages.
func watched(t *testing.T, yaml string, outages ...wire.Run) *daemontest.Site {
	site := daemontest.Start(t, yaml)
	site.Publish(append(clean("2023-01-01", "2026-01-01"), outages...)...)
	return site
}

func scope(site *daemontest.Site, query string) *model.Scope {
	return site.Report(query).Links[0].Scopes["f"]
}

func expect(t *testing.T, what string, got any, want string) {
	t.Helper()
	if fmt.Sprint(got) != want {
		t.Errorf("%s: got %v, want %s", what, got, want)
	}
}

func all(values ...any) string { return strings.TrimSpace(fmt.Sprintln(values...)) }

func exclude(t *testing.T, site *daemontest.Site, from, to string) string {
	made, err := site.Client().Submit(context.Background(), record.Record{
		Kind: record.Exclusion, Who: "test", Spec: exclusion.Spec{Selector: fleet.Selector{Links: []string{"a"}}, From: from, To: to, Reason: "work"}})
	testkit.Must(t, err)
	return made.ID
}

func TestNoChangeOfStateInsideTheWindow(t *testing.T) {
	site := watched(t, access, down("2025-03-01", 3*86400))
	s := scope(site, "from=2025-03-02&to=2025-03-03")
	expect(t, "inside", all(s.Unavailable, s.Outages, s.Periods[0].Start.Unix()-at("2025-03-01"), s.Periods[0].CarriedOver), "86400 0 0 true")
	s = scope(site, "from=2025-02-28&to=2025-03-01T00:00:04Z")
	expect(t, "over the far edge", all(s.Unavailable, s.Outages), "4 1")
}

func TestLastDayCountsAndDaysAndMonthsAddUp(t *testing.T) {
	site := watched(t, "timezone: Europe/Berlin\n"+access,
		down("2023-12-31T22:59:30Z", 60), down("2024-02-29T22:59:55Z", 20), down("2024-10-27T00:30:00Z", 7200), down("2024-12-31T22:59:55Z", 15))
	s := scope(site, "year=2024&months=true&days=true")
	expect(t, "the year", all(s.Unavailable, s.Outages, s.Due(), len(s.Months), len(s.Days), s.Days[365].Unavailable), "7255 3 31622400 12 366 5")
	var months, days figure.Counts
	for _, month := range s.Months {
		months = months.Plus(month.Counts)
	}
	for _, day := range s.Days {
		days = days.Plus(day.Counts)
	}
	if months != s.Counts || days != s.Counts {
		t.Errorf("months %+v and days %+v, in a year of %+v", months, days, s.Counts)
	}
	closing := s.Days[300].Year
	asOf := scope(site, "as_of="+s.Days[300].Date.String())
	expect(t, "the sliding window", all(closing.Unavailable, closing.OI, *closing.Budget), all(asOf.Unavailable, asOf.Outages, *asOf.Budget))
}

func TestYoungLinkIsProvisional(t *testing.T) {
	site := daemontest.Start(t, access)
	s := scope(site, "year=2025")
	expect(t, "before any indication", all(s.Verdict, s.AR, s.Reasons[0].Condition), "provisional <nil> no_data")
	site.Publish(clean("2025-10-20", "2026-01-01")...)
	s = scope(site, "year=2025")
	expect(t, "after 73 days", all(s.Verdict, *s.Coverage, *s.Budget, s.Reasons), "provisional 0.2 15768 [{coverage coverage is 20.00 %, below the 99.9 % required}]")
}

func TestRestOfTodayDoesNotCountAgainstCoverage(t *testing.T) {
	site := daemontest.Start(t, "min_coverage: 1\n"+access)
	site.Publish(clean("2024-01-01", "2025-06-01T01:00:00Z")...)
	window, err := model.AsOf(calendar.NewDate(2025, 6, 1), time.UTC, 0)
	testkit.Must(t, err)
	for now, want := range map[string]figure.Verdict{"2025-06-01T01:00:00Z": figure.Met, "2025-06-01T01:00:01Z": figure.Provisional} {
		entry := assess.NewAssessor(window, assess.Options{}).Assess(site.Node.Monitor.Subject("a", at(now)))
		expect(t, now, all(entry.Verdict, site.Node.Monitor.Status("a", at(now)).Verdict, entry.Scopes["f"].Unknown), all(want, want, 82800))
	}
}

func TestAReasonGivesTheCoverageThatIsShownBesideIt(t *testing.T) {
	site := daemontest.Start(t, "slas: [{name: gold, links: [a], ar: 99%}]\n"+access)
	site.Publish(clean("2025-01-01", "2025-06-16")...)
	window, err := model.CalendarYear(2025, time.UTC, 0)
	testkit.Must(t, err)
	for now, want := range map[string][2]string{
		"2025-06-16": {"with days still to come, 45.60 % of the time has been observed", "with days still to come, 51.72 % of the time has been observed"},
		"2025-06-21": {"coverage is 97.07 %", "coverage is 75.00 %"},
		"2026-01-01": {"coverage is 45.47 %", "coverage is 50.00 %"},
	} {
		entry := assess.NewAssessor(window, assess.Options{}).Assess(site.Node.Monitor.Subject("a", at(now)))
		expect(t, "the year on "+now, entry.Scopes["f"].Reasons[0].Text, want[0]+", below the 99.9 % required")
		expect(t, "June on "+now, entry.SLAs[0].Periods[5].Reasons[0].Text, want[1]+", below the 99.9 % required")
	}
}

func TestFeedDownIsUnknownTime(t *testing.T) {
	site := daemontest.Start(t, access)
	site.Publish(append(clean("2025-03-01", "2025-03-01T06:00:00Z"), clean("2025-03-01T12:00:00Z", "2025-03-02")...)...)
	s := scope(site, "from=2025-03-01&to=2025-03-02")
	expect(t, "the day", all(s.Unknown, *s.ARWorst, *s.Gaps[0].Seconds, len(s.Gaps)), "21600 0.75 21600 1")
}

func TestMiddleOfPlannedWorkIsAlreadyExcluded(t *testing.T) {
	site := daemontest.Start(t, access)
	now := time.Now().Unix()
	exclude(t, site, calendar.FormatInstant(now-3600), calendar.FormatInstant(now+3600))
	site.Publish(wire.Run{Link: "a", Direction: "f", Start: now - 600, Seconds: 600, SES: true})
	s := scope(site, "")
	status := site.Node.Monitor.Status("a", now)
	expect(t, "now", all(s.Unavailable, s.ExcludedUnavailable, status.Excluded, status.Scopes[0].Down), "0 600 true true")
}

func TestOverlappingExclusionsAreTakenOffOnce(t *testing.T) {
	site := watched(t, access+"exclusions: [{links: [a], from: 2025-03-01T01:00:00Z, to: 2025-03-01T03:00:00Z}]")
	exclude(t, site, "2025-03-01T02:00:00Z", "2025-03-01T04:00:00Z")
	entry := site.Report("year=2025").Links[0]
	expect(t, "the year", all(entry.Scopes["f"].Excluded, *entry.Scopes["f"].Budget, len(entry.Exclusions), entry.Exclusions[1].Who), "10800 15762 2 test")
}

func TestOutageThatRecoversInsidePlannedWorkCloses(t *testing.T) {
	site := watched(t, access, down("2025-03-01T00:59:00Z", 600))
	exclude(t, site, "2025-03-01T01:00:00Z", "2025-03-01T03:00:00Z")
	s := scope(site, "year=2025")
	expect(t, "the year", all(s.Unavailable, s.Outages, s.Periods[0].End.Unix()-at("2025-03-01T00:59:00Z")), "60 1 600")
}

func TestDeclaredPlannedThenUndeclared(t *testing.T) {
	site := watched(t, access, down("2025-03-01", 20000))
	before := scope(site, "year=2025")
	id := exclude(t, site, "2025-03-01", "2025-03-02")
	site.Stop()
	site.Start()
	s := scope(site, "year=2025")
	expect(t, "declared", all(before.Verdict, s.Verdict, *s.AR, *s.ARWithoutExclusions), all("breached met 1", *before.AR))
	_, err := site.Client().Submit(context.Background(), record.Record{Kind: record.Withdrawal, Withdraws: id, Who: "test", Spec: exclusion.Spec{Reason: "not announced"}})
	testkit.Must(t, err)
	expect(t, "undeclared", scope(site, "year=2025").Counts, fmt.Sprint(before.Counts))
}

func TestTenSecondsDownIsNeverAHundredPercent(t *testing.T) {
	s := scope(watched(t, access, down("2025-03-01", 10), down("2025-04-01", 9)), "year=2025")
	expect(t, "AR", all(s.ExactAR().Percent(4), s.ExactAR().Percent(0), *s.AR < 1), "99.9999 % 99 % true")
	expect(t, "the rest", all(s.SES, *s.OI, *s.MTTR, *s.Mo, *s.Mu, *s.BudgetLeft), "9 1 10 3.153599e+07 360 15758")
}

func TestHistorySurvivesRenamingAndRemoval(t *testing.T) {
	site := watched(t, access, down("2025-03-01", 77))
	for yaml, want := range map[string]string{"": "none", strings.Replace(access, "[f]", "[F], name: Renamed", 1): "met", access: "met"} {
		site.Configure(yaml)
		testkit.Must(t, site.Node.Reload())
		entry := site.Report("year=2025").Links[0]
		expect(t, yaml, all(entry.Scopes[entry.Directions[0]].Unavailable, entry.Verdict), "77 "+want)
	}
}

func TestAloneAndInTheFleet(t *testing.T) {
	site := watched(t, access, down("2025-03-01", 77), wire.Run{Link: "b", Direction: "x", Start: at("2025-03-01"), Seconds: 50, SES: true})
	status := site.Node.Monitor.Status("a", at("2025-07-01"))
	expect(t, "alone", scope(site, "as_of=2025-06-30&link=a").Counts, fmt.Sprint(scope(site, "as_of=2025-06-30").Counts))
	expect(t, "live", status.Scopes[0].Closed.Counts, fmt.Sprint(scope(site, "as_of=2025-06-30").Counts))
}

func TestClockBehindTheEvidence(t *testing.T) {
	site := watched(t, access, down("2025-03-01", 86400))
	for _, now := range []string{"2025-03-01T12:00:00Z", "2001-01-01", "2090-01-01"} {
		c := site.Node.Monitor.Status("a", at(now)).Scopes[0].Current
		if c.Due() != 365*86400 || min(c.Available, c.Unavailable, c.Unknown, c.Suspect) < 0 {
			t.Errorf("at %s: %+v", now, c)
		}
	}
}

func TestBreachThatStraddlesNewYear(t *testing.T) {
	site := watched(t, access, down("2024-12-20", 9000), down("2025-01-10", 9000))
	entry := site.Report("year=2025").Links[0]
	expect(t, "the calendar years", all(site.Report("year=2024").Links[0].Verdict, entry.Verdict), "met met")
	expect(t, "the sliding years", all(entry.Sliding.Closed, entry.Sliding.Breached, entry.Sliding.Worst.Date, entry.Sliding.Worst.Unavailable), "365 344 2025-12-19 18000")
}

func TestOIIsJudgedExactlyAndCanLeaveOutagesOut(t *testing.T) {
	var outages []wire.Run
	for i := range int64(55) {
		outages = append(outages, down(calendar.FormatInstant(at("2025-01-01")+i*86400), 10+i))
	}
	site := watched(t, "links: [{id: a, directions: [f], objective: {standard: f1703, portion: international, length_km: 80}}]", outages...)
	expect(t, "55 outages", scope(site, "year=2025").Reasons, "[{outages 55 outages, over the objective of 54.8}]")
	expect(t, "54 outages", scope(site, "as_of=2025-02-23").Verdict, "met")
	site.Configure("links: [{id: a, directions: [f], objective: {standard: custom, ar: 0.9999, oi: 5, oi_min_duration: 1m}}]")
	testkit.Must(t, site.Node.Reload())
	s := scope(site, "year=2025")
	expect(t, "without the short ones", all(s.Verdict, s.Outages, *s.OI, s.Unavailable), "met 55 5 2035")
}

func TestTimeOutOfServiceIsExcluded(t *testing.T) {
	site := daemontest.Start(t, strings.Replace(access, "id: a", "id: a, in_service_from: 2025-12-01, in_service_until: 2025-12-30", 1))
	site.Publish(clean("2025-12-01", "2025-12-31")...)
	entry := site.Report("year=2025").Links[0]
	expect(t, "the year", all(entry.Verdict, entry.Scopes["f"].Due(), entry.Exclusions[0].Reason), "met 2592000 not yet in service")
}

func TestPredictedBesideMeasured(t *testing.T) {
	site := daemontest.New(t, "links: [{id: a, directions: [f], plan: plan.yaml}]")
	testkit.Must(t, os.WriteFile(filepath.Join(site.Dir, "plan.yaml"), []byte("system: {mtbf: 100y, mttr: 1h}"), 0o600))
	site.Start()
	site.Publish(append(clean("2025-01-01", "2026-01-01"), down("2025-03-01", 10), down("2025-04-01", 10), down("2025-05-01", 10))...)
	expect(t, "three outages, plausible", *site.Report("year=2025").Links[0].Plan.Plausible, "false")
}
