package api

import (
	"cmp"
	"errors"
	"net/http"
	"strconv"
	"time"

	"availmon/internal/node"
	"availmon/internal/output/report"
)

// VerdictHeader gives a report's worst verdict, whatever its format.
const VerdictHeader = "X-Availmon-Verdict"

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
	if err := s.roster.Narrow(&query.Selection); err != nil {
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
	out := documentWriter(s.yielding(w), format, format.FileName(assessment), assessment.Worst())
	cover := report.NewCover(&s.node.Config().Reports, assessment, query.Selector.Labels, time.Unix(s.node.Now(), 0))
	return out.finish(render(out, assessment, cover.With(asked)))
}
