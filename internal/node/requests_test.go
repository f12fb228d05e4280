package node_test

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/url"
	"strings"
	"testing"

	"availmon/internal/config"
	"availmon/internal/daemon/client"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

func refused(t *testing.T, request string, err error, want string) {
	t.Helper()
	var reply *client.Error
	if !errors.As(err, &reply) || reply.Status/100 != 4 || !strings.Contains(reply.Cause, want) {
		t.Errorf("%s: got %v, want %s", request, err, want)
	}
}

func TestBadQueries(t *testing.T) {
	c := daemontest.Start(t, access).Client()
	for query, want := range map[string]string{
		"year=25":                       "not a year",
		"year=2025&as_of=2025-01-01":    "only one of",
		"year=2024&year=2025":           "more than once",
		"as_of=2025-02-30":              "not a date",
		"month=March":                   "not a month",
		"from=2025-01-01":               "go together",
		"from=2025-01-02&to=2025-01-01": "is not after",
		"from=0001-01-01&to=9999-01-01": "between 1970 and 2200",
		"asof=2025-01-01":               "not a parameter",
		"link=b":                        `the id "b"`,
		"label=region":                  "name=value",
		"label=region%3Dnowhere":        "no link or path matches",
		"periods=perhaps":               "true or false",
		"format=docx":                   "docx",
	} {
		values, err := url.ParseQuery(query)
		testkit.Must(t, err)
		refused(t, query, c.GetJSON(context.Background(), "/api/v1/report", values, new(any)), want)
	}
}

func TestOffsetTypedIntoAURL(t *testing.T) {
	window := daemontest.Start(t, "").Report("from=2025-03-01T10:00:00+02:00&to=2025-03-01T11:00:00.5+02:00").Window
	expect(t, "the window", all(window.From.Hour(), window.Span().Seconds()), "8 3600")
}

func TestBadRecords(t *testing.T) {
	site := watched(t, access+"paths: [{id: p, route: a}]", down("2025-03-01", 60))
	const span = `"who":"w","reason":"r","from":"2025-04-01","to":"2025-04-02"`
	for body, want := range map[string]string{
		`{"kind":"exclusion","links":["b"],` + span + `}`:                           `the id "b"`,
		`{"kind":"exclusion","labels":{"x":"y"},` + span + `}`:                      "no link or path matches",
		`{"kind":"exclusion",` + span + `}`:                                         "needs links or labels",
		`{"kind":"exclusion","links":["a"],"who":"w"}`:                              "reason is missing",
		`{"kind":"exclusion","links":["a"],"reason":"r"}`:                           "who is missing",
		`{"kind":"cause","links":["a"],"cause":"gremlins",` + span + `}`:            `unknown cause "gremlins"`,
		`{"kind":"cause","links":["a"],"cause":"power",` + span + `}`:               "has no outage",
		`{"kind":"cause","links":["a"],"cause":"power","from":"2025-04-01"}`:        "was not in an outage",
		`{"kind":"retraction","links":["p"],` + span + `}`:                          "is a path",
		`{"kind":"retraction","links":["a"],"direction":"sideways",` + span + `}`:   "has no direction",
		`{"kind":"withdrawal","withdraws":"nothing","who":"w","reason":"a reason"}`: "no record has the id",
		`{"kind":"edict",` + span + `}`:                                             "the kind",
	} {
		var r record.Record
		testkit.Must(t, json.Unmarshal([]byte(body), &r))
		_, err := site.Client().Submit(context.Background(), r)
		refused(t, body, err, want)
	}
	if records := site.Node.Monitor.Records(); len(records) > 0 {
		t.Errorf("refused records were kept: %v", records)
	}
}

func TestRubbishIsCountedAndLoggedWithinALimit(t *testing.T) {
	site := daemontest.Start(t, access)
	site.PublishRaw(append([]byte(strings.Repeat("rubbish\n", 5000)), down("2025-03-01", 12).AppendLine(nil)...))
	expect(t, "after rubbish", all(site.Node.Health().Rejected[wire.NotJSON], scope(site, "year=2025").Unavailable), "5000 12")
	if lines := strings.Count(site.Log(), "subject=availmon.ses.test reason=not_json"); lines < 1 || lines > 20 {
		t.Errorf("%d lines were logged", lines)
	}
}

func TestImportReportsWhatWasRejected(t *testing.T) {
	site := daemontest.Start(t, access)
	lines := strings.Repeat(string(down("2025-03-01", 12).AppendLine(nil)), 20000) + "rubbish"
	result, err := site.Client().Import(context.Background(), strings.NewReader(lines))
	testkit.Must(t, err)
	expect(t, "the import", all(result, scope(site, "year=2025").Unavailable), `{20001 1 "rubbish" is not JSON} 12`)
}

func TestImportCountsBlankLinesWhenItNamesOne(t *testing.T) {
	_, err := daemontest.Start(t, access).Client().Import(t.Context(), strings.NewReader("\n\n"+strings.Repeat("x", 64<<10+1)))
	refused(t, "a long line", err, "line 3 is over")
}

func TestCauseFindsItsOutageInItsOwnZone(t *testing.T) {
	site := watched(t, access, down("2025-03-01T10:00:00Z", 60), down("2025-03-01T11:00:00Z", 30))
	r := record.Record{Kind: record.Cause, Who: "w", Cause: "power"}
	r.Links = []string{"a"}
	r.From = "2025-03-01T11:00:05"
	r.Timezone = "Europe/Berlin"
	made, err := site.Client().Submit(t.Context(), r)
	testkit.Must(t, err)
	expect(t, "the outage", all(made.From, made.To), "2025-03-01T10:00:00Z 2025-03-01T10:01:00Z")
}

func TestAStatementsDatesAreInItsAgreementsZone(t *testing.T) {
	site := daemontest.Start(t, "links: [{id: a}]\nslas: [{name: gold, links: [a], ar: 99.9%, timezone: Asia/Tokyo}]")
	for query, want := range map[string]int{"month=2025-03": 1, "year=2025": 12, "from=2025-01-01&to=2025-04-01": 3} {
		if periods := site.Report(query + "&sla=gold").Links[0].SLAs[0].Periods; len(periods) != want {
			t.Errorf("%s has %d periods, want %d", query, len(periods), want)
		}
	}
}

func TestReloadingTheDemoKeepsItsWriteToken(t *testing.T) {
	site := daemontest.New(t, `http: {listen: "127.0.0.1:0", write_token: 0123456789abcdef0123}`)
	cfg, err := config.Load(site.ConfigFile)
	testkit.Must(t, err)
	cfg.Simulated = true
	site.Configure("")
	n, err := node.Open(cfg, node.Write, slog.New(slog.DiscardHandler))
	testkit.Must(t, err)
	defer n.Close()
	testkit.Must(t, n.Reload())
	if n.Config().HTTP.WriteToken.Value() == "" {
		t.Error("the reload opened the demo to anyone's writes")
	}
}
