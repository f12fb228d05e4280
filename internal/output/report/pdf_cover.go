package report

import (
	"bytes"

	"codeberg.org/go-pdf/fpdf"
)

// The box that the logo is fitted into, in points.
const logoWidth, logoHeight = 170.0, 44.0

func (w *pdfWriter) masthead(m masthead) {
	w.newPage()
	w.pdf.Bookmark(w.printable(m.title), 0, 0)
	w.letterhead(m)

	title := textStyle{20, colourAccent, true}
	window := textStyle{13, colourInk, false}
	if text := w.printable(m.window); w.measure(m.title, title)+w.measure(text, window)+16 < w.width() {
		w.write(point{w.right, w.y + title.size}, text, window, alignEnd)
		w.flow(m.title, title, pageLeft, w.right)
	} else {
		w.flow(m.title, title, pageLeft, w.right)
		w.flow(m.window, window, pageLeft, w.right)
	}
	w.y += 2
	w.rule(colourAccent, 1.5)
	w.y += 7

	x := pageLeft
	top := w.y
	page := len(w.footers)
	if m.customer != (Party{}) {
		x = pageLeft + 0.45*w.width()
		w.flow("Customer", textStyle{bodyStyle.size, colourMuted, false}, pageLeft, x-12)
		w.flow(m.customer.Name, textStyle{11, colourInk, true}, pageLeft, x-12)
		for _, line := range m.customer.addressLines() {
			w.flow(line, bodyStyle, pageLeft, x-12)
		}
	}
	bottom := w.y + 4
	if page == len(w.footers) {
		w.y = top
	}
	w.facts(m.facts, bodyStyle, x, 50)
	if page == len(w.footers) {
		w.y = max(w.y, bottom)
	}
}

// letterhead puts the logo on the left, and the issuer on the right.
func (w *pdfWriter) letterhead(m masthead) {
	if m.logo == nil && m.issuer == (Party{}) {
		return
	}
	bottom := w.y
	if m.logo != nil {
		options := fpdf.ImageOptions{ImageType: "PNG"}
		if picture := w.pdf.RegisterImageOptionsReader("logo", options, bytes.NewReader(m.logo)); picture != nil {
			scale := min(logoWidth/picture.Width(), logoHeight/picture.Height())
			w.pdf.ImageOptions("logo", pageLeft, w.y, scale*picture.Width(), scale*picture.Height(), false, options, 0, "")
			bottom += scale * picture.Height()
		}
	}
	style := textStyle{10.5, colourInk, true}
	for _, text := range append([]string{m.issuer.Name}, m.issuer.addressLines()...) {
		for _, line := range w.lines(text, style, w.width()-logoWidth-20) {
			w.need(style.leading())
			w.write(point{w.right, w.y + style.size}, line, style, alignEnd)
			w.y += style.leading()
		}
		style = asideStyle
	}
	w.y = max(w.y, bottom) + 12
}

func (w *pdfWriter) answer(a answer) {
	const inset = 11
	colour := verdictColours[a.verdict]
	headline := textStyle{12, colour, true}
	height := float64(len(w.lines(a.headline, headline, w.width()-2*inset)))*headline.leading() + 12
	for _, line := range a.lines {
		height += float64(len(w.lines(line, bodyStyle, w.width()-2*inset))) * bodyStyle.leading()
	}
	w.need(height)
	w.rect(point{pageLeft, w.y}, w.width(), height, tint(colour, 0.08))
	w.rect(point{pageLeft, w.y}, 3, height, colour)
	w.y += 5
	w.flow(a.headline, headline, pageLeft+inset, w.right-inset)
	w.y++
	for _, line := range a.lines {
		w.flow(line, bodyStyle, pageLeft+inset, w.right-inset)
	}
	w.y += 11
}

func (w *pdfWriter) tiles(row tiles) {
	const between, height, inset = 6, 46, 8
	w.need(height + 6)
	width := (w.width()+between)/float64(len(row)) - between
	for i, t := range row {
		x := pageLeft + float64(i)*(width+between)
		value := textStyle{14, colourInk, true}
		top := w.y
		if colour, ok := verdictColours[t.tone]; ok {
			value.colour = colour
		}
		if t.caption == "" {
			value.size, top = 17, top-4
		}
		value.size *= min(1, (width-2*inset)/w.measure(t.value, value)) // a range is long
		w.rect(point{x, w.y}, width, height, "#f3f5f8")
		w.write(point{x + inset, top + 12}, t.caption, smallStyle, alignStart)
		w.write(point{x + inset, top + 28}, t.value, value, alignStart)
		w.write(point{x + inset, top + 39}, w.printable(t.detail), smallStyle, alignStart)
	}
	w.y += height + 6
}
