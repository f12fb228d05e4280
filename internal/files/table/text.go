package table

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/codepage"
)

// Cell returns a cell's bytes without the spaces around them, valid until the
// next row. It is empty for column -1, and past the end of a short row.
func (r *Reader) Cell(column int) []byte {
	cell := r.row.cell(column)
	if n := len(cell); n == 0 || cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!' {
		return cell // as trim would, without the call
	}
	return trim(cell)
}

func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' <= '~'-'!' && cell[n-1]-'!' <= '~'-'!' {
		return cell
	}
	return bytes.TrimFunc(cell, invisible)
}

func invisible(c rune) bool { return unicode.IsSpace(c) || c == 0 || c == '\ufeff' || c == '\u200b' }

// Text returns a cell as UTF-8 in composed form.
func (r *Reader) Text(column int) (string, error) {
	text, ok := decode(r.Cell(column))
	if !ok {
		return "", r.Errorf(column, "the encoding %w: %.40q is neither UTF-8 nor likely Windows-1252; %s", ErrAmbiguous, r.Cell(column),
			r.advise("name it with --encoding, such as windows-1251 or gbk", "save the file as UTF-8"))
	}
	return text, nil
}

func decode(cell []byte) (text string, likely bool) {
	text, likely = codepage.Decode(cell)
	return norm.NFC.String(strings.TrimFunc(text, invisible)), likely
}

// plain returns a keyword, number or time in lower case, with full-width
// letters, typographic minus signs and no-break spaces made ordinary.
func plain(cell []byte) string {
	if !slices.ContainsFunc(cell, func(c byte) bool { return c >= utf8.RuneSelf }) {
		return strings.ToLower(string(trim(cell)))
	}
	text, _ := decode(cell)
	return strings.ReplaceAll(strings.ToLower(norm.NFKC.String(text)), "\u2212", "-")
}

// Blank says whether a cell is empty, or holds one of the ways to write "no value".
func (r *Reader) Blank(column int) bool { return blank(r.Cell(column)) }

func blank(cell []byte) bool {
	if len(cell) == 0 {
		return true
	}
	if last := cell[len(cell)-1]; last-'0' <= 9 || last|0x20 == 'e' && len(cell) > 3 && cell[0]|0x20 != 'n' {
		return false // a number, true or false
	}
	switch plain(cell) {
	case "", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none", `\n`, "nil", "<nil>", "undefined", "no data", "n.a.", "#nv":
		return true
	}
	return false
}

// Bool reads true or false, yes or no, 1 or 0.
func (r *Reader) Bool(column int) (bool, error) {
	cell := r.Cell(column)
	if value, ok := truth(string(cell)); ok {
		return value, nil
	}
	if value, ok := truth(plain(cell)); ok {
		return value, nil
	}
	return false, r.Errorf(column, "%.40q is not true or false, yes or no, 1 or 0", cell)
}

// Truth reads a word as Bool does a cell.
func Truth(word string) (value, ok bool) { return truth(plain([]byte(word))) }

// truth also knows the words that spreadsheets write in German, French, Spanish and Italian.
func truth(text string) (value, ok bool) {
	switch text {
	case "0", "false", "False", "FALSE", "no", "n", "f", "0.0", "0,0", "00", "nein", "non", "falsch", "faux", "falso":
		return false, true
	case "1", "true", "True", "TRUE", "yes", "y", "t", "1.0", "1,0", "01", "ja", "oui", "si", "sí", "wahr", "vrai", "verdadero", "vero":
		return true, true
	}
	return false, false
}
