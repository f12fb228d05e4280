package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// maxUnzipped bounds what a workbook may unpack to; a full sheet is well within it.
const maxUnzipped = 2 << 30

func (r *Reader) openWorkbook(file *File) (err error) {
	defer recoverDamage(&err)
	book, err := excelize.OpenReader(file, excelize.Options{UnzipSizeLimit: maxUnzipped})
	if book != nil {
		r.closers = append(r.closers, book)
	}
	if err != nil {
		return fmt.Errorf("the file is a zip archive, but not a readable XLSX workbook: %w", err)
	}
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		r.epoch = epoch1904
	}
	name, header, err := r.pickSheet(book)
	if err != nil {
		return err
	}
	rows, err := openSheet(book, name, r.epoch)
	if err != nil {
		return err
	}
	r.source, r.sheet, r.closers = rows, rows, slices.Insert(r.closers, 0, io.Closer(rows))
	return r.readHeader(header)
}

// pickSheet returns the sheet that was asked for, or else the visible one with the best header.
func (r *Reader) pickSheet(book *excelize.File) (string, candidate, error) {
	names := book.GetSheetList()
	if len(names) == 0 {
		return "", candidate{}, errors.New("the file is a zip archive, but not an XLSX workbook: unpack it, or save it as XLSX or CSV")
	}
	wanted := slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		if r.options.Sheet != "" {
			return !strings.EqualFold(strings.TrimSpace(name), strings.TrimSpace(r.options.Sheet))
		}
		visible, _ := book.GetSheetVisible(name)
		return !visible
	})
	if len(wanted) == 0 {
		return "", candidate{}, fmt.Errorf("no sheet %q among %q", r.options.Sheet, names)
	}
	var best candidate
	var equals []string
	for _, name := range wanted {
		rows, err := openSheet(book, name, r.epoch)
		if err != nil {
			continue // a chart has a sheet of its own, with no cells
		}
		found, err := findHeader(rows, r.options.Known)
		if err = errors.Join(err, rows.Close()); err != nil {
			return "", best, err
		}
		if found.known > best.known || best.line == 0 {
			best, equals = found, []string{name}
		} else if found.known == best.known && best.known > 0 {
			equals = append(equals, name)
		}
	}
	if best.line == 0 {
		return "", best, errEmpty
	}
	if len(equals) > 1 {
		return "", best, fmt.Errorf("the sheets %q each hold such a table: %s", equals,
			r.advise("choose one with --sheet", "hide or remove all but one"))
	}
	return equals[0], best, nil
}

// sheet yields the values that cells hold, not their rounded display. Only the
// display tells a date from a number, so a workbook with formats is read both ways.
type sheet struct {
	book          *excelize.File
	name          string
	values, shown *excelize.Rows
	epoch         int64
	line          int
	data          []byte
}

func openSheet(book *excelize.File, name string, epoch int64) (s *sheet, err error) {
	s = &sheet{book: book, name: name, epoch: epoch}
	if s.values, err = book.Rows(name); err == nil && hasNumberFormats(book) {
		s.shown, err = book.Rows(name)
	}
	return s, err
}

func hasNumberFormats(book *excelize.File) bool {
	const textFormat = 49
	for id := 0; ; id++ {
		style, err := book.GetStyle(id)
		if err != nil {
			return false
		}
		if style.NumFmt != 0 && style.NumFmt != textFormat || style.CustomNumFmt != nil && !strings.EqualFold(*style.CustomNumFmt, "general") {
			return true
		}
	}
}

func (s *sheet) Close() error {
	if s.shown == nil {
		return s.values.Close()
	}
	return errors.Join(s.values.Close(), s.shown.Close())
}

func (s *sheet) next(into *row) (err error) {
	defer recoverDamage(&err)
	if !s.values.Next() {
		if err := s.values.Error(); err != nil {
			return err
		}
		return io.EOF
	}
	values, err := s.values.Columns(excelize.Options{RawCellValue: true})
	var shown []string
	if err == nil && s.shown != nil && s.shown.Next() {
		shown, err = s.shown.Columns()
	}
	if s.line++; err != nil {
		return fmt.Errorf("row %d: %w", s.line, err)
	}
	s.data, into.ends = s.data[:0], into.ends[:0]
	for column, value := range values {
		display := value
		if column < len(shown) {
			display = shown[column]
		}
		s.data = append(s.data, s.text(value, display)...)
		into.ends = append(into.ends, len(s.data))
		s.data = append(s.data, 0)
	}
	into.line, into.data, into.fault = s.line, s.data, nil
	return nil
}

func (s *sheet) release() { s.data = nil }

// holdsText tells a number that was typed as text from a real one. It loads the whole sheet, so it is a last resort.
func (s *sheet) holdsText(line, column int) bool {
	cell, _ := excelize.CoordinatesToCellName(column+1, line)
	kind, err := s.book.GetCellType(s.name, cell)
	return err == nil && kind != excelize.CellTypeUnset && kind != excelize.CellTypeNumber
}

var (
	shownAsTime   = regexp.MustCompile(`\d:\d|\d[-/]\w|\pL{3}[-/ ]\d+,? \d|\d\.? \pL{3,}\.? \d|\d\.\d\d?\.\d\d|\d[年月]`)
	shownPadded   = regexp.MustCompile(`^0\d+$`)
	binaryResidue = regexp.MustCompile(`^-?\d+\.\d*(0{6}|9{6})\d{1,3}(E-\d+)?$`)
)

// text writes a cell as a CSV file would hold it at best: dates in ISO form, and lengths of time as h:mm:ss.
func (s *sheet) text(value, shown string) string {
	if value == shown && len(value) < 16 {
		return value
	}
	number, err := strconv.ParseFloat(value, 64)
	switch {
	case err != nil:
		return value
	case value != shown && shownPadded.MatchString(shown):
		return shown
	case value != shown && number >= 0 && number < lastSerial && shownAsTime.MatchString(shown):
		seconds := int64(math.Round(number*secondsPerDay*1e3)) / 1e3
		if number < firstSerial {
			return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
		}
		if seconds%secondsPerDay == 0 && !strings.Contains(shown, ":") {
			return time.Unix(s.epoch+seconds, 0).UTC().Format(time.DateOnly)
		}
		return time.Unix(s.epoch+seconds, 0).UTC().Format(time.DateTime)
	case len(value) >= 16 && binaryResidue.MatchString(value): // 0.9999 is stored as 0.99990000000000001
		number, _ = strconv.ParseFloat(strconv.FormatFloat(number, 'g', 15, 64), 64)
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return value
}

// recoverDamage turns excelize's panics on malformed parts into errors.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the workbook is damaged: %v", cause)
	}
}
