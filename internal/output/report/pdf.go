package report

import (
	"fmt"
	"io"
	"strings"
	"time"

	"availmon/internal/assess"
)

// The part of an A4 page that is written on, in points.
const (
	pageLeft   = 42.0
	pageRight  = 553.0
	pageTop    = 46.0
	pageBottom = 794.0
	pageWidth  = pageRight - pageLeft
)

var (
	bodyStyle  = textStyle{8.5, colourInk, false}
	asideStyle = textStyle{8, colourMuted, false}
	topicStyle = textStyle{9.5, colourInk, true}
	smallStyle = textStyle{7, colourMuted, false}
)

// pdfWriter lays blocks out on pages, from the top down.
type pdfWriter struct {
	pen
	y       float64
	links   map[string]int // by anchor
	heading heading        // not yet written
	topic   heading        // the last one written in this section
	current string         // the section's title
	footers []string       // the section of each page
}

func renderPDF(w io.Writer, r *assess.Report, generated time.Time) error {
	d, out := newDocument(r, generated, paged), &pdfWriter{pen: newPen(), links: map[string]int{}}
	name := out.printable(d.name())
	out.pdf.SetTitle(name, true)
	out.pdf.SetCreator(out.printable("availmon "+r.Version), true)
	out.pdf.SetCreationDate(generated)
	out.pdf.SetModificationDate(generated)
	out.pdf.SetLang("en")
	for b := range d.blocks() {
		out.block(b)
	}
	if out.substituted {
		out.block(notice("Some names or notes hold characters that this document's fonts lack. Each is written as its Unicode code point in square brackets. The HTML report shows them as they are."))
	}
	out.writeFooters(d.name())
	return out.pdf.Output(w)
}

func (w *pdfWriter) newPage() {
	w.pdf.AddPage()
	w.y, w.footers = pageTop, append(w.footers, w.current)
}

// need turns the page unless this much of it is left, and reports whether it did.
func (w *pdfWriter) need(height float64) bool {
	turn := w.y+height > pageBottom && w.y > pageTop
	if turn {
		w.newPage()
	}
	return turn
}

func (w *pdfWriter) link(anchor string) int {
	if w.links[anchor] == 0 {
		w.links[anchor] = w.pdf.AddLink()
	}
	return w.links[anchor]
}

func (w *pdfWriter) rule(colour string, thickness float64) {
	w.line([]point{{pageLeft, w.y}, {pageRight, w.y}}, colour, thickness, false)
}

// flow writes raw text from x to the given edge, over as many lines and pages as it takes.
func (w *pdfWriter) flow(text string, s textStyle, x, edge float64) {
	for _, line := range w.lines(text, s, edge-x) {
		w.need(s.leading())
		w.write(point{x, w.y + s.size}, line, s, alignStart)
		w.y += s.leading()
	}
}

// writeHeading writes the heading that waits, on the same page as the start of the next block.
func (w *pdfWriter) writeHeading(next block) {
	if w.heading == "" {
		return
	}
	keep := 20.0
	if t, ok := next.(*table); ok {
		keep = t.keep()
	}
	w.need(keep + 22)
	w.y += 7
	w.flow(string(w.heading), topicStyle, pageLeft, pageRight)
	w.y, w.topic, w.heading = w.y+1, w.heading, ""
}

