package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"availmon/internal/files/grid"
)

// sniffSize is how much of a file is looked at to tell its form and find its header.
const sniffSize = 256 << 10

// File is a user's file with its compression and encoding undone. Its form
// comes from its content, never from its name.
type File struct {
	*bufio.Reader
	name       string
	options    Options
	isWorkbook bool
}

// unreadable lists the formats that are recognized so that the refusal can name them.
var unreadable = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old Excel file (.xls), or a workbook with a password: save it as XLSX or CSV, with no password"},
	{"%PDF-", "a PDF document, not a table"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first, or use gzip"},
	{"\xfd7zXZ", "compressed with xz: unpack it first, or use gzip"},
	{"BZh91AY", "compressed with bzip2: unpack it first, or use gzip"},
	{"7z\xbc\xaf", "a 7-Zip archive: unpack it first"},
}

// markup matches the start of XML and HTML, which some tools export under the name .xls.
var markup = regexp.MustCompile(`^\x{feff}?\s*<(?:\?xml|(?i:!doctype|html|table)\b|[\w:]+\s+xmlns)`)

var calendarStart = regexp.MustCompile(`^\x{feff}?\s*BEGIN:VCALENDAR`)

// Unpack starts to read a file. The name is for messages.
func Unpack(name string, from io.Reader, options Options) (*File, error) {
	file := &File{name: name, options: options}
	if err := file.unpack(from); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return file, nil
}

func (f *File) unpack(from io.Reader) error {
	head, err := f.readFrom(from)
	if err != nil {
		return err
	}
	if bytes.HasPrefix(head, []byte("\x1f\x8b")) {
		packed := &countingReader{Reader: f.Reader}
		unzipped, err := gzip.NewReader(packed)
		if err != nil {
			return gzipError(err)
		}
		if head, err = f.readFrom(&gzipReader{Reader: unzipped, packed: packed}); err != nil {
			return err
		}
	}
	f.isWorkbook = bytes.HasPrefix(head, []byte("PK\x03\x04"))
	if f.isWorkbook {
		return nil
	}
	if len(head) > 262 && string(head[257:262]) == "ustar" {
		return errors.New("the file is a tar archive: unpack it, and name its folder")
	}
	for _, form := range unreadable {
		if bytes.HasPrefix(head, []byte(form.magic)) {
			return errors.New("the file is " + form.advice)
		}
	}
	decoding, err := encodingOf(head, f.options.Encoding)
	if err != nil {
		return err
	}
	if decoding != nil {
		if head, err = f.readFrom(transform.NewReader(f.Reader, decoding.NewDecoder())); err != nil {
			return err
		}
	}
	if bytes.HasPrefix(head, []byte(byteOrderMark)) {
		_, err = f.Discard(len(byteOrderMark))
	}
	if calendarStart.Match(head[:min(len(head), 1024)]) {
		return errors.New("the file is a calendar, not a table: to put planned work on record, use 'availmon exclude --file'")
	}
	if markup.Match(head[:min(len(head), 1024)]) {
		return errors.New("the file is XML or a web page, not a table: export it as CSV or XLSX")
	}
	return err
}

// readFrom replaces the file's content with what the reader gives, and returns its first bytes.
func (f *File) readFrom(from io.Reader) ([]byte, error) {
	size := sniffSize
	if sized, ok := from.(interface{ Size() int64 }); ok && sized.Size() > 0 { // a folder can hold thousands of small files
		size = int(min(sized.Size()+1, sniffSize))
	}
	f.Reader = bufio.NewReaderSize(from, size)
	return f.head()
}

func (f *File) head() ([]byte, error) {
	head, err := f.Peek(f.Size())
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// IsJSON says whether the file holds JSON rather than a table.
func (f *File) IsJSON() bool {
	head, _ := f.Peek(f.Buffered())
	head = skipComments(head)
	if rest, array := bytes.CutPrefix(head, []byte("[")); array {
		head = bytes.TrimSpace(rest)
	}
	return bytes.HasPrefix(head, []byte("{"))
}

// skipComments returns the text from its first line that is neither empty nor a comment.
func skipComments(text []byte) []byte {
	for text = bytes.TrimSpace(text); bytes.HasPrefix(text, []byte("#")); text = bytes.TrimSpace(text) {
		size, _, _ := ScanLines(text, true)
		text = text[size:]
	}
	return text
}

const byteOrderMark = "\ufeff"

// encodingOf returns nil for UTF-8 and for Windows-1252. One file can hold both, so Text tells them apart
// cell by cell. A byte order mark outranks the encoding that the user named.
func encodingOf(head []byte, named string) (encoding.Encoding, error) {
	marked := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	var zeros [2]int // at even and at odd offsets
	sample := head[:min(len(head), 512)]
	for i, c := range sample {
		if c == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case marked(byteOrderMark):
		return nil, nil
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), nil
	case marked("\xff\xfe"), marked("\xfe\xff"), zeros[1] > len(sample)/4 && zeros[0] < zeros[1]/4:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), nil
	case zeros[0] > len(sample)/4 && zeros[1] < zeros[0]/4:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), nil
	case named == "":
		return nil, nil
	}
	found, err := htmlindex.Get(named)
	if err != nil {
		return nil, fmt.Errorf("%q is not an encoding such as windows-1251, gbk or shift_jis", named)
	}
	return found, nil
}

type countingReader struct {
	io.Reader
	read int64
}

func (c *countingReader) Read(into []byte) (int, error) {
	n, err := c.Reader.Read(into)
	c.read += int64(n)
	return n, err
}

// gzipReader holds a file to the limit, and names the cause where gzip says only "unexpected EOF".
type gzipReader struct {
	io.Reader
	packed   *countingReader
	unpacked int64
}

func (g *gzipReader) Read(into []byte) (int, error) {
	n, err := g.Reader.Read(into)
	g.unpacked += int64(n)
	if grid.TooDense(g.unpacked, g.packed.read) {
		return 0, fmt.Errorf("the file %w: if it is sound, unpack it first", grid.ErrTooDense)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error { return fmt.Errorf("the gzip data is damaged or cut short: %w", err) }
