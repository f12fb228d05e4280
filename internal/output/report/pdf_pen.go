package report

import (
	"strconv"
	"sync"

	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/norm"
)

const fontFamily = "go"

// glyphs says which characters the fonts can draw. fpdf takes none beyond the first plane.
var glyphs = sync.OnceValue(func() *[0x10000]bool {
	var has [0x10000]bool
	var buffer sfnt.Buffer
	font, _ := sfnt.Parse(goregular.TTF) // it is part of the program
	for r := ' '; r < 0xFFFF; r++ {
		index, err := font.GlyphIndex(&buffer, r)
		has[r] = err == nil && index != 0
	}
	return &has
})

// textStyle is how a piece of text is set.
type textStyle struct {
	size   float64
	colour string
	bold   bool
}

func (s textStyle) leading() float64 { return 1.32 * s.size }

// pen draws text and shapes on the current page, in points.
type pen struct {
	pdf         *fpdf.Fpdf
	style       textStyle
	substituted bool // some character had no glyph
}

func newPen() pen {
	pdf := fpdf.New("P", "pt", "A4", "")
	pdf.SetAutoPageBreak(false, 0)
	pdf.SetCatalogSort(true)
	// fpdf writes into the bytes that it is given, which reports made at once would share.
	pdf.AddUTF8FontFromBytes(fontFamily, "", append([]byte(nil), goregular.TTF...))
	pdf.AddUTF8FontFromBytes(fontFamily, "B", append([]byte(nil), gobold.TTF...))
	return pen{pdf: pdf}
}

// printable composes accents, and writes a character that cannot be drawn as its code point.
func (p *pen) printable(text string) string {
	text = norm.NFC.String(plain(text))
	shown := substitute(text, func(r rune) bool {
		_, _, ok := parts(r)
		return ok
	})
	p.substituted = p.substituted || len(shown) > len(text)
	return shown
}

func rgb(colour string) (r, g, b int) {
	value, _ := strconv.ParseInt(colour[1:], 16, 32) // colours are this package's constants
	return int(value >> 16), int(value >> 8 & 0xFF), int(value & 0xFF)
}

func (p *pen) use(s textStyle) {
	if s.size != p.style.size || s.bold != p.style.bold {
		weight := ""
		if s.bold {
			weight = "B"
		}
		p.pdf.SetFont(fontFamily, weight, s.size)
	}
	if s.colour != p.style.colour {
		p.pdf.SetTextColor(rgb(s.colour))
	}
	p.style = s
}

// measure and write take printable text.
func (p *pen) measure(text string, s textStyle) float64 {
	p.use(s)
	return p.pdf.GetStringWidth(letters(text))
}

func (p *pen) write(at point, text string, s textStyle, a align) {
	at.x -= float64(a) * p.measure(text, s)
	if letters(text) != text {
		p.writeAccented(at, text, s)
	} else if text != "" {
		p.pdf.Text(at.x, at.y, text)
	}
}

// lines returns raw text as printable lines of at most this width.
func (p *pen) lines(text string, s textStyle, width float64) []string {
	return wrap(p.printable(text), width+0.01, func(part string) float64 { return p.measure(part, s) })
}

func (p *pen) label(at point, text string, a align, colour string, bold bool) {
	style := textStyle{chartFont, colour, bold}
	if bold {
		style.size = 8
	}
	p.write(at, p.printable(text), style, a)
}

func (p *pen) rect(at point, width, height float64, colour string) {
	p.pdf.SetFillColor(rgb(colour))
	p.pdf.Rect(at.x, at.y, width, height, "F")
}

func (p *pen) line(points []point, colour string, thickness float64, dashed bool) {
	p.pdf.SetDrawColor(rgb(colour))
	p.pdf.SetLineWidth(thickness)
	if dashed {
		p.pdf.SetDashPattern([]float64{3, 2}, 0)
		defer p.pdf.SetDashPattern(nil, 0)
	}
	p.pdf.MoveTo(points[0].x, points[0].y)
	for _, next := range points[1:] {
		p.pdf.LineTo(next.x, next.y)
	}
	p.pdf.DrawPath("D")
}
