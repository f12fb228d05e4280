package report_test

import (
	"bytes"
	"fmt"
	"io"
	"net/url"
	"strings"
	"testing"

	"availmon/internal/assess/model"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/report"
)

func TestTheListsOfAWideWindowAreShortenedAndTheFiguresAreNot(t *testing.T) {
	s := open(t, `
links: [{id: a, directions: [up]}, {id: b, directions: [up]}]
exclusions: [{links: [a, b], cron: "0 * * * *", duration: 1m}]`)
	r := s.assess("from=2000-01-01&to=2025-01-01", false)
	const hours = 9132 * 24
	if x := r.Links[1].Exclusions[0]; x.Seconds != hours*60 || len(x.Spans) != 200_000 || x.SpansUnlisted != hours-200_000 {
		t.Errorf("%d s are excluded, in %d spans and %d more", x.Seconds, len(x.Spans), x.SpansUnlisted)
	}
	inOrder(t, read(t, "text", r), "Some lists are too long", "219,168 times")
	format, _ := report.FormatNamed("csv-exclusions")
	if err := format.Render(io.Discard, r, report.Cover{}); err == nil {
		t.Error("a CSV that lacks rows is no error")
	}
}

func TestTooManyPeriodsOfAnSLAAreRefused(t *testing.T) {
	yaml := "slas: [{name: gold, labels: {tier: gold}, ar: 99.9%}]\nlinks:\n"
	for i := range 200 {
		yaml += fmt.Sprintf("  - {id: l%d, labels: {tier: gold}}\n", i)
	}
	s := open(t, yaml)
	q, err := s.ParseQuery(url.Values{"from": {"1970-01-02"}, "to": {"2199-01-01"}}, false)
	testkit.Must(t, err)
	if _, err := s.Report(t.Context(), q); err == nil || !strings.Contains(err.Error(), "shorter window") {
		t.Errorf("got %v", err)
	}
}

func TestPackedJSONIsThePlainJSON(t *testing.T) {
	s := carrier(t)
	long := strings.Repeat("a long name ", 500_000) // three of these pass the size from which text is compressed
	for _, query := range []string{"year=2025", "year=2025&sla=gold", "month=2025-03&statement=true"} {
		want := s.assess(query, true)
		for _, e := range want.Entries() {
			e.Name = long
		}
		values, _ := url.ParseQuery(query)
		q, err := s.ParseQuery(values, true)
		testkit.Must(t, err)
		packer := report.NewJSONPacker()
		q.Each = func(e *model.Entry) error {
			e.Name = long
			return packer.Pack(e)
		}
		r, err := s.Report(t.Context(), q)
		testkit.Must(t, err)
		var got bytes.Buffer
		testkit.Must(t, packer.Render(&got, r, report.Cover{}))
		if !bytes.Equal(got.Bytes(), render(t, "json", want)) || r.Worst() != want.Worst() {
			t.Errorf("%s: the packed report differs", query)
		}
	}
}
