package table

import (
	"bufio"
	"bytes"
)

// ScanLines is bufio.ScanLines, but takes CR alone as a line's end too.
func ScanLines(data []byte, ended bool) (size int, line []byte, err error) {
	at := bytes.IndexAny(data, "\r\n")
	if at >= 0 && at+1 < len(data) && data[at] == '\r' && data[at+1] != '\n' {
		return at + 1, data[:at], nil
	}
	return bufio.ScanLines(data, ended)
}

// lineEndOf returns CR if most lines of a text end in that alone, and otherwise LF.
func lineEndOf(text []byte) byte {
	if bytes.Count(text, []byte("\r")) > 2*bytes.Count(text, []byte("\n")) {
		return '\r'
	}
	return '\n'
}
