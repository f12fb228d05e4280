package workbook

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/files/grid"
)

// What a workbook's cell holds. The byte after the cell in a row's data is a set of these.
const (
	HoldsNumber byte = 1 << iota
	HoldsPercent
	HoldsTime // a date, a time of day or a length of time
	MergedFromLeft
)

const (
	maxColumns = 16384 // as in Excel
	maxMerges  = 1 << 20
)

// Sheet yields the stored values of cells as text: numbers in full, and dates in ISO form.
type Sheet struct {
	*part
	book         *Book
	ended        bool
	line         int
	cells        []sheetCell // of the row, by column
	values       []byte
	stored, data []byte
	merges, open []merge // those yet to come, from the top down, and those that reach this row
}

type sheetCell struct {
	value []byte
	holds byte
}

// merge is a range of cells that all stand for its first.
type merge struct {
	top, bottom, left, right int
	first                    sheetCell
}

// Preview opens a sheet without filling in its merged cells, which is enough to look for a header.
func (b *Book) Preview(entry Entry) (*Sheet, error) {
	p, err := b.openPart(entry.part, maxRowXML)
	if err != nil {
		return nil, err
	}
	// A chart or a dialogue has a sheet of its own, with no cells.
	hasNoCells := strings.Contains(entry.part, "chartsheet") || strings.Contains(entry.part, "dialogsheet")
	return &Sheet{part: p, book: b, ended: hasNoCells}, nil
}

// OpenSheet starts to read a sheet. The caller closes it.
func (b *Book) OpenSheet(entry Entry) (opened *Sheet, err error) {
	merges, err := b.readMerges(entry)
	if err != nil {
		return nil, err
	}
	if opened, err = b.Preview(entry); err != nil {
		return nil, err
	}
	opened.merges = merges
	return opened, nil
}

// Release implements grid.Source.
func (s *Sheet) Release() { s.data = nil }

// Next implements grid.Source.
func (s *Sheet) Next(into *grid.Row) error {
	if s.ended {
		return io.EOF
	}
	start, err := s.nextStart("row", "sheetData")
	s.ended = errors.Is(err, io.EOF)
	if err != nil {
		return err
	}
	number, _ := strconv.Atoi(attribute(&start, "r")) // it may be left out
	s.line = max(s.line+1, number)
	if err := s.readCells(); err != nil {
		return fmt.Errorf("row %d: %w", s.line, err)
	}
	if err := s.fillMerges(); err != nil {
		return err
	}
	s.data, into.Ends = s.data[:0], into.Ends[:0]
	for _, cell := range s.cells {
		s.data = append(s.data, cell.value...)
		if len(s.data) > grid.MaxRow {
			return fmt.Errorf("row %d: %w", s.line, errLongRow)
		}
		into.Ends = append(into.Ends, len(s.data))
		s.data = append(s.data, cell.holds)
	}
	into.Line = s.line
	into.Data = s.data
	into.Fault = nil
	return nil
}

func (s *Sheet) readCells() error {
	s.cells, s.values = s.cells[:0], s.values[:0]
	for column := -1; ; {
		token, err := s.innerToken()
		if end, ok := token.(xml.EndElement); err != nil || ok && end.Name.Local == "row" {
			return err
		}
		start, ok := token.(xml.StartElement)
		if !ok || start.Name.Local != "c" {
			continue
		}
		column++
		if attribute(&start, "r") != "" {
			column, _ = cellAt(attribute(&start, "r"))
		}
		if column < 0 || column >= maxColumns {
			return damaged(fmt.Errorf("it has a cell at %.20q", attribute(&start, "r")))
		}
		cell, err := s.readCell(attribute(&start, "t"), attribute(&start, "s"))
		if err != nil {
			return err
		}
		if len(cell.value) > 0 {
			s.set(column, cell)
		}
	}
}

func (s *Sheet) set(column int, cell sheetCell) {
	for len(s.cells) <= column {
		s.cells = append(s.cells, sheetCell{})
	}
	s.cells[column] = cell
}

// Uncalculated is the text of a formula that was saved without its result, so that it is not taken for a blank.
const Uncalculated = "=(never calculated: open and save it)"

