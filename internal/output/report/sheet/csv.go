package sheet

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/output/words"
	"availmon/internal/terms/money"
)

// CSV writes the sheet with this name. A statement gives its periods in place of the figures.
func CSV(w io.Writer, name string, source Source) error {
	s := sheets[slices.Index(Names(), name)]
	if source.Report.IsStatement() && s == figuresSheet {
		s = periodsSheet
	}
	if slices.Contains(source.Report.Abridged, s.name) { // CSV has nowhere to say so
		return fmt.Errorf("the list %q is too long for one report: select fewer links or a shorter window", s.name)
	}
	out := csv.NewWriter(w)
	columns := s.columnsOf(source)
	fields := columnNames(columns)
	if err := out.Write(fields); err != nil {
		return err
	}
	for r := range s.rows(source) {
		for i, c := range columns {
			fields[i] = csvField(c.of(r))
		}
		if err := out.Write(fields); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func csvField(value any) string {
	switch value := value.(type) {
	case nil:
		return ""
	case string:
		// A spreadsheet would run text that begins like a formula.
		text := words.Plain(value)
		if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@＝＋－＠", []rune(start)[0]) {
			return "'" + text
		}
		return text
	case figure.Ratio:
		return csvField(ifSet(value.Float()))
	case money.Amount:
		return string(value)
	case credit:
		return csvField(float64(value))
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64)
	case time.Time:
		return value.Format(time.RFC3339)
	}
	return fmt.Sprint(value)
}
