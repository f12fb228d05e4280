package api_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"

	"availmon/internal/assess/model"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/node/roster"
	"availmon/internal/output/api"
	"availmon/internal/output/report"
	"availmon/internal/wire"
	"availmon/statemachine"
)

func loadDescription(t *testing.T) *openapi3.T {
	doc, err := openapi3.NewLoader().LoadFromFile("openapi.yaml")
	testkit.Must(t, err)
	testkit.Must(t, doc.Validate(t.Context()))
	return doc
}

// auditor makes real requests, and holds each with its reply against the description.
type auditor struct {
	t      *testing.T
	doc    *openapi3.T
	base   string
	token  string
	served map[string]bool // the routes that have answered with success
}

// call sends a request such as "GET /api/v1/links?a=b", and returns the reply's body.
func (a *auditor) call(status int, line, body string, header ...string) []byte {
	a.t.Helper()
	method, target, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(a.t.Context(), method, a.base+target, strings.NewReader(body))
	testkit.Must(a.t, err)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set(api.TokenHeader, a.token)
	for pair := range slices.Chunk(header, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	testkit.Must(a.t, err)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	testkit.Must(a.t, err)
	if response.StatusCode != status {
		a.t.Fatalf("%s: got %s, want %d: %.300s", line, response.Status, status, reply)
	}

	route := &routers.Route{Spec: a.doc, Path: request.URL.Path, Method: method}
	parameters := map[string]string{}
	for _, collection := range []string{"/api/v1/records/", "/api/v1/incidents/"} {
		if id, ok := strings.CutPrefix(route.Path, collection); ok {
			route.Path = collection + "{id}"
			parameters["id"] = id
		}
	}
	route.PathItem = a.doc.Paths.Value(route.Path)
	if route.PathItem != nil {
		route.Operation = route.PathItem.GetOperation(method)
	}
	if route.Operation == nil { // such a reply is an error like any other
		route.Operation = a.doc.Paths.Value("/-/healthy").Get
	} else if route.Operation.Responses.Value(strconv.Itoa(status)) == nil && request.Host == "" {
		a.t.Errorf("%s: the status %d is not described", line, status)
	}
	options := &openapi3filter.Options{
		IncludeResponseStatus: true, SkipSettingDefaults: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc,
		ExcludeRequestBody: route.Path == "/api/v1/import" || route.Path == "/api/v1/compare",
	}
	request.Body = io.NopCloser(strings.NewReader(body))
	asked := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route, Options: options}
	if status < 300 {
		a.served[method+" "+route.Path] = true
		if err := openapi3filter.ValidateRequest(a.t.Context(), asked); err != nil {
			a.t.Errorf("%s: %.500s", line, err)
		}
		for name := range request.URL.Query() {
			if route.Operation.Parameters.GetByInAndName("query", name) == nil {
				a.t.Errorf("%s: the parameter %s is not described", line, name)
			}
		}
	}
	if err := openapi3filter.ValidateResponse(a.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: asked, Status: status, Header: response.Header, Body: io.NopCloser(bytes.NewReader(reply)), Options: options,
	}); err != nil {
		a.t.Errorf("%s: %.500s", line, err)
	}
	described := route.Operation.Responses.Status(status)
	if described == nil {
		described = route.Operation.Responses.Default()
	}
	if kind := response.Header.Get("Content-Type"); kind == "application/json" {
		var value any
		testkit.Must(a.t, json.Unmarshal(reply, &value))
		if fields := undocumented(value, described.Value.Content.Get(kind).Schema.Value, ""); len(fields) > 0 {
			a.t.Errorf("%s: these fields are not in openapi.yaml: %v", line, fields)
		}
	}
	return reply
}

