package layout

import (
	"bytes"
	"iter"
	"strconv"
	"strings"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"

	"availmon/internal/output/words"
)

// The families: the built-in one, and the user's for what that lacks.
const (
	ownFamily   = "sans"
	otherFamily = "other"
)

// glyphsOf says which characters a font can draw. fpdf takes none beyond the
// first plane, and would set a script that runs from the right backwards.
func glyphsOf(ttf []byte) *[0x10000]bool {
	var has [0x10000]bool
	var buffer sfnt.Buffer
	font, err := sfnt.Parse(ttf)
	for r := ' '; err == nil && r < 0xFFFF; r++ {
		if index, _ := font.GlyphIndex(&buffer, r); index != 0 {
			properties, _ := bidi.LookupRune(r)
			has[r] = properties.Class() != bidi.R && properties.Class() != bidi.AL
		}
	}
	return &has
}

var ownGlyphs = sync.OnceValue(func() *[0x10000]bool { return glyphsOf(liberationsansregular.TTF) })

func isOwn(r rune) bool { return r < 0x10000 && ownGlyphs()[r] }

// textStyle is how a piece of text is set.
type textStyle struct {
	size   float64
	colour string
	bold   bool
}

func (s textStyle) leading() float64 { return 1.28 * s.size }

// pen draws text and shapes on the current page, in points.
type pen struct {
	pdf         *fpdf.Fpdf
	style       textStyle
	family      string
	other       []byte         // the user's font, or nil
	otherGlyphs *[0x10000]bool // nil until some text needs that font
	substituted bool           // some character had no glyph
}

// spareFile holds the next document's empty file. Loading the fonts is a quarter
// of the work on a short PDF, so another core does it while the one before is set.
var spareFile = make(chan chan *fpdf.Fpdf, 1)

func newPen(other []byte) pen {
	var ready chan *fpdf.Fpdf
	select {
	case ready = <-spareFile:
	default:
	}
	next := make(chan *fpdf.Fpdf, 1)
	select {
	case spareFile <- next:
		go func() { next <- emptyFile() }()
	default: // a document made at the same time has seen to it
	}
	if ready == nil {
		return pen{pdf: emptyFile(), other: other}
	}
	return pen{pdf: <-ready, other: other}
}

func emptyFile() *fpdf.Fpdf {
	pdf := fpdf.New("P", "pt", "A4", "")
	pdf.SetAutoPageBreak(false, 0)
	pdf.SetCatalogSort(true)
	// fpdf writes into the bytes that it is given, which reports made at once would share.
	pdf.AddUTF8FontFromBytes(ownFamily, "", bytes.Clone(liberationsansregular.TTF))
	pdf.AddUTF8FontFromBytes(ownFamily, "B", bytes.Clone(liberationsansbold.TTF))
	return pdf
}

func (p *pen) draws(r rune) bool {
	if isOwn(r) || r >= 0x10000 || p.other == nil {
		return isOwn(r)
	}
	if p.otherGlyphs == nil {
		p.otherGlyphs = glyphsOf(p.other)
		p.pdf.AddUTF8FontFromBytes(otherFamily, "", bytes.Clone(p.other))
	}
	return p.otherGlyphs[r]
}

// printable writes a character that cannot be drawn as its code point.
func (p *pen) printable(text string) string {
	text = norm.NFC.String(words.Plain(text))
	shown := words.Substitute(text, p.draws)
	p.substituted = p.substituted || len(shown) > len(text)
	return shown
}

func rgb(colour string) (r, g, b int) {
	value, _ := strconv.ParseInt(colour[1:], 16, 32) // colours are this package's constants
	return int(value >> 16), int(value >> 8 & 0xFF), int(value & 0xFF)
}

func (p *pen) use(family string, s textStyle) {
	if family != p.family || s.size != p.style.size || s.bold != p.style.bold {
		weight := ""
		if s.bold && family == ownFamily {
			weight = "B"
		}
		p.pdf.SetFont(family, weight, s.size)
	}
	if s.colour != p.style.colour {
		p.pdf.SetTextColor(rgb(s.colour))
	}
	p.family = family
	p.style = s
}

// runs yields the parts of printable text that are each in one font, with that font in use.
func (p *pen) runs(text string, s textStyle) iter.Seq[string] {
	return func(yield func(string) bool) {
		for own := true; text != ""; own = !own {
			end := strings.IndexFunc(text, func(r rune) bool { return isOwn(r) != own })
			if end < 0 {
				end = len(text)
			}
			if end == 0 {
				continue
			}
			if own {
				p.use(ownFamily, s)
			} else {
				p.use(otherFamily, s)
			}
			if !yield(text[:end]) {
				return
			}
			text = text[end:]
		}
	}
}

// measure and write take printable text.
func (p *pen) measure(text string, s textStyle) (width float64) {
	for run := range p.runs(text, s) {
		width += p.pdf.GetStringWidth(run)
	}
	return width
}

func (p *pen) write(at Point, text string, s textStyle, a Align) {
	if a != AlignStart {
		at.X -= float64(a) * p.measure(text, s)
	}
	for run := range p.runs(text, s) {
		p.pdf.Text(at.X, at.Y, run)
		at.X += p.pdf.GetStringWidth(run)
	}
}

// lines returns raw text as printable lines of at most this width.
func (p *pen) lines(text string, s textStyle, width float64) []string {
	return Wrap(p.printable(text), width+0.01, func(part string) float64 { return p.measure(part, s) })
}

func (p *pen) Label(at Point, text string, a Align, colour string, bold bool) {
	style := textStyle{chartFont, colour, bold}
	if bold {
		style.size = 8
	}
	p.write(at, p.printable(text), style, a)
}

func (p *pen) Rect(at Point, width, height float64, colour string) {
	p.pdf.SetFillColor(rgb(colour))
	p.pdf.Rect(at.X, at.Y, width, height, "F")
}

func (p *pen) Line(points []Point, colour string, thickness float64, dashed bool) {
	p.pdf.SetDrawColor(rgb(colour))
	p.pdf.SetLineWidth(thickness)
	if dashed {
		p.pdf.SetDashPattern([]float64{3, 2}, 0)
		defer p.pdf.SetDashPattern(nil, 0)
	}
	p.pdf.MoveTo(points[0].X, points[0].Y)
	for _, next := range points[1:] {
		p.pdf.LineTo(next.X, next.Y)
	}
	p.pdf.DrawPath("D")
}
