// Package codepage reads text that was saved as UTF-8, as Windows-1252 or as a
// mix of the two, and notices when it is probably in some other code page.
package codepage

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Decode takes each byte that is not UTF-8 as Windows-1252, and says whether
// that is likely. Western words do not have three accented letters in a row;
// words in other code pages nearly always do.
func Decode(raw []byte) (text string, likely bool) {
	if utf8.Valid(raw) {
		return string(raw), true
	}
	var decoded strings.Builder
	likely = true
	for run := 0; len(raw) > 0; {
		c, size := utf8.DecodeRune(raw)
		run++
		if raw[0] < utf8.RuneSelf || raw[0] == 0xa0 {
			run = 0
		}
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(raw[0])
			likely = likely && run < 3 && c != utf8.RuneError && c != 'ƒ' && !unicode.IsControl(c)
		}
		decoded.WriteRune(c)
		raw = raw[size:]
	}
	return decoded.String(), likely
}