const describedFleet = `
timezone: Europe/Berlin
http: {listen: "127.0.0.1:0", write_token: may-write-in-tests, backup_token: may-copy-in-tests}
reports: {dir: issued, delay: manual}
alerts: {external_url: "http://availmon.example"}
links:
  - {id: a, name: Ridge, labels: {region: north}, plan: plan.yaml, objective: {standard: custom, ar: 0.9995, oi: 100, oi_min_duration: 20s, oi_ignore_causes: [power]}}
  - {id: b, former_ids: [old], objective: {standard: f557}, changes: [{from: 2025-03-10, labels: {tier: gold}, reason: resold}]}
  - {id: binned, outages_from_bins: fewest, labels: {tier: gold}, monthly_fee: 100, error_objective: {esr: 0.01}, objective: {standard: f557}}
  - {id: retired, in_service_until: 2025-06-01}
  - {id: unheard, directions: [down], objective: {standard: g827, element: npe, priority: high, length_km: 100}}
paths:
  - {id: p, route: {series: [a, b]}, objective: {standard: custom, ar: 0.99999, oi: 1}}
exclusions:
  - {links: [b], cron: "0 4 * * SUN", duration: 2h, reason: weekly}
slas:
  - {name: gold, labels: {tier: gold}, period: month, starts: 2025-01-01, ends: 2190-12-31, ar: 99.95%, outages: 3, currency: EUR, credits: [{below: 99.95%, credit: 10%}]}
`

