package wire

import "unicode/utf8"

// The scanner reads the usual record, a flat object on one line with no escapes,
// in place and without allocating. It gives up on anything else, which
// encoding/json then reads.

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
	if end := b.shape.match(text); ends(end) {
		b.Indications = append(b.Indications, b.shape.last)
		return end
	}
	var f fields
	end := scanObject(text, &f)
	if !ends(end) {
		return 0
	}
	if b.take(&f) && end+1 < len(text) {
		b.shape.learn(text[:end], &f, &b.Indications[len(b.Indications)-1])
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
func scanObject(text []byte, f *fields) int {
	if len(text) == 0 || text[0] != '{' {
		return 0
	}
	for i := 0; ; {
		var c byte
		c, i = next(text, i+1)
		if c != '"' {
			return 0
		}
		end := scanString(text, i)
		if end == 0 {
			return 0
		}
		field := fieldIndex(text[i+1 : end-1])
		c, i = next(text, end)
		if c != ':' {
			return 0
		}
		c, i = next(text, i+1)
		switch c {
		case '"':
			end = scanString(text, i)
		case 't':
			end = scanWord(text, i, "true")
		case 'f':
			end = scanWord(text, i, "false")
		default:
			end = scanNumber(text, i)
		}
		if end == 0 {
			return 0
		}
		f[field] = text[i:end]
		c, i = next(text, end)
		if c == '}' {
			return i + 1
		} else if c != ',' {
			return 0
		}
	}
}

func scanString(text []byte, i int) int {
	for i++; i < len(text); {
		switch c := text[i]; {
		case plainByte[c]:
			i++
		case c == '"':
			return i + 1
		default:
			_, size := utf8.DecodeRune(text[i:])
			if size == 1 {
				return 0
			}
			i += size
		}
	}
	return 0
}

func scanWord(text []byte, i int, word string) int {
	if end := i + len(word); end <= len(text) && string(text[i:end]) == word {
		return end
	}
	return 0
}

// scanNumber reads a decimal without an exponent.
func scanNumber(text []byte, i int) int {
	if i < len(text) && text[i] == '-' {
		i++
	}
	end := scanDigits(text, i)
	if end == 0 || text[i] == '0' && end > i+1 {
		return 0
	}
	if end < len(text) && text[end] == '.' {
		return scanDigits(text, end+1)
	}
	return end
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
