package prometheus

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/source"
)

var (
	// errTooMuch marks a failure that a shorter range may avoid.
	errTooMuch = errors.New("the server cannot answer")
	// errBeforeRetention is how VictoriaMetrics answers under -denyQueriesOutsideRetention.
	errBeforeRetention = errors.New("the server refuses times before its retention period")
	errPartial         = errors.New("the server has only a part of its data at hand")
)

// busyError is the answer of a server that wants fewer requests.
type busyError struct {
	error
	wait time.Duration // as long as it asked, or 0
}

func (b busyError) Unwrap() error { return b.error }

// decode fills data from a whole answer, or says why the answer cannot be used.
func decode(response *http.Response, body []byte, data any) error {
	answer := struct {
		Status, Error string
		IsPartial     bool     // VictoriaMetrics, with a storage node away
		Warnings      []string // Prometheus with remote_read down, or Thanos with a store away
		Data          any
	}{Data: data}
	malformed := json.Unmarshal(body, &answer)
	reason := strings.TrimSpace(response.Status + " " + source.OneLine(answer.Error))
	wait := calendar.RetryAfter(response.Header.Get("Retry-After"), time.Now())
	switch code := response.StatusCode; {
	case code == http.StatusUnauthorized, code == http.StatusForbidden:
		return fmt.Errorf("the server refuses the login: %s", response.Status)
	case code/100 == 3:
		location, _, _ := strings.Cut(response.Header.Get("Location"), "?")
		return fmt.Errorf("the server redirects to %s; give its own address as url", source.OneLine(location))
	case strings.Contains(answer.Error, "-denyQueriesOutsideRetention"):
		return errBeforeRetention
	case code == http.StatusTooManyRequests:
		return busyError{fmt.Errorf("the server is busy: %s", reason), wait}
	case code == http.StatusServiceUnavailable: // Prometheus also says so of a query that timed out
		return busyError{fmt.Errorf("%w: %s", errTooMuch, reason), wait}
	case code == http.StatusUnprocessableEntity, code == http.StatusRequestEntityTooLarge, code >= 500:
		return fmt.Errorf("%w: %s", errTooMuch, reason)
	case answer.Status == "error":
		return fmt.Errorf("the server refuses the query: %s", source.OneLine(answer.Error))
	case malformed != nil || answer.Status != "success":
		return fmt.Errorf("the answer (%s) is not of Prometheus's query API; url is the address before /api/v1", response.Status)
	case answer.IsPartial:
		return errPartial
	case len(answer.Warnings) > 0:
		return fmt.Errorf("%w: %s", errPartial, source.OneLine(answer.Warnings[0]))
	}
	return nil
}
