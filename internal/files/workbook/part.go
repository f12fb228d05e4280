package workbook

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"availmon/internal/files/grid"
)

// part is one XML file of a workbook. The decoder holds each token whole, so the bytes that it may read for one element are limited.
type part struct {
	*xml.Decoder
	file        io.Reader // as UTF-8
	closer      io.Closer
	limit, left int64
}

func (b *Book) openPart(name string, limit int64) (*part, error) {
	if b.parts[name] == nil {
		return nil, damaged(fmt.Errorf("it lacks the part %.80q", name))
	}
	file, err := b.parts[name].Open()
	if err != nil {
		return nil, damaged(err)
	}
	p := &part{file: transform.NewReader(file, unicode.BOMOverride(transform.Nop)), closer: file, limit: limit, left: limit}
	p.Decoder = xml.NewDecoder(p)
	p.CharsetReader = func(name string, decoded io.Reader) (io.Reader, error) {
		if !strings.HasPrefix(strings.ToLower(name), "utf-16") {
			return nil, errors.New("a workbook has only UTF-8 and UTF-16")
		}
		return decoded, nil
	}
	return p, nil
}

var errLongRow = fmt.Errorf("a row or a cell of the workbook is longer than %d MiB", grid.MaxRow>>20)

func (p *part) Read(into []byte) (int, error) {
	if p.left < 0 {
		return 0, errLongRow
	}
	n, err := p.file.Read(into)
	p.left -= int64(n)
	return n, err
}

func (p *part) Close() error { return p.closer.Close() }

// token returns io.EOF at the part's end.
func (p *part) token() (xml.Token, error) {
	token, err := p.RawToken()
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, errLongRow) {
		err = damaged(err)
	}
	return token, err
}

// innerToken returns a token of an element that has yet to end.
func (p *part) innerToken() (xml.Token, error) {
	token, err := p.token()
	if errors.Is(err, io.EOF) {
		err = damaged(errors.New("a part of it is cut short"))
	}
	return token, err
}

// nextStart moves past the next start of an element, and renews the limit. At the end of the parent it returns io.EOF.
func (p *part) nextStart(name, parent string) (xml.StartElement, error) {
	for {
		p.left = p.limit
		token, err := p.innerToken()
		if start, ok := token.(xml.StartElement); err != nil || ok && start.Name.Local == name {
			return start, err
		} else if end, ok := token.(xml.EndElement); ok && end.Name.Local == parent {
			return start, io.EOF
		}
	}
}

var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// appendText appends the text up to the end of an element, without its phonetic guides.
func (p *part) appendText(to []byte, element string) ([]byte, error) {
	for inText, phonetic := element == "v", false; ; {
		token, err := p.innerToken()
		if err != nil {
			return to, err
		}
		switch t := token.(type) {
		case xml.StartElement:
			inText = t.Name.Local == "t"
			phonetic = phonetic || t.Name.Local == "rPh"
		case xml.EndElement:
			if t.Name.Local == element {
				return to, nil
			}
			inText = false
			phonetic = phonetic && t.Name.Local != "rPh"
		case xml.CharData:
			if !inText || phonetic {
				continue
			}
			if bytes.Contains(t, []byte("_x")) {
				t = escaped.ReplaceAllFunc(t, func(code []byte) []byte {
					c, _ := strconv.ParseUint(string(code[2:6]), 16, 16)
					return []byte(string(rune(c)))
				})
			}
			to = append(to, t...)
		}
	}
}

func (b *Book) eachElement(name string, visit func(*xml.StartElement)) error {
	if file := b.parts[name]; file != nil && file.UncompressedSize64 > maxIndex {
		return fmt.Errorf("the workbook's part %.80q is larger than %d MiB: save it as CSV", name, maxIndex>>20)
	}
	p, err := b.openPart(name, maxIndex)
	if err != nil {
		return err
	}
	defer p.Close()
	for {
		token, err := p.token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if start, ok := token.(xml.StartElement); ok {
			visit(&start)
		}
	}
}

func attribute(e *xml.StartElement, name string) string {
	for i := range e.Attr {
		if e.Attr[i].Name.Local == name {
			return e.Attr[i].Value
		}
	}
	return ""
}

func damaged(cause error) error { return fmt.Errorf("the workbook is damaged: %w", cause) }

// atoi reads a number in an attribute; anything else is 0.
func atoi(digits string) int {
	number, _ := strconv.Atoi(digits)
	return number
}
