// Package report renders an assessment. No format counts anything of its own.
//
// This package says what a report holds, as blocks that package layout sets as text, HTML or PDF.
// CSV and XLSX are package sheet's, and JSON is the assessment itself.
package report

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"availmon/internal/assess/model"
	"availmon/internal/output/report/revision"
)

// Format is one way to write a report.
type Format struct {
	Name, ContentType string
	Extension         string // with its dot
	Detailed          bool   // it shows months and days
	ForPeople         bool   // it is a document or a workbook, and not for scripts
	Binary            bool
	Render            func(w io.Writer, r *model.Report, cover Cover) error
}

var formats = append([]*Format{
	{Name: "text", Extension: ".txt", ContentType: "text/plain; charset=utf-8", Detailed: true, ForPeople: true, Render: renderText},
	{Name: "json", Extension: ".json", ContentType: "application/json", Render: renderJSON},
	{Name: "html", Extension: ".html", ContentType: "text/html; charset=utf-8", Detailed: true, ForPeople: true, Render: renderHTML},
	{Name: "pdf", Extension: ".pdf", ContentType: "application/pdf", Detailed: true, ForPeople: true, Binary: true, Render: renderPDF},
	{Name: "xlsx", Extension: ".xlsx", ContentType: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", Detailed: true, ForPeople: true, Binary: true, Render: renderXLSX},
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

// Recall reads back the findings of a file in this format, as far as it has them.
func (f *Format) Recall(data []byte) []revision.Finding { return revision.Recall(f.Name, data) }
