package report

import (
	"bytes"
	"errors"
	"image/png"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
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

func (b *workbook) writeAbout() error {
	s := &aboutSheet{workbook: b}
	s.check(b.SetSheetName(b.GetSheetName(0), aboutName), b.SetColWidth(aboutName, "A", "A", aboutNames), b.SetColWidth(aboutName, "B", "B", aboutTexts),
		b.SetSheetView(aboutName, 0, &excelize.ViewOptions{ShowGridLines: new(false)}), b.SetSheetProps(aboutName, &excelize.SheetPropsOptions{FitToPage: new(true)}),
		b.SetPageLayout(aboutName, &excelize.PageLayoutOptions{Size: new(xlsxA4), FitToWidth: new(1), FitToHeight: new(0)}))
	s.logo()
	m := b.masthead()
	s.banner(m.title+": "+m.window, excelize.Font{Bold: true, Size: 16, Color: "#ffffff"}, colourAccent)
	s.facts(m.all())
	for _, text := range b.caveats() {
		s.facts(facts{{"Note", text}})
	}
	var answers []block
	if e := b.only(); e != nil && len(e.Scopes) > 0 {
		s.facts(facts{{strings.ToUpper(kindOf(e)[:1]) + kindOf(e)[1:], joined(" · ", e.ID, e.Name)}})
		answers = append(b.answers(e), b.description(e))
	} else if len(b.entries) > 0 {
		answers = b.fleetAnswers()
	}
	if b.Statement != nil {
		answers = append(answers, termsOf(b.Statement.Terms))
	}
	for _, part := range answers {
		s.block(part)
	}
	s.row++
	s.banner("How time is counted", excelize.Font{Bold: true, Color: colourAccent}, colourShade)
	s.facts(facts{{"Sheets", "The other sheets hold the figures, worst link first. A list with no rows has no sheet. An empty cell is a figure that does not exist, or the end of something that lasts. Where bins leave a figure open, its own column has the low end, and the one that ends in at_most the high end."}})
	s.facts(facts(b.method()))
	return s.err
}

func (s *aboutSheet) check(errs ...error) { s.err = errors.Join(append(errs, s.err)...) }

func (s *aboutSheet) logo() {
	size, err := png.DecodeConfig(bytes.NewReader(s.Logo))
	if err != nil { // there is none
		return
	}
	s.row++
	scale := min(float64(aboutLogoW)/float64(size.Width), float64(aboutLogoH)/float64(size.Height))
	s.check(s.SetRowHeight(aboutName, s.row, aboutLogoH), s.AddPictureFromBytes(aboutName, "A1", &excelize.Picture{
		Extension: ".png", File: s.Logo, Format: &excelize.GraphicOptions{ScaleX: scale, ScaleY: scale, OffsetY: 6, Positioning: "oneCell", AltText: plain(s.Issuer.Name)},
	}))
}

func (s *aboutSheet) block(b block) {
	switch b := b.(type) {
	case answer:
		s.row++
		s.banner(b.headline, excelize.Font{Bold: true, Size: 13, Color: verdictColours[b.verdict]}, tint(verdictColours[b.verdict], 0.1))
		for _, line := range b.lines {
			s.banner(line, excelize.Font{Size: 11}, tint(verdictColours[b.verdict], 0.1))
		}
	case tally:
		s.row++
		s.facts(facts{{"Verdicts", b.String()}})
	case tiles:
		s.row++
		s.facts(b.facts())
	case facts:
		s.facts(b)
	}
}

// put fills the next row. A spreadsheet does not grow a row for its wrapped text until it is edited.
func (s *aboutSheet) put(column, text string, style excelize.Style, width int, size float64) {
	style.Alignment = &excelize.Alignment{WrapText: true, Vertical: "top"}
	cell := column + strconv.Itoa(s.row)
	lines := wrap(plain(text), float64(width)*11/size, func(part string) float64 { return float64(cellsWide(part)) })
	s.check(s.SetCellStr(aboutName, cell, plain(text)), s.SetCellStyle(aboutName, cell, cell, s.style(style)),
		s.SetRowHeight(aboutName, s.row, min(aboutLine*size/11*float64(len(lines))+1, excelize.MaxRowHeight)))
}

func (s *aboutSheet) banner(text string, font excelize.Font, fill string) {
	s.row++
	font.Size = max(font.Size, 11)
	s.check(s.MergeCell(aboutName, "A"+strconv.Itoa(s.row), "B"+strconv.Itoa(s.row)))
	s.put("A", text, excelize.Style{Font: &font, Fill: filled(fill)}, aboutNames+aboutTexts, font.Size)
}

func (s *aboutSheet) facts(list facts) {
	for _, f := range list {
		s.row++
		s.put("A", f.name, excelize.Style{Font: &excelize.Font{Color: colourMuted}}, aboutNames, 11)
		s.put("B", f.value, excelize.Style{}, aboutTexts, 11)
	}
}
