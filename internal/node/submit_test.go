package node_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/output/api"
)

const contracted = `
links: [{id: a, directions: [forward], objective: {standard: custom, ar: 0.9999}}]
paths: [{id: p, route: a, inherit_exclusions: caused, monthly_fee: 1000}]
slas: [{name: gold, links: [p], ar: 99.9%, currency: EUR, credits: [{below: 99.9%, credit: 10%}]}]
`

// contractedSite has a year with one outage of two hours, on Sunday the 2nd of March from 04:00.
func contractedSite(t *testing.T) *daemontest.Site {
	site := daemontest.Start(t, contracted)
	site.PublishRaw([]byte(`{"link":"a","direction":"forward","time":"2025-01-01T00:00:00Z","ses":false,"seconds":31536000}
{"link":"a","direction":"forward","time":"2025-03-02T04:00:00Z","ses":true,"seconds":7200}`))
	return site
}

func submitAll(t *testing.T, site *daemontest.Site, dryRun bool, records ...string) (api.Recorded, error) {
	drafts := make([]node.Draft, len(records))
	for i, text := range records {
		testkit.Must(t, json.Unmarshal([]byte(`{"who":"w","reason":"r",`+text+`}`), &drafts[i]))
	}
	return site.Client().SubmitAll(t.Context(), drafts, dryRun)
}

const weekly = `"kind":"exclusion","links":["a"],"cron":"0 4 * * SUN","duration":"2h"`

func TestADryRunSaysWhatWouldChange(t *testing.T) {
	site := contractedSite(t)
	made, err := submitAll(t, site, true, weekly)
	testkit.Must(t, err)
	changes := map[string]string{}
	for _, link := range made.Effect.Links {
		for _, p := range link.Periods {
			changes[link.ID+" "+p.Period] = fmt.Sprint(p.Before, p.After)
		}
	}
	expect(t, "the link's year", all(changes["a Year 2025"]), "{breached 7200 0 1 0  } {met 0 374400 0 0  }")
	expect(t, "the circuit's month", all(changes["p March 2025"]), "{breached 7200 0 1 0.1 100.00 EUR} {met 0 7200 0 0 0.00 EUR}")
	expect(t, "afterwards", all(len(site.Node.Monitor.Records()), site.Report("year=2025").Links[0].Verdict), "0 breached")

	made, err = submitAll(t, site, true, `"kind":"cause","links":["a"],"cause":"power","from":"2025-03-02T05:00:00Z"`)
	testkit.Must(t, err)
	expect(t, "a cause that no term excuses", all(made.Effect.Affected), "0")
}

func TestAScheduleEndsInOneRequestAndOnlyOnce(t *testing.T) {
	site := contractedSite(t)
	open, err := submitAll(t, site, false, weekly)
	testkit.Must(t, err)
	end := `"kind":"withdrawal","from":"2025-02-01","withdraws":"` + open.Records[0].ID + `"`
	ended, err := submitAll(t, site, false, end)
	testkit.Must(t, err)
	expect(t, "its notice", all(ended.Records[0].Notified), open.Records[0].NotifiedAt())

	_, err = submitAll(t, site, false, end)
	refused(t, "ending it again", err, "already withdrawn")
	link := site.Report("year=2025").Links[0]
	expect(t, "afterwards", all(len(site.Node.Monitor.Records()), link.Verdict, link.Scopes["forward"].Excluded), "3 breached 28800")
}

func TestABatchWithOneBadRecordRecordsNothing(t *testing.T) {
	site := contractedSite(t)
	made, err := submitAll(t, site, false, weekly)
	testkit.Must(t, err)
	withdraw := `"kind":"withdrawal","withdraws":"` + made.Records[0].ID + `"`
	for second, want := range map[string]string{
		withdraw: "withdrawn twice",
		`"kind":"cause","links":["a"],"cause":"power","from":"2025-05-01"`: "record 2",
		weekly + `,"slas":["tin"]`:                                              `no SLA has the name "tin"`,
		`"kind":"retraction","links":["a"],"all":true`:                          "by itself",
		`"kind":"cause","cause":"power","incident":"20250501T000000Z-00000000"`: "no incident has the id",
	} {
		_, err := submitAll(t, site, false, withdraw, second)
		refused(t, second, err, want)
	}
	expect(t, "records", all(len(site.Node.Monitor.Records())), "1")
}

func TestACauseOnABinsOutageSurvivesItsExactTimes(t *testing.T) {
	for name, times := range map[string]string{
		"a second of it":    `"from":"2025-03-01T10:14:30Z"`,
		"its guessed edges": `"from":"2025-03-01T10:14:00Z","to":"2025-03-01T10:16:00Z"`,
	} {
		site := daemontest.Start(t, contracted)
		bin := `{"link":"a","direction":"forward","time":"2025-03-01T%s:00Z","seconds":900,"uas":%d}` + "\n"
		site.PublishRaw(fmt.Appendf(nil, bin+bin+bin+bin, "09:45", 0, "10:00", 60, "10:15", 60, "10:30", 0))
		_, err := submitAll(t, site, false, `"kind":"cause","links":["a"],"cause":"power",`+times)
		testkit.Must(t, err)
		run := `{"link":"a","direction":"forward","time":"2025-03-01T%s:00Z","seconds":%d,"ses":%t}` + "\n"
		site.PublishRaw(fmt.Appendf(nil, run+run+run, "09:00", 7200, false, "10:02", 60, true, "10:25", 60, true))
		expect(t, name, all(site.Report("month=2025-03").Links[0].Scopes["forward"].Causes), "[{power 2 120 <nil>}]")
	}
}
