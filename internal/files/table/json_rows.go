package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/buger/jsonparser"

	"availmon/internal/files/grid"
)

// objects yields flat JSON objects as rows. Its columns are the keys in the file's first part.
type objects struct {
	records *Records
	columns map[string]int
	known   []string
	cells   [][]byte
	data    []byte
}

var errNotObject = errors.New("the record is not a JSON object")

func (r *Reader) openJSON(file *File) error {
	head, err := file.head()
	if err != nil {
		return err
	}
	source := &objects{columns: map[string]int{}}
	for first := newRecords(bytes.NewReader(head), head); ; {
		record, _, err := first.Next()
		if err != nil {
			break
		}
		_ = jsonparser.ObjectEach(record, func(key, _ []byte, _ jsonparser.ValueType, _ int) error { // a bad record is reported in its turn
			if _, ok := source.columns[string(key)]; !ok {
				source.columns[string(key)] = len(r.Columns)
				r.Columns = append(r.Columns, string(key))
			}
			return nil
		})
	}
	if len(r.Columns) == 0 {
		return errEmpty
	}
	for _, name := range slices.Concat(r.options.Known, r.options.Decisive) {
		source.known = append(source.known, Key(name))
	}
	source.records = file.Records()
	source.cells = make([][]byte, len(r.Columns))
	r.source = source
	r.headerLine = 1
	r.takeSample()
	return nil
}

func (o *objects) Next(into *grid.Row) error {
	record, line, err := o.records.Next()
	if err != nil {
		return err
	}
	clear(o.cells)
	into.Line = line
	into.Ends = into.Ends[:0]
	into.Fault = errNotObject
	if record[0] == '{' && json.Valid(record) {
		into.Fault = jsonparser.ObjectEach(record, o.take)
	}
	o.data = o.data[:0]
	for _, cell := range o.cells {
		o.data = append(o.data, cell...)
		into.Ends = append(into.Ends, len(o.data))
		o.data = append(o.data, 0)
	}
	into.Data = o.data
	return nil
}

func (o *objects) Release() { o.data = nil }

func (o *objects) take(key, value []byte, kind jsonparser.ValueType, _ int) (err error) {
	column, ok := o.columns[string(key)]
	switch {
	case kind == jsonparser.Null:
	case !ok && slices.Contains(o.known, Key(string(key))):
		return fmt.Errorf("the key %q is in none of the file's first records: add it to one, as null if need be", key)
	case ok && kind == jsonparser.String:
		o.cells[column], err = jsonparser.Unescape(value, nil)
	case ok:
		o.cells[column] = value
	}
	return err
}
