package wire

import (
	"unicode/utf16"
	"unicode/utf8"

	"availmon/statemachine"
)

// The scanner reads the usual record, an object on one line, in place and without
// allocating. It gives up on anything else, which encoding/json then reads.

// plainByte marks the ASCII bytes that stand for themselves in a JSON string.
var plainByte = func() (table [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		table[c] = c != '"' && c != '\\'
	}
	return table
}()

func skipBlank(text []byte, i int) int {
	for i < len(text) && (text[i] == '\n' || text[i] == ' ' || text[i] == '\r' || text[i] == '\t') {
		i++
	}
	return i
}

// next returns the first byte from i on that is not a space, and its index. At the end it returns zero.
func next(text []byte, i int) (byte, int) {
	for ; i < len(text); i++ {
		if c := text[i]; c > ' ' || c != ' ' && c != '\t' && c != '\r' {
			return c, i
		}
	}
	return 0, i
}

// scanRecord takes the object with which the text begins and returns its length, or zero.
// A record that is alone on its line must be followed by nothing else there.
func (b *Batch) scanRecord(text []byte, alone bool) int {
	ends := func(end int) bool {
		c, i := next(text, end)
		return end > 0 && (!alone || i == len(text) || c == '\n')
	}
	if end := b.matchShape(text); ends(end) {
		b.Indications = append(b.Indications, b.shape.last)
		b.shape.misses = 0
		return end
	}
	if b.inBins {
		var in Indication
		var bin statemachine.Bin
		if end := scanOwnBin(text, &in, &bin); ends(end) {
			b.bins = append(b.bins, bin)
			in.bin = &b.bins[len(b.bins)-1]
			b.Indications = append(b.Indications, in)
			b.shape.known = false
			return end
		}
	}
	var f fields
	var holes holeSpans
	end := b.scanObject(text, &f, &holes)
	if !ends(end) {
		return 0
	}
	b.inBins = f[fieldUAS] != nil
	if b.take(&f) && end+1 < len(text) && b.shape.worthLearning() {
		b.shape.learn(text[:end], &holes, &b.Indications[len(b.Indications)-1])
	}
	return end
}

// scanArray takes the records of an array that is the whole text, or reports false.
func (b *Batch) scanArray(text []byte) bool {
	for {
		text = text[skipBlank(text, 1):] // past the bracket or the comma
		end := b.scanRecord(text, false)
		if end == 0 {
			return false
		}
		text = text[skipBlank(text, end):]
		if len(text) == 0 || text[0] != ',' {
			return len(text) > 0 && text[0] == ']' && skipBlank(text, 1) == len(text)
		}
	}
}

// scanObject returns the length of the object with which the text begins, or zero.
func (b *Batch) scanObject(text []byte, f *fields, holes *holeSpans) int {
	if len(text) == 0 || text[0] != '{' {
		return 0
	}
	for i := 0; ; {
		var c byte
		c, i = next(text, i+1)
		if c != '"' {
			return 0
		}
		key, end := b.scanText(text, i)
		if end == 0 {
			return 0
		}
		field := fieldIndex(key[1 : len(key)-1])
		c, i = next(text, end)
		if c != ':' {
			return 0
		}
		c, i = next(text, i+1)
		if c == '"' && field != fieldCount {
			f[field], end = b.scanText(text, i)
		} else {
			end = scanValue(text, i, 0)
			f[field] = text[i:max(end, i)]
			if c == 'n' {
				f[field] = nil
			}
		}
		if end == 0 {
			return 0
		}
		if field < len(holes) {
			holes[field].start = i
			holes[field].end = end
		}
		c, i = next(text, end)
		if c == '}' {
			return i + 1
		} else if c != ',' {
			return 0
		}
	}
}

// maxDepth is how deeply nested a value the scanner passes over.
const maxDepth = 16

// scanValue returns the end of the JSON value at i, or zero.
func scanValue(text []byte, i, depth int) int {
	if i >= len(text) {
		return 0
	}
	switch text[i] {
	case '"':
		end, _ := scanString(text, i)
		return end
	case 't':
		return scanWord(text, i, "true")
	case 'f':
		return scanWord(text, i, "false")
	case 'n':
		return scanWord(text, i, "null")
	case '{':
		return scanNested(text, i, depth, '}')
	case '[':
		return scanNested(text, i, depth, ']')
	}
	return scanNumber(text, i)
}

