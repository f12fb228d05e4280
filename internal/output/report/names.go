package report

import (
	"strings"
	"time"
	"unicode"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/words"
)

// FileName suggests a name for the report's file, from its window and selection.
func (f *Format) FileName(r *model.Report) string {
	_, table, _ := strings.Cut(f.Name, "-")
	return words.Joined("-", reportName(r), table) + f.Extension
}

func reportName(r *model.Report) string {
	return words.Joined("-", "availmon", PeriodName(r.Window, periodZone(r)), Slug(r.Selection), words.Prefixed("sla-", Slug(slaName(r))), allSLAsName(r))
}

// PeriodName names a window in a file's name. With a zone, a span that is a month or a year there is named as one.
func PeriodName(w model.Window, zone *time.Location) string {
	first, last := w.Dates()
	kind := w.Kind
	if zone != nil && kind == model.KindSpan {
		first = calendar.DateOf(w.From.Unix(), zone)
		last = calendar.DateOf(w.To.Unix()-1, zone)
		year, month, _ := first.UTC().Date()
		switch {
		case first == calendar.NewDate(year, month, 1) && last+1 == calendar.NewDate(year, month+1, 1):
			kind = model.KindMonth
		case first == calendar.NewDate(year, 1, 1) && last+1 == calendar.NewDate(year+1, 1, 1):
			kind = model.KindYear
		}
	}
	switch kind {
	case model.KindAsOf:
		return "as-of-" + last.String()
	case model.KindYear:
		return first.UTC().Format("2006")
	case model.KindMonth:
		return first.UTC().Format("2006-01")
	}
	return first.String() + "-to-" + last.String()
}

// periodZone returns the zone of a statement's agreement, and nil for any other report.
func periodZone(r *model.Report) *time.Location {
	if r.Statement == nil {
		return nil
	}
	zone, _ := calendar.LoadZone(r.Statement.Terms.Timezone) // without one, the window's own serves
	return zone
}

func slaName(r *model.Report) string {
	if r.Statement == nil {
		return ""
	}
	return r.Statement.SLA
}

// maxSlug keeps a name well within the 255 bytes that file systems allow.
const maxSlug = 80

// Slug reduces text to words in lower case joined by hyphens, which any file system takes.
func Slug(text string) string {
	parts := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	slug := strings.Join(parts, "-")
	return strings.TrimRight(strings.ToValidUTF8(slug[:min(len(slug), maxSlug)], ""), "-")
}

// allSLAsName tells a statement for all SLAs from the report on the same links and window.
func allSLAsName(r *model.Report) string { return onlyIf(len(r.Statements) > 0, "statement") }

// supplierOf returns on whom a statement is a claim, and nothing for any other report.
func supplierOf(r *model.Report) string {
	if r.Statement == nil {
		return ""
	}
	return r.Statement.Terms.Supplier
}
