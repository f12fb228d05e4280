package sheet

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/money"
)

// A spreadsheet rounds to the nearest for display, so ratios are rounded down to the places shown.
const (
	xlsxPercentPlaces = 6
	xlsxPercentFormat = "0.000000%"
	xlsxCreditFormat  = "0.00%"
)

// xlsxA4 is the code of that paper.
const xlsxA4 = 9

// workbook writes sheets row by row. Text is stored as text, which no spreadsheet runs.
type workbook struct {
	*excelize.File
	source    Source
	zone      *time.Location
	sheetRows int // the most that a sheet holds, with its head

	head, percent, credit, small, instant, date int            // styles
	verdicts                                    map[any]int    // likewise
	amounts                                     map[string]int // by number format
	fault                                       error          // the first in making a style
}

// XLSX writes a workbook: the blocks of about as its first sheet, and then each sheet that has rows.
func XLSX(w io.Writer, source Source, about layout.Document) error {
	return writeWorkbook(w, source, about, excelize.TotalRows)
}

func writeWorkbook(w io.Writer, source Source, about layout.Document, sheetRows int) (err error) {
	source.workbook = true
	b := &workbook{File: excelize.NewFile(), source: source, zone: source.Report.Window.Zone(), sheetRows: sheetRows}
	defer func() { err = errors.Join(err, b.Close()) }()
	b.head = b.style(excelize.Style{Font: &excelize.Font{Bold: true, Color: "#ffffff"}, Fill: filled(layout.ColourAccent)})
	b.percent = b.style(excelize.Style{CustomNumFmt: new(xlsxPercentFormat)})
	b.credit = b.style(excelize.Style{CustomNumFmt: new(xlsxCreditFormat)})
	b.small = b.style(excelize.Style{CustomNumFmt: new("0.00E+00")})
	b.instant = b.style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	b.date = b.style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd")})
	b.amounts = map[string]int{}
	b.verdicts = map[any]int{}
	for _, v := range figure.Verdicts {
		b.verdicts[string(v)] = b.style(excelize.Style{Font: &excelize.Font{Bold: true, Color: layout.VerdictColours[v]}})
	}
	stamp := about.Issued.UTC().Format(time.RFC3339)
	properties := &excelize.DocProperties{Title: words.Plain(about.Name), Creator: words.Plain(cmp.Or(about.Author, "availmon")), Created: stamp, Modified: stamp}
	err = errors.Join(b.SetDocProps(properties), b.writeAbout(about), b.fault)
	for _, s := range workbookSheets(source.Report) {
		if err == nil {
			err = b.writeSheet(s)
		}
	}
	if err != nil {
		return err
	}
	return b.Write(w)
}

func (b *workbook) style(s excelize.Style) int {
	if s.Font != nil { // a font that names no family gets a serif one in LibreOffice
		s.Font.Family = "Calibri"
		s.Font.Size = cmp.Or(s.Font.Size, 11)
	}
	id, err := b.NewStyle(&s)
	b.fault = cmp.Or(b.fault, err)
	return id
}

func filled(colour string) excelize.Fill {
	return excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colour}}
}

// writeSheet goes on in "outages 2" and so on when a sheet is full.
func (b *workbook) writeSheet(s *sheet) (err error) {
	var out *excelize.StreamWriter
	flush := func() error {
		if out == nil {
			return nil
		}
		return out.Flush()
	}
	columns := amountsFirst(s.columnsOf(b.source))
	values := make([]any, len(columns))
	written := 0 // rows of this part, with its head
	part := 0
	for r := range s.rows(b.source) {
		for i, c := range columns {
			values[i] = c.of(r)
		}
		if out == nil || written == b.sheetRows {
			if err := flush(); err != nil {
				return err
			}
			name := s.name
			part++
			if part > 1 {
				name += " " + strconv.Itoa(part)
			}
			if out, err = b.beginSheet(name, columnNames(columns), values); err != nil {
				return err
			}
			written = 1
		}
		for i, c := range columns {
			values[i] = b.cell(c.name, values[i])
		}
		if r.total != nil {
			b.embolden(values)
		}
		written++
		if err := out.SetRow("A"+strconv.Itoa(written), values); err != nil {
			return err
		}
	}
	return flush()
}

