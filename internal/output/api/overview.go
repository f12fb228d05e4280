package api

import (
	"cmp"
	"net/http"
	"net/url"
	"strings"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/node"
	"availmon/internal/output/overview"
	"availmon/internal/output/report"
)

// OverviewPath gives the overview. OverviewPartsPath gives what it is summed from, for joining shards.
const (
	OverviewPath      = "/api/v1/overview"
	OverviewPartsPath = OverviewPath + "/parts"
)

// OverviewParts are one shard's, with the names for a letterhead.
type OverviewParts struct {
	*rollup.Parts
	report.Cover
}

// reportOnly are the parameters of a report that mean nothing for an overview, which always compares.
var reportOnly = []string{"overview", "compare", "periods", "forecast", "months", "days", "summary"}

// overviewQuery reads the selection and the label, and passes over the parameters of the cover and the format.
func (s *Server) overviewQuery(r *http.Request, values url.Values) (selection node.Selection, label string, err error) {
	if len(values["group_by"]) > 1 {
		return selection, "", node.Errorf(node.Invalid, "group_by is given more than once")
	}
	label = values.Get("group_by")
	for _, name := range append([]string{"group_by", "format", "customer", "reference"}, reportOnly...) {
		values.Del(name)
	}
	selection, err = s.selection(r, values)
	return selection, label, err
}

func (s *Server) overview(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	format, err := report.FormatNamed(cmp.Or(values.Get("format"), "json"))
	if err == nil {
		err = overview.CheckFormat(format.Name)
	}
	asked, coverErr := report.ParseCover(values)
	if err := cmp.Or(err, coverErr); err != nil {
		return node.Errorf(node.Invalid, "%w", err)
	}
	selection, label, err := s.overviewQuery(r, values)
	if err != nil {
		return err
	}
	chosen, err := s.node.OverviewLabel(selection)
	if err == nil && label != "" {
		err = node.CheckLabel(label, s.node.LabelNames())
	}
	if err != nil {
		return err
	}
	parts, err := s.partsOfOverview(w, r, selection, cmp.Or(label, chosen))
	if err != nil {
		return err
	}
	summed := rollup.NewOverview(parts.Parts)
	name := format.FileName(&model.Report{Window: parts.Window, Selection: parts.Selection})
	name = strings.Replace(name, "availmon-", "availmon-overview-", 1)
	out := documentWriter(w, format, name, summed.Worst(selection.SLA != ""))
	return out.finish(overview.Render(out, format.Name, summed, OverviewCover(parts.With(asked))))
}

// OverviewCover returns what an overview shows of a report's cover.
func OverviewCover(c report.Cover) overview.Cover {
	return overview.Cover{Letterhead: c.Letterhead(), Reference: c.Reference, Font: c.Font, Issued: c.Issued}
}

func (s *Server) overviewParts(w http.ResponseWriter, r *http.Request) error {
	values, err := parameters(r)
	if err != nil {
		return err
	}
	selection, label, err := s.overviewQuery(r, values)
	if err != nil {
		return err
	}
	parts, err := s.partsOfOverview(w, r, selection, label)
	if err != nil {
		return err
	}
	return reply(w, http.StatusOK, parts)
}

func (s *Server) partsOfOverview(w http.ResponseWriter, r *http.Request, selection node.Selection, label string) (parts OverviewParts, err error) {
	err = s.inSlot(w, r, true, func() (err error) {
		parts.Parts, err = s.node.OverviewParts(r.Context(), selection, label)
		return err
	})
	parts.Cover = report.NewCover(&s.node.Config().Reports, &model.Report{Window: selection.Window}, selection.Selector.Labels, time.Unix(s.node.Now(), 0))
	return parts, err
}
