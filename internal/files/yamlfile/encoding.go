package yamlfile

import (
	"bytes"
	"errors"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"availmon/internal/files/codepage"
)

// toUTF8 tells the encoding from the first bytes (YAML 1.2, 5.2). A byte
// that is not UTF-8 is taken as Windows-1252 where that is likely.
func toUTF8(raw []byte) ([]byte, *fault) {
	var from encoding.Encoding
	switch head := string(raw[:min(4, len(raw))]) + "    "; {
	case head[:4] == "\xff\xfe\x00\x00" || head[1:4] == "\x00\x00\x00":
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head[:2] == "\x00\x00":
		from = utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case head[:2] == "\xff\xfe" || head[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case head[:2] == "\xfe\xff" || head[0] == 0:
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	default:
		return fromBytes(bytes.TrimPrefix(raw, []byte("\ufeff")))
	}
	text, _ := from.NewDecoder().Bytes(raw) // these decoders replace what they cannot read
	return text, nil
}

func fromBytes(raw []byte) ([]byte, *fault) {
	text := make([]byte, 0, len(raw))
	number := 0
	for line := range bytes.Lines(raw) {
		decoded, likely := codepage.Decode(line)
		number++
		if !likely {
			return nil, &fault{number, errors.New("the text is neither UTF-8 nor likely Windows-1252; save the file as UTF-8")}
		}
		text = append(text, decoded...)
	}
	return text, nil
}
