package layout

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Wrap breaks text into lines that measure no more than limit: at spaces, after the dash of a range, and inside a word that is longer than a line.
func Wrap(text string, limit float64, measure func(string) float64) (lines []string) {
	if measure(text) <= limit {
		return []string{text}
	}
	start := 0
	space := 0
	used := 0.0
	for i, r := range text {
		size := measure(string(r))
		if r == ' ' && !strings.HasPrefix(text[i:], " %") { // a percentage stays whole
			space = i + 1
		} else if used+size > limit && i > start {
			end := i
			if space > start {
				end = space
			}
			lines = append(lines, strings.TrimRight(text[start:end], " "))
			start = end
			used = measure(text[end:i])
		}
		used += size
		if r == rangeDash {
			space = i + utf8.RuneLen(r)
		}
	}
	return append(lines, text[start:])
}

// CellsWide returns the columns that text takes on a terminal.
func CellsWide(text string) (cells int) {
	for _, r := range text {
		if r < 0x300 {
			cells++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			cells += 2
		} else if !unicode.In(r, unicode.Mn, unicode.Cf) {
			cells++
		}
	}
	return cells
}

const rangeDash = '–'

// unbroken returns the parts of a text that Wrap keeps whole where a line is wide enough.
func unbroken(text string) []string {
	text = strings.ReplaceAll(text, " %", "\u00a0%")
	text = strings.ReplaceAll(text, string(rangeDash), string(rangeDash)+" ")
	return strings.Split(text, " ")
}