func TestOpenAPIHoldsForRealReplies(t *testing.T) {
	site := daemontest.New(t, describedFleet)
	testkit.Must(t, os.WriteFile(filepath.Join(site.Dir, "plan.yaml"), []byte("system: {mtbf: 2y, mttr: 12h}\n"), 0o600))
	site.Start()
	const day = 86400
	now := time.Now().Unix()
	ago := func(seconds int64) string { return time.Unix(now-seconds, 0).UTC().Format(time.RFC3339) }
	runs := []wire.Run{{Link: "stray", Direction: "east", Start: now - 30, Seconds: 30, SES: true}}
	for _, direction := range []string{"forward", "reverse"} {
		runs = append(runs,
			wire.Run{Link: "a", Direction: direction, Start: now - 366*day, Seconds: 366 * day},
			wire.Run{Link: "b", Direction: direction, Start: now - 300*day, Seconds: 299 * day},
			wire.Run{Link: "a", Direction: direction, Start: now - 9*day, Seconds: 12, SES: true},
			wire.Run{Link: "a", Direction: direction, Start: now - 5*day, Seconds: day, SES: true})
	}
	site.Publish(runs...)
	for _, direction := range []string{"forward", "reverse"} {
		site.PublishRaw(wire.AppendBin(nil, "binned", direction, statemachine.Bin{Start: now - 4*900, Length: 900, Count: 4, UAS: 300}))
	}
	level, _ := statemachine.DBm(-45)
	site.PublishRaw(wire.AppendLevel(nil, "a", "forward", now-2*day, day, wire.Level{Min: level, Max: level}))
	a := &auditor{t: t, doc: loadDescription(t), base: site.URL, token: "may-write-in-tests", served: map[string]bool{}}

	submit := func(format string, args ...any) (id string) {
		var made api.Listed
		testkit.Must(t, json.Unmarshal(a.call(201, "POST /api/v1/records", `{"who":"noc","reason":"why",`+fmt.Sprintf(format, args...)+"}"), &made))
		a.call(200, "GET /api/v1/records/"+made.ID, "")
		return made.ID
	}
	submit(`"kind":"exclusion","links":["a"],"from":%q,"duration":"1h"`, ago(20*day))
	submit(`"kind":"withdrawal","withdraws":%q`, submit(`"kind":"exclusion","labels":{"region":"north"},"cron":"0 1 * * *","duration":"1h"`))
	submit(`"kind":"cause","links":["a"],"from":%q,"cause":"power","ticket":"T-1"`, ago(5*day))
	submit(`"kind":"retraction","links":["a"],"direction":"forward","from":%q,"to":%q`, ago(30*day), ago(29*day))
	submit(`"kind":"retraction","links":["binned"],"from":%q,"to":%q`, ago(3600), ago(2700))
	var incidents model.Incidents
	testkit.Must(t, json.Unmarshal(a.call(200, "GET /api/v1/incidents?link=a&unexplained=true&offset=0&limit=5", ""), &incidents))
	a.call(200, "GET /api/v1/incidents/"+incidents.Incidents[0].ID, "")
	batch := fmt.Sprintf(`{"who":"noc","records":[{"kind":"cause","incident":%q,"cause":"equipment"},{"kind":"exclusion","reason":"why","links":["a"],"from":%q,"duration":"1h"}]}`,
		incidents.Incidents[0].ID, ago(5*day))
	a.call(200, "POST /api/v1/record-batch?dry_run=true", batch)
	a.call(201, "POST /api/v1/record-batch", batch)
	a.call(200, "POST /api/v1/suggestions/accept?label=region=north&dry_run=true", `{"who":"noc"}`)
	a.call(200, "POST /api/v1/record-rows?dry_run=true", fmt.Sprintf(
		`{"who":"noc","rows":[{"kind":"cause","source":"t.csv:2","key":"T-2","ticket":"T-2","cause":"power","links":["a"],"from":%q,"to":%q}]}`, ago(50*day), ago(49*day)))
	a.call(200, "POST /api/v1/issues?period=2025-03&dry_run=true", "")
	a.call(200, "POST /api/v1/compare?all=true&limit=5", fmt.Sprintf(`{"link":"a","direction":"forward","time":%q,"ses":true,"seconds":60}`, ago(40*day)))
	a.call(200, "GET /api/v1/acceptance?link=a&es=0&from="+ago(3*day)+"&to="+ago(day), "")
	a.call(200, "POST /api/v1/import", `{"link":"b","direction":"forward","time":1740823200,"ses":false}`+"\n{}\n")
	testkit.Eventually(t, func() error {
		if len(site.Node.Alerts.Firing()) == 0 || !bytes.Contains(a.call(200, "GET /api/v1/status?link=a", ""), []byte("probability")) {
			return fmt.Errorf("there is no alert, or no forecast")
		}
		return nil
	})
	for _, target := range []string{
		"/-/healthy", "/-/ready", "/metrics", "/metrics?name[]=availmon_outages", "/api/v1/health", "/api/v1/links", "/api/v1/labels", "/api/v1/alerts",
		"/api/v1/schedule?cron=0+2+8-14+*+TUE&until=04:00", "/api/v1/records", "/api/v1/records?link=a&kind=cause",
		"/api/v1/status", "/api/v1/status?search=ridge&label=region=north&state=breached&sort=-ar&offset=0&limit=all",
		"/api/v1/evidence?link=a&from=" + ago(9*day+20) + "&to=" + ago(9*day-40), "/api/v1/evidence?link=stray&from=" + ago(60) + "&to=" + ago(0),
		"/api/v1/status?link=retired&link=old", "/api/v1/status?sla=gold&sort=sla", "/api/v1/evidence?link=binned&from=" + ago(3600) + "&to=" + ago(0),
		"/api/v1/overview?group_by=region", "/api/v1/overview?format=pdf", "/api/v1/overview/parts?group_by=region", "/api/v1/incidents",
		"/api/v1/levels?link=a&day=" + ago(day)[:10], "/api/v1/levels?link=a&from=" + ago(30*day) + "&to=" + ago(0), "/api/v1/labels?search=north",
		"/api/v1/status?sla=gold&month=2025-03&state=sla_breached&state=down", "/api/v1/report?group_by=region&compare=true&search=ridge",
		"/api/v1/report?sla=gold&summary=true&customer=Acme&reference=C-1&revision=2",
		"/api/v1/report?link=binned&days=true&months=true", "/api/v1/report?year=2025",
		"/api/v1/report", "/api/v1/report?link=a&link=unheard&days=true&months=true", "/api/v1/report?year=" + ago(5 * day)[:4], "/api/v1/report?year=2100",
		"/api/v1/report?as_of=2025-03-01&periods=false&forecast=false", "/api/v1/report?month=2025-03&label=region=north",
		"/api/v1/report?from=" + ago(5*day-60) + "&to=" + ago(0),
	} {
		a.call(200, "GET "+target, "")
	}
	a.call(200, "GET /api/v1/backup", "", "Authorization", "Bearer may-copy-in-tests")
	for _, format := range report.FormatNames() {
		a.call(200, "GET /api/v1/report?link=a&format="+format, "")
	}
	file, err := os.ReadFile("openapi.yaml")
	testkit.Must(t, err)
	if !bytes.Equal(a.call(200, "GET /api/v1/openapi.yaml", ""), file) {
		t.Error("the description served is not the file")
	}

	for line, status := range map[string]int{
		"GET /api/v1/report?year=soon": 400, "GET /api/v1/report?link=x": 404, "GET /api/v1/status?limit=1001": 400, "GET /api/v1/status?link=x": 404, "GET /api/v1/status?sla=x": 404,
		"GET /api/v1/evidence": 400, "GET /api/v1/evidence?link=x&from=2025-03-01&to=2025-03-02": 404, "GET /api/v1/labels?x=1": 400,
		"GET /api/v1/records?kind=x": 400, "GET /api/v1/records?link=x": 404, "GET /api/v1/records/x": 404, "POST /api/v1/records": 400,
		"GET /api/v1/schedule?cron=often": 400, "GET /api/v1/nothing": 404, "POST /api/v1/impact": 404, "DELETE /api/v1/records": 405,
	} {
		a.call(status, line, "")
	}
	a.call(404, "POST /api/v1/records", `{"kind":"withdrawal","who":"noc","reason":"why","withdraws":"x"}`)
	a.call(413, "POST /api/v1/records", `{"reason":"`+strings.Repeat("x", 512<<10)+`"}`)
	a.call(403, "GET /api/v1/links", "", "Host", "other.example")
	for _, line := range []string{"POST /api/v1/records", "POST /api/v1/import", "GET /api/v1/backup"} {
		a.call(401, line, "", api.TokenHeader, "wrong")
		a.call(403, line, "", "Sec-Fetch-Site", "cross-site")
	}

	routes := api.New(site.Node).Routes()
	for _, route := range routes {
		if !a.served[route] {
			t.Errorf("%s is a route, but this test has not held a reply of it against openapi.yaml", route)
		}
	}
	described := 0
	for path, item := range a.doc.Paths.Map() {
		for method := range item.Operations() {
			described++
			if !slices.Contains(routes, method+" "+path) {
				t.Errorf("%s %s is described, but is no route", method, path)
			}
		}
	}
	if described != len(routes) {
		t.Errorf("%d routes are described, of %d", described, len(routes))
	}
}

