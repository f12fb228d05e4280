package table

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
)

// What a workbook's cell holds. The byte after the cell in a row's data is a set of these.
const (
	holdsNumber byte = 1 << iota
	holdsPercent
	mergedFromLeft
)

// holds returns what the row's cell holds; 0 for text.
func (r *Reader) holds(in *row, column int) byte {
	if r.sheet == nil || uint(column) >= uint(len(in.ends)) {
		return 0
	}
	return in.data[in.ends[column]]
}

// IsPercent says whether a cell is a workbook's percentage, which is stored as a fraction: 0.3 for 30 %.
func (r *Reader) IsPercent(column int) bool { return r.holds(&r.row, column)&holdsPercent != 0 }

const (
	maxColumns = 16384 // as in Excel
	maxMerges  = 1 << 20
)

// sheet yields the values that cells hold, each as a CSV file would have it at best.
type sheet struct {
	*part
	book         *workbook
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

func (b *workbook) openSheet(entry sheetEntry) (*sheet, error) {
	p, err := b.openPart(entry.part, maxRowXML)
	// A chart or a dialogue has a sheet of its own, with no cells.
	return &sheet{part: p, book: b, ended: strings.Contains(entry.part, "chartsheet") || strings.Contains(entry.part, "dialogsheet")}, err
}

func (s *sheet) release() { s.data = nil }

func (s *sheet) next(into *row) error {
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
	s.data, into.ends = s.data[:0], into.ends[:0]
	for _, cell := range s.cells {
		s.data = append(s.data, cell.value...)
		if len(s.data) > MaxRow {
			return fmt.Errorf("row %d: %w", s.line, errLongRow)
		}
		into.ends = append(into.ends, len(s.data))
		s.data = append(s.data, cell.holds)
	}
	into.line = s.line
	into.data = s.data
	into.fault = nil
	return nil
}

func (s *sheet) readCells() error {
	s.cells, s.values = s.cells[:0], s.values[:0]
	for column := -1; ; {
		token, err := s.inner()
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

func (s *sheet) set(column int, cell sheetCell) {
	for len(s.cells) <= column {
		s.cells = append(s.cells, sheetCell{})
	}
	s.cells[column] = cell
}

// uncalculated stands for a formula that was saved without its result, lest it pass for a blank.
const uncalculated = "=(never calculated: open and save it)"

// readCell reads up to the end of a cell of the given type and style.
func (s *sheet) readCell(kind, styleIndex string) (cell sheetCell, err error) {
	s.stored = s.stored[:0]
	formula := false
	for ended := false; !ended; {
		token, err := s.inner()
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
		s.values = append(s.values, uncalculated...)
	case len(s.stored) == 0:
	case kind == "s":
		cell.value, err = s.book.text(bytes.TrimSpace(s.stored))
		return cell, err
	case kind == "b":
		value, _ := truth(string(s.stored))
		s.values = strconv.AppendBool(s.values, value)
	case kind == "d": // ISO 8601, to which some writers add a Z though a workbook has no zones
		s.values = append(s.values, bytes.TrimSuffix(bytes.TrimPrefix(s.stored, []byte("T")), []byte("Z"))...)
	case kind == "n" || kind == "":
		s.values, cell.holds = s.book.style(styleIndex).appendNumber(s.values, s.stored, s.book.epoch)
	default:
		s.values = append(s.values, s.stored...)
	}
	cell.value = s.values[from:]
	return cell, nil
}

// fillMerges gives each merged cell the value of its range. A row with no value of its own stays empty.
func (s *sheet) fillMerges() error {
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
			s.set(column, sheetCell{m.first.value, m.first.holds | mergedFromLeft})
		}
	}
	return nil
}

// readMerges makes a pass of its own, since they are listed below the rows. It also has the part's checksum tested.
func (b *workbook) readMerges(entry sheetEntry) (merges []merge, _ error) {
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
