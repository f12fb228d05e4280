package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
)

// csvFormats returns "csv" for the figures or a statement's periods, and "csv-outages" and the like for the other sheets.
func csvFormats() (list []*Format) {
	for i, s := range sheets {
		f := &Format{Name: "csv", Extension: ".csv", ContentType: "text/csv; charset=utf-8", Detailed: s.name == "months" || s.name == "days", Render: s.renderCSV}
		if i > 0 {
			f.Name += "-" + s.name
		}
		list = append(list, f)
	}
	return list
}

func (s sheet) renderCSV(w io.Writer, r *model.Report, cover Cover) error {
	if r.Statement != nil && s.name == sheets[0].name {
		s = periodsSheet
	}
	if slices.Contains(r.Abridged, s.name) { // CSV has nowhere to say so
		return fmt.Errorf("there are too many %s for one report: select fewer links or a shorter window", s.name)
	}
	out := csv.NewWriter(w)
	fields := make([]string, len(s.columns))
	if err := out.Write(s.columns); err != nil {
		return err
	}
	err := s.each(newDocument(r, cover, unbounded), r.Entries(), func(values []any) error {
		for i, value := range values {
			fields[i] = csvField(value)
		}
		return out.Write(fields)
	})
	out.Flush()
	if err != nil {
		return err
	}
	return out.Error()
}

func csvField(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		// A spreadsheet would run text that begins like a formula.
		text := plain(value)
		if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(start)[0]) {
			return "'" + text
		}
		return text
	case figure.Ratio:
		return csvField(ifSet(value.Float()))
	case credit:
		return csvField(float64(value))
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case time.Time:
		return value.Format(time.RFC3339)
	}
	return fmt.Sprint(value)
}
