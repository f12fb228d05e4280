package wire

import (
	"bytes"
	"encoding/json"

	"availmon/statemachine"
)

// keptRejects bounds what a message full of rubbish costs in memory.
const keptRejects = 100

// Batch is a decoded message. Reusing one saves its allocations.
type Batch struct {
	Indications []Indication
	Rejected    map[Reason]int64 // how many records were not well formed
	Rejects     []*Reject        // the first of them

	// Dropped is how many bad levels and error counts were left out of records that stand.
	Dropped   int64
	FirstDrop *Reject

	bins      []statemachine.Bin // to which the indications point
	unescaped []byte             // strings that had escapes, likewise
	shape     shape
	inBins    bool // the last record scanned was a bin, so scanOwnBin is worth a try, also in the next message
	plain     bool // use encoding/json alone; tests hold the scanner against it
}

// Decode replaces the batch with the records of a message: one JSON object, an
// array of them, or JSON Lines.
func (b *Batch) Decode(message []byte) {
	b.reset()
	message = bytes.TrimPrefix(message, []byte("\xef\xbb\xbf"))
	rest := message[skipBlank(message, 0):]
	if len(rest) == 0 {
		b.reject(Rejectf(NotJSON, "the message is empty"))
		return
	}
	if rest[0] == '[' && !b.plain {
		if b.scanArray(rest) {
			return
		}
		b.reset()
	}
	for first := true; len(rest) > 0; first = false {
		n := 0
		if !b.plain {
			n = b.scanRecord(rest, true)
		}
		if n == 0 {
			if first && json.Valid(rest) { // one value, perhaps on many lines
				b.value(rest)
				return
			}
			line, _, _ := bytes.Cut(rest, []byte("\n"))
			n = len(line)
			if json.Valid(line) {
				b.value(line)
			} else {
				b.reject(Rejectf(NotJSON, "%q is not JSON", line))
			}
		}
		rest = rest[skipBlank(rest, n):]
	}
}

func (b *Batch) reset() {
	b.Indications = b.Indications[:0]
	b.Rejects = b.Rejects[:0]
	b.bins = b.bins[:0]
	b.unescaped = b.unescaped[:0]
	b.Dropped = 0
	b.FirstDrop = nil
	b.shape.known = false
	b.shape.misses = 0
	if len(b.Rejected) > 0 {
		clear(b.Rejected)
	}
}

func (b *Batch) reject(r *Reject) {
	if b.Rejected == nil {
		b.Rejected = map[Reason]int64{}
	}
	b.Rejected[r.Reason]++
	if len(b.Rejects) < keptRejects {
		b.Rejects = append(b.Rejects, r)
	}
}

func (b *Batch) drop(r *Reject) {
	if b.Dropped == 0 {
		b.FirstDrop = r
	}
	b.Dropped++
}

// take reports whether the fields make an indication, with nothing dropped.
func (b *Batch) take(f *fields) bool {
	b.Indications = append(b.Indications, Indication{})
	last := len(b.Indications) - 1
	dropped := b.Dropped
	r := b.interpret(f, &b.Indications[last])
	if r != nil {
		if dropped == 0 {
			b.FirstDrop = nil
		}
		b.Dropped = dropped // the record is counted instead
		b.Indications = b.Indications[:last]
		b.reject(r)
	}
	return r == nil && b.Dropped == dropped
}

// value decodes valid JSON with encoding/json.
func (b *Batch) value(text []byte) {
	var elements []json.RawMessage
	if text[0] != '[' || json.Unmarshal(text, &elements) != nil {
		elements = []json.RawMessage{text}
	}
	for _, element := range elements {
		var object map[string]json.RawMessage // not a struct, whose keys would match in any letter case
		if element[0] != '{' || json.Unmarshal(element, &object) != nil {
			b.reject(Rejectf(NotJSON, "%q is not a JSON object", []byte(element)))
			continue
		}
		var f fields
		for key, value := range object {
			var text string
			if string(value) == "null" {
				continue
			}
			if value[0] == '"' && json.Unmarshal(value, &text) == nil {
				value = []byte(`"` + text + `"`)
			}
			f[fieldIndex([]byte(key))] = value
		}
		b.take(&f)
	}
}