// beginSheet writes the head, with columns as wide as their titles and the first row suggest.
func (b *workbook) beginSheet(name string, columns []string, first []any) (*excelize.StreamWriter, error) {
	if _, err := b.NewSheet(name); err != nil {
		return nil, err
	}
	last, err := excelize.CoordinatesToCellName(len(columns), 1)
	if err = errors.Join(err, b.AutoFilter(name, "A1:"+last, nil), b.SetPageLayout(name, &excelize.PageLayoutOptions{Size: new(xlsxA4), Orientation: new("landscape")})); err != nil {
		return nil, err
	}
	out, err := b.NewStreamWriter(name)
	if err != nil {
		return nil, err
	}
	titles := make([]any, len(columns))
	for i, title := range slices.Backward(columns) { // excelize writes the last one set first
		width := max(len(title)+4, 14)
		if text, ok := first[i].(string); ok {
			width = min(max(width, layout.CellsWide(text)+4, 18), 60)
		} else if _, ok := first[i].(time.Time); ok || title == "end" || title == "at" { // these two may be empty at first
			width = 20
		}
		titles[i] = excelize.Cell{StyleID: b.head, Value: title}
		err = errors.Join(err, out.SetColWidth(i+1, i+1, float64(width)))
	}
	return out, errors.Join(err, out.SetPanes(&excelize.Panes{Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight"}), out.SetRow("A1", titles))
}

// embolden sets a row apart as the total.
func (b *workbook) embolden(values []any) {
	for i, value := range values {
		c, styled := value.(excelize.Cell)
		if !styled {
			c.Value = value
		}
		style := excelize.Style{Font: &excelize.Font{Bold: true}, Border: []excelize.Border{{Type: "top", Color: layout.ColourInk, Style: 1}}}
		for format, id := range b.amounts {
			if id == c.StyleID {
				style.CustomNumFmt = &format
			}
		}
		values[i] = excelize.Cell{StyleID: b.style(style), Value: c.Value}
	}
}

func (b *workbook) cell(column string, value any) any {
	switch value := value.(type) {
	case money.Amount:
		return ifSet(excelize.Cell{StyleID: b.amountStyle(value), Value: value.Float()}, value != "")
	case credit:
		return excelize.Cell{StyleID: b.credit, Value: float64(value)}
	case float64:
		if strings.HasSuffix(column, "esr") || strings.HasSuffix(column, "bber") {
			return excelize.Cell{StyleID: b.small, Value: value}
		}
	case string:
		if strings.Contains(column, "verdict") {
			return excelize.Cell{StyleID: b.verdicts[value], Value: value}
		}
		return ifSet(words.Plain(value), value != "")
	case figure.Ratio:
		share, err := strconv.ParseFloat(strings.TrimSuffix(value.Percent(xlsxPercentPlaces), " %")+"e-2", 64)
		return ifSet(excelize.Cell{StyleID: b.percent, Value: share}, err == nil)
	case time.Time:
		return excelize.Cell{StyleID: b.instant, Value: value.In(b.zone).Truncate(time.Second)}
	case calendar.Date:
		return excelize.Cell{StyleID: b.date, Value: value.UTC()}
	}
	return value
}

// workbookSheets returns the sheets in their order. A statement leads with its own, and the objectives' figures are not its matter.
func workbookSheets(r *model.Report) []*sheet {
	if !r.IsStatement() {
		return append(slices.Clip(sheets), revisedSheet)
	}
	return []*sheet{periodsSheet, eventsSheet, outagesSheet, disputesSheet, gapsSheet, causesSheet, exclusionsSheet, retractionsSheet, changesSheet, groupsSheet, revisedSheet}
}

// amountsFirst moves the money from the far end, where CSV must have it, to beside the credit, where a reader sees it.
func amountsFirst(columns []column) []column {
	names := columnNames(columns)
	first := slices.Index(names, "currency")
	if first < 0 {
		return columns
	}
	last := slices.Index(names, "amount") + 1
	credit := slices.Index(names, "credit") + 1
	return slices.Concat(columns[:credit], columns[first:last], columns[credit:first], columns[last:])
}

// amountStyle shows as many places as the currency has.
func (b *workbook) amountStyle(amount money.Amount) int {
	_, places, _ := strings.Cut(string(amount), ".")
	format := "#,##0" + words.Prefixed(".", strings.Repeat("0", len(places)))
	if b.amounts[format] == 0 {
		b.amounts[format] = b.style(excelize.Style{CustomNumFmt: &format})
	}
	return b.amounts[format]
}
