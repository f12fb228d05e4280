package report

import (
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"availmon/internal/assess"
	"availmon/internal/calendar"
)

// A spreadsheet rounds to the nearest for display, so ratios are rounded down to the places shown.
const (
	xlsxPercentPlaces = 6
	xlsxPercentFormat = "0.000000%"
)

// workbook writes sheets row by row. Text is stored as text, which no spreadsheet runs.
type workbook struct {
	*excelize.File
	*document
	sheetRows int // the most that a sheet holds, with its head

	head, wrapped, percent, instant, date int // styles
}

func renderXLSX(w io.Writer, r *assess.Report, generated time.Time) error {
	return writeWorkbook(w, newDocument(r, generated, unbounded), excelize.TotalRows)
}

func writeWorkbook(w io.Writer, d *document, sheetRows int) (err error) {
	b := &workbook{File: excelize.NewFile(), document: d, sheetRows: sheetRows}
	defer func() { err = errors.Join(err, b.Close()) }()
	style := func(s excelize.Style) int {
		id, fault := b.NewStyle(&s)
		err = errors.Join(err, fault)
		return id
	}
	b.head = style(excelize.Style{Font: &excelize.Font{Bold: true, Color: "#ffffff"}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{colourAccent}}})
	b.wrapped = style(excelize.Style{Alignment: &excelize.Alignment{WrapText: true, Vertical: "top"}})
	b.percent = style(excelize.Style{CustomNumFmt: new(xlsxPercentFormat)})
	b.instant = style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd hh:mm:ss")})
	b.date = style(excelize.Style{CustomNumFmt: new("yyyy-mm-dd")})
	stamp := d.generated.UTC().Format(time.RFC3339)
	err = errors.Join(err, b.SetDocProps(&excelize.DocProperties{Title: plain(d.name()), Creator: "availmon", Created: stamp, Modified: stamp}), b.writeAbout())
	for _, s := range sheets {
		if err == nil {
			err = b.writeSheet(s)
		}
	}
	if err != nil {
		return err
	}
	return b.Write(w)
}

func (b *workbook) writeAbout() error {
	const name, textColumn = "about", 120
	if err := b.SetSheetName(b.GetSheetName(0), name); err != nil {
		return err
	}
	out, err := b.NewStreamWriter(name)
	if err != nil {
		return err
	}
	lines := b.about()
	for _, text := range b.caveats() {
		lines.add("Note", text)
	}
	if b.Window.Judged() {
		lines.add("Verdicts", b.tally().String())
	}
	lines.add("Sheets", "The sheet of figures has a row for each scope, worst link first. A list with no rows has no sheet. An empty cell is a figure that does not exist, or the end of something that lasts.")
	err = errors.Join(out.SetColWidth(2, 2, textColumn), out.SetColWidth(1, 1, 20),
		out.SetRow("A1", []any{excelize.Cell{StyleID: b.head, Value: title}, excelize.Cell{StyleID: b.head, Value: b.Window.Title()}}))
	for i, f := range slices.Concat(lines, b.method()) {
		cells := []any{excelize.Cell{StyleID: b.wrapped, Value: f.name}, excelize.Cell{StyleID: b.wrapped, Value: plain(f.value)}}
		err = errors.Join(err, out.SetRow("A"+strconv.Itoa(i+2), cells, excelize.RowOpts{Height: min(15*float64(1+len(f.value)/textColumn), excelize.MaxRowHeight)}))
	}
	return errors.Join(err, out.Flush())
}

// writeSheet goes on in "outages 2" and so on when a sheet is full.
func (b *workbook) writeSheet(s sheet) error {
	var out *excelize.StreamWriter
	row, part := b.sheetRows, 0
	finish := func() error {
		if out == nil {
			return nil
		}
		return out.Flush()
	}
	err := s.each(b.Report, b.entries, func(values []any) (err error) {
		if row == b.sheetRows {
			name := s.name
			if part++; part > 1 {
				name += " " + strconv.Itoa(part)
			}
			if err = finish(); err == nil {
				out, err = b.beginSheet(name, s.columns, values)
			}
			if row = 1; err != nil {
				return err
			}
		}
		for i, value := range values {
			values[i] = b.cell(value)
		}
		row++
		return out.SetRow("A"+strconv.Itoa(row), values)
	})
	return errors.Join(err, finish())
}

// beginSheet writes the head, with columns as wide as their titles and the first row suggest.
func (b *workbook) beginSheet(name string, columns []string, first []any) (*excelize.StreamWriter, error) {
	if _, err := b.NewSheet(name); err != nil {
		return nil, err
	}
	last, err := excelize.CoordinatesToCellName(len(columns), 1)
	if err = errors.Join(err, b.AutoFilter(name, "A1:"+last, nil)); err != nil {
		return nil, err
	}
	out, err := b.NewStreamWriter(name)
	if err != nil {
		return nil, err
	}
	titles := make([]any, len(columns))
	for i, title := range slices.Backward(columns) { // excelize writes the last one set first
		width := max(len(title)+4, 13)
		if text, ok := first[i].(string); ok {
			width = min(max(width, cellsWide(text)+4, 18), 60)
		} else if _, ok := first[i].(time.Time); ok || title == "end" || title == "at" { // these two may be empty at first
			width = 20
		}
		titles[i] = excelize.Cell{StyleID: b.head, Value: title}
		err = errors.Join(err, out.SetColWidth(i+1, i+1, float64(width)))
	}
	return out, errors.Join(err, out.SetPanes(&excelize.Panes{Freeze: true, XSplit: 1, YSplit: 1, TopLeftCell: "B2", ActivePane: "bottomRight"}), out.SetRow("A1", titles))
}

func (b *workbook) cell(value any) any {
	switch value := value.(type) {
	case string:
		return ifSet(plain(value), value != "")
	case assess.Ratio:
		share, err := strconv.ParseFloat(strings.TrimSuffix(value.Percent(xlsxPercentPlaces), " %")+"e-2", 64)
		return ifSet(excelize.Cell{StyleID: b.percent, Value: share}, err == nil)
	case time.Time:
		return excelize.Cell{StyleID: b.instant, Value: value.In(b.zone).Truncate(time.Second)}
	case calendar.Date:
		return excelize.Cell{StyleID: b.date, Value: value.UTC()}
	}
	return value
}
