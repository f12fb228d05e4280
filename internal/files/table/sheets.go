package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"availmon/internal/files/grid"
	"availmon/internal/files/scratch"
	"availmon/internal/files/workbook"
)

func (r *Reader) openWorkbook(file *File) error {
	content, size, err := r.keepWhole(file)
	if err != nil {
		return err
	}
	book, err := workbook.Open(content, size)
	if err != nil {
		return err
	}
	entry, header, err := r.pickSheet(book)
	if err != nil {
		return err
	}
	if r.sheet, err = book.OpenSheet(entry); err != nil {
		return err
	}
	r.source = r.sheet
	r.epoch = book.Epoch
	r.closers = append(r.closers, r.sheet)
	return r.readHeader(header)
}

// keepWhole holds the file in memory if it is small, else in a temporary one: a zip archive is read from its end.
func (r *Reader) keepWhole(file *File) (io.ReaderAt, int64, error) {
	var start bytes.Buffer
	size, err := io.CopyN(&start, file, replayMemory)
	if errors.Is(err, io.EOF) {
		return bytes.NewReader(start.Bytes()), size, nil
	} else if err != nil {
		return nil, 0, err
	}
	kept, err := scratch.New()
	if err != nil {
		return nil, 0, err
	}
	r.closers = append(r.closers, kept)
	size, err = io.Copy(kept, io.LimitReader(io.MultiReader(&start, file), workbook.MaxSize+1))
	if size > workbook.MaxSize {
		err = fmt.Errorf("the workbook is larger than %d MiB: save it as CSV", workbook.MaxSize>>20)
	}
	return kept, size, err
}

// pickSheet returns the sheet that was asked for, or else the visible one with the best header.
func (r *Reader) pickSheet(book *workbook.Book) (picked workbook.Entry, best candidate, _ error) {
	var names, equals []string
	asked := strings.TrimSpace(r.options.Sheet)
	for _, entry := range book.Sheets {
		names = append(names, entry.Name)
		if asked == "" && entry.Hidden || asked != "" && !strings.EqualFold(strings.TrimSpace(entry.Name), asked) {
			continue
		}
		rows, err := book.Preview(entry)
		if err != nil {
			return picked, best, err
		}
		found, err := findHeader(rows, r.known)
		if err = cmp.Or(err, rows.Close()); err != nil {
			return picked, best, err
		}
		if found.known > best.known || best.line == 0 {
			picked = entry
			best = found
			equals = []string{entry.Name}
		} else if found.known == best.known && best.known > 0 {
			equals = append(equals, entry.Name)
		}
	}
	switch {
	case equals == nil:
		return picked, best, fmt.Errorf("no sheet %q among %q", r.options.Sheet, names)
	case best.line == 0:
		return picked, best, errEmpty
	case len(equals) > 1:
		return picked, best, fmt.Errorf("the sheets %q each hold such a table: %s", equals, r.advise("choose one with --sheet", "hide or remove all but one"))
	}
	r.Sheet = picked.Name
	if asked == "" {
		r.OtherSheets = slices.DeleteFunc(names, func(name string) bool { return name == picked.Name })
	}
	return picked, best, nil
}

// holds returns the flags that a workbook gives a cell; 0 for text.
func (r *Reader) holds(in *grid.Row, column int) byte {
	if r.sheet == nil || uint(column) >= uint(len(in.Ends)) {
		return 0
	}
	return in.Data[in.Ends[column]]
}

// IsPercent says whether a cell is a workbook's percentage, which is stored as a fraction: 0.3 for 30 %.
func (r *Reader) IsPercent(column int) bool {
	return r.holds(&r.row, column)&workbook.HoldsPercent != 0
}

// IsStoredTime says whether a cell is a workbook's date, time of day or length of time, and not text.
func (r *Reader) IsStoredTime(column int) bool {
	return r.holds(&r.row, column)&workbook.HoldsTime != 0
}
