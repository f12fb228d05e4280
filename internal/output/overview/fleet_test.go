package overview_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/url"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

// carrier describes a fleet with two years of outages, power cuts at one site, tickets, and a circuit for every two links.
type carrier struct {
	links, outages int    // outages for each link
	variety        int    // how many regions, causes and SLAs there are
	suffix         string // on every name
}

func (c carrier) link(i int) string { return fmt.Sprint("mw-", i%c.links, c.suffix) }

func (c carrier) config() string {
	var text strings.Builder
	text.WriteString("shared_risk: [site_a, site_b]\ncauses:\n")
	for i := range c.variety {
		fmt.Fprintf(&text, "  - cause_%d_%.40s\n", i, c.suffix)
	}
	text.WriteString("slas:\n")
	for i := range c.variety {
		fmt.Fprintf(&text, "  - {name: tier%d%.50s, labels: {tier: t%[1]d}, ar: 99.99%%, currency: %[3]s, credits: [{below: 99.99%%, credit: 10%%}]}\n",
			i, c.suffix, []string{"EUR", "GBP", "JPY"}[i%3])
	}
	text.WriteString("links:\n")
	for i := range c.links {
		fmt.Fprintf(&text, "  - {id: %s, labels: {site_a: s%d, site_b: s%d, region: r%d%s}, objective: {standard: f1703, portion: access, length_km: 30}}\n",
			c.link(i), i/3, i/3+1, i%c.variety, c.suffix)
	}
	text.WriteString("paths:\n")
	for i := range c.links / 2 {
		fmt.Fprintf(&text, "  - {id: c-%d, route: {series: [%s, %s, %s]}, monthly_fee: 1000, labels: {tier: t%d, region: r%[5]d%s}, objective: {standard: f557}}\n",
			i, c.link(2*i), c.link(2*i+1), c.link(2*i+7), i%c.variety, c.suffix)
	}
	return text.String()
}

func (c carrier) start(t testing.TB) *daemontest.Site {
	const year = 365 * 86400
	site := daemontest.Start(t, c.config())
	first := time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	random := rand.New(rand.NewPCG(1, 2))
	var runs []wire.Run
	var tickets []*record.Row
	add := func(link int, start, seconds int64, ses bool) {
		for _, direction := range []string{"forward", "reverse"} {
			runs = append(runs, wire.Run{Link: c.link(link), Direction: direction, Start: start, Seconds: seconds, SES: ses})
		}
	}
	for link := range c.links {
		add(link, first, year+86400, false)
		add(link, first+year+86400, year, false)
		if link < 6 {
			add(link, first+year+100*86400, 40_000, true)
		}
		for range c.outages {
			start := first + random.Int64N(2*year)
			add(link, start, 10+random.Int64N(900), true)
			ticket := &record.Row{Record: record.Record{Kind: record.Cause, Key: fmt.Sprint(len(tickets))}}
			ticket.Cause = fmt.Sprintf("cause_%d_%.40s", random.IntN(c.variety), c.suffix)
			ticket.Links = []string{c.link(link)}
			ticket.From = calendar.FormatInstant(start)
			ticket.To = calendar.FormatInstant(start + 5)
			tickets = append(tickets, ticket)
		}
	}
	site.Publish(runs...)
	_, err := site.Node.Load(t.Context(), "test", tickets, false)
	testkit.Must(t, err)
	return site
}

func get(t testing.TB, site *daemontest.Site, target string) []byte {
	t.Helper()
	parsed, err := url.Parse(target)
	testkit.Must(t, err)
	response, err := site.Client().Get(t.Context(), "/api/v1/"+parsed.Path, parsed.Query())
	testkit.Must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	testkit.Must(t, err)
	return body
}

// BenchmarkAgainstTheFullReport gives each request's time as a share of that of the year's report, as PDF and as JSON.
func BenchmarkAgainstTheFullReport(b *testing.B) {
	site := carrier{links: 300, outages: 60, variety: 5}.start(b)
	targets := []string{"report?format=pdf", "report?format=json", "overview?format=pdf", "overview?format=json", "incidents?limit=50", "incidents?limit=0"}
	spent := make([]time.Duration, len(targets))
	for b.Loop() {
		for i, target := range targets {
			began := time.Now()
			get(b, site, target+"&year=2025")
			spent[i] += time.Since(began)
		}
	}
	for i, target := range targets {
		b.Logf("%-22s %6.0f ms, %.2f of the PDF, %.2f of the JSON",
			target, 1000*spent[i].Seconds()/float64(b.N), spent[i].Seconds()/spent[0].Seconds(), spent[i].Seconds()/spent[1].Seconds())
	}
}
