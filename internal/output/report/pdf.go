package report

import (
	"fmt"
	"io"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
)

// The part of an A4 page that is written on, in points.
const (
	pageLeft   = 42.0
	pageRight  = 553.0
	pageTop    = 40.0
	pageBottom = 798.0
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
	zoom          float64 // of all but the footers
	right, bottom float64 // the page's edges at that zoom
	y             float64
	links         map[string]int // by anchor
	heading       heading        // not yet written
	topic         heading        // the last one written in this section
	current       string         // the section's title
	footers       []string       // the section of each page
}

// One link with no more outages than this is set smaller, if it must be, to stay on so many pages.
const briefOutages, briefPages = 50, 3

var zooms = []float64{1, 0.93, 0.86, 0.8, 0.75}

func renderPDF(w io.Writer, r *model.Report, cover Cover) (err error) {
	if cover.Font != nil {
		defer func() { // fpdf trusts a font's tables
			if fault := recover(); fault != nil {
				err = fmt.Errorf("cannot make the PDF; reports.font may be damaged: %v", fault)
			}
		}()
	}
	d := newDocument(r, cover, paged)
	out := layOut(d, 1)
	if e := d.only(); e != nil && len(e.Scopes) > 0 && len(e.Scopes[overall(e)].Periods) <= briefOutages {
		for i := 1; i < len(zooms) && len(out.footers) > briefPages; i++ {
			if smaller := layOut(d, zooms[i]); len(smaller.footers) <= briefPages {
				out = smaller
			}
		}
	}
	out.pdf.SetTitle(out.printable(d.name()), true)
	out.pdf.SetAuthor(out.printable(d.Issuer.Name), true)
	out.pdf.SetCreator(out.printable("availmon "+r.Version), true)
	out.pdf.SetCreationDate(d.Issued.UTC())
	out.pdf.SetModificationDate(d.Issued.UTC())
	out.pdf.SetLang("en")
	out.writeFooters(d.name())
	return out.pdf.Output(w)
}

func layOut(d *document, zoom float64) *pdfWriter {
	w := &pdfWriter{
		pen: newPen(d.Font), links: map[string]int{},
		zoom: zoom, right: pageLeft + (pageRight-pageLeft)/zoom, bottom: pageTop + (pageBottom-pageTop)/zoom,
	}
	for b := range d.blocks() {
		w.block(b)
	}
	if w.substituted {
		w.block(notice("Some names or notes hold characters that this document's fonts lack. Each is written as its Unicode code point in square brackets. The HTML report shows them as they are."))
	}
	w.pdf.TransformEnd()
	return w
}

func (w *pdfWriter) width() float64 { return w.right - pageLeft }

func (w *pdfWriter) newPage() {
	if len(w.footers) > 0 {
		w.pdf.TransformEnd()
	}
	w.pdf.AddPage()
	w.pdf.TransformBegin()
	w.pdf.TransformScaleXY(100*w.zoom, pageLeft, pageTop)
	w.y = pageTop
	w.footers = append(w.footers, w.current)
}

// need turns the page unless this much of it is left, and reports whether it did.
func (w *pdfWriter) need(height float64) bool {
	turn := w.y+height > w.bottom && w.y > pageTop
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
	w.line([]point{{pageLeft, w.y}, {w.right, w.y}}, colour, thickness, false)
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
	keep := 40.0
	if t, ok := next.(*table); ok {
		keep = w.keep(t)
	}
	w.need(keep + 22)
	w.y += 7
	w.flow(string(w.heading), topicStyle, pageLeft, w.right)
	w.y = w.y + 1
	w.topic = w.heading
	w.heading = ""
}

func (w *pdfWriter) block(b block) {
	w.writeHeading(b)
	switch b := b.(type) {
	case masthead:
		w.masthead(b)
	case section:
		w.section(b)
	case heading:
		w.heading = b
	case paragraph:
		w.flow(string(b), asideStyle, pageLeft, w.right)
		w.y += 2
	case notice:
		height := float64(len(w.lines(string(b), bodyStyle, w.width()-16)))*bodyStyle.leading() + 7
		w.need(height)
		w.rect(point{pageLeft, w.y}, w.width(), height, "#fff6dd")
		w.rect(point{pageLeft, w.y}, 2, height, verdictColours[figure.Provisional])
		w.y += 3
		w.flow(string(b), bodyStyle, pageLeft+8, w.right-8)
		w.y += 8
	case answer:
		w.answer(b)
	case tally:
		w.tiles(b.tiles())
	case tiles:
		w.tiles(b)
	case facts:
		w.facts(b, bodyStyle, pageLeft, 68)
	case glossary:
		w.facts(facts(b), smallStyle, pageLeft, 44)
	case charts:
		const between = 14
		w.need(chartHeight + 4)
		width := (w.width()+between)/float64(len(b)) - between
		for i, c := range b {
			c.draw(&w.pen, point{pageLeft + float64(i)*(width+between), w.y + 4}, width)
		}
		w.y += chartHeight + 4
	case *table:
		w.table(b)
	}
}

func (w *pdfWriter) facts(list facts, s textStyle, x, indent float64) {
	for _, f := range list {
		w.need(2 * s.leading())
		w.write(point{x, w.y + s.size}, f.name, textStyle{s.size, colourMuted, false}, alignStart)
		w.flow(f.value, s, x+indent, w.right)
		w.y += 1.5
	}
	w.y += 4
}

func (w *pdfWriter) section(s section) {
	w.topic = ""
	if s.runsOn {
		w.y += 8
		w.need(110)
	} else {
		w.current = s.title
		w.newPage()
	}
	top := pageTop + (w.y-pageTop)*w.zoom
	w.pdf.SetLink(w.link(s.anchor), top, -1)
	w.pdf.Bookmark(w.printable(s.title), 0, top)
	w.flow(joined(" · ", s.title, s.subtitle, string(s.verdict)), textStyle{13, colourAccent, true}, pageLeft, w.right)
	w.y += 3
	if !s.runsOn || s.anchor == appendixAnchor {
		w.rule(colourAccent, 1)
		w.y += 5
	}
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
	w.y, w.right = pageBottom+10, pageRight
	for i, section := range w.footers {
		w.pdf.SetPage(i + 1)
		// Each page has its own font and fill, whatever was set last on another.
		w.style = textStyle{}
		w.pdf.SetFillColor(rgb(colourMuted))
		w.rule(colourRule, 0.5)
		w.write(point{pageLeft, w.y + 11}, clipped(name, 340), smallStyle, alignStart)
		w.write(point{w.right, w.y + 11}, joined(" · ", clipped(section, 110), fmt.Sprintf("page %d of %d", i+1, len(w.footers))), smallStyle, alignEnd)
	}
}
