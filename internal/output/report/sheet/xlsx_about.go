package sheet

import (
	"bytes"
	"errors"
	"image/png"
	"strconv"

	"github.com/xuri/excelize/v2"

	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// aboutSheet is the workbook's first page: the letterhead, the answer and the rules, in two columns.
type aboutSheet struct {
	*workbook
	row int
	err error
}

const (
	aboutName              = "about"
	aboutNames, aboutTexts = 22, 100 // the columns' widths, in characters
	aboutLogoW, aboutLogoH = 230, 60 // in pixels
	aboutLine              = 15.0    // in points
)

func (b *workbook) writeAbout(about layout.Document) error {
	s := &aboutSheet{workbook: b}
	s.check(b.SetSheetName(b.GetSheetName(0), aboutName), b.SetColWidth(aboutName, "A", "A", aboutNames), b.SetColWidth(aboutName, "B", "B", aboutTexts),
		b.SetSheetView(aboutName, 0, &excelize.ViewOptions{ShowGridLines: new(false)}), b.SetSheetProps(aboutName, &excelize.SheetPropsOptions{FitToPage: new(true)}),
		b.SetPageLayout(aboutName, &excelize.PageLayoutOptions{Size: new(xlsxA4), FitToWidth: new(1), FitToHeight: new(0)}))
	for part := range about.Blocks {
		s.block(part)
	}
	return s.err
}

func (s *aboutSheet) check(errs ...error) { s.err = errors.Join(append(errs, s.err)...) }

func (s *aboutSheet) logo(head layout.Letterhead) {
	size, err := png.DecodeConfig(bytes.NewReader(head.Logo))
	if err != nil { // there is none
		return
	}
	s.row++
	scale := min(float64(aboutLogoW)/float64(size.Width), float64(aboutLogoH)/float64(size.Height))
	s.check(s.SetRowHeight(aboutName, s.row, aboutLogoH), s.AddPictureFromBytes(aboutName, "A1", &excelize.Picture{
		Extension: ".png", File: head.Logo, Format: &excelize.GraphicOptions{ScaleX: scale, ScaleY: scale, OffsetY: 6, Positioning: "oneCell", AltText: words.Plain(head.Issuer.Name)},
	}))
}

func (s *aboutSheet) block(b layout.Block) {
	switch b := b.(type) {
	case layout.Masthead:
		s.logo(b.Letterhead)
		s.banner(b.Title+": "+b.Window, excelize.Font{Bold: true, Size: 16, Color: "#ffffff"}, layout.ColourAccent)
		s.facts(b.AllFacts())
	case layout.Notice:
		s.facts(layout.Facts{{Name: "Note", Value: string(b)}})
	case layout.Heading:
		s.row++
		s.banner(string(b), excelize.Font{Bold: true, Color: layout.ColourAccent}, layout.ColourShade)
	case layout.Answer:
		s.row++
		s.banner(b.Headline, excelize.Font{Bold: true, Size: 13, Color: layout.VerdictColours[b.Verdict]}, layout.Tint(layout.VerdictColours[b.Verdict], 0.1))
		for _, line := range b.Lines {
			s.banner(line, excelize.Font{Size: 11}, layout.Tint(layout.VerdictColours[b.Verdict], 0.1))
		}
	case layout.Tally:
		s.row++
		s.facts(layout.Facts{{Name: "Verdicts", Value: b.String()}})
	case layout.Tiles:
		s.row++
		s.facts(b.Facts())
	case layout.Facts:
		s.facts(b)
	}
}

// put fills the next row. A spreadsheet does not grow a row for its wrapped text until it is edited.
func (s *aboutSheet) put(column, text string, style excelize.Style, width int, size float64) {
	style.Alignment = &excelize.Alignment{WrapText: true, Vertical: "top"}
	cell := column + strconv.Itoa(s.row)
	lines := layout.Wrap(words.Plain(text), float64(width)*11/size, func(part string) float64 { return float64(layout.CellsWide(part)) })
	s.check(s.SetCellStr(aboutName, cell, words.Plain(text)), s.SetCellStyle(aboutName, cell, cell, s.style(style)),
		s.SetRowHeight(aboutName, s.row, min(aboutLine*size/11*float64(len(lines))+1, excelize.MaxRowHeight)))
}

func (s *aboutSheet) banner(text string, font excelize.Font, fill string) {
	s.row++
	font.Size = max(font.Size, 11)
	s.check(s.MergeCell(aboutName, "A"+strconv.Itoa(s.row), "B"+strconv.Itoa(s.row)))
	s.put("A", text, excelize.Style{Font: &font, Fill: filled(fill)}, aboutNames+aboutTexts, font.Size)
}

func (s *aboutSheet) facts(list layout.Facts) {
	for _, f := range list {
		s.row++
		s.put("A", f.Name, excelize.Style{Font: &excelize.Font{Color: layout.ColourMuted}}, aboutNames, 11)
		s.put("B", f.Value, excelize.Style{}, aboutTexts, 11)
	}
}
