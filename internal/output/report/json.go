package report

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/klauspost/compress/s2"

	"availmon/internal/assess/model"
)

// A JSONPacker holds so many bytes of text as they are, compresses what follows, and refuses a report past the limit.
const (
	plainBytes = 16 << 20
	mostBytes  = 512 << 20
)

// ErrTooLarge says that a report cannot be held in memory.
var ErrTooLarge = errors.New("the report is too large: select fewer links or a shorter window, or leave out the lists with periods=false")

// JSONPacker turns each entry into text as soon as it is assessed. That uses every core, and a fleet's
// outages are never in memory all at once. The text cannot be sent yet, since the reply opens with the worst verdict.
type JSONPacker struct {
	texts sync.Map // of *model.Entry to packedText
	size  atomic.Int64
}

type packedText struct {
	data       []byte
	compressed bool
}

// NewJSONPacker returns a packer for one report.
func NewJSONPacker() *JSONPacker { return &JSONPacker{} }

var textBuffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Pack keeps an entry's text and drops its lists. It is safe for concurrent use.
func (p *JSONPacker) Pack(e *model.Entry) error {
	buffer := textBuffers.Get().(*bytes.Buffer)
	defer textBuffers.Put(buffer)
	buffer.Reset()
	if err := json.NewEncoder(buffer).Encode(e); err != nil {
		return err
	}
	buffer.Truncate(buffer.Len() - 1) // the encoder's line break
	text := packedText{data: buffer.Bytes(), compressed: p.size.Load()+int64(buffer.Len()) > plainBytes}
	if text.compressed {
		buffer.Grow(s2.MaxEncodedLen(buffer.Len()))
		text.data = s2.Encode(buffer.AvailableBuffer(), buffer.Bytes())
	}
	text.data = bytes.Clone(text.data)
	if p.size.Add(int64(len(text.data))) > mostBytes {
		return ErrTooLarge
	}
	p.texts.Store(e, text)
	dropLists(e)
	return nil
}

// dropLists leaves what totals and the cover are made from.
func dropLists(e *model.Entry) {
	e.Scopes = nil
	e.Exclusions = nil
	e.Retractions = nil
	for i := range e.SLAs {
		e.SLAs[i].Exclusions = nil
		for j := range e.SLAs[i].Periods {
			e.SLAs[i].Periods[j].Events = nil
		}
	}
}

func renderJSON(w io.Writer, r *model.Report, cover Cover) error {
	return NewJSONPacker().Render(w, r, cover)
}

// Render writes what marshalling the report and its cover would. An entry need not have been packed.
func (p *JSONPacker) Render(w io.Writer, r *model.Report, cover Cover) error {
	if cover.Revision == 0 {
		cover.Issued = time.Time{}
	}
	head, err := json.Marshal(struct {
		Covered
		Links any `json:"links,omitempty"` // these hide the report's own
		Paths any `json:"paths,omitempty"`
	}{Covered: Covered{r, cover}})
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 64<<10)
	writeStrings(out, string(head[:len(head)-1]), `,"links":`)
	if err := p.writeEntries(out, r.Links); err != nil {
		return err
	}
	writeStrings(out, `,"paths":`)
	if err := p.writeEntries(out, r.Paths); err != nil {
		return err
	}
	writeStrings(out, "}\n")
	return out.Flush()
}

func (p *JSONPacker) writeEntries(out *bufio.Writer, entries []*model.Entry) error {
	writeStrings(out, "[")
	var scratch []byte
	for i, entry := range entries {
		if i > 0 {
			writeStrings(out, ",")
		}
		data, err := p.textOf(entry, &scratch)
		if err == nil {
			_, err = out.Write(data)
		}
		if err != nil {
			return err
		}
	}
	writeStrings(out, "]")
	return nil
}

// textOf may return the scratch buffer.
func (p *JSONPacker) textOf(e *model.Entry, scratch *[]byte) (data []byte, err error) {
	held, packed := p.texts.LoadAndDelete(e)
	if !packed {
		return json.Marshal(e)
	}
	text := held.(packedText)
	if !text.compressed {
		return text.data, nil
	}
	*scratch, err = s2.Decode(*scratch, text.data)
	return *scratch, err
}

// writeStrings leaves errors to Flush, which returns a bufio.Writer's first.
func writeStrings(out *bufio.Writer, parts ...string) {
	for _, part := range parts {
		_, _ = out.WriteString(part)
	}
}
