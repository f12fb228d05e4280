package layout

import (
	"bytes"

	"codeberg.org/go-pdf/fpdf"
)

// The box that the logo is fitted into, in points.
const logoWidth, logoHeight = 170.0, 44.0

func (w *pdfWriter) masthead(m Masthead) {
	w.newPage()
	w.pdf.Bookmark(w.printable(m.Title), 0, 0)
	w.letterhead(m)

	title := textStyle{20, ColourAccent, true}
	window := textStyle{13, ColourInk, false}
	if text := w.printable(m.Window); w.measure(m.Title, title)+w.measure(text, window)+16 < w.width() {
		w.write(Point{w.right, w.y + title.size}, text, window, AlignEnd)
		w.flow(m.Title, title, pageLeft, w.right)
	} else {
		w.flow(m.Title, title, pageLeft, w.right)
		w.flow(m.Window, window, pageLeft, w.right)
	}
	w.y += 2
	w.rule(ColourAccent, 1.5)
	w.y += 7

	x := pageLeft
	top := w.y
	page := len(w.footers)
	if m.Customer != (Party{}) {
		x = pageLeft + 0.45*w.width()
		w.flow(m.role(), textStyle{bodyStyle.size, ColourMuted, false}, pageLeft, x-12)
		w.flow(m.Customer.Name, textStyle{11, ColourInk, true}, pageLeft, x-12)
		for _, line := range m.Customer.addressLines() {
			w.flow(line, bodyStyle, pageLeft, x-12)
		}
	}
	bottom := w.y + 4
	if page == len(w.footers) {
		w.y = top
	}
	w.facts(m.Facts, bodyStyle, x, 50)
	if page == len(w.footers) {
		w.y = max(w.y, bottom)
	}
}

// letterhead puts the logo on the left, and the issuer on the right.
func (w *pdfWriter) letterhead(m Masthead) {
	if m.Logo == nil && m.Issuer == (Party{}) {
		return
	}
	bottom := w.y
	if m.Logo != nil {
		options := fpdf.ImageOptions{ImageType: "PNG"}
		if picture := w.pdf.RegisterImageOptionsReader("logo", options, bytes.NewReader(m.Logo)); picture != nil {
			scale := min(logoWidth/picture.Width(), logoHeight/picture.Height())
			w.pdf.ImageOptions("logo", pageLeft, w.y, scale*picture.Width(), scale*picture.Height(), false, options, 0, "")
			bottom += scale * picture.Height()
		}
	}
	style := textStyle{10.5, ColourInk, true}
	for _, text := range append([]string{m.Issuer.Name}, m.Issuer.addressLines()...) {
		for _, line := range w.lines(text, style, w.width()-logoWidth-20) {
			w.need(style.leading())
			w.write(Point{w.right, w.y + style.size}, line, style, AlignEnd)
			w.y += style.leading()
		}
		style = asideStyle
	}
	w.y = max(w.y, bottom) + 12
}

func (w *pdfWriter) answer(a Answer) {
	const inset = 11
	colour := VerdictColours[a.Verdict]
	headline := textStyle{12, colour, true}
	height := float64(len(w.lines(a.Headline, headline, w.width()-2*inset)))*headline.leading() + 12
	for _, line := range a.Lines {
		height += float64(len(w.lines(line, bodyStyle, w.width()-2*inset))) * bodyStyle.leading()
	}
	w.need(height)
	w.Rect(Point{pageLeft, w.y}, w.width(), height, Tint(colour, 0.08))
	w.Rect(Point{pageLeft, w.y}, 3, height, colour)
	w.y += 5
	w.flow(a.Headline, headline, pageLeft+inset, w.right-inset)
	w.y++
	for _, line := range a.Lines {
		w.flow(line, bodyStyle, pageLeft+inset, w.right-inset)
	}
	w.y += 11
}

func (w *pdfWriter) tiles(row Tiles) {
	const between, height, inset = 6, 46, 8
	w.need(height + 6)
	width := (w.width()+between)/float64(len(row)) - between
	for i, t := range row {
		x := pageLeft + float64(i)*(width+between)
		value := textStyle{14, ColourInk, true}
		top := w.y
		if colour, ok := VerdictColours[t.Tone]; ok {
			value.colour = colour
		}
		if t.Caption == "" {
			value.size = 17
			top -= 4
		}
		value.size *= min(1, (width-2*inset)/w.measure(t.Value, value)) // a range is long
		w.Rect(Point{x, w.y}, width, height, "#f3f5f8")
		w.write(Point{x + inset, top + 12}, t.Caption, smallStyle, AlignStart)
		w.write(Point{x + inset, top + 28}, t.Value, value, AlignStart)
		w.write(Point{x + inset, top + 39}, w.printable(t.Detail), smallStyle, AlignStart)
	}
	w.y += height + 6
}
