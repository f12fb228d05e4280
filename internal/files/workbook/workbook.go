// Package workbook reads the cells of XLSX files by their stored type, a row at a time, and bounds what it unpacks.
package workbook

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"

	"availmon/internal/files/grid"
	"availmon/internal/files/times"
)

// Limits on a workbook. A sheet of a million rows is well within each.
const (
	// MaxSize is the size of the file.
	MaxSize     = 256 << 20
	maxUnzipped = 2 << 30   // all of its parts
	maxTexts    = 256 << 20 // its different texts, which are held in memory
	maxIndex    = 32 << 20  // its list of parts, of sheets or of styles
	maxRowXML   = 8 * grid.MaxRow
)

// Book is an XLSX file, read as far as its sheets' cells depend on it.
type Book struct {
	Sheets []Entry
	// Epoch is the Unix second from which its dates count days.
	Epoch int64

	parts    map[string]*zip.File // by name in lower case
	texts    []byte               // the shared strings, end to end
	textEnds []uint32
	styles   []style
}

// Entry is a sheet in the workbook's list.
type Entry struct {
	Name   string
	Hidden bool
	part   string
}

// Open reads a workbook's list of sheets, and the texts and styles that they share.
func Open(content io.ReaderAt, size int64) (*Book, error) {
	book := &Book{parts: map[string]*zip.File{}, Epoch: times.Epoch1900}
	if err := book.open(content, size); err != nil {
		return nil, err
	}
	return book, nil
}

func (b *Book) open(content io.ReaderAt, size int64) error {
	index := &limitedReaderAt{content, maxIndex}
	archive, err := zip.NewReader(index, size)
	if err != nil {
		return fmt.Errorf("the file is a zip archive, but not a readable XLSX workbook: %w", err)
	}
	index.left = 1 << 62
	archive.RegisterDecompressor(zip.Deflate, flate.NewReader)
	var unzipped uint64 // archive/zip holds each part to the size that it declares
	for _, part := range archive.File {
		unzipped += min(part.UncompressedSize64, maxUnzipped+1)
		if unzipped > maxUnzipped {
			return fmt.Errorf("the workbook unpacks to more than %d GiB: save it as CSV", maxUnzipped>>30)
		}
		b.parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	if grid.TooDense(int64(unzipped), size) {
		return fmt.Errorf("the workbook %w: save it as CSV", grid.ErrTooDense)
	}
	switch {
	case b.parts["content.xml"] != nil && b.parts["mimetype"] != nil:
		return errors.New("the file is an OpenDocument spreadsheet (.ods): save it as XLSX or CSV")
	case b.parts["xl/workbook.bin"] != nil:
		return errors.New("the file is a binary workbook (.xlsb): save it as XLSX or CSV")
	case b.parts["_rels/.rels"] == nil:
		return errNoWorkbook
	}
	return b.readIndex()
}

var errNoWorkbook = errors.New("the file is a zip archive, but not an XLSX workbook: unpack it, or save it as XLSX or CSV")

// readIndex finds the sheets, and reads the texts and styles that they share.
func (b *Book) readIndex() error {
	root, err := b.relations("")
	main := root["officeDocument"]
	if err != nil || b.parts[main] == nil {
		return cmp.Or(err, errNoWorkbook)
	}
	related, err := b.relations(main)
	if err != nil {
		return err
	}
	err = b.eachElement(main, func(e *xml.StartElement) {
		switch e.Name.Local {
		case "workbookPr":
			if is1904, _ := grid.Truth(attribute(e, "date1904")); is1904 {
				b.Epoch = times.Epoch1904
			}
		case "sheet":
			hidden := strings.HasSuffix(strings.ToLower(attribute(e, "state")), "hidden")
			b.Sheets = append(b.Sheets, Entry{Name: attribute(e, "name"), Hidden: hidden, part: related["#"+attribute(e, "id")]})
		}
	})
	if err != nil || len(b.Sheets) == 0 {
		return cmp.Or(err, errNoWorkbook)
	}
	if name := related["styles"]; b.parts[name] != nil {
		err = b.readStyles(name)
	}
	if name := related["sharedStrings"]; b.parts[name] != nil && err == nil {
		err = b.readTexts(name)
	}
	return err
}

// relations returns the parts that one refers to, each by its type and by "#" and its id.
func (b *Book) relations(from string) (map[string]string, error) {
	folder, name := path.Split(from)
	found := map[string]string{}
	return found, b.eachElement(folder+"_rels/"+name+".rels", func(e *xml.StartElement) {
		target, absolute := strings.CutPrefix(strings.ToLower(attribute(e, "Target")), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		found["#"+attribute(e, "Id")] = target
		found[path.Base(attribute(e, "Type"))] = target
	})
}

func (b *Book) readTexts(name string) error {
	texts, err := b.openPart(name, maxRowXML)
	if err != nil {
		return err
	}
	defer texts.Close()
	for {
		switch _, err := texts.nextStart("si", "sst"); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if b.texts, err = texts.appendText(b.texts, "si"); err != nil {
			return err
		}
		b.textEnds = append(b.textEnds, uint32(len(b.texts)))
		if len(b.texts)+4*len(b.textEnds) > maxTexts {
			return fmt.Errorf("the workbook holds more than %d MiB of text: save it as CSV", maxTexts>>20)
		}
	}
}

// text returns a shared string.
func (b *Book) text(index []byte) ([]byte, error) {
	i, err := strconv.Atoi(string(index))
	if err != nil || i < 0 || i >= len(b.textEnds) {
		return nil, damaged(fmt.Errorf("it has no text number %.20q", index))
	}
	if i == 0 {
		return b.texts[:b.textEnds[0]], nil
	}
	return b.texts[b.textEnds[i-1]:b.textEnds[i]], nil
}

// limitedReaderAt keeps archive/zip from holding a list of millions of parts.
type limitedReaderAt struct {
	io.ReaderAt
	left int64
}

func (r *limitedReaderAt) ReadAt(into []byte, offset int64) (int, error) {
	r.left -= int64(len(into))
	if r.left < 0 {
		return 0, errors.New("it has too many parts")
	}
	return r.ReaderAt.ReadAt(into, offset)
}