func TestOpenAPIHoldsWithoutNATS(t *testing.T) {
	site := daemontest.New(t, fmt.Sprintf("links: [{id: a}]\nnats: {url: %q}\n", "nats://"+testkit.FreeAddress(t)))
	a := &auditor{t: t, doc: loadDescription(t), base: startCutOff(t, site).URL, served: map[string]bool{}}
	a.call(503, "GET /-/ready", "")
	a.call(503, "POST /api/v1/records", `{"kind":"exclusion","who":"noc","reason":"why","links":["a"],"from":"2025-03-01","to":"2025-03-02"}`)
	a.call(503, "POST /api/v1/import", "{}\n")
	a.call(200, "GET /api/v1/health", "")
	a.call(200, "GET /api/v1/status", "")
}

func TestOpenAPIListsEveryChoice(t *testing.T) {
	doc := loadDescription(t)
	parameter := func(path, name string) *openapi3.Schema {
		return doc.Paths.Value(path).Get.Parameters.GetByInAndName("query", name).Schema.Value
	}
	sorts := roster.SortNames()
	for _, key := range roster.SortNames() {
		sorts = append(sorts, "-"+key)
	}
	for schema, want := range map[*openapi3.Schema][]string{
		parameter("/api/v1/report", "format"): report.FormatNames(), parameter("/api/v1/status", "state").Items.Value: roster.TroubleNames(),
		parameter("/api/v1/status", "sort"): sorts,
	} {
		var listed []string
		for _, choice := range schema.Enum {
			listed = append(listed, choice.(string))
		}
		if !slices.Equal(slices.Sorted(slices.Values(listed)), slices.Sorted(slices.Values(want))) {
			t.Errorf("openapi.yaml lists %v, want %v", schema.Enum, want)
		}
	}
}
