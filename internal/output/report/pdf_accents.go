package report

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"
)

// The fonts lack some accented letters, Vietnamese ones above all, but have
// their parts. Such a letter is drawn as the nearest one that they have, with
// the other accents set on it.

// accent is a glyph that stands in for a combining mark. Lengths are shares of the font's size.
type accent struct {
	glyph       string
	scale, rise float64
	place       int
}

const (
	above = iota
	below
	beside
)

var accents = map[rune]accent{
	0x0300: {"`", 1, 0, above}, 0x0301: {"´", 1, 0, above}, 0x0302: {"ˆ", 1, 0, above}, 0x0303: {"˜", 1, 0, above},
	0x0304: {"¯", 1, 0, above}, 0x0306: {"˘", 1, 0, above}, 0x0307: {"˙", 1, 0, above}, 0x0308: {"¨", 1, 0, above},
	0x030C: {"ˇ", 1, 0, above}, 0x0327: {"¸", 1, 0, below}, 0x0328: {"˛", 1, 0, below},
	0x0309: {"?", 0.42, 0.55, above}, // hook
	0x031B: {"’", 0.8, 0.03, beside}, // horn
	0x0323: {".", 1, -0.22, below},
}

func hasGlyph(r rune) bool { return r < 0x10000 && glyphs()[r] }

// parts returns the letter to draw for r and the accents to set on it, or false if r cannot be built.
func parts(r rune) (letter rune, rest []accent, ok bool) {
	if hasGlyph(r) {
		return r, nil, true
	}
	pieces := []rune(norm.NFD.String(string(r)))
	letter = pieces[0]
	for _, mark := range pieces[1:] {
		if whole := []rune(norm.NFC.String(string([]rune{letter, mark}))); len(whole) == 1 && hasGlyph(whole[0]) {
			letter = whole[0]
		} else if a, known := accents[mark]; known {
			rest = append(rest, a)
		} else {
			return r, nil, false
		}
	}
	return letter, rest, r < 0x10000 && hasGlyph(letter)
}

// letters returns printable text without the accents that are set separately.
func letters(text string) string {
	return strings.Map(func(r rune) rune {
		letter, _, _ := parts(r)
		return letter
	}, text)
}

// writeAccented draws printable text from its left end, and tells readers of the file what it says, for searching and copying.
func (p *pen) writeAccented(at point, text string, s textStyle) {
	var actual strings.Builder
	for _, unit := range utf16.Encode([]rune(text)) {
		fmt.Fprintf(&actual, "%04X", unit)
	}
	p.pdf.RawWriteStr("/Span <</ActualText <FEFF" + actual.String() + ">>> BDC")
	defer p.pdf.RawWriteStr("EMC")
	for _, r := range text {
		letter, rest, _ := parts(r)
		width := p.measure(string(letter), s)
		for _, a := range rest {
			x, rise := at.x+width/2, a.rise
			if a.place != below && unicode.IsUpper(letter) {
				rise += 0.19
			}
			if a.place == beside {
				x = at.x + 0.97*width
			} else if a.place == above && norm.NFD.String(string(letter)) != string(letter) { // on top of the letter's own accent
				rise += 0.19
			}
			p.write(point{x, at.y - rise*s.size}, a.glyph, textStyle{a.scale * s.size, s.colour, s.bold}, alignMiddle)
		}
		p.write(at, string(letter), s, alignStart)
		at.x += width
	}
}
