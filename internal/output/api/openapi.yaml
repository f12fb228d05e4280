openapi: 3.0.3
info:
  title: availmon
  version: "1"
  description: |
    Link availability by the ten-second rule of ITU-T G.826 and G.827.

    Within v1, routes and fields may be added, and none changes its meaning, so ignore fields that you do not know.
    A ratio is null where it would be 0/0. Spans are half-open. A time in a request is RFC 3339, or a date, or a date
    and a time of day in the configured zone. A link's id is a query parameter, so any id works, and a path's id goes
    wherever a link's does.

    An error is JSON with its cause, but for a failed basic auth login and a scrape that gave up, which are plain text.
servers:
  - url: ../..
security:
  - {}
  - login: []

paths:
  /-/healthy:
    get:
      operationId: getHealthy
      summary: Whether the process answers
      responses:
        "200":
          description: It does.
          content:
            application/json:
              schema: {type: object, required: [healthy], properties: {healthy: {type: boolean}}}
        default: {$ref: "#/components/responses/Other"}

  /-/ready:
    get:
      operationId: getReady
      summary: Whether the store is open and the stream is being read
      responses:
        "200":
          description: They are.
          content:
            application/json:
              schema: {type: object, required: [ready], properties: {ready: {type: boolean}}}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /metrics:
    get:
      operationId: getMetrics
      summary: The Prometheus metrics
      parameters:
        - {name: "name[]", in: query, description: "Of the links' metrics, only these.", schema: {$ref: "#/components/schemas/Strings"}}
      responses:
        "200":
          description: The text exposition format.
          content:
            text/plain: {schema: {type: string}}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: This description
      responses:
        "200":
          description: OpenAPI 3.0.
          content:
            application/yaml: {}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/health:
    get:
      operationId: getHealth
      summary: The state of the daemon itself
      responses:
        "200":
          description: Counts are since it started.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Health"}}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/status:
    get:
      operationId: getStatus
      summary: How links and paths stand now, and as of today
      description: |
        Callers share a sweep of the fleet, which gives the counts and the order and is kept for under a second; `time` says
        when it began. The links listed are always fresh. A retired link is listed only where `link` names it.

        With `sla`, the links and their periods are those of its statement, so they may have retired or changed tier since. The
        window is then by default the running period. Without `sla` there is no window.

        A sweep takes every link's state. In a fleet of over 2,000 it takes the figures of links where something happened, and
        of the others in turn. So the count of verdicts and the order can be up to a minute behind where coverage drifts, at
        midnight, or when most of the fleet is down.
      parameters:
        - $ref: "#/components/parameters/as_of"
        - $ref: "#/components/parameters/year"
        - $ref: "#/components/parameters/month"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/links"
        - $ref: "#/components/parameters/labels"
        - $ref: "#/components/parameters/sla"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/states"
        - name: sort
          in: query
          description: |
            A link whose whole id is the `search` comes first. `id` orders numbers by their value.
            Each other key puts the worst first, and a leading minus reverses it. `worst` goes by down, silent, unprotected, breached, SLA
            breached, SLA at risk, at risk, unknown and provisional, and then by the share of any allowance used. A link that is down or
            silent inside an exclusion is still counted, but sorts with the unknown.
          schema: {type: string, default: worst, enum: [ar, budget, forecast, id, outages, sla, worst, -ar, -budget, -forecast, -id, -outages, -sla, -worst]}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, description: "From 0 to 1000, or `all`, which takes its turn among the reports.", schema: {type: string, default: "50", pattern: '^(all|1000|\d{1,3})$'}}
      responses:
        "200":
          description: Counts, and one page.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Status"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/report:
    get:
      operationId: getReport
      summary: Figures and verdicts over a window
      description: Give at most one of `as_of`, `year`, `month`, and `from` with `to`. The default is as of today.
      parameters:
        - $ref: "#/components/parameters/as_of"
        - $ref: "#/components/parameters/year"
        - $ref: "#/components/parameters/month"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/links"
        - $ref: "#/components/parameters/labels"
        - $ref: "#/components/parameters/sla"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/states"
        - {name: periods, in: query, description: "List outages, gaps and causes.", schema: {type: boolean, default: true}}
        - {name: forecast, in: query, description: "Forecast, on an as-of window.", schema: {type: boolean, default: true}}
        - {name: months, in: query, description: Give each month's figures. On by default in the formats that show them., schema: {type: boolean}}
        - {name: days, in: query, description: "Give each day's figures, and the forecast's projection. Likewise.", schema: {type: boolean}}
        - {name: statement, in: query, description: One statement for all the SLAs of the selection., schema: {type: boolean, default: false}}
        - {name: group_by, in: query, description: Add the sums by the values of this label., schema: {type: string}}
        - {name: compare, in: query, description: Give each group's sums a year earlier too., schema: {type: boolean, default: false}}
        - {name: overview, in: query, description: Give what `/api/v1/overview` does., schema: {type: boolean, default: false}}
        - {name: internal, in: query, description: "Keep routes, labels, members and operators in a document that names a customer.", schema: {type: boolean, default: false}}
        - {name: summary, in: query, description: "In documents, leave out the sections of links that met.", schema: {type: boolean, default: false}}
        - {name: customer, in: query, description: The customer's name on the first page., schema: {type: string}}
        - {name: reference, in: query, description: The reference on it., schema: {type: string}}
        - {name: revision, in: query, description: The revision on it., schema: {type: integer, minimum: 1}}
        - name: format
          in: query
          schema: {type: string, default: json, enum: [text, json, html, pdf, xlsx, csv, csv-outages, csv-gaps, csv-causes, csv-exclusions, csv-retractions, csv-months, csv-days, csv-slas, csv-changes, csv-excluded, csv-disputes, csv-events, csv-groups]}
      responses:
        "200":
          description: The report.
          headers:
            X-Availmon-Verdict: {description: The worst verdict in it., required: true, schema: {$ref: "#/components/schemas/Verdict"}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Report"}}
            text/plain: {}
            text/csv: {}
            text/html: {}
            application/pdf: {}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/evidence:
    get:
      operationId: getEvidence
      summary: Every second of a span of up to 86,400 s, as runs
      parameters:
        - {name: link, in: query, required: true, schema: {type: string}}
        - {name: from, in: query, required: true, schema: {type: string}}
        - {name: to, in: query, required: true, schema: {type: string}}
      responses:
        "200":
          description: What was reported of each second, and what it counts as.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Evidence"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/levels:
    get:
      operationId: getLevels
      summary: A link's received levels, for a day or for a span of up to 367 days
      description: Up to seven days come by the quarter-hour, and more by the day.
      parameters:
        - {name: link, in: query, required: true, schema: {type: string}}
        - {name: day, in: query, description: In place of `from` and `to`., schema: {$ref: "#/components/schemas/Date"}}
        - {name: from, in: query, schema: {type: string}}
        - {name: to, in: query, schema: {type: string}}
      responses:
        "200":
          description: The levels that came, in dBm. A path has none.
          content:
            application/json: {schema: {$ref: "#/components/schemas/LevelSeries"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/schedule:
    get:
      operationId: previewSchedule
      summary: What a recurring exclusion would mean, before it is put on record
      parameters:
        - {name: cron, in: query, required: true, schema: {type: string, example: "0 2 * * TUE#2"}}
        - {name: duration, in: query, schema: {type: string}}
        - {name: until, in: query, schema: {type: string}}
        - {name: timezone, in: query, schema: {type: string}}
        - {name: from, in: query, schema: {type: string}}
        - {name: to, in: query, schema: {type: string}}
      responses:
        "200":
          description: The schedule is sound.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Schedule"}}
        "400": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/links:
    get:
      operationId: listLinks
      summary: Every link and path
      responses:
        "200":
          description: In order of id.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Links"}}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/labels:
    get:
      operationId: listLabels
      summary: "The labels in use now, and the names of the SLAs"
      parameters:
        - {name: search, in: query, description: Words that must all occur in `name=value`., schema: {type: string}}
      responses:
        "200":
          description: In order of name, each with its first 200 values.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Choices"}
        "400": {$ref: "#/components/responses/Invalid"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/alerts:
    get:
      operationId: listAlerts
      summary: The alerts that are firing
      responses:
        "200":
          description: By link, name and direction.
          content:
            application/json:
              schema: {type: object, required: [alerts], properties: {alerts: {type: array, items: {$ref: "#/components/schemas/Alert"}}}}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/records:
    get:
      operationId: listRecords
      summary: Operator records
      parameters:
        - {name: link, in: query, description: Only those that concern this link or path., schema: {type: string}}
        - {name: kind, in: query, schema: {$ref: "#/components/schemas/RecordKind"}}
      responses:
        "200":
          description: Oldest first.
          content:
            application/json:
              schema: {type: object, required: [records], properties: {records: {type: array, items: {$ref: "#/components/schemas/Record"}}}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}
    post:
      operationId: addRecord
      summary: Put an exclusion, a cause, a retraction or a withdrawal on record
      description: Needs `http.write_token`. The body may be up to 512 KiB.
      security: &token
        - bearer: []
        - {login: [], token: []}
        - token: []
        - {}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/NewRecord"}
            example: {kind: exclusion, who: noc, reason: antenna swap, links: [north-1], from: "2025-03-01T01:00:00Z", to: "2025-03-01T03:00:00Z"}
      responses:
        "201":
          description: It is in force, and on disk.
          headers:
            Location: {required: true, schema: {type: string}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/Record"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/records/{id}:
    get:
      operationId: getRecord
      summary: One operator record, with what a retraction removed
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: The record.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Record"}}
        "404": {$ref: "#/components/responses/NotFound"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/record-batch:
    post:
      operationId: addRecords
      summary: Put several records on record, all of them or none
      description: |
        Needs `http.write_token`. A withdrawal with `from` ends a schedule at that time. A cause with `incident` is
        given to each of its outages. The body may be up to 8 MiB.
      security: *token
      parameters:
        - $ref: "#/components/parameters/dry_run"
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Batch"}}
      responses:
        "200":
          description: What a dry run would record and change.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Recorded"}}
        "201":
          description: They are in force, and on disk.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Recorded"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/Busy"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/record-rows:
    post:
      operationId: loadRecordRows
      summary: Bring the records in line with the rows of some files, as `cause --file` and `exclude --file` do
      description: Needs `http.write_token`. The same rows again add no record. The body may be up to 128 MiB.
      security: *token
      parameters:
        - $ref: "#/components/parameters/dry_run"
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Rows"}}
      responses:
        "200":
          description: What was done, or would be.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Loaded"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/Busy"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/suggestions/accept:
    post:
      operationId: acceptSuggestions
      summary: Put the suggested causes of a selection on record
      description: Needs `http.write_token`.
      security: *token
      parameters:
        - $ref: "#/components/parameters/as_of"
        - $ref: "#/components/parameters/year"
        - $ref: "#/components/parameters/month"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/links"
        - $ref: "#/components/parameters/labels"
        - $ref: "#/components/parameters/sla"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/states"
        - $ref: "#/components/parameters/dry_run"
      requestBody:
        required: true
        content:
          application/json: {schema: {$ref: "#/components/schemas/Acceptance"}}
      responses:
        "200":
          description: A dry run, or there was nothing to accept.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Recorded"}}
        "201":
          description: They are in force, and on disk.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Recorded"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "404": {$ref: "#/components/responses/NotFound"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/Busy"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/incidents:
    get:
      operationId: listIncidents
      summary: Outages that began together on links with something in common
      description: An incident is listed whole if one of its links or paths is selected.
      parameters:
        - $ref: "#/components/parameters/as_of"
        - $ref: "#/components/parameters/year"
        - $ref: "#/components/parameters/month"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/links"
        - $ref: "#/components/parameters/labels"
        - $ref: "#/components/parameters/sla"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/states"
        - {name: unexplained, in: query, description: Only those with an outage that has no cause., schema: {type: boolean, default: false}}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, description: By default there is none., schema: {type: integer, minimum: 0}}
      responses:
        "200":
          description: Costliest first.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Incidents"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/incidents/{id}:
    get:
      operationId: getIncident
      summary: One incident
      parameters:
        - {name: id, in: path, required: true, schema: {type: string}}
      responses:
        "200":
          description: The incident.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Incident"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/overview:
    get:
      operationId: getOverview
      summary: How the whole network did, against a year earlier
      parameters:
        - $ref: "#/components/parameters/as_of"
        - $ref: "#/components/parameters/year"
        - $ref: "#/components/parameters/month"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/links"
        - $ref: "#/components/parameters/labels"
        - $ref: "#/components/parameters/sla"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/states"
        - {name: group_by, in: query, description: A label's name. By default one that suits is chosen., schema: {type: string}}
        - {name: customer, in: query, description: The customer's name on the first page., schema: {type: string}}
        - {name: reference, in: query, description: The reference on it., schema: {type: string}}
        - {name: format, in: query, schema: {type: string, default: json, enum: [text, json, html, pdf]}}
      responses:
        "200":
          description: The overview.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Overview"}}
            text/plain: {}
            text/html: {}
            application/pdf: {}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/overview/parts:
    get:
      operationId: getOverviewParts
      summary: One shard's part of an overview, for joining with the others'
      parameters:
        - $ref: "#/components/parameters/as_of"
        - $ref: "#/components/parameters/year"
        - $ref: "#/components/parameters/month"
        - $ref: "#/components/parameters/from"
        - $ref: "#/components/parameters/to"
        - $ref: "#/components/parameters/links"
        - $ref: "#/components/parameters/labels"
        - $ref: "#/components/parameters/sla"
        - $ref: "#/components/parameters/search"
        - $ref: "#/components/parameters/states"
        - {name: group_by, in: query, schema: {type: string}}
      responses:
        "200":
          description: The sums of each link and path.
          content:
            application/json: {schema: {$ref: "#/components/schemas/OverviewParts"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/issues:
    post:
      operationId: issueReports
      summary: Close a month or a year
      description: |
        Needs `http.write_token`. Issues to `reports.dir` the reports and statements whose last day is in the period,
        and revises those that have become wrong.
      security: *token
      parameters:
        - {name: period, in: query, required: true, description: A month or a year., schema: {type: string, example: 2025-03}}
        - $ref: "#/components/parameters/dry_run"
      responses:
        "200":
          description: What was issued, or would be.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Issued"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/Busy"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/import:
    post:
      operationId: importIndications
      summary: "Send indications, of seconds or of bins, as JSON Lines"
      description: Needs `http.write_token`. The body may be up to 1 GiB, and a line up to 64 KiB. Sending the same lines again changes no figure.
      security: *token
      requestBody:
        required: true
        content:
          application/x-ndjson:
            schema: {type: string}
            example: '{"link":"north-1","direction":"forward","time":"2025-03-01T10:00:00Z","ses":true,"seconds":12}'
      responses:
        "200":
          description: All that was not rejected is on disk.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Imported"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "503": {$ref: "#/components/responses/Unavailable"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/compare:
    post:
      operationId: compareIndications
      summary: Say where indications differ from the store, and write nothing
      description: The body is as for an import, up to 128 MiB, with each link's lines together. A link may be a path.
      parameters:
        - {name: all, in: query, description: Also list outages of a time that only one side has observed., schema: {type: boolean, default: false}}
        - {name: limit, in: query, schema: {type: integer, minimum: 0, maximum: 100000, default: 100000}}
      requestBody:
        required: true
        content:
          application/x-ndjson: {schema: {type: string}}
      responses:
        "200":
          description: Outage by outage.
          content:
            application/json: {schema: {$ref: "#/components/schemas/Comparison"}}
        "400": {$ref: "#/components/responses/Invalid"}
        "413": {$ref: "#/components/responses/TooLarge"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/acceptance:
    get:
      operationId: getAcceptance
      summary: Judge a soak test of up to 366 days
      description: Each direction is held against the counts given, whatever the service dates and exclusions.
      parameters:
        - {name: link, in: query, required: true, schema: {type: string}}
        - {name: from, in: query, required: true, schema: {type: string}}
        - {name: to, in: query, required: true, schema: {type: string}}
        - {name: uas, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: ses, in: query, schema: {$ref: "#/components/schemas/Count"}}
        - {name: es, in: query, schema: {$ref: "#/components/schemas/Count"}}
        - {name: bbe, in: query, schema: {$ref: "#/components/schemas/Count"}}
        - {name: format, in: query, schema: {type: string, default: json, enum: [json, text, pdf]}}
      responses:
        "200":
          description: The certificate.
          headers:
            X-Availmon-Verdict: {required: true, schema: {$ref: "#/components/schemas/SoakVerdict"}}
          content:
            application/json: {schema: {$ref: "#/components/schemas/SoakTest"}}
            text/plain: {}
            application/pdf: {}
        "400": {$ref: "#/components/responses/Invalid"}
        "404": {$ref: "#/components/responses/NotFound"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

  /api/v1/backup:
    get:
      operationId: getBackup
      summary: A copy of the store
      description: Needs `http.backup_token`.
      security: *token
      responses:
        "200":
          description: A file for `availmon restore`.
          content:
            application/octet-stream: {}
        "401": {$ref: "#/components/responses/NoToken"}
        "403": {$ref: "#/components/responses/Forbidden"}
        "429": {$ref: "#/components/responses/Busy"}
        default: {$ref: "#/components/responses/Other"}

components:
  securitySchemes:
    login: {type: http, scheme: basic, description: Needed on every route if `http.web_config_file` has users.}
    bearer: {type: http, scheme: bearer, description: "The write token or the backup token. A loopback listener with no login and no tokens needs none."}
    token: {type: apiKey, in: header, name: X-Availmon-Token, description: "The same, where a login takes the Authorization header."}

  parameters:
    dry_run: {name: dry_run, in: query, description: "Record nothing, and say what would change.", schema: {type: boolean, default: false}}
    as_of: {name: as_of, in: query, description: The 365 days that end with this date., schema: {$ref: "#/components/schemas/Date"}}
    year: {name: year, in: query, description: A calendar year., schema: {type: integer, example: 2025}}
    month: {name: month, in: query, description: A calendar month. It gets no verdict., schema: {type: string, example: 2025-03}}
    from: {name: from, in: query, description: The start of any span. It gets no verdict., schema: {type: string}}
    to: {name: to, in: query, schema: {type: string}}
    sla: {name: sla, in: query, description: "Only the links that this agreement covers in its periods that overlap the window. A report is then its statement.", schema: {type: string}}
    search: {name: search, in: query, description: "Words that must all occur in an id, the name or a label's value, whatever their case and accents.", schema: {type: string}}
    states:
      name: state
      in: query
      description: Only those that are now in any of these counts of the status. With `sla`, `sla_breached` is of its periods in the window.
      schema: {type: array, items: {type: string, enum: [at_risk, breached, down, planned, provisional, silent, sla_at_risk, sla_breached, unknown, unplanned, unprotected]}}
    links: {name: link, in: query, description: "Only these links and paths, by a present or a former id.", schema: {$ref: "#/components/schemas/Strings"}}
    labels: {name: label, in: query, description: "Only those with all of these labels, each as name=value.", schema: {$ref: "#/components/schemas/Strings"}}

  responses:
    Invalid:
      description: The request is wrong.
      content: &failure
        application/json: {schema: {$ref: "#/components/schemas/Failure"}}
    NoToken: {description: The token is missing or wrong., content: *failure}
    Forbidden: {description: "The config sets no such token, or a browser asked for another site.", content: *failure}
    NotFound: {description: "It names a link, an SLA, an outage or a record that is not there.", content: *failure}
    TooLarge: {description: The body is over its limit., content: *failure}
    Busy:
      description: "`http.max_reports` are being made already, and no turn came in 30 s."
      headers:
        Retry-After: {schema: {type: integer}}
      content: *failure
    Unavailable: {description: The stream or the store cannot serve it now., content: *failure}
    Other:
      description: "403: the host name is not in `http.allowed_hosts`. 405: the route does not take the method. 500 and 503: the daemon is at fault."
      content: *failure

  schemas:
    Failure:
      type: object
      required: [error]
      properties:
        error: {type: string, minLength: 1, description: The cause.}
        needs_token: {type: boolean, description: "The token is missing or wrong. With the header `X-Availmon-Page` the status is then 403, since a 401 makes a browser forget its login."}

    Strings: {type: array, items: {type: string}}
    Labels: {type: object, additionalProperties: {type: string}}
    Date: {type: string, format: date}
    Time: {type: string, format: date-time}
    End: {type: string, format: date-time, nullable: true, description: Null while it lasts.}
    Count: {type: integer, format: int64, minimum: 0}
    Ratio: {type: number, minimum: 0, maximum: 1, nullable: true}
    Budget: {type: integer, format: int64, minimum: 0, nullable: true, description: "floor(objective UR × the time not excluded); null without an AR objective."}
    BudgetLeft: {type: integer, format: int64, nullable: true, description: Negative in a breach.}
    ToCome: {type: integer, format: int64, description: "Of the unknown seconds, those still to come. Without them, `coverage` and `ar_worst` are as pages and documents show them."}
    Credit: {type: number, minimum: 0, description: A share of one link's fee for one period.}
    Amount: {type: string, example: "320.00", description: An exact decimal.}
    Currency: {type: string, example: EUR}
    Kind: {type: string, enum: [link, path]}
    Rate: {type: number, nullable: true}
    Unlisted: {type: integer, description: How many of the shortest a report with too much to list leaves out.}
    Range: {type: array, minItems: 2, maxItems: 2, items: {$ref: "#/components/schemas/Count"}}
    Verdict: {type: string, enum: [none, met, provisional, breached]}
    CauseKind: {type: string, example: power, description: "A built-in cause, or one of the config's `causes`."}
    RecordKind: {type: string, enum: [exclusion, cause, retraction, withdrawal]}

    Interval:
      type: object
      required: [from, to]
      properties:
        from: {$ref: "#/components/schemas/Time"}
        to: {$ref: "#/components/schemas/Time"}

    Identity:
      type: object
      required: [id]
      properties:
        id: {type: string}
        former_ids: {$ref: "#/components/schemas/Strings"}
        name: {type: string}
        labels: {$ref: "#/components/schemas/Labels"}
        route: {type: string, description: "Only on a path, as in `series(a, protected(b, c))`."}

    Health:
      type: object
      required: [ready, connected, reading, catching_up, position, pending_messages, lag_seconds, lost_messages, stream_resets, committed_position,
        commit_failures, store_bytes, store_damaged, rejected, conflicting_seconds, config_reload_ok, config_loaded, version, simulated]
      properties:
        ready: {type: boolean, description: The store works and the stream is being read.}
        connected: {type: boolean, description: To NATS.}
        reading: {type: boolean}
        catching_up: {type: boolean, description: "Reading, but not yet what was just published."}
        problem: {type: string, description: Why it is not reading.}
        position: {type: integer, format: int64, description: The last message read.}
        pending_messages: {$ref: "#/components/schemas/Count"}
        lag_seconds: {type: number, description: "The age of the last message read, while more wait."}
        lost_messages: {type: integer, format: int64, description: Discarded by the stream before they were read.}
        stream_resets: {type: integer, format: int64, description: Times that the stream was recreated or cut short.}
        committed_position: {type: integer, format: int64, description: The last message whose effect is on disk.}
        commit_failures: {$ref: "#/components/schemas/Count"}
        store_damaged: {type: boolean, description: A read or a check has found damage. The daemon is then not ready.}
        store_checked: {type: string, format: date-time, description: When all of the store last passed its check.}
        store_bytes: {$ref: "#/components/schemas/Count"}
        rejected: {type: object, description: "Records, by reason.", additionalProperties: {$ref: "#/components/schemas/Count"}}
        dropped_values: {type: integer, format: int64, description: "Bad error counts and levels. Their records stood."}
        conflicting_seconds: {type: integer, format: int64, description: Seconds on which two indications disagreed.}
        config_reload_ok: {type: boolean, description: The last attempt worked.}
        config_loaded: {$ref: "#/components/schemas/Time"}
        version: {type: string}
        simulated: {type: boolean}

    Links:
      type: object
      required: [links, timezone, unconfigured_room]
      properties:
        timezone: {type: string}
        unconfigured_room: {type: integer, description: How many more links that are not in the config would be recorded.}
        links:
          type: array
          items:
            allOf:
              - $ref: "#/components/schemas/Identity"
              - type: object
                required: [directions, configured, ses_share]
                properties:
                  directions: {$ref: "#/components/schemas/Strings"}
                  configured: {type: boolean, description: False for a link known only from its indications.}
                  ses_share: {type: number, description: The share of errored blocks that makes an SES.}
                  retired: {type: boolean, description: Its service is over.}
                  versions:
                    type: array
                    description: With dated changes, what it was from each to the next, oldest first. The other fields are as of now.
                    items:
                      type: object
                      required: [from]
                      properties:
                        from: {type: string, format: date-time, nullable: true, description: Null on the first.}
                        name: {type: string}
                        labels: {$ref: "#/components/schemas/Labels"}
                        route: {type: string}

    Choices:
      type: object
      required: [labels, slas]
      properties:
        causes: {type: array, description: "Those that a record may have.", items: {type: string}}
        explains: {type: boolean, description: "The config has causes or shared_risk, a cause is on record, or a link has levels."}
        slas: {$ref: "#/components/schemas/Strings"}
        labels:
          type: array
          items:
            type: object
            required: [name, values, more]
            properties:
              name: {type: string}
              values: {$ref: "#/components/schemas/Strings"}
              more: {type: integer, description: How many values are left out.}

    Status:
      type: object
      required: [time, timezone, running, simulated, feed, total, counts, matched, offset, links]
      properties:
        time: {$ref: "#/components/schemas/Time"}
        timezone: {type: string}
        running: {type: boolean, description: False only where a command has read the store with the daemon stopped.}
        simulated: {type: boolean}
        feed:
          type: object
          required: [catching_up, subject]
          properties:
            problem: {type: string, description: Why indications are not being read.}
            catching_up: {type: boolean}
            store_damaged: {type: boolean, description: Figures may lack some history.}
            server: {type: string, description: The NATS server.}
            subject: {type: string, description: A subject that this daemon reads.}
        total: {type: integer, description: "All links and paths, or with `link` those named."}
        counts:
          type: object
          description: Of those that `link`, `label`, `sla` and `search` select. One may be in several counts.
          required: [all, down, silent, unknown, at_risk, breached, sla_breached, provisional]
          properties:
            all: {type: integer}
            down: {type: integer}
            planned: {type: integer, description: "Of `down`, those inside an exclusion."}
            unplanned: {type: integer, description: The rest of `down`.}
            silent: {type: integer}
            unknown: {type: integer}
            at_risk: {type: integer}
            breached: {type: integer}
            sla_breached: {type: integer, description: The running period of one of their agreements is breached.}
            sla_at_risk: {type: integer}
            unprotected: {type: integer, description: Paths that are up with one way left.}
            provisional: {type: integer}
        customers: {type: array, description: "The first 40 whom the unplanned outages in `counts` hurt.", items: {type: string}}
        more_customers: {type: integer}
        config_loaded: {$ref: "#/components/schemas/Time"}
        sla:
          type: object
          description: With `sla`.
          required: [window, statement, periods]
          properties:
            window: {$ref: "#/components/schemas/Window"}
            statement: {$ref: "#/components/schemas/Statement"}
            periods:
              type: array
              description: The latest 60 that have begun, newest first.
              items: {allOf: [{$ref: "#/components/schemas/Interval"}, {type: object, required: [title], properties: {title: {type: string}}}]}
        matched: {type: integer, description: Those that `state` selects as well.}
        offset: {type: integer}
        links: {type: array, items: {$ref: "#/components/schemas/LinkStatus"}}

    LinkStatus:
      allOf:
        - $ref: "#/components/schemas/Identity"
        - type: object
          required: [configured, excluded, verdict, at_risk, objective_ar, max_outages, revision, scopes, worst]
          properties:
            configured: {type: boolean}
            excluded: {type: boolean, description: An exclusion covers this second.}
            retired: {type: boolean, description: "Its service is over, or it was taken out of the config and has not reported since."}
            retired_at: {type: string, format: date-time, description: The end of its service.}
            slas: {type: array, description: "The running period of each agreement that selects it, the worst first. With `sla`, its periods in the window come before those of the others.", items: {$ref: "#/components/schemas/SLAStatus"}}
            verdict: {$ref: "#/components/schemas/Verdict"}
            verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}
            lost_links: {type: array, description: "On a path that is up without protection, the links that failed.", items: {type: string}}
            customers: {type: array, description: "While it is down, its own and those of the paths that it took down.", items: {type: string}}
            levels: {description: The span for which there are signal levels., allOf: [{$ref: "#/components/schemas/Interval"}]}
            at_risk: {type: boolean, description: "Not breached, but a breach is likely within 90 days."}
            objective_ar: {$ref: "#/components/schemas/Ratio"}
            max_outages: {type: integer, format: int64, nullable: true, description: "The OI objective, rounded down."}
            outages_from_bins: {type: string, enum: [fewest], description: The low count of outages decides OI.}
            revision: {type: integer, format: int64, description: Moves when anything before today changes. It starts anew with the daemon.}
            scopes: {type: array, description: "The directions and then, if there are two, `bidirectional`.", items: {$ref: "#/components/schemas/ScopeStatus"}}
            worst:
              type: object
              description: |
                For each figure, the index in `scopes` of the worst scope that decides, or without an objective of the last.
                That of `ar` stands for the link, as in a report.
              required: [ar, budget, outages, forecast]
              properties:
                ar: {type: integer}
                budget: {type: integer}
                outages: {type: integer}
                forecast: {type: integer}

    ScopeStatus:
      description: The figures are those of the 365 days that end with today.
      allOf:
        - $ref: "#/components/schemas/Figures"
        - type: object
          required: [name, decides, state, silent, down_since, last_seen, forecast]
          properties:
            name: {type: string}
            decides: {type: boolean, description: The objective applies to this scope.}
            state:
              type: string
              enum: [up, down, silent, unknown, retired]
              description: "`unknown`: nothing current is known, while the daemon is not reading or has only just begun to."
            silent: {type: boolean, description: It has stopped reporting. It may be down as well.}
            down_since: {type: string, format: date-time, nullable: true}
            last_seen: {type: string, format: date-time, nullable: true, description: The end of the last second observed.}
            bin_seconds: {type: integer, format: int64, description: "The length of the bin that the last evidence came in. The next is due no sooner."}
            members_down: {type: array, description: "On a path that is down, the links that leave it no way through.", items: {type: string}}
            verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}
            margin_lost_db: {type: number, description: "Set while MarginLost holds."}
            errors_breached: {type: boolean, description: "Set while ErrorObjectiveBreached holds."}
            forecast: {type: object, nullable: true, allOf: [{$ref: "#/components/schemas/Outlook"}]}

    SLAStatus:
      description: The running period of an agreement, in the scope that decides it.
      allOf:
        - $ref: "#/components/schemas/Interval"
        - $ref: "#/components/schemas/Figures"
        - type: object
          required: [name, title, scope, objective_ar, max_outages, credit]
          properties:
            name: {type: string}
            title: {type: string, example: March 2025}
            scope: {type: string}
            objective_ar: {$ref: "#/components/schemas/Ratio"}
            max_outages: {type: integer, format: int64, nullable: true}
            credit: {$ref: "#/components/schemas/Credit"}
            credit_at_most: {$ref: "#/components/schemas/Credit"}
            flags: {$ref: "#/components/schemas/Strings"}
            currency: {$ref: "#/components/schemas/Currency"}
            fee: {$ref: "#/components/schemas/Amount"}
            amount: {$ref: "#/components/schemas/Amount"}
            amount_at_most: {$ref: "#/components/schemas/Amount"}
            at_risk: {type: boolean, description: "It has used `sla_warn` of its budget, and is not yet breached."}
            ended: {type: boolean}

    Shown:
      type: object
      description: What pages and documents show. They leave out the time that is still to come.
      properties:
        coverage_so_far: {$ref: "#/components/schemas/Ratio"}
        ar_worst_so_far: {$ref: "#/components/schemas/Ratio"}
        budget_left_seconds_at_least: {type: integer, format: int64, description: "The low end of the budget left, where bins leave it open."}

    Figures:
      type: object
      allOf: [{$ref: "#/components/schemas/Shown"}]
      required: [available_seconds, unavailable_seconds, unknown_seconds, excluded_seconds, oi, ar, coverage,
        budget_seconds, budget_left_seconds, budget_used, outages_used, verdict]
      properties:
        available_seconds: {$ref: "#/components/schemas/Count"}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        unknown_seconds: {$ref: "#/components/schemas/Count"}
        excluded_seconds: {$ref: "#/components/schemas/Count"}
        seconds_to_come: {$ref: "#/components/schemas/ToCome"}
        excused_seconds: {type: integer, format: int64, description: "Of the excluded, those that the terms of an SLA or inherited work excuse."}
        oi: {$ref: "#/components/schemas/Count"}
        ar: {$ref: "#/components/schemas/Ratio"}
        coverage: {$ref: "#/components/schemas/Ratio"}
        bounds: {$ref: "#/components/schemas/Bounds"}
        budget_seconds: {$ref: "#/components/schemas/Budget"}
        budget_left_seconds: {$ref: "#/components/schemas/BudgetLeft"}
        budget_used: {type: number, nullable: true, description: "A share, over 1 in a breach. Null without that limit, or where it is zero."}
        outages_used: {type: number, nullable: true, description: Likewise.}
        budget_used_at_most: {type: number, description: "The high end, where bins leave it open."}
        outages_used_at_most: {type: number, description: Likewise.}
        verdict: {$ref: "#/components/schemas/Verdict"}

    Evidence:
      allOf:
        - $ref: "#/components/schemas/Interval"
        - type: object
          required: [link, scopes]
          properties:
            link: {type: string}
            scopes:
              type: array
              items:
                type: object
                required: [name, runs, outages]
                properties:
                  name: {type: string}
                  outages: {type: array, description: "The certain ones that reach into the span, unclipped.", items: {$ref: "#/components/schemas/Edges"}}
                  open:
                    type: array
                    description: The stretches in which bins leave open which seconds were unavailable, with the least and the most that were.
                    items:
                      allOf:
                        - $ref: "#/components/schemas/Interval"
                        - {type: object, required: [unavailable_seconds], properties: {unavailable_seconds: {$ref: "#/components/schemas/Range"}}}
                  runs:
                    type: array
                    description: They tile the span.
                    items:
                      type: object
                      required: [start, seconds, class]
                      properties:
                        start: {$ref: "#/components/schemas/Time"}
                        seconds: {$ref: "#/components/schemas/Count"}
                        evidence: {type: string, enum: [ses, clean, bin, unknown], description: "Not on `bidirectional`. `bin`: only a bin speaks for them."}
                        class: {type: string, enum: [available, unavailable, open, unknown, excluded], description: "`open`: some may be unavailable, and bins do not say which."}

    Edges:
      type: object
      required: [start, end]
      properties:
        start: {$ref: "#/components/schemas/Time"}
        end: {$ref: "#/components/schemas/End"}

    Cover:
      type: object
      properties:
        issuer: {$ref: "#/components/schemas/Party"}
        customer: {$ref: "#/components/schemas/Party"}
        reference: {type: string}
        revision: {type: integer, minimum: 1}
        issued: {type: string, format: date-time, description: Only with a revision.}
        revises:
          type: object
          description: Only in the files of periodic reports. How this issue differs from the one before.
          required: [revision, differences]
          properties:
            revision: {type: integer}
            issued: {$ref: "#/components/schemas/Time"}
            differences:
              type: array
              items:
                type: object
                required: [id, before, after]
                properties:
                  id: {type: string}
                  scope: {type: string}
                  sla: {type: string}
                  period: {type: string}
                  before: {$ref: "#/components/schemas/Outcome"}
                  after: {$ref: "#/components/schemas/Outcome"}

    Report:
      type: object
      allOf: [{$ref: "#/components/schemas/Cover"}]
      required: [window, version, links, paths]
      properties:
        window: {$ref: "#/components/schemas/Window"}
        selection: {type: string, description: Absent for the whole fleet.}
        version: {type: string}
        simulated: {type: boolean}
        abridged: {type: array, description: "What was asked for but left out, as too much.", items: {type: string, example: days}}
        links: {type: array, items: {$ref: "#/components/schemas/Entry"}}
        paths: {type: array, items: {$ref: "#/components/schemas/Entry"}}
        statements: {type: array, description: "With `statement`, one for each SLA.", items: {$ref: "#/components/schemas/Statement"}}
        group_by: {type: string}
        groups: {type: array, items: {$ref: "#/components/schemas/Group"}}
        statement: {$ref: "#/components/schemas/Statement"}

    Window:
      allOf:
        - $ref: "#/components/schemas/Interval"
        - type: object
          required: [ended, kind, timezone]
          properties:
            ended: {type: boolean}
            kind: {type: string, enum: [as_of, year, month, span]}
            timezone: {type: string}

    Statement:
      type: object
      description: With `sla`, the total over the periods of all its links.
      required: [sla, terms, periods, met, provisional, breached, unavailable_seconds, outages, credit]
      properties:
        sla: {type: string}
        terms: {$ref: "#/components/schemas/SLATerms"}
        periods: {type: integer}
        met: {type: integer}
        provisional: {type: integer}
        breached: {type: integer}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        outages: {$ref: "#/components/schemas/Count"}
        credit: {$ref: "#/components/schemas/Credit"}
        unavailable_seconds_at_most: {type: integer, format: int64, description: "The high end, where bins leave it open."}
        excused_seconds: {$ref: "#/components/schemas/Count"}
        currency: {$ref: "#/components/schemas/Currency"}
        fee: {$ref: "#/components/schemas/Amount"}
        amount: {$ref: "#/components/schemas/Amount"}
        amount_at_most: {$ref: "#/components/schemas/Amount"}
        outages_at_most: {type: integer, format: int64, description: Likewise.}
        credit_at_most: {$ref: "#/components/schemas/Credit"}

    Entry:
      allOf:
        - $ref: "#/components/schemas/Identity"
        - type: object
          required: [directions, verdict, objective, min_coverage, scopes]
          properties:
            directions: {$ref: "#/components/schemas/Strings"}
            verdict: {$ref: "#/components/schemas/Verdict"}
            verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}
            objective: {$ref: "#/components/schemas/Objective"}
            min_coverage: {type: number}
            unconfigured: {type: boolean, description: It is known only from its evidence.}
            scopes: {type: object, description: "By a direction's name, and `bidirectional`.", additionalProperties: {$ref: "#/components/schemas/Scope"}}
            sliding:
              type: object
              description: On a calendar year, the 365-day windows that closed in it.
              required: [closed, breached, worst]
              properties:
                closed: {type: integer}
                breached: {type: integer}
                worst: {type: object, nullable: true, allOf: [{$ref: "#/components/schemas/Closing"}]}
                breached_without_exclusions: {type: integer, description: Set where it is more than `breached`.}
                worst_scope: {type: string}
            plan: {$ref: "#/components/schemas/Plan"}
            exclusions: {type: array, items: {$ref: "#/components/schemas/Exclusion"}}
            retractions: {type: array, items: {$ref: "#/components/schemas/Retraction"}}
            changes: {type: array, description: The dated changes inside the window., items: {$ref: "#/components/schemas/Change"}}
            slas:
              type: array
              items:
                type: object
                required: [name, terms, periods]
                properties:
                  name: {type: string}
                  exclusions: {type: array, description: Those that hold under this agreement alone., items: {$ref: "#/components/schemas/Exclusion"}}
                  terms: {$ref: "#/components/schemas/SLATerms"}
                  periods: {type: array, description: "Each that overlaps the window, whole.", items: {$ref: "#/components/schemas/SLAPeriod"}}
            bin_seconds: {type: array, description: "The lengths of the bins that speak for some of the window, shortest first.", items: {$ref: "#/components/schemas/Count"}}
            outages_from_bins: {type: string, enum: [fewest], description: "There are bins, and the low count of outages decides OI."}

    Party: {type: object, properties: {name: {type: string}, address: {type: string}}}

    Outcome:
      type: object
      nullable: true
      description: Null where that issue lacks it. A link as a whole has only a verdict, and an issue that was read back from a document may lack a scope's.
      properties:
        verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}
        verdict: {$ref: "#/components/schemas/Verdict"}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        unavailable_seconds_at_most: {$ref: "#/components/schemas/Count"}
        credit: {$ref: "#/components/schemas/Credit"}
        currency: {$ref: "#/components/schemas/Currency"}
        amount: {$ref: "#/components/schemas/Amount"}
        flags: {$ref: "#/components/schemas/Strings"}

    Change:
      type: object
      required: [from, keys]
      properties:
        from: {$ref: "#/components/schemas/Time"}
        reason: {type: string}
        keys:
          type: array
          description: The keys that it replaced, with their values in words. One that was not set is empty.
          items: {type: object, required: [key, before, after], properties: {key: {type: string}, before: {type: string}, after: {type: string}}}

    SLATerms:
      type: object
      required: [period, ar, outages, applies_to, timezone]
      properties:
        period: {type: string, enum: [month, quarter, year]}
        starts: {$ref: "#/components/schemas/Date"}
        ends: {$ref: "#/components/schemas/Date"}
        ar: {$ref: "#/components/schemas/Ratio"}
        outages: {type: integer, format: int64, nullable: true, description: Allowed in each period.}
        applies_to: {type: string, enum: [each_direction, bidirectional]}
        currency: {type: string, example: EUR}
        supplier: {type: string, description: "Who owes the credits, where the agreement is with a supplier."}
        hours: {type: string, description: In words. Absent for always.}
        timezone: {type: string}
        list:
          type: array
          description: Every term that is set, in words and in the order in which to show them.
          items: {type: object, required: [name, label, value], properties: {name: {type: string}, label: {type: string}, value: {type: string}}}
        credits:
          type: array
          items: {type: object, required: [below, credit], properties: {below: {type: number}, credit: {$ref: "#/components/schemas/Credit"}}}

    SLAPeriod:
      description: One period of an agreement, in the scope that decides it.
      allOf:
        - $ref: "#/components/schemas/Interval"
        - $ref: "#/components/schemas/Counts"
        - $ref: "#/components/schemas/Ratios"
        - $ref: "#/components/schemas/Shown"
        - type: object
          required: [title, ended, scope, verdict, credit, budget_seconds, budget_left_seconds]
          properties:
            title: {type: string, example: March 2025}
            ended: {type: boolean}
            scope: {type: string}
            verdict: {$ref: "#/components/schemas/Verdict"}
            reasons: {$ref: "#/components/schemas/Reasons"}
            credit: {$ref: "#/components/schemas/Credit"}
            flags: {$ref: "#/components/schemas/Strings"}
            currency: {$ref: "#/components/schemas/Currency"}
            fee: {$ref: "#/components/schemas/Amount"}
            amount: {$ref: "#/components/schemas/Amount"}
            amount_at_most: {$ref: "#/components/schemas/Amount"}
            credit_for_period: {$ref: "#/components/schemas/Credit"}
            credit_for_outages: {$ref: "#/components/schemas/Credit"}
            capped: {type: boolean}
            fee_seconds: {type: integer, format: int64, description: "Where the fee is for a part of the period, so many seconds of `whole_period_seconds`."}
            whole_period_seconds: {$ref: "#/components/schemas/Count"}
            events: {type: array, description: "In a statement, each outage and how it was judged.", items: {$ref: "#/components/schemas/Event"}}
            events_unlisted: {$ref: "#/components/schemas/Unlisted"}
            customer: {type: string}
            by_customer: {type: array, description: "Where the link changed hands, the period as each customer's statement has it.", items: {$ref: "#/components/schemas/SLAPeriod"}}
            credit_at_most: {type: number, description: "Where the high ends of `bounds` would earn more, that credit."}
            seconds_to_come: {$ref: "#/components/schemas/ToCome"}
            budget_seconds: {$ref: "#/components/schemas/Budget"}
            budget_left_seconds: {$ref: "#/components/schemas/BudgetLeft"}

    Objective:
      type: object
      nullable: true
      required: [standard, ar, oi, applies_to, source, notes]
      properties:
        standard: {type: string, enum: [f1703, f1492, f557, g827, custom]}
        ar: {$ref: "#/components/schemas/Ratio"}
        oi: {type: number, nullable: true}
        applies_to: {type: string, enum: [each_direction, bidirectional]}
        source: {type: string}
        notes: {$ref: "#/components/schemas/Strings"}
        indicative: {type: boolean, description: "A planning figure, not meant for contracts."}
        oi_min_duration_seconds: {type: integer, format: int64, description: Shorter outages are left out of OI.}
        oi_ignore_causes: {type: array, items: {$ref: "#/components/schemas/CauseKind"}}

    Counts:
      type: object
      description: The first four add up to the span's length. Those of adjacent spans add up, unless the edge cuts what bins leave open.
      required: [available_seconds, unavailable_seconds, unknown_seconds, excluded_seconds, suspect_seconds, ses_seconds,
        excluded_available_seconds, excluded_unavailable_seconds, outages, outages_left_out]
      properties:
        available_seconds: {$ref: "#/components/schemas/Count"}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        unknown_seconds: {type: integer, format: int64, description: "Not observed, or still to come."}
        excluded_seconds: {$ref: "#/components/schemas/Count"}
        suspect_seconds: {type: integer, format: int64, description: "Of the unknown, past seconds in an outage or in a gap that directly follows an SES."}
        ses_seconds: {type: integer, format: int64, description: "Of the available, those that were SES. With `ses_unknown_seconds` it is only the least that there were."}
        ses_unknown_seconds: {type: integer, format: int64, description: "Of the available, those in bins that gave no count of SES. Absent for none."}
        excluded_available_seconds: {type: integer, format: int64, description: "Of the excluded, those that would have been available."}
        excluded_unavailable_seconds: {type: integer, format: int64, description: "Of the excluded, those that would have been unavailable."}
        excused_seconds: {type: integer, format: int64, description: "Of the excluded, those that the terms of an SLA or inherited work excuse."}
        disputed_seconds: {type: integer, format: int64, description: "Of the unavailable, the UAS that finer evidence leaves no room for."}
        out_of_service_seconds: {type: integer, format: int64, description: "Of the excluded, those outside the link's service."}
        outages: {type: integer, format: int64, description: Those whose first unavailable second lies in the span.}
        outages_left_out: {type: integer, format: int64, description: "Of those, the ones that the objective leaves out of OI."}

    Ratios:
      type: object
      description: |
        `ar` is available over observed time. `ar_worst` is available time, and `coverage` is observed time, over the time not excluded.
        `sesr` is SES over the available time in which they were counted, and null if there is none.
      required: [ar, ar_worst, coverage, sesr]
      properties:
        ar: {$ref: "#/components/schemas/Ratio"}
        ar_worst: {$ref: "#/components/schemas/Ratio"}
        coverage: {$ref: "#/components/schemas/Ratio"}
        sesr: {$ref: "#/components/schemas/Ratio"}
        bounds: {$ref: "#/components/schemas/Bounds"}

    Bounds:
      type: object
      description: |
        Only where bins leave figures open: the low and high ends, between which the truth lies. The plain fields
        then have the least downtime and the fewest outages.
      required: [unavailable_seconds, outages, oi, ar]
      properties:
        unavailable_seconds: {$ref: "#/components/schemas/Range"}
        outages: {$ref: "#/components/schemas/Range"}
        oi: {$ref: "#/components/schemas/Range"}
        ar: {type: array, minItems: 2, maxItems: 2, items: {type: number}}

    Reasons:
      type: array
      description: Why the verdict is not `met`.
      items:
        type: object
        required: [condition, text]
        properties:
          condition: {type: string, description: "Such as budget, outages, no_data, ar, suspect, coverage, resolution, a kind of tier, or an error ratio."}
          text: {type: string}

    Scope:
      allOf:
        - $ref: "#/components/schemas/Counts"
        - $ref: "#/components/schemas/Ratios"
        - $ref: "#/components/schemas/Shown"
        - type: object
          required: [ur, ar_without_exclusions, oi, mo_seconds, mttr_seconds, lambda_per_hour, mu_per_hour, budget_seconds, budget_left_seconds, verdict, decides]
          properties:
            ur: {$ref: "#/components/schemas/Ratio"}
            ar_without_exclusions: {$ref: "#/components/schemas/Ratio"}
            oi: {type: integer, format: int64, nullable: true, description: "On a year's window, the outages that count."}
            mo_seconds: {type: number, nullable: true, description: Available time per outage that counts.}
            mttr_seconds: {type: number, nullable: true, description: Unavailable time per outage.}
            lambda_per_hour: {type: number, nullable: true, description: Outages per hour of available time.}
            mu_per_hour: {type: number, nullable: true, description: 1/MTTR.}
            budget_seconds: {$ref: "#/components/schemas/Budget"}
            budget_left_seconds: {$ref: "#/components/schemas/BudgetLeft"}
            seconds_to_come: {$ref: "#/components/schemas/ToCome"}
            verdict: {$ref: "#/components/schemas/Verdict"}
            decides: {type: boolean, description: The objective applies to this scope.}
            verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}
            reasons_without_exclusions: {$ref: "#/components/schemas/Reasons"}
            at_risk: {type: boolean, description: Its forecast is at or above `risk_fire`.}
            excluded_outages: {type: array, description: Those that lost seconds to an exclusion. One that kept some is in `periods` too., items: {$ref: "#/components/schemas/Period"}}
            disputes: {type: array, items: {$ref: "#/components/schemas/Dispute"}}
            errors: {$ref: "#/components/schemas/Errors"}
            periods_unlisted: {$ref: "#/components/schemas/Unlisted"}
            excluded_outages_unlisted: {$ref: "#/components/schemas/Unlisted"}
            gaps_unlisted: {$ref: "#/components/schemas/Unlisted"}
            disputes_unlisted: {$ref: "#/components/schemas/Unlisted"}
            reasons: {$ref: "#/components/schemas/Reasons"}
            periods: {type: array, description: "Each outage with an unavailable second in the window, oldest first.", items: {$ref: "#/components/schemas/Period"}}
            gaps:
              type: array
              description: Runs of unknown seconds, clipped to the window.
              items:
                allOf:
                  - $ref: "#/components/schemas/Edges"
                  - type: object
                    required: [seconds, suspect]
                    properties:
                      seconds: {type: integer, format: int64, nullable: true}
                      suspect: {type: boolean}
            causes: {type: array, items: {$ref: "#/components/schemas/CauseTime"}}
            months: {type: array, items: {$ref: "#/components/schemas/Month"}}
            days:
              type: array
              items:
                allOf:
                  - type: object
                    required: [date]
                    properties:
                      date: {$ref: "#/components/schemas/Date"}
                      bounds: {$ref: "#/components/schemas/Bounds"}
                      year: {$ref: "#/components/schemas/Closing"}
                  - $ref: "#/components/schemas/Counts"
            forecast: {$ref: "#/components/schemas/Forecast"}

    Origin:
      type: object
      description: The operator record that it comes from. What comes from the config has none.
      properties:
        record: {type: string}
        who: {type: string}
        at: {$ref: "#/components/schemas/Time"}

    Period:
      allOf:
        - $ref: "#/components/schemas/Edges"
        - type: object
          required: [unavailable_seconds]
          properties:
            unavailable_seconds: {type: integer, format: int64, description: "Clipped to the window, as `start` and `end` are not."}
            carried_over: {type: boolean, description: It counts as an outage of an earlier window.}
            left_out: {type: boolean, description: The objective leaves it out of OI.}
            approximate: {type: boolean, description: "Bins leave its edges open, and these are a guess."}
            directions: {type: array, description: "On `bidirectional`, the directions that it struck.", items: {type: string}}
            cause: {$ref: "#/components/schemas/Cause"}
            suggested_cause: {$ref: "#/components/schemas/Suggestion"}
            excluded_seconds: {type: integer, format: int64, description: "In `excluded_outages` and in events. Clipped likewise."}
            members:
              type: array
              description: The links that took a path down, most to blame first. Where bins leave their seconds open, these are the fewest.
              items: {type: object, required: [id, ses_seconds], properties: {id: {type: string}, ses_seconds: {$ref: "#/components/schemas/Count"}}}

    Closing:
      description: The 365-day window that ends with a date.
      allOf:
        - $ref: "#/components/schemas/Ratios"
        - type: object
          required: [date, available_seconds, unavailable_seconds, oi, budget_seconds, verdict]
          properties:
            date: {$ref: "#/components/schemas/Date"}
            available_seconds: {$ref: "#/components/schemas/Count"}
            unavailable_seconds: {$ref: "#/components/schemas/Count"}
            oi: {$ref: "#/components/schemas/Count"}
            budget_seconds: {$ref: "#/components/schemas/Budget"}
            verdict: {$ref: "#/components/schemas/Verdict"}
            verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}

    Outlook:
      type: object
      required: [probability, breach_date]
      properties:
        probability: {type: number, minimum: 0, maximum: 1, description: That a window closing in the next 90 days is breached.}
        breach_date: {type: string, format: date, nullable: true, description: "The likeliest first such date, where the chance is a half or more."}
        recovery_date: {type: string, format: date, description: "In a breach, the first date within the objective if no further outage comes."}

    Forecast:
      allOf:
        - $ref: "#/components/schemas/Outlook"
        - type: object
          required: [summary]
          properties:
            summary: {type: string}
            ar: {$ref: "#/components/schemas/Outlook"}
            oi: {$ref: "#/components/schemas/Outlook"}
            projection:
              type: array
              description: With `days`, the windows that close on the as-of date and on the 90 after it.
              items:
                type: object
                required: [date, budget_seconds, unavailable_seconds, outages]
                properties:
                  date: {$ref: "#/components/schemas/Date"}
                  budget_seconds: {$ref: "#/components/schemas/Budget"}
                  unavailable_seconds: {$ref: "#/components/schemas/Band"}
                  outages: {$ref: "#/components/schemas/Band"}

    Band:
      type: object
      description: With no further outage, and the 10th, 50th and 90th percentiles.
      required: [certain, low, median, high]
      properties:
        certain: {$ref: "#/components/schemas/Count"}
        low: {$ref: "#/components/schemas/Count"}
        median: {$ref: "#/components/schemas/Count"}
        high: {$ref: "#/components/schemas/Count"}

    Plan:
      type: object
      description: What the link's plan predicts, beside the outages measured in both directions together.
      required: [ar, oi, unavailable_minutes_per_year, observed_seconds, measured_outages, expected_outages, plausible_min, plausible_max, confidence, plausible, summary]
      properties:
        name: {type: string}
        ar: {type: number}
        oi: {type: number}
        unavailable_minutes_per_year: {type: number}
        observed_seconds: {$ref: "#/components/schemas/Count"}
        measured_outages: {$ref: "#/components/schemas/Count"}
        expected_outages: {type: number, description: In the time observed.}
        plausible_min: {$ref: "#/components/schemas/Count"}
        plausible_max: {$ref: "#/components/schemas/Count"}
        confidence: {type: number, description: "If the plan holds, the least chance that the count lies in that range."}
        plausible: {type: boolean, nullable: true, description: Null where nothing was observed.}
        summary: {type: string}

    Recurrence:
      type: object
      properties:
        cron: {type: string, example: 0 4 * * SUN}
        duration: {type: string, example: 2h}
        until: {type: string, example: "08:00", description: "In place of `duration`, the time of day at which each occurrence ends."}
        timezone: {type: string, example: Europe/Berlin}

    Schedule:
      type: object
      required: [next]
      properties:
        next: {type: array, description: Up to three occurrences that have not ended., items: {$ref: "#/components/schemas/Interval"}}
        warning: {type: string, description: Why it may not mean what was meant.}

    Exclusion:
      allOf:
        - $ref: "#/components/schemas/Recurrence"
        - $ref: "#/components/schemas/Origin"
        - type: object
          required: [reason, seconds, spans]
          properties:
            reason: {type: string}
            seconds: {type: integer, format: int64, description: In the window. Exclusions may overlap.}
            from: {$ref: "#/components/schemas/Time"}
            to: {$ref: "#/components/schemas/Time"}
            spans_unlisted: {$ref: "#/components/schemas/Unlisted"}
            members: {type: array, description: "Where a path inherits the work, the links that it is on.", items: {type: string}}
            own_reason: {type: string, description: "The reason without their names."}
            spans: {type: array, items: {$ref: "#/components/schemas/Interval"}}

    Retraction:
      allOf:
        - $ref: "#/components/schemas/Interval"
        - $ref: "#/components/schemas/Origin"
        - type: object
          required: [link, reason, removed_seconds, removed_ses_seconds]
          properties:
            link: {type: string, description: "On a path, the member."}
            direction: {type: string}
            reason: {type: string}
            removed_seconds: {type: integer, format: int64, description: "In the window, summed over the directions."}
            removed_ses_seconds: {type: integer, format: int64, description: "Of a bin, only its unavailable seconds count here."}

    NewRecord:
      description: |
        An exclusion takes `links`, `labels` or both, and `from` with `to` or `duration`, or `cron` with `duration` or `until`.
        A cause takes one link, `cause` and `from`; without `to`, it is for the outage that holds that second.
        A retraction takes one link, and `from` with `to` or `all`. A withdrawal takes `withdraws`.
      allOf:
        - $ref: "#/components/schemas/Recurrence"
        - type: object
          required: [kind]
          properties:
            kind: {$ref: "#/components/schemas/RecordKind"}
            who: {type: string, description: "Needed, unless there is a login."}
            reason: {type: string, description: "Why. Needed, except on a cause, where it is the note."}
            links: {$ref: "#/components/schemas/Strings"}
            labels: {$ref: "#/components/schemas/Labels"}
            from: {type: string}
            to: {type: string}
            direction: {type: string, description: Limits a cause or a retraction to one direction.}
            cause: {$ref: "#/components/schemas/CauseKind"}
            ticket: {type: string}
            slas: {type: array, description: Limits an exclusion to these agreements., items: {type: string}}
            notified: {type: string, description: "When the work was announced. By default, when it was recorded."}
            all: {type: boolean, description: "In a request, retracts all the evidence, in place of `from` and `to`."}
            withdraws: {type: string, description: The id of an exclusion or a cause.}

    Record:
      allOf:
        - $ref: "#/components/schemas/NewRecord"
        - type: object
          required: [id, at, withdrawn]
          properties:
            id: {type: string}
            at: {$ref: "#/components/schemas/Time"}
            withdrawn: {type: boolean}
            batch: {type: integer, description: "How many records were made together, if more than one."}
            key: {type: string, description: "The ticket or notice that a record from a file stands for."}
            edition: {$ref: "#/components/schemas/Edition"}
            also: {type: array, description: The former ids that a retraction covers too., items: {type: string}}
            only: {type: array, description: "After a merge of shards, the ids that an exclusion by label is kept to.", items: {type: string}}
            except: {type: array, description: "Likewise, those that it is kept off.", items: {type: string}}
            removed_seconds: {type: integer, format: int64, description: "By a retraction, summed over the directions."}
            removed:
              type: object
              description: What a retraction removed, by direction. Only where one record is asked for.
              additionalProperties:
                type: object
                required: [observed, ses]
                properties:
                  levels: {type: string, format: byte, description: "The signal levels, in a form of the store's own."}
                  observed: {$ref: "#/components/schemas/UnixSpans"}
                  ses: {$ref: "#/components/schemas/UnixSpans"}
                  bins:
                    type: array
                    description: As an indication states them.
                    items:
                      type: object
                      required: [time, seconds, uas]
                      properties:
                        time: {$ref: "#/components/schemas/Count"}
                        seconds: {$ref: "#/components/schemas/Count"}
                        repeat: {$ref: "#/components/schemas/Count"}
                        uas: {$ref: "#/components/schemas/Count"}
                        ses_count: {type: integer, format: int64, description: "-1 where the bin gave none."}
                        es_count: {$ref: "#/components/schemas/Count"}
                        bbe_count: {$ref: "#/components/schemas/Count"}
                        suspect: {type: boolean}

    Month:
      type: object
      description: The part of a calendar month that lies in the window.
      allOf: [{$ref: "#/components/schemas/Counts"}, {$ref: "#/components/schemas/Ratios"}]
      properties:
        month: {type: string, example: 2025-03}
        seconds_to_come: {$ref: "#/components/schemas/ToCome"}
        errors: {$ref: "#/components/schemas/Errors"}

    Cause:
      type: object
      allOf: [{$ref: "#/components/schemas/Origin"}]
      properties:
        kind: {$ref: "#/components/schemas/CauseKind"}
        note: {type: string}
        ticket: {type: string}
        link: {type: string, description: "The link from which a path's outage took it."}

    Suggestion:
      type: object
      description: The cause that signal levels point to. It changes no figure until it is on record.
      properties:
        kind: {$ref: "#/components/schemas/CauseKind"}
        why: {type: string}

    CauseTime:
      type: object
      properties:
        cause: {type: string, description: "A cause, or `unattributed`."}
        outages: {$ref: "#/components/schemas/Count"}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        budget_seconds: {type: integer, format: int64, description: "Its share of the scope's, where the link has an `allocation` for it."}

    Dispute:
      type: object
      description: A bin with more UAS than finer evidence leaves room for. They count all the same.
      allOf: [{$ref: "#/components/schemas/Interval"}]
      properties:
        link: {type: string, description: "On a path, the member."}
        direction: {type: string}
        seconds: {type: integer, format: int64, description: "Those that are disputed."}
        bin_seconds: {$ref: "#/components/schemas/Count"}
        bin_uas: {$ref: "#/components/schemas/Count"}
        finer_unavailable_seconds: {$ref: "#/components/schemas/Count"}

    Event:
      type: object
      description: An outage as an agreement judged it. Its `unavailable_seconds` are those that count in the period.
      allOf: [{$ref: "#/components/schemas/Period"}]
      properties:
        length_seconds: {type: integer, format: int64, description: "Where it earns a credit of its own, what counts of it in any period."}
        credit: {$ref: "#/components/schemas/Credit"}
        excused:
          type: array
          description: In the order in which the terms apply.
          items:
            type: object
            properties:
              term: {type: string, enum: [hours, exclusion, member_work, excuse, min_outage, needs_ticket]}
              seconds: {$ref: "#/components/schemas/Count"}
              reason: {type: string, description: "Of the planned work, or the cause."}
              at_most: {type: boolean, description: "Bins leave it open whether the term applies."}

    ErrorRatios:
      type: object
      properties:
        esr: {$ref: "#/components/schemas/Ratio"}
        sesr: {$ref: "#/components/schemas/Ratio"}
        bber: {$ref: "#/components/schemas/Ratio"}

    Errors:
      type: object
      description: On a direction with an error objective, or with bins that count ES or BBE. A missing count is null.
      allOf: [{$ref: "#/components/schemas/ErrorRatios"}]
      properties:
        es_seconds: {type: integer, format: int64, nullable: true}
        ses_seconds: {type: integer, format: int64, nullable: true}
        bbe: {type: integer, format: int64, nullable: true}
        limits: {$ref: "#/components/schemas/ErrorRatios"}
        verdict: {description: Only for a calendar month., allOf: [{$ref: "#/components/schemas/Verdict"}]}
        reasons: {$ref: "#/components/schemas/Reasons"}
        breached_months: {type: array, description: "For any other window.", items: {type: string}}

    LevelSeries:
      type: object
      allOf: [{$ref: "#/components/schemas/Interval"}]
      properties:
        link: {type: string}
        design_level: {type: number}
        directions:
          type: array
          items: {type: object, properties: {name: {type: string}, levels: {type: array, items: {$ref: "#/components/schemas/Level"}}}}

    Level:
      type: object
      description: The extremes of a quarter-hour or a day.
      allOf: [{$ref: "#/components/schemas/Interval"}]
      properties:
        min: {type: number}
        max: {type: number}
        median: {type: number, description: "Of a day, that of its quarter-hours' midpoints."}
        faded_to: {type: number, description: "Where power control made up for a fade, what `min` would have been at the usual sent level."}
        coarse: {type: boolean, description: "The extremes are those of a longer span."}

    Failures:
      type: object
      description: How often one link fails, and for how long.
      properties:
        failures_per_year: {$ref: "#/components/schemas/Rate"}
        failures_per_year_upper: {type: number, nullable: true, description: The limit at 60 % confidence (G.911).}
        fit_upper: {$ref: "#/components/schemas/Rate"}
        mttr_seconds: {$ref: "#/components/schemas/Rate"}
        plan: {type: string, description: "A leaf of a plan file with the upper limit."}

    Sum:
      type: object
      description: The figures of both directions together, summed over links or over paths.
      allOf: [{$ref: "#/components/schemas/Counts"}, {$ref: "#/components/schemas/Ratios"}, {$ref: "#/components/schemas/Shown"}]
      properties:
        count: {type: integer}
        ids: {$ref: "#/components/schemas/Strings"}
        seconds_to_come: {$ref: "#/components/schemas/ToCome"}
        failures: {$ref: "#/components/schemas/Failures"}
        causes: {type: array, items: {allOf: [{$ref: "#/components/schemas/CauseTime"}, {$ref: "#/components/schemas/Failures"}]}}

    Group:
      type: object
      description: Those that bore one value of a label, for the time that they bore it.
      allOf: [{$ref: "#/components/schemas/Sum"}]
      properties:
        value: {type: string}
        kind: {$ref: "#/components/schemas/Kind"}
        previous: {$ref: "#/components/schemas/Sum"}

    Incidents:
      type: object
      properties:
        window: {$ref: "#/components/schemas/Window"}
        selection: {type: string}
        total: {type: integer, description: Before `offset` and `limit`.}
        incidents: {type: array, items: {$ref: "#/components/schemas/Incident"}}

    Incident:
      type: object
      allOf: [{$ref: "#/components/schemas/Edges"}]
      properties:
        id: {type: string, description: "The same in every window and on every replica."}
        unavailable_seconds: {type: integer, format: int64, description: "Summed over its links, and clipped to the window."}
        circuit_seconds: {type: integer, format: int64, description: "Likewise, over the paths that it struck."}
        approximate: {type: boolean}
        links: {$ref: "#/components/schemas/Strings"}
        paths: {$ref: "#/components/schemas/Strings"}
        customers: {$ref: "#/components/schemas/Strings"}
        shared: {type: array, description: "The values that joined its outages.", items: {type: string}}
        cause: {type: object, nullable: true, description: The one that accounts for most of its downtime., allOf: [{$ref: "#/components/schemas/Cause"}]}
        unexplained: {type: integer, description: Its outages with no cause.}
        suggested_cause: {$ref: "#/components/schemas/Suggestion"}
        outages: {type: array, items: {$ref: "#/components/schemas/IncidentOutage"}}
        parts:
          type: array
          description: In a list that a command joined from several servers, its id on each.
          items: {type: object, properties: {server: {type: string}, id: {type: string}}}

    IncidentOutage:
      type: object
      allOf: [{$ref: "#/components/schemas/Period"}]
      properties:
        link: {type: string}
        risks: {type: array, description: "The link's values under the `shared_risk` labels at the time.", items: {type: string}}
        customer: {type: string}
        bins:
          type: object
          description: Where bins leave its edges open.
          properties:
            earliest_start: {$ref: "#/components/schemas/Time"}
            latest_start: {$ref: "#/components/schemas/Time"}
            latest_end: {$ref: "#/components/schemas/End"}
        struck:
          type: array
          description: The outages of paths in which it had a part.
          items:
            type: object
            properties:
              path: {type: string}
              start: {$ref: "#/components/schemas/Time"}
              unavailable_seconds: {$ref: "#/components/schemas/Count"}
              customer: {type: string}

    OverviewHead:
      type: object
      properties:
        window: {$ref: "#/components/schemas/Window"}
        selection: {type: string}
        group_by: {type: string}
        version: {type: string}
        simulated: {type: boolean}

    Overview:
      type: object
      description: Links and paths are never added together.
      allOf: [{$ref: "#/components/schemas/OverviewHead"}]
      properties:
        totals: {type: array, items: {$ref: "#/components/schemas/Group"}}
        groups: {type: array, description: The empty value stands for those without the label., items: {$ref: "#/components/schemas/Group"}}
        months: {type: array, items: {allOf: [{$ref: "#/components/schemas/Month"}, {type: object, properties: {kind: {$ref: "#/components/schemas/Kind"}, previous: {$ref: "#/components/schemas/Month"}}}]}}
        causes: {type: array, description: Of the links., items: {$ref: "#/components/schemas/CauseTime"}}
        slas: {type: array, items: {$ref: "#/components/schemas/SLASum"}}
        visits:
          type: array
          description: The ten links or sites with the most downtime.
          items:
            type: object
            properties:
              kind: {type: string, enum: [site, link]}
              id: {type: string}
              links: {$ref: "#/components/schemas/Strings"}
              unavailable_seconds: {$ref: "#/components/schemas/Count"}
              outages: {$ref: "#/components/schemas/Count"}
              reason: {type: string}
        verdicts:
          type: array
          items:
            type: object
            properties:
              kind: {$ref: "#/components/schemas/Kind"}
              breached: {type: integer}
              provisional: {type: integer}
              met: {type: integer}
              none: {type: integer}
              breached_without_exclusions: {type: integer}
        credits:
          type: array
          description: By currency, owed to customers or else by suppliers.
          items: {type: object, properties: {currency: {$ref: "#/components/schemas/Currency"}, amount: {$ref: "#/components/schemas/Amount"}, supplier: {type: boolean}}}

    SLASum:
      type: object
      description: The periods of one agreement that overlap the window.
      properties:
        name: {type: string}
        supplier: {type: boolean}
        periods: {type: integer}
        breached: {type: integer}
        provisional: {type: integer}
        met: {type: integer}
        credited: {type: integer, description: The periods that earn a credit.}
        amount: {$ref: "#/components/schemas/Amount"}
        currency: {$ref: "#/components/schemas/Currency"}
        unpriced: {type: integer, description: The credited periods of links with no fee.}

    OverviewParts:
      type: object
      allOf: [{$ref: "#/components/schemas/OverviewHead"}, {$ref: "#/components/schemas/Cover"}]
      properties:
        current: {type: array, items: {$ref: "#/components/schemas/OverviewPart"}}
        previous: {type: array, nullable: true, description: A year earlier., items: {$ref: "#/components/schemas/OverviewPart"}}

    OverviewPart:
      type: object
      description: One link or path.
      properties:
        id: {type: string}
        kind: {$ref: "#/components/schemas/Kind"}
        total: {$ref: "#/components/schemas/Sum"}
        groups: {type: array, items: {$ref: "#/components/schemas/Group"}}
        months: {type: array, items: {$ref: "#/components/schemas/Month"}}
        verdict: {$ref: "#/components/schemas/Verdict"}
        verdict_without_exclusions: {$ref: "#/components/schemas/Verdict"}
        slas: {type: array, items: {$ref: "#/components/schemas/SLASum"}}
        exposures:
          type: array
          description: Its outages in outline, with the values that it then had under the `shared_risk` labels. Times are Unix seconds.
          items:
            type: object
            properties:
              link: {type: string}
              risks: {$ref: "#/components/schemas/Strings"}
              outages:
                type: array
                items:
                  type: object
                  properties:
                    start: {type: integer, format: int64}
                    reach: {type: array, items: {type: integer, format: int64}}
                    began: {type: array, items: {type: integer, format: int64}}
                    unavailable_seconds: {$ref: "#/components/schemas/Count"}
                    carried_over: {type: boolean}
                    cause: {type: string}

    Batch:
      type: object
      properties:
        who: {type: string, description: "For the records that do not say."}
        records: {type: array, items: {allOf: [{$ref: "#/components/schemas/NewRecord"}, {type: object, properties: {incident: {type: string}}}]}}

    Rows:
      type: object
      properties:
        who: {type: string}
        rows:
          type: array
          items:
            type: object
            allOf: [{$ref: "#/components/schemas/NewRecord"}]
            properties:
              source: {type: string, description: "The file and line, for messages."}
              key: {type: string}
              edition: {$ref: "#/components/schemas/Edition"}
              cancelled: {type: boolean}
              harmless: {type: array, description: "The circuits that a notice names with an impact other than an outage.", items: {type: string}}

    Edition:
      type: object
      description: Which version of a carrier's notice a record is from.
      properties:
        sequence: {type: integer}
        stamp: {type: integer, format: int64, description: "Its `DTSTAMP`, in Unix seconds."}
        stage: {type: integer, description: How far on its status is.}

    Acceptance:
      type: object
      properties:
        who: {type: string}
        cause: {type: string, description: "Only suggestions of this kind."}
        incident: {type: string, description: "Only those of this incident, whatever the window."}
        ticket: {type: string}

    Recorded:
      type: object
      properties:
        records: {type: array, items: {$ref: "#/components/schemas/Record"}}
        effect: {$ref: "#/components/schemas/Effect"}

    Loaded:
      type: object
      properties:
        rows: {type: integer}
        records: {type: integer, description: "Made, or on a dry run to be made."}
        added: {type: integer}
        changed: {type: integer}
        cancelled: {type: integer}
        unchanged: {type: integer}
        outdated: {type: integer}
        withdrawn: {type: integer}
        harmless: {type: integer}
        unknown_ids: {type: array, nullable: true, items: {type: string}}
        no_circuits: {type: array, nullable: true, items: {type: string}}
        unmatched:
          type: array
          description: The causes that meet no outage yet. They attach when the evidence comes.
          items: {type: object, properties: {source: {type: string}, ticket: {type: string}, link: {type: string}, from: {type: string}, to: {type: string}}}
        dry_run: {type: boolean}
        effect: {$ref: "#/components/schemas/Effect"}

    Effect:
      type: object
      description: On a dry run, the figures that would change.
      properties:
        affected: {type: integer, description: Links and paths. The first 100 are listed.}
        links:
          type: array
          items:
            type: object
            properties:
              id: {type: string}
              periods:
                type: array
                items:
                  type: object
                  properties:
                    period: {type: string, example: Year 2025}
                    sla: {type: string}
                    scope: {type: string}
                    before: {$ref: "#/components/schemas/Standing"}
                    after: {$ref: "#/components/schemas/Standing"}

    Standing:
      type: object
      properties:
        verdict: {$ref: "#/components/schemas/Verdict"}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        excluded_seconds: {$ref: "#/components/schemas/Count"}
        outages: {$ref: "#/components/schemas/Count"}
        credit: {$ref: "#/components/schemas/Credit"}
        amount: {$ref: "#/components/schemas/Amount"}
        currency: {$ref: "#/components/schemas/Currency"}

    Issued:
      type: object
      properties:
        period: {type: string}
        dry_run: {type: boolean}
        files: {$ref: "#/components/schemas/Strings"}
        warnings: {$ref: "#/components/schemas/Strings"}
        open:
          type: array
          description: What may still change the figures.
          items:
            type: object
            properties:
              kind: {type: string, enum: [running, provisional, disputed, no_cause, no_fee]}
              link: {type: string}
              sla: {type: string}
              period: {type: string}
              text: {type: string}

    Comparison:
      type: object
      required: [agreeing, contradictions, differences]
      properties:
        agreeing: {$ref: "#/components/schemas/Count"}
        differences_unlisted: {$ref: "#/components/schemas/Count"}
        contradictions:
          type: array
          items:
            type: object
            required: [file, store, more_in_file, more_in_store]
            properties:
              file: {type: string, enum: [seconds, bins]}
              store: {type: string, enum: [seconds, bins]}
              more_in_file: {$ref: "#/components/schemas/Count"}
              more_in_store: {$ref: "#/components/schemas/Count"}
        differences:
          type: array
          items:
            type: object
            required: [link, directions, kind, contradicts, file, store]
            properties:
              link: {type: string}
              directions: {$ref: "#/components/schemas/Strings"}
              kind: {type: string, enum: [only_in_file, only_in_store, other_edges, other_length]}
              contradicts: {type: boolean, description: False where one side merely has not observed the time.}
              file: {$ref: "#/components/schemas/ComparedSide"}
              store: {$ref: "#/components/schemas/ComparedSide"}

    ComparedSide:
      type: object
      required: [evidence, from, to, unavailable_seconds]
      properties:
        evidence: {type: string, enum: [seconds, bins, none]}
        from: {type: string, format: date-time, nullable: true}
        to: {type: string, format: date-time, nullable: true}
        unavailable_seconds: {$ref: "#/components/schemas/Count"}
        unavailable_seconds_at_most: {$ref: "#/components/schemas/Count"}

    SoakVerdict: {type: string, enum: [pass, incomplete, fail]}

    SoakTest:
      type: object
      required: [verdict, link, window, directions]
      properties:
        verdict: {$ref: "#/components/schemas/SoakVerdict"}
        link: {type: string}
        name: {type: string}
        window: {$ref: "#/components/schemas/Window"}
        reasons: {$ref: "#/components/schemas/Strings"}
        retractions: {type: array, items: {$ref: "#/components/schemas/Retraction"}}
        version: {type: string}
        simulated: {type: boolean}
        directions:
          type: array
          items:
            type: object
            properties:
              name: {type: string}
              verdict: {$ref: "#/components/schemas/SoakVerdict"}
              unknown_seconds: {$ref: "#/components/schemas/Count"}
              uas: {$ref: "#/components/schemas/SoakCount"}
              ses: {$ref: "#/components/schemas/SoakCount"}
              es: {$ref: "#/components/schemas/SoakCount"}
              bbe: {$ref: "#/components/schemas/SoakCount"}
              level_min: {type: number}
              level_max: {type: number}

    SoakCount:
      type: object
      properties:
        count: {type: integer, format: int64, nullable: true, description: Null if it was never made.}
        at_most: {type: integer, format: int64, description: Where a bin lies across an end of the test.}
        uncounted_seconds: {$ref: "#/components/schemas/Count"}
        limit: {type: integer, format: int64, nullable: true}
        verdict: {$ref: "#/components/schemas/SoakVerdict"}

    UnixSpans:
      type: array
      nullable: true
      description: Pairs of a first Unix second and the second after the last.
      items: {type: array, minItems: 2, maxItems: 2, items: {type: integer, format: int64}}

    Imported:
      type: object
      required: [lines, rejected]
      properties:
        lines: {$ref: "#/components/schemas/Count"}
        rejected: {$ref: "#/components/schemas/Count"}
        last_cause: {type: string, description: Why the last rejected record was.}

    Alert:
      type: object
      required: [id, status, labels, annotations, startsAt]
      properties:
        id: {type: string, description: The same for its firing and its resolution.}
        status: {type: string, enum: [firing, resolved]}
        labels: {$ref: "#/components/schemas/Labels"}
        annotations: {$ref: "#/components/schemas/Labels"}
        startsAt: {$ref: "#/components/schemas/Time"}
        endsAt: {$ref: "#/components/schemas/Time"}
        generatorURL: {type: string, description: "The link's page, if `alerts.external_url` is set."}