// scanNested returns the end of the object or array at i, or zero.
func scanNested(text []byte, i, depth int, closing byte) int {
	c, i := next(text, i+1)
	if c == closing {
		return i + 1
	}
	for depth < maxDepth {
		if closing == '}' {
			i = scanKey(text, i)
			if i == 0 {
				return 0
			}
		}
		end := scanValue(text, i, depth+1)
		if end == 0 {
			return 0
		}
		c, i = next(text, end)
		if c == closing {
			return i + 1
		} else if c != ',' {
			return 0
		}
		_, i = next(text, i+1)
	}
	return 0
}

// scanKey passes over a key and its colon, and returns the start of the value, or zero.
func scanKey(text []byte, i int) int {
	if i >= len(text) || text[i] != '"' {
		return 0
	}
	end, _ := scanString(text, i)
	c, i := next(text, end)
	if end == 0 || c != ':' {
		return 0
	}
	_, i = next(text, i+1)
	return i
}

// scanText returns the string at i, in its quotes but unescaped, and its end or zero.
func (b *Batch) scanText(text []byte, i int) (quoted []byte, end int) {
	end, escaped := scanString(text, i)
	if !escaped {
		return text[i:max(end, i)], end
	}
	from := len(b.unescaped)
	for i < end {
		if text[i] != '\\' {
			b.unescaped = append(b.unescaped, text[i])
			i++
			continue
		}
		r, size := scanEscape(text[i:])
		b.unescaped = utf8.AppendRune(b.unescaped, r)
		i += size
	}
	return b.unescaped[from:], end
}

// scanString returns the end of the string at i, or zero, and whether it has an escape.
func scanString(text []byte, i int) (end int, escaped bool) {
	for i++; i < len(text); {
		var size int
		switch c := text[i]; {
		case plainByte[c]:
			i++
			continue
		case c == '"':
			return i + 1, escaped
		case c == '\\':
			_, size = scanEscape(text[i:])
			escaped = true
		default:
			_, size = utf8.DecodeRune(text[i:])
		}
		if size < 2 {
			break
		}
		i += size
	}
	return 0, false
}

// shortEscapes has the character that each letter after a backslash stands for.
var shortEscapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// scanEscape reads the escape with which the text begins. Its size is zero for a bad one, and for half a surrogate pair.
func scanEscape(text []byte) (r rune, size int) {
	if len(text) > 1 && shortEscapes[text[1]] != 0 {
		return rune(shortEscapes[text[1]]), 2
	}
	const unitSize = len(`\u0000`)
	r = codeUnit(text)
	if r < 0 {
		return 0, 0
	}
	if !utf16.IsSurrogate(r) {
		return r, unitSize
	}
	r = utf16.DecodeRune(r, codeUnit(text[unitSize:]))
	if r == utf8.RuneError {
		return 0, 0
	}
	return r, 2 * unitSize
}

// codeUnit reads an escape such as \u00e9, or returns -1.
func codeUnit(text []byte) (r rune) {
	if len(text) < 6 || text[0] != '\\' || text[1] != 'u' {
		return -1
	}
	for _, c := range text[2:6] {
		switch lower := c | 0x20; {
		case c >= '0' && c <= '9':
			r = r<<4 | rune(c-'0')
		case lower >= 'a' && lower <= 'f':
			r = r<<4 | rune(lower-'a'+10)
		default:
			return -1
		}
	}
	return r
}

func scanWord(text []byte, i int, word string) int {
	if end := i + len(word); end <= len(text) && string(text[i:end]) == word {
		return end
	}
	return 0
}

func scanNumber(text []byte, i int) int {
	if i < len(text) && text[i] == '-' {
		i++
	}
	end := scanDigits(text, i)
	if end == 0 || text[i] == '0' && end > i+1 {
		return 0
	}
	if end < len(text) && text[end] == '.' {
		end = scanDigits(text, end+1)
	}
	if end == 0 || end+1 >= len(text) || text[end]|0x20 != 'e' {
		return end
	}
	if text[end+1] == '+' || text[end+1] == '-' {
		end++
	}
	return scanDigits(text, end+1)
}

func scanDigits(text []byte, i int) int {
	end := i
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	if end == i {
		return 0
	}
	return end
}
