package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// sniffSize is how much of a file is looked at to tell its form and find its header.
const sniffSize = 256 << 10

// File is a user's file with its compression and encoding undone. Its form
// comes from its content, never from its name.
type File struct {
	*bufio.Reader
	name     string
	options  Options
	workbook bool
}

// unreadable lists forms that are told apart only to be refused by name.
var unreadable = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old Excel file (.xls), or a workbook with a password: save it as XLSX or CSV, with no password"},
	{"%PDF-", "a PDF document, not a table"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: unpack it first, or use gzip"},
	{"\xfd7zXZ", "compressed with xz: unpack it first, or use gzip"},
	{"BZh91AY", "compressed with bzip2: unpack it first, or use gzip"},
	{"7z\xbc\xaf", "a 7-Zip archive: unpack it first"},
}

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
		unzipped, err := gzip.NewReader(f.Reader)
		if err != nil {
			return gzipError(err)
		}
		if head, err = f.readFrom(gzipReader{unzipped}); err != nil {
			return err
		}
	}
	if f.workbook = bytes.HasPrefix(head, []byte("PK\x03\x04")); f.workbook {
		return nil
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
	return err
}

// readFrom makes from the file's content, and returns how it begins.
func (f *File) readFrom(from io.Reader) ([]byte, error) {
	f.Reader = bufio.NewReaderSize(from, sniffSize)
	return f.head()
}

func (f *File) head() ([]byte, error) {
	head, err := f.Peek(sniffSize)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// IsJSON says whether the file holds JSON rather than a table.
func (f *File) IsJSON() bool {
	head, _ := f.Peek(f.Buffered())
	head = bytes.TrimSpace(head)
	if rest, array := bytes.CutPrefix(head, []byte("[")); array {
		head = bytes.TrimSpace(rest)
	}
	return bytes.HasPrefix(head, []byte("{"))
}

const byteOrderMark = "\ufeff"

// encodingOf returns nil for UTF-8, and for Windows-1252, which Text tells from
// UTF-8 cell by cell: one file can hold both. What the file marks outranks named.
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

// gzipReader names the cause where gzip says only "unexpected EOF".
type gzipReader struct{ io.Reader }

func (g gzipReader) Read(into []byte) (int, error) {
	n, err := g.Reader.Read(into)
	if err != nil && !errors.Is(err, io.EOF) {
		err = gzipError(err)
	}
	return n, err
}

func gzipError(err error) error { return fmt.Errorf("the gzip data is damaged or cut short: %w", err) }
