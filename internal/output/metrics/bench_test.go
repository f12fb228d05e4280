package metrics_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	"availmon/store"
)

// withHistory runs F.1703 links that have, per direction, some bursts of 1 to 9 s.
// One in 16 is an outage of 10 to 150 s instead, so that 640 are a typical year's.
func withHistory(b *testing.B, links int, days, bursts int64, lean bool) *daemontest.Site {
	var yaml strings.Builder
	fmt.Fprintf(&yaml, "log: {level: error}\nmetrics: {lean: %t}\nlinks:\n", lean)
	for i := range links {
		fmt.Fprintf(&yaml, "  - {id: link-%06d, labels: {region: r%d}, objective: {standard: f1703, portion: access, length_km: 30}}\n", i, i%20)
	}
	site := daemontest.Start(b, yaml.String())
	now := time.Now()
	dice := rand.New(rand.NewPCG(1, 2))
	start := now.Unix() - days*day
	slot := days * day / bursts
	var batch wire.Batch
	var message []byte
	for i := range links {
		message = message[:0]
		for _, direction := range []string{"forward", "reverse"} {
			run := wire.Run{Link: fmt.Sprintf("link-%06d", i), Direction: direction, Start: start, Seconds: days*day + wire.MaxAhead}
			message = run.AppendLine(message)
			run.SES = true
			for n := range bursts {
				run.Start = start + n*slot + dice.Int64N(slot-200)
				run.Seconds = 1 + dice.Int64N(9)
				if dice.IntN(16) == 0 {
					run.Seconds = 10 + dice.Int64N(141)
				}
				message = run.AppendLine(message)
			}
		}
		batch.Decode(message)
		site.Node.Monitor.Apply(batch.Indications, store.Position{Stored: now.UnixNano()}, func(r *wire.Reject) { b.Fatal(r.Cause) })
	}
	testkit.Must(b, site.Node.Commit())
	for quiet := 0; quiet < 5; time.Sleep(time.Second) {
		quiet++
		if take(b, site, "?name[]=availmon_forecasts_pending").values[key("availmon_forecasts_pending")] != 0 {
			quiet = 0
		}
	}
	timeScrape(b, site)
	return site
}

// timeScrape asks as Prometheus does, compressed, and leaves the unpacking out.
func timeScrape(b *testing.B, site *daemontest.Site) time.Duration {
	request, err := http.NewRequest(http.MethodGet, site.URL+"/metrics", nil)
	testkit.Must(b, err)
	request.Header.Set("Accept-Encoding", "gzip")
	began := time.Now()
	reply, err := http.DefaultClient.Do(request)
	testkit.Must(b, err)
	defer reply.Body.Close()
	_, err = io.Copy(io.Discard, reply.Body)
	testkit.Must(b, err)
	return time.Since(began)
}

// BenchmarkScrape scrapes 10,000 links with a year of history and with a day, in turns.
// The goals are a year/day of at most 1.2, and at most 1 s/year-scrape. After a typical
// day most figures are round, and quicker to compress; after a rough day they are not.
func BenchmarkScrape(b *testing.B) {
	year := withHistory(b, 10_000, 365, 640, false)
	day := withHistory(b, 10_000, 1, 2, false)
	roughDay := withHistory(b, 10_000, 1, 48, false)
	var withYear, withDay, withRoughDay time.Duration
	for b.Loop() {
		withYear += timeScrape(b, year)
		withDay += timeScrape(b, day)
		withRoughDay += timeScrape(b, roughDay)
	}
	b.ReportMetric(withYear.Seconds()/withDay.Seconds(), "year/day")
	b.ReportMetric(withYear.Seconds()/withRoughDay.Seconds(), "year/rough-day")
	b.ReportMetric(withYear.Seconds()/float64(b.N), "s/year-scrape")
}

// BenchmarkLeanScrape shows the time and memory that a scrape of 100,000 links takes.
func BenchmarkLeanScrape(b *testing.B) {
	site := withHistory(b, 100_000, 1, 2, true)
	b.ReportAllocs()
	for b.Loop() {
		timeScrape(b, site)
	}
}
