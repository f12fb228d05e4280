package grid

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/codepage"
)

// Trim removes the spaces and invisible marks around a cell.
func Trim(cell []byte) []byte {
	if isTrimmed(cell) {
		return cell
	}
	return bytes.TrimFunc(cell, invisible)
}

// isTrimmed is the quick test for the usual cell, which begins and ends with printable ASCII.
func isTrimmed(cell []byte) bool {
	n := len(cell)
	return n == 0 || cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!'
}

func invisible(c rune) bool { return unicode.IsSpace(c) || c == 0 || c == '\ufeff' || c == '\u200b' }

// Decode returns a cell as UTF-8 in composed form, and whether its encoding was likely guessed right.
func Decode(cell []byte) (text string, likely bool) {
	text, likely = codepage.Decode(cell)
	return norm.NFC.String(strings.TrimFunc(text, invisible)), likely
}

// Plain returns a keyword, number or time in lower case, with full-width
// letters, typographic minus signs and no-break spaces made ordinary.
func Plain(cell []byte) string {
	if !slices.ContainsFunc(cell, func(c byte) bool { return c >= utf8.RuneSelf }) {
		return strings.ToLower(string(Trim(cell)))
	}
	text, _ := Decode(cell)
	return strings.ReplaceAll(strings.ToLower(norm.NFKC.String(text)), "\u2212", "-")
}

// Blank says whether a trimmed cell is empty, or holds one of the ways to write "no value".
func Blank(cell []byte) bool {
	if len(cell) == 0 {
		return true
	}
	if last := cell[len(cell)-1]; last-'0' <= 9 || last|0x20 == 'e' && len(cell) > 3 && cell[0]|0x20 != 'n' {
		return false // a number, true or false
	}
	switch Plain(cell) {
	case "", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", `\n`, "nil", "<nil>", "undefined", "no data", "n.a.", "#nv":
		return true
	}
	return false
}

// Truth reads true or false, yes or no, 1 or 0.
// It also knows the words that spreadsheets write in German, French, Spanish and Italian.
func Truth(text string) (value, ok bool) {
	switch text {
	case "0", "false", "False", "FALSE", "no", "n", "f", "0.0", "0,0", "00", "nein", "non", "falsch", "faux", "falso":
		return false, true
	case "1", "true", "True", "TRUE", "yes", "y", "t", "1.0", "1,0", "01", "ja", "oui", "si", "sí", "wahr", "vrai", "verdadero", "vero":
		return true, true
	}
	return false, false
}
