package table

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/klauspost/compress/flate"
)

// Limits on a workbook. A sheet of a million rows is well within each.
const (
	maxWorkbook = 256 << 20 // the file
	maxUnzipped = 2 << 30   // all of its parts
	maxTexts    = 256 << 20 // its different texts, which are held in memory
	maxIndex    = 32 << 20  // its list of parts, of sheets or of styles
	maxRowXML   = 8 * MaxRow
)

// workbook is an XLSX file, read as far as its sheets' cells depend on it.
type workbook struct {
	parts    map[string]*zip.File // by name in lower case
	sheets   []sheetEntry
	texts    []byte // the shared strings, end to end
	textEnds []uint32
	styles   []style
	epoch    int64
}

type sheetEntry struct {
	name, part string
	hidden     bool
}

func (r *Reader) openWorkbook(file *File) error {
	content, size, err := r.keepWhole(file)
	if err != nil {
		return err
	}
	book := &workbook{parts: map[string]*zip.File{}, epoch: epoch1900}
	if err := book.open(content, size); err != nil {
		return err
	}
	entry, header, err := r.pickSheet(book)
	if err != nil {
		return err
	}
	if r.sheet, err = book.openSheet(entry); err != nil {
		return err
	}
	r.source = r.sheet
	r.epoch = book.epoch
	r.closers = append(r.closers, r.sheet)
	if r.sheet.merges, err = book.readMerges(entry); err != nil {
		return err
	}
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
	kept, err := NewScratch()
	if err != nil {
		return nil, 0, err
	}
	r.closers = append(r.closers, kept)
	size, err = io.Copy(kept, io.LimitReader(io.MultiReader(&start, file), maxWorkbook+1))
	if size > maxWorkbook {
		err = fmt.Errorf("the workbook is larger than %d MiB: save it as CSV", maxWorkbook>>20)
	}
	return kept, size, err
}

func (b *workbook) open(content io.ReaderAt, size int64) error {
	index := &rationedAt{content, maxIndex}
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
	if tooDense(int64(unzipped), size) {
		return fmt.Errorf("the workbook %w: save it as CSV", errTooDense)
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
func (b *workbook) readIndex() error {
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
			if is1904, _ := truth(attribute(e, "date1904")); is1904 {
				b.epoch = epoch1904
			}
		case "sheet":
			b.sheets = append(b.sheets, sheetEntry{attribute(e, "name"), related["#"+attribute(e, "id")], strings.HasSuffix(strings.ToLower(attribute(e, "state")), "hidden")})
		}
	})
	if err != nil || len(b.sheets) == 0 {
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
func (b *workbook) relations(from string) (map[string]string, error) {
	folder, name := path.Split(from)
	found := map[string]string{}
	return found, b.eachElement(folder+"_rels/"+name+".rels", func(e *xml.StartElement) {
		target, absolute := strings.CutPrefix(strings.ToLower(attribute(e, "Target")), "/")
		if !absolute {
			target = path.Join(folder, target)
		}
		found["#"+attribute(e, "Id")], found[path.Base(attribute(e, "Type"))] = target, target
	})
}

func (b *workbook) readTexts(name string) error {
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
func (b *workbook) text(index []byte) ([]byte, error) {
	i, err := strconv.Atoi(string(index))
	if err != nil || i < 0 || i >= len(b.textEnds) {
		return nil, damaged(fmt.Errorf("it has no text number %.20q", index))
	}
	if i == 0 {
		return b.texts[:b.textEnds[0]], nil
	}
	return b.texts[b.textEnds[i-1]:b.textEnds[i]], nil
}

// pickSheet returns the sheet that was asked for, or else the visible one with the best header.
func (r *Reader) pickSheet(book *workbook) (picked sheetEntry, best candidate, _ error) {
	var names, equals []string
	asked := strings.TrimSpace(r.options.Sheet)
	for _, entry := range book.sheets {
		names = append(names, entry.name)
		if asked == "" && entry.hidden || asked != "" && !strings.EqualFold(strings.TrimSpace(entry.name), asked) {
			continue
		}
		rows, err := book.openSheet(entry)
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
			equals = []string{entry.name}
		} else if found.known == best.known && best.known > 0 {
			equals = append(equals, entry.name)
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
	r.Sheet = picked.name
	if asked == "" {
		r.OtherSheets = slices.DeleteFunc(names, func(name string) bool { return name == picked.name })
	}
	return picked, best, nil
}

// rationedAt keeps archive/zip from holding a list of millions of parts.
type rationedAt struct {
	io.ReaderAt
	left int64
}

func (r *rationedAt) ReadAt(into []byte, offset int64) (int, error) {
	r.left -= int64(len(into))
	if r.left < 0 {
		return 0, errors.New("it has too many parts")
	}
	return r.ReaderAt.ReadAt(into, offset)
}
