package report_test

import (
	"fmt"
	"io"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
	"availmon/internal/output/report"
	"availmon/internal/wire"
)

func fleetOf(t testing.TB, size int, more string) site {
	var yaml strings.Builder
	var runs []wire.Run
	yaml.WriteString("links:\n")
	for i := range int64(size) {
		id := fmt.Sprint("link-", i)
		fmt.Fprintf(&yaml, "  - {id: %s, labels: {tier: gold}, objective: {standard: f1703, portion: access, length_km: 30}}\n", id)
		runs = append(runs, healthy(id)...)
		for n := range int64(20) {
			runs = append(runs, down(id, n*17*day+i, 10+(n*i)%600))
		}
	}
	return open(t, yaml.String()+more, runs...)
}

// BenchmarkYearJSON assesses and writes a year on both fleets in turn, so that both meet the same load.
func BenchmarkYearJSON(b *testing.B) {
	format, _ := report.FormatNamed("json")
	small := fleetOf(b, 1000, "")
	large := fleetOf(b, 10_000, "")
	took := func(s site) float64 {
		began := time.Now()
		testkit.Must(b, format.Render(io.Discard, s.assess("year=2025", false), report.Cover{Issued: generated}))
		return time.Since(began).Seconds()
	}
	var smallSeconds, largeSeconds float64
	for b.Loop() {
		for range 10 { // as much garbage as the large one makes, so that each pays for its own
			smallSeconds += took(small) / 10
		}
		largeSeconds += took(large)
	}
	b.ReportMetric(largeSeconds/float64(b.N), "s/10000-links")
	b.ReportMetric(largeSeconds/smallSeconds, "times-1000-links")
}

// BenchmarkSLA gives a year on 10,000 links with a monthly SLA of business hours, as a multiple of the
// processor time that it takes with none: in the usual report, and as the agreement's statement.
func BenchmarkSLA(b *testing.B) {
	const zone = "timezone: Europe/Berlin\n"
	without := fleetOf(b, 10_000, zone)
	with := fleetOf(b, 10_000, zone+`slas:
  - {name: office, labels: {tier: gold}, period: month, starts: 2024-01-01, ar: 99.95%, hours: [{days: mon-fri, from: "08:00", to: "18:00"}],
     credits: [{below: 99.95%, credit: 10%}, {below: 99.5%, credit: 25%}]}`)
	for _, name := range []string{"json", "csv", "text"} {
		format, _ := report.FormatNamed(name)
		took := func(s site, query string) float64 {
			runtime.GC()
			began := processorSeconds(b)
			testkit.Must(b, format.Render(io.Discard, s.assess(query, format.Detailed), report.Cover{Issued: generated}))
			return processorSeconds(b) - began
		}
		b.Run(name, func(b *testing.B) {
			var none, usual, statement float64
			for b.Loop() {
				none, usual, statement = none+took(without, "year=2025"), usual+took(with, "year=2025"), statement+took(with, "year=2025&sla=office")
			}
			b.ReportMetric(none/float64(b.N), "cpu-s/without")
			b.ReportMetric(usual/none, "times-without")
			b.ReportMetric(statement/none, "statement-times-without")
		})
	}
}

func processorSeconds(t testing.TB) float64 {
	var usage syscall.Rusage
	testkit.Must(t, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()).Seconds()
}