func (w *pdfWriter) block(b block) {
	w.writeHeading(b)
	switch b := b.(type) {
	case masthead:
		w.newPage()
		w.flow(b.title, textStyle{22, colourAccent, true}, pageLeft, pageRight)
		w.pdf.Bookmark("Summary", 0, pageTop)
		w.flow(b.window, textStyle{13, colourInk, false}, pageLeft, pageRight)
		w.y += 6
		w.rule(colourAccent, 1.5)
		w.y += 8
	case section:
		w.section(b)
	case heading:
		w.heading = b
	case paragraph:
		w.flow(string(b), asideStyle, pageLeft, pageRight)
		w.y += 2
	case notice:
		height := float64(len(w.lines(string(b), bodyStyle, pageWidth-16)))*bodyStyle.leading() + 7
		w.need(height)
		w.rect(point{pageLeft, w.y}, pageWidth, height, "#fff6dd")
		w.rect(point{pageLeft, w.y}, 2, height, verdictColours[assess.Provisional])
		w.y += 3
		w.flow(string(b), bodyStyle, pageLeft+8, pageRight-8)
		w.y += 8
	case tally:
		w.tally(b)
	case facts:
		for _, f := range b {
			w.need(2 * bodyStyle.leading())
			w.write(point{pageLeft, w.y + bodyStyle.size}, f.name, textStyle{bodyStyle.size, colourMuted, false}, alignStart)
			w.flow(f.value, bodyStyle, pageLeft+72, pageRight)
			w.y += 2
		}
		w.y += 4
	case charts:
		const between = 14
		w.need(chartHeight + 4)
		width := (pageWidth+between)/float64(len(b)) - between
		for i, c := range b {
			c.draw(&w.pen, point{pageLeft + float64(i)*(width+between), w.y + 4}, width)
		}
		w.y += chartHeight + 4
	case *table:
		w.table(b)
	}
}

func (w *pdfWriter) section(s section) {
	const badgeWidth = 84
	w.current, w.topic = s.title, ""
	w.newPage()
	w.pdf.SetLink(w.link(s.anchor), 0, -1)
	w.pdf.Bookmark(w.printable(joined(": ", s.title, string(s.verdict))), 0, 0)
	if colour, ok := verdictColours[s.verdict]; ok {
		w.rect(point{pageRight - badgeWidth, w.y + 1}, badgeWidth, 18, colour)
		w.write(point{pageRight - badgeWidth/2, w.y + 13.3}, strings.ToUpper(string(s.verdict)), textStyle{9, "#ffffff", true}, alignMiddle)
	}
	w.flow(s.title, textStyle{15, colourAccent, true}, pageLeft, pageRight-badgeWidth-8)
	if s.subtitle != "" {
		w.flow(s.subtitle, textStyle{10, colourInk, false}, pageLeft, pageRight-badgeWidth-8)
	}
	w.y += 4
	w.rule(colourAccent, 1)
	w.y += 7
}

func (w *pdfWriter) tally(t tally) {
	const between, height = 8, 38
	w.need(height + 8)
	width := (pageWidth+between)/float64(len(t)) - between
	for i, v := range t {
		x, colour := pageLeft+float64(i)*(width+between), verdictColours[v.tone()]
		w.rect(point{x, w.y + 2}, width, height, "#f5f7f9")
		w.rect(point{x, w.y + 2}, 3, height, colour)
		w.write(point{x + 11, w.y + 21}, number(v.count), textStyle{17, colour, true}, alignStart)
		w.write(point{x + 11, w.y + 33}, verdictCaption(v.verdict), bodyStyle, alignStart)
	}
	w.y += height + 8
}

// writeFooters comes last, when the number of pages is known.
func (w *pdfWriter) writeFooters(name string) {
	clipped := func(text string, width float64) string {
		lines := w.lines(text, smallStyle, width)
		if len(lines) > 1 {
			return lines[0] + "…"
		}
		return lines[0]
	}
	w.y = pageBottom + 10
	for i, section := range w.footers {
		w.pdf.SetPage(i + 1)
		// Each page has its own font and fill, whatever was set last on another.
		w.style = textStyle{}
		w.pdf.SetFillColor(rgb(colourMuted))
		w.rule(colourRule, 0.5)
		w.write(point{pageLeft, w.y + 11}, clipped(name, 310), smallStyle, alignStart)
		w.write(point{pageRight, w.y + 11}, joined(" · ", clipped(section, 110), fmt.Sprintf("page %d of %d", i+1, len(w.footers))), smallStyle, alignEnd)
	}
}
