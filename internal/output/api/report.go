package api

import (
	"cmp"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"availmon/internal/node"
	"availmon/internal/output/report"
)

// VerdictHeader gives a report's worst verdict, whatever its format.
const VerdictHeader = "X-Availmon-Verdict"

// parameters returns the query, and refuses one of which the standard library would silently drop a part.
func parameters(r *http.Request) (url.Values, error) {
	values, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return nil, node.Errorf(node.Invalid, "the query is malformed: %w", err)
	}
	return values, nil
}

func (s *Server) report(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	switch overview, err := strconv.ParseBool(cmp.Or(values.Get("overview"), "false")); {
	case err != nil:
		return node.Errorf(node.Invalid, "overview is %q, not true or false", values.Get("overview"))
	case overview:
		return s.overview(w, r)
	}
	format, err := report.FormatNamed(cmp.Or(values.Get("format"), "json"))
	if err != nil {
		return node.Errorf(node.Invalid, "%w", err)
	}
	query, err := s.node.ParseQuery(values, format.Detailed)
	if err != nil {
		return err
	}
	if err := s.narrow(r, &query.Selection); err != nil {
		return err
	}
	asked, err := report.ParseCover(values)
	if err != nil {
		return node.Errorf(node.Invalid, "%w", err)
	}
	release, err := s.slot(r.Context(), w)
	if err != nil {
		return err
	}
	defer release()
	query.ForPeople = format.ForPeople
	render := format.Render
	if format.Name == "json" {
		packer := report.NewJSONPacker()
		query.Each = packer.Pack
		render = packer.Render
	}
	assessment, err := s.node.Report(r.Context(), query)
	if errors.Is(err, report.ErrTooLarge) {
		return node.Errorf(node.Invalid, "%w", err)
	}
	if err != nil {
		return err
	}
	out := &lateHeaders{ResponseWriter: s.yielding(w), headers: map[string]string{
		"Content-Type": format.ContentType, VerdictHeader: string(assessment.Worst()), "Cache-Control": "no-store",
		"Content-Disposition":     mime.FormatMediaType("inline", map[string]string{"filename": format.FileName(assessment)}),
		"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:",
	}}
	cover := report.NewCover(&s.node.Config().Reports, assessment, query.Selector.Labels, time.Unix(s.node.Now(), 0))
	return out.finish(render(out, assessment, cover.With(asked)))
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
