package api

import (
	"encoding/json"
	"mime"
	"net/http"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/output/report"
)

func reply(w http.ResponseWriter, status int, body any) error {
	data, err := json.Marshal(body)
	if err != nil {
		return err
	}
	setJSONHeaders(w)
	w.WriteHeader(status)
	_, _ = w.Write(append(data, '\n')) // the client may have gone
	return nil
}

func setJSONHeaders(w http.ResponseWriter) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
}

// documentWriter returns the writer for a report or an overview.
func documentWriter(w http.ResponseWriter, format *report.Format, fileName string, worst figure.Verdict) *lateHeaders {
	return &lateHeaders{ResponseWriter: w, headers: map[string]string{
		"Content-Type":            format.ContentType,
		"Content-Disposition":     mime.FormatMediaType("inline", map[string]string{"filename": fileName}),
		"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:",
		"Cache-Control":           "no-store",
		VerdictHeader:             string(worst),
	}}
}

// lateHeaders sets its headers with the first byte, so that an error before then is an ordinary error reply.
type lateHeaders struct {
	http.ResponseWriter
	headers map[string]string
	started bool
}

func (l *lateHeaders) Write(data []byte) (int, error) {
	if !l.started {
		l.started = true
		for name, value := range l.headers {
			l.Header().Set(name, value)
		}
	}
	return l.ResponseWriter.Write(data)
}

// finish breaks the connection on an error in mid-reply, so that a part is never taken for the whole.
func (l *lateHeaders) finish(err error) error {
	if err != nil && l.started {
		panic(http.ErrAbortHandler)
	}
	return err
}

// extendDeadlines gives a large upload more time than the listener's limits do.
func extendDeadlines(w http.ResponseWriter, patience time.Duration) {
	control := http.NewResponseController(w)
	deadline := time.Now().Add(patience)
	_ = control.SetReadDeadline(deadline) // not every writer has deadlines
	_ = control.SetWriteDeadline(deadline)
}
