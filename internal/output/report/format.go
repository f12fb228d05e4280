// Package report renders an assessment. No format counts anything of its own.
//
// Text, HTML and PDF draw the same blocks (document.go); CSV and XLSX write the
// same sheets (sheets.go); JSON is the assessment itself.
package report

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"
	"unicode"

	"availmon/internal/assess"
)

// Format is one way to write a report.
type Format struct {
	Name, ContentType string
	Extension         string // with its dot
	Detailed          bool   // it shows months and days
	Binary            bool
	Render            func(w io.Writer, r *assess.Report, generated time.Time) error
}

var formats = append([]*Format{
	{Name: "text", Extension: ".txt", ContentType: "text/plain; charset=utf-8", Detailed: true, Render: renderText},
	{Name: "json", Extension: ".json", ContentType: "application/json", Render: renderJSON},
	{Name: "html", Extension: ".html", ContentType: "text/html; charset=utf-8", Detailed: true, Render: renderHTML},
	{Name: "pdf", Extension: ".pdf", ContentType: "application/pdf", Detailed: true, Binary: true, Render: renderPDF},
	{Name: "xlsx", Extension: ".xlsx", ContentType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", Detailed: true, Binary: true, Render: renderXLSX},
}, csvFormats()...)

// FormatNamed finds a format, in any letter case.
func FormatNamed(name string) (*Format, error) {
	for _, f := range formats {
		if strings.EqualFold(f.Name, name) {
			return f, nil
		}
	}
	return nil, fmt.Errorf("the format %q is not one of %s", name, strings.Join(FormatNames(), ", "))
}

// FormatNames lists the formats.
func FormatNames() (names []string) {
	for _, f := range formats {
		names = append(names, f.Name)
	}
	return names
}

// FormatOfFile returns the format that a file's extension stands for, or nil.
func FormatOfFile(path string) *Format {
	extension := strings.ToLower(filepath.Ext(path))
	if extension == ".htm" {
		extension = ".html"
	}
	for _, f := range formats {
		if f.Extension == extension {
			return f
		}
	}
	return nil
}

// FileName suggests a name for the report's file, from its window and selection.
func (f *Format) FileName(r *assess.Report) string {
	first, last := r.Window.Dates()
	name := first.String() + "-to-" + last.String()
	switch r.Window.Kind {
	case assess.KindAsOf:
		name = "as-of-" + last.String()
	case assess.KindYear:
		name = first.UTC().Format("2006")
	case assess.KindMonth:
		name = first.UTC().Format("2006-01")
	}
	_, table, _ := strings.Cut(f.Name, "-")
	for _, part := range []string{Slug(r.Selection), table} {
		if part != "" {
			name += "-" + part
		}
	}
	return "availmon-" + name + f.Extension
}

// maxSlug keeps a name well within the 255 bytes that file systems allow.
const maxSlug = 80

// Slug reduces text to words in lower case joined by hyphens, which any file system takes.
func Slug(text string) string {
	words := strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	slug := strings.Join(words, "-")
	return strings.TrimRight(strings.ToValidUTF8(slug[:min(len(slug), maxSlug)], ""), "-")
}
