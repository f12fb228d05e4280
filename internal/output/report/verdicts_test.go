package report_test

import (
	"fmt"
	"strings"
	"testing"

	"availmon/internal/assess/model"
	"availmon/internal/output/report"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

func TestBothVerdictsAndTheExcludedOutageAreInEveryFormat(t *testing.T) {
	s := open(t, "links: [{id: a, "+access+"}, {id: b, "+access+`}]
exclusions: [{links: [a], from: 2025-06-20, to: 2025-06-21, reason: flood}]`,
		append(healthy("a", "b"), wire.Run{Link: "a", Direction: "reverse", Start: newYear + 170*day + 3600, Seconds: 50400, SES: true})...)
	one := s.assess("year=2025&link=a", true)
	for _, format := range prose {
		text := read(t, format, one)
		inOrder(t, text, "The objective was met; without exclusions it was breached", "50,400 s (14h)", "Verdict without exclusions",
			"Excluded outages", "2025-06-20 01:00:00 2025-06-20 15:00:00 50,400 0 reverse")
		lacks(t, text, "no outage", "None recorded")
		inOrder(t, read(t, format, s.assess("year=2025", true), report.Cover{Summary: true}),
			"but only with exclusions", "1 breached, 0 provisional, 1 met", "a met", "without exclusions: breached", "Excluded outages")
	}
	lacks(t, read(t, "text", s.assess("year=2025&link=a&periods=false", true)), "no outage")
	_, sheet := readXLSX(t, one)
	for _, row := range []map[string]string{readCSV(t, "csv", one)[1], sheet("figures")[1]} {
		if row["verdict"] != "met" || row["verdict_without_exclusions"] != "breached" || row["link_verdict_without_exclusions"] != "breached" {
			t.Errorf("the row is %v", row)
		}
	}
	if rows := readCSV(t, "csv-excluded", one); len(rows) != 2 || rows[0]["excluded_seconds"] != "50400" {
		t.Errorf("the excluded outages are %v", rows)
	}
}

func TestOneWhoOnlySendsSESMeetsNoNewColumnOrSection(t *testing.T) {
	r := open(t, "links: [{id: a, "+access+"}]", append(healthy("a"), down("a", day, 20))...).assess("year=2025", true)
	unwanted := []string{"disputed", "verdict_without", "errors_", "Error performance", "suggested", "currency", "amount", "excused", "Excluded outages"}
	lacks(t, read(t, "text", r), unwanted...)
	lacks(t, workbookText(t, r, report.Cover{}), unwanted...)
}

func TestDisputedSecondsAreShownWithBothSources(t *testing.T) {
	s := open(t, "links: [{id: a, directions: [forward]}]", wire.Run{Link: "a", Direction: "forward", Start: newYear, Seconds: day}, down("a", 300, 120))
	s.send(fmt.Appendf(nil, `{"link":"a","direction":"forward","time":%d,"seconds":900,"uas":620}`+"\n", newYear))
	r := s.assess("month=2025-01", true)
	for _, format := range prose {
		inOrder(t, read(t, format, r), "500 s are disputed", "Disputed seconds", "forward 2025-01-01 00:00:00 2025-01-01 00:15:00 620 120 500")
	}
	if row := readCSV(t, "csv-disputes", r)[0]; row["bin_uas"] != "620" || row["finer_unavailable_seconds"] != "120" || readCSV(t, "csv", r)[0]["disputed_seconds"] != "500" {
		t.Errorf("the dispute is %v", row)
	}
}

func TestTheHeadlineSaysWhichSpanItIsAbout(t *testing.T) {
	s := open(t, "links: [{id: a, labels: {tier: gold}}]"+gold, append(healthy("a"), down("a", march+day, 18000))...)
	for _, format := range prose {
		inOrder(t, read(t, format, s.assess("from=2025-03-20T10:00:00Z&to=2025-03-20T11:00:00Z", true)),
			"Over the whole of March 2025", "18,000 s", "window: 2025-03-20 10:00:00", "100.0000 %")
	}
}

func TestTheDirectionThatIsQuotedHasTheLowerAR(t *testing.T) {
	runs := append(healthy("a"), wire.Run{Link: "a", Direction: "reverse", Start: newYear, Seconds: 4965, SES: true})
	for i := range int64(44) {
		runs = append(runs, down("a", (i+1)*day, 110))
	}
	inOrder(t, read(t, "text", open(t, "links: [{id: a, "+access+"}]", runs...).assess("year=2025", true)), "In its worse direction, reverse", "4,965 s")
}

func TestAtRiskGoesByTheConfiguredThreshold(t *testing.T) {
	var runs []wire.Run
	for _, link := range []string{"usual", "wary"} {
		runs = append(runs, healthy(link)...)
		for i := range int64(24) {
			runs = append(runs, down(link, i*15*day, 200+i%5*150))
		}
	}
	s := open(t, fmt.Sprintf("links: [{id: usual, %[1]s}, {id: wary, %[1]s}]\nalerts: {overrides: [{links: [wary], risk_fire: 0.001}]}", access), runs...)
	text := read(t, "text", s.assess("as_of=2025-12-30", true))
	inOrder(t, text, "usual met", "wary met", "forward: at risk")
	lacks(t, text[:strings.Index(text, "wary met")], "at risk")
}

func TestCausesHaveTheirSharesOfTheBudget(t *testing.T) {
	s := open(t, "links: [{id: a, directions: [forward], allocation: {propagation: 60%, equipment: 25%}, "+access+"}]",
		wire.Run{Link: "a", Direction: "forward", Start: newYear, Seconds: 365 * day}, down("a", day, 5000))
	s.record(record.Cause, "equipment", "a", "2025-01-02T00:00:00Z", "2025-01-02T00:01:00Z", "modem")
	r := s.assess("year=2025", true)
	r.Links[0].Scopes["forward"].Periods = append(r.Links[0].Scopes["forward"].Periods,
		model.Period{Start: generated, Suggested: &model.Suggestion{Kind: "propagation", Why: "a fade of 30 dB"}})
	for _, format := range prose {
		inOrder(t, read(t, format, r), "Downtime by cause", "equipment 5,000 3,942 1", "over its share of the budget", "suggested, not on record: propagation")
	}
	if cause, outage := readCSV(t, "csv-causes", r)[0], readCSV(t, "csv-outages", r)[1]; cause["budget_seconds"] != "3942" || outage["suggested_cause"] != "propagation" {
		t.Errorf("the sheets have %v and %v", cause, outage)
	}
}

func TestGroupsAreInDocumentsAndSheets(t *testing.T) {
	s := open(t, "links: [{id: a, labels: {region: north}}, {id: b, labels: {region: north}}]",
		append(healthy("a", "b"), down("a", day, 1000), down("b", 2*day, 234), down("b", -9*day, 77))...)
	r := s.assess("year=2025&group_by=region&compare=true", true)
	for _, format := range prose {
		inOrder(t, read(t, format, r), "region", "north", "99.9980 %", "worst first")
	}
	if row := readCSV(t, "csv-groups", r)[0]; row["count"] != "2" || row["unavailable_seconds"] != "1234" || row["previous_unavailable_seconds"] != "77" {
		t.Errorf("the group is %v", row)
	}
}

func TestErrorPerformanceIsGivenByMonth(t *testing.T) {
	s := open(t, "links: [{id: a, directions: [forward], blocks_per_second: 8000, error_objective: {esr: 0.003}, "+access+"}, {id: b}]", healthy("b")...)
	var lines []byte
	for i := range int64(365) {
		errored := 0
		if i == 40 {
			errored = 24192
		}
		lines = fmt.Appendf(lines, `{"link":"a","direction":"forward","time":%d,"seconds":86400,"uas":0,"ses_count":0,"es_count":%d}`+"\n", newYear+i*day, errored)
	}
	s.send(lines)
	r := s.assess("year=2025", true)
	for _, format := range prose {
		inOrder(t, read(t, format, r, report.Cover{Summary: true}), "Every objective was met", "The error objective was breached on 1 link", "forward: in 2025-02",
			"Error performance", "forward 2025-01 met 0 0", "forward 2025-02 breached 24,192 1.0e-2 0 0 n/a n/a", "ESR 0.003")
	}
	lacks(t, read(t, "text", s.assess("year=2025&link=b", true)), "Error performance")
	_, sheet := readXLSX(t, r)
	for _, row := range []map[string]string{readCSV(t, "csv-months", r)[1], sheet("months")[1]} {
		if row["errors_es_seconds"] != "24192" || row["errors_verdict"] != "breached" || row["errors_bbe"] != "" {
			t.Errorf("February is %v", row)
		}
	}
}