// readCell reads up to the end of a cell of the given type and style.
func (s *Sheet) readCell(kind, styleIndex string) (cell sheetCell, err error) {
	s.stored = s.stored[:0]
	formula := false
	for ended := false; !ended; {
		token, err := s.innerToken()
		switch t := token.(type) {
		case xml.EndElement:
			ended = t.Name.Local == "c"
		case xml.StartElement:
			formula = formula || t.Name.Local == "f"
			if t.Name.Local == "v" || t.Name.Local == "is" {
				s.stored, err = s.appendText(s.stored, t.Name.Local)
				formula = formula && (len(s.stored) > 0 || kind != "str")
			}
		}
		if err != nil {
			return cell, err
		}
	}
	from := len(s.values)
	switch {
	case len(s.stored) == 0 && formula:
		s.values = append(s.values, Uncalculated...)
	case len(s.stored) == 0:
	case kind == "s":
		cell.value, err = s.book.text(bytes.TrimSpace(s.stored))
		return cell, err
	case kind == "b":
		value, _ := grid.Truth(string(s.stored))
		s.values = strconv.AppendBool(s.values, value)
	case kind == "d":
		s.values = appendISO(s.values, string(s.stored))
		cell.holds = HoldsTime
	case kind == "n" || kind == "":
		s.values, cell.holds = s.book.style(styleIndex).appendNumber(s.values, s.stored, s.book.Epoch)
	default:
		s.values = append(s.values, s.stored...)
	}
	cell.value = s.values[from:]
	return cell, nil
}

// fillMerges gives each merged cell the value of its range. A row with no value of its own stays empty.
func (s *Sheet) fillMerges() error {
	s.open = slices.DeleteFunc(s.open, func(m merge) bool { return m.bottom < s.line })
	for ; len(s.merges) > 0 && s.merges[0].top <= s.line; s.merges = s.merges[1:] {
		if m := s.merges[0]; m.top == s.line && m.left < len(s.cells) && len(s.cells[m.left].value) > 0 {
			m.first = sheetCell{bytes.Clone(s.cells[m.left].value), s.cells[m.left].holds}
			s.open = append(s.open, m)
		}
	}
	if len(s.cells) == 0 {
		return nil
	}
	filled := 0
	for _, m := range s.open {
		filled += m.right - m.left + 1
		if filled > maxColumns {
			return damaged(errors.New("its merged cells overlap"))
		}
		s.set(m.left, m.first)
		for column := m.left + 1; column <= m.right; column++ {
			s.set(column, sheetCell{m.first.value, m.first.holds | MergedFromLeft})
		}
	}
	return nil
}

// readMerges reads the sheet a first time, since merged ranges are listed below the rows.
// Reading to the end also verifies the part's checksum.
func (b *Book) readMerges(entry Entry) (merges []merge, _ error) {
	p, err := b.openPart(entry.part, maxRowXML)
	if err != nil {
		return nil, err
	}
	defer p.Close()
	const mark = "mergeCells"
	for buffer := make([]byte, 64<<10); ; copy(buffer, buffer[len(buffer)-len(mark):]) {
		n, err := io.ReadFull(p.file, buffer[len(mark):])
		if at := bytes.Index(buffer[:len(mark)+n], []byte(mark)); at >= 0 {
			p.Decoder = xml.NewDecoder(io.MultiReader(bytes.NewReader(buffer[at:len(mark)+n]), p))
			break
		} else if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, nil
		} else if err != nil {
			return nil, damaged(err)
		}
	}
	for {
		start, err := p.nextStart("mergeCell", "worksheet")
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		var m merge
		first, last, _ := strings.Cut(attribute(&start, "ref"), ":")
		m.left, m.top = cellAt(first)
		m.right, m.bottom = cellAt(last)
		if m.left >= 0 && m.right >= m.left && m.bottom >= m.top {
			merges = append(merges, m)
		}
		if len(merges) > maxMerges {
			return nil, fmt.Errorf("the sheet has more than %d merged ranges", maxMerges)
		}
	}
	if _, err := io.Copy(io.Discard, p.file); err != nil {
		return nil, damaged(err)
	}
	slices.SortFunc(merges, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
	return merges, nil
}

// cellAt reads a reference such as B7. Columns count from 0 and lines from 1.
func cellAt(reference string) (column, line int) {
	for ; reference != "" && (reference[0]|0x20)-'a' < 26 && column <= maxColumns; reference = reference[1:] {
		column = column*26 + int((reference[0]|0x20)-'a') + 1
	}
	return column - 1, atoi(reference)
}
