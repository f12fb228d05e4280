// Package api serves a node over HTTP: the JSON API, the metrics and the page.
package api

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"

	"availmon/internal/node"
	"availmon/internal/node/roster"
	"availmon/internal/output/metrics"
	"availmon/internal/output/web"
)

// Server holds what the handlers share.
type Server struct {
	node    *node.Node
	mux     *http.ServeMux
	reports chan struct{} // one slot for each report being made
	waiting atomic.Int32  // requests that wait for a slot
	roster  *roster.Roster
}

// route is one method of one path.
type route struct {
	method, path string
	needs        right
	handle       func(http.ResponseWriter, *http.Request) error
}

// New returns the server of a node.
func New(n *node.Node) *Server {
	s := &Server{node: n, mux: http.NewServeMux(), reports: make(chan struct{}, n.Config().HTTP.MaxReports), roster: roster.New(n)}
	methods := map[string][]string{}
	for _, r := range s.routes() {
		methods[r.path] = append(methods[r.path], r.method)
		s.mux.HandleFunc(r.method+" "+r.path, func(w http.ResponseWriter, request *http.Request) {
			err := s.authorize(request, r.needs)
			if err == nil {
				err = r.handle(w, request)
			}
			if err != nil {
				s.fail(w, request, err)
			}
		})
	}
	for path, allowed := range methods {
		s.mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", strings.Join(allowed, ", "))
			s.fail(w, r, refusef(http.StatusMethodNotAllowed, "%s takes %s, not %s", r.URL.Path, strings.Join(allowed, " or "), r.Method))
		})
	}
	s.mux.HandleFunc("/api/", func(w http.ResponseWriter, r *http.Request) {
		s.fail(w, r, refusef(http.StatusNotFound, "there is no route %s", r.URL.Path))
	})
	s.mux.Handle("/", web.Handler())
	return s
}

// routes are all but those that only Trusted serves.
func (s *Server) routes() []route {
	scrape := metrics.Handler(s.node)
	return []route{
		{"GET", "/-/healthy", toRead, s.healthy},
		{"GET", "/-/ready", toRead, s.ready},
		{"GET", "/metrics", toRead, func(w http.ResponseWriter, r *http.Request) error { scrape.ServeHTTP(w, r); return nil }},
		{"GET", "/api/v1/health", toRead, s.health},
		{"GET", "/api/v1/openapi.yaml", toRead, serveOpenAPI},

		{"GET", "/api/v1/status", toRead, s.status},
		{"GET", "/api/v1/alerts", toRead, s.alerts},
		{"GET", "/api/v1/links", toRead, s.links},
		{"GET", "/api/v1/labels", toRead, s.labels},
		{"GET", "/api/v1/evidence", toRead, s.evidence},
		{"GET", "/api/v1/levels", toRead, s.levels},

		{"GET", "/api/v1/report", toRead, s.report},
		{"GET", OverviewPath, toRead, s.overview},
		{"GET", OverviewPartsPath, toRead, s.overviewParts},
		{"GET", IncidentsPath, toRead, s.incidents},
		{"GET", IncidentsPath + "/{id}", toRead, s.incident},
		{"GET", SoakPath, toRead, s.soak},
		{"POST", IssuesPath, toWrite, s.issue},

		{"GET", "/api/v1/records", toRead, s.records},
		{"GET", "/api/v1/records/{id}", toRead, s.record},
		{"GET", "/api/v1/schedule", toRead, s.schedule},
		{"POST", "/api/v1/records", toWrite, s.submit},
		{"POST", BatchPath, toWrite, s.submitBatch},
		{"POST", RowsPath, toWrite, s.loadRows},
		{"POST", AcceptPath, toWrite, s.acceptSuggested},

		{"POST", ComparePath, toRead, s.compareLines},
		{"POST", "/api/v1/import", toWrite, s.importLines},
		{"GET", "/api/v1/backup", toBackUp, s.backup},
	}
}

// refusal is an error with its HTTP status.
type refusal struct {
	error
	status int
}

func refusef(status int, format string, args ...any) error {
	return refusal{fmt.Errorf(format, args...), status}
}

// Failure is the body of every error reply.
type Failure struct {
	Error      string `json:"error"`
	NeedsToken bool   `json:"needs_token,omitempty"`
}

var faultStatus = map[node.Fault]int{
	node.Invalid: http.StatusBadRequest, node.NotFound: http.StatusNotFound, node.Unavailable: http.StatusServiceUnavailable,
}

func (s *Server) fail(w http.ResponseWriter, r *http.Request, err error) {
	var (
		refused  refusal
		fault    node.Error
		tooLarge *http.MaxBytesError
	)
	status := http.StatusInternalServerError
	switch {
	case errors.As(err, &tooLarge):
		status = http.StatusRequestEntityTooLarge
		err = fmt.Errorf("the body is over the limit of %d bytes", tooLarge.Limit)
	case errors.As(err, &refused):
		status = refused.status
	case errors.As(err, &fault):
		status = faultStatus[fault.Fault]
	case errors.Is(err, context.Canceled):
		status = http.StatusServiceUnavailable
	default:
		s.node.Log.Error("a request failed", "path", r.URL.Path, "err", err)
	}
	failure := Failure{Error: err.Error(), NeedsToken: status == http.StatusUnauthorized}
	if failure.NeedsToken && r.Header.Get(pageHeader) != "" {
		status = http.StatusForbidden // on a 401, a browser forgets the login that it sent
	} else if failure.NeedsToken {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	_ = reply(w, status, failure) // a string always encodes
}

func (s *Server) healthy(w http.ResponseWriter, _ *http.Request) error {
	return reply(w, http.StatusOK, map[string]bool{"healthy": true})
}

func (s *Server) ready(w http.ResponseWriter, _ *http.Request) error {
	if problem := s.node.Ready(); problem != "" {
		return refusef(http.StatusServiceUnavailable, "not ready: %s", problem)
	}
	return reply(w, http.StatusOK, map[string]bool{"ready": true})
}

func (s *Server) health(w http.ResponseWriter, _ *http.Request) error {
	return reply(w, http.StatusOK, s.node.Health())
}

func (s *Server) alerts(w http.ResponseWriter, _ *http.Request) error {
	// A large fleet that fails at once has too many to spell out in memory first.
	setJSONHeaders(w)
	out := bufio.NewWriter(w) // it keeps its first error for Flush
	_, _ = out.WriteString(`{"alerts":[`)
	for i, alert := range s.node.Alerts.Firing() {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		if json.NewEncoder(out).Encode(alert) != nil {
			panic(http.ErrAbortHandler)
		}
	}
	_, _ = out.WriteString("]}\n")
	_ = out.Flush() // the client may have gone
	return nil
}
