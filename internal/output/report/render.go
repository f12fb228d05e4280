package report

import (
	"io"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/report/sheet"
	"availmon/internal/output/words"
)

// One link with no more outages than this is set smaller, if it must be, to stay on so many pages.
const briefOutages, briefPages = 50, 3

func renderText(w io.Writer, r *model.Report, cover Cover) error {
	return layout.Text(w, newDocument(r, cover, unbounded).layout())
}

func renderHTML(w io.Writer, r *model.Report, cover Cover) error {
	return layout.HTML(w, newDocument(r, cover, paged).layout())
}

func renderPDF(w io.Writer, r *model.Report, cover Cover) error {
	return layout.PDF(w, newDocument(r, cover, paged).layout())
}

func (d *document) layout() layout.Document {
	out := layout.Document{Name: d.name(), Author: d.Issuer.Name, Version: d.Version, Issued: d.Issued, Font: d.Font, Blocks: d.blocks()}
	if e := d.soleEntry(); e != nil && len(e.Scopes) > 0 && len(e.Scopes[e.Overall()].Periods) <= briefOutages {
		out.FitPages = briefPages
	}
	return out
}

// csvFormats returns "csv" for the figures or a statement's periods, and "csv-outages" and the like for the other sheets.
func csvFormats() (list []*Format) {
	for i, name := range sheet.Names() {
		f := &Format{Name: "csv", Extension: ".csv", ContentType: "text/csv; charset=utf-8", Detailed: name == "months" || name == "days"}
		if i > 0 {
			f.Name += "-" + name
		}
		f.Render = func(w io.Writer, r *model.Report, cover Cover) error {
			return sheet.CSV(w, name, sheetSource(r, cover))
		}
		list = append(list, f)
	}
	return list
}

func renderXLSX(w io.Writer, r *model.Report, cover Cover) error {
	d := newDocument(r, cover, unbounded)
	source := sheetSource(d.Report, cover)
	source.Entries = d.entries
	source.External = d.external
	about := d.layout()
	about.Blocks = slices.Values(d.about())
	return sheet.XLSX(w, source, about)
}

func sheetSource(r *model.Report, cover Cover) sheet.Source {
	source := sheet.Source{Report: r, Entries: r.Entries(), Customer: cover.Customer.Name, Reference: cover.Reference, Revision: cover.Revision}
	if cover.Revises != nil {
		source.Differences = cover.Revises.Differences
	}
	return source
}

const aboutEvents = "The sheet events has each outage as the SLA judged it. The sheets outages and causes have them before any term of the SLA, for each direction."

const aboutSheets = "The other sheets hold the figures, worst link first. A list with no rows has no sheet. " +
	"An empty cell is a figure that does not exist, or the end of something that lasts. " +
	"Where bins leave a figure open, its own column has the low end, and the one that ends in at_most the high end."

// about is the workbook's first sheet: the letterhead, the answer and the rules.
func (d *document) about() []layout.Block {
	blocks := d.head()
	if e := d.soleEntry(); e != nil && len(e.Scopes) > 0 {
		blocks = append(blocks, layout.Facts{{Name: words.Capitalized(e.Kind()), Value: words.Joined(" · ", e.ID, e.Name)}})
		blocks = append(blocks, d.answers(e)...)
		blocks = append(blocks, d.description(e))
	} else if len(d.entries) > 0 {
		blocks = append(blocks, d.fleetAnswers()...)
	}
	if d.IsStatement() {
		for _, total := range d.agreementTotals() {
			blocks = append(blocks, layout.Heading("SLA "+total.SLA), termsOf(total.Terms))
		}
	}
	return append(blocks, layout.Heading("How time is counted"), layout.Facts{{Name: "Sheets", Value: words.Joined(" ", aboutSheets, onlyIf(d.IsStatement(), aboutEvents))}}, layout.Facts(d.method()))
}
