package api

import (
	"bytes"
	"cmp"
	"net/http"
	"time"

	"availmon/internal/node"
	"availmon/internal/output/certificate"
	"availmon/internal/output/layout"
	"availmon/internal/output/report"
)

// SoakPath judges a soak test. Its VerdictHeader is pass, fail or incomplete.
const SoakPath = "/api/v1/acceptance"

func (s *Server) soak(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	format := cmp.Or(values.Get("format"), "json")
	if format != "json" && format != "text" && format != "pdf" {
		return node.Errorf(node.Invalid, "format is %q, not text, json or pdf", format)
	}
	release, err := s.slot(r.Context(), w)
	if err != nil {
		return err
	}
	result, err := s.node.Soak(values)
	release()
	if err != nil {
		return err
	}
	if format == "json" {
		w.Header().Set(VerdictHeader, string(result.Verdict))
		return reply(w, http.StatusOK, result)
	}
	cover := report.Cover{}.From(&s.node.Config().Reports)
	document := certificate.Document(result, cover.Letterhead(), cover.Font, time.Unix(s.node.Now(), 0))
	render := layout.Text
	contentType := "text/plain; charset=utf-8"
	if format == "pdf" {
		render = layout.PDF
		contentType = "application/pdf"
	}
	var page bytes.Buffer
	if err := render(&page, document); err != nil {
		return err
	}
	w.Header().Set(VerdictHeader, string(result.Verdict))
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Cache-Control", "no-store")
	_, _ = page.WriteTo(w) // a client that has gone needs no answer
	return nil
}
