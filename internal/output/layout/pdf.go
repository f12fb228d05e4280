package layout

import (
	"fmt"
	"io"

	"availmon/internal/assess/figure"
	"availmon/internal/output/words"
)

// The part of an A4 page that is written on, in points.
const (
	pageLeft   = 42.0
	pageRight  = 553.0
	pageTop    = 40.0
	pageBottom = 798.0
)

var (
	bodyStyle  = textStyle{8.5, ColourInk, false}
	asideStyle = textStyle{8, ColourMuted, false}
	topicStyle = textStyle{9.5, ColourInk, true}
	smallStyle = textStyle{7, ColourMuted, false}
)

// pdfWriter lays blocks out on pages, from the top down.
type pdfWriter struct {
	pen
	zoom          float64 // of all but the footers
	right, bottom float64 // the page's edges at that zoom
	y             float64
	links         map[string]int // by anchor
	heading       Heading        // not yet written
	topic         Heading        // the last one written in this section
	current       string         // the section's title
	footers       []string       // the section of each page
}

var zooms = []float64{1, 0.93, 0.86, 0.8, 0.75}

// PDF writes the document on A4.
func PDF(w io.Writer, d Document) (err error) {
	if d.Font != nil {
		defer func() { // fpdf trusts a font's tables
			if fault := recover(); fault != nil {
				err = fmt.Errorf("cannot make the PDF; reports.font may be damaged: %v", fault)
			}
		}()
	}
	out := layOut(d, 1)
	if d.FitPages > 0 {
		for i := 1; i < len(zooms) && len(out.footers) > d.FitPages; i++ {
			if smaller := layOut(d, zooms[i]); len(smaller.footers) <= d.FitPages {
				out = smaller
			}
		}
	}
	out.pdf.SetTitle(out.printable(d.Name), true)
	out.pdf.SetAuthor(out.printable(d.Author), true)
	out.pdf.SetCreator(out.printable("availmon "+d.Version), true)
	out.pdf.SetCreationDate(d.Issued.UTC())
	out.pdf.SetModificationDate(d.Issued.UTC())
	out.pdf.SetLang("en")
	out.writeFooters(d.Name)
	return out.pdf.Output(w)
}

func layOut(d Document, zoom float64) *pdfWriter {
	w := &pdfWriter{
		pen: newPen(d.Font), links: map[string]int{},
		zoom: zoom, right: pageLeft + (pageRight-pageLeft)/zoom, bottom: pageTop + (pageBottom-pageTop)/zoom,
	}
	for b := range d.Blocks {
		w.block(b)
	}
	if w.substituted {
		w.block(Notice("Some names or notes hold characters that this document's fonts lack. Each is written as its Unicode code point in square brackets. The HTML report shows them as they are."))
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
	w.Line([]Point{{pageLeft, w.y}, {w.right, w.y}}, colour, thickness, false)
}

// flow writes raw text from x to the given edge, over as many lines and pages as it takes.
func (w *pdfWriter) flow(text string, s textStyle, x, edge float64) {
	for _, line := range w.lines(text, s, edge-x) {
		w.need(s.leading())
		w.write(Point{x, w.y + s.size}, line, s, AlignStart)
		w.y += s.leading()
	}
}

// writeHeading writes the heading that waits, on the same page as the start of the next block.
func (w *pdfWriter) writeHeading(next Block) {
	if w.heading == "" {
		return
	}
	keep := 40.0
	if t, ok := next.(*Table); ok {
		keep = w.unbrokenHeight(t)
	}
	w.need(keep + 22)
	w.y += 7
	w.flow(string(w.heading), topicStyle, pageLeft, w.right)
	w.y++
	w.topic = w.heading
	w.heading = ""
}

func (w *pdfWriter) block(b Block) {
	w.writeHeading(b)
	switch b := b.(type) {
	case Masthead:
		w.masthead(b)
	case Section:
		w.section(b)
	case Heading:
		w.heading = b
	case Paragraph:
		w.flow(string(b), asideStyle, pageLeft, w.right)
		w.y += 2
	case Notice:
		height := float64(len(w.lines(string(b), bodyStyle, w.width()-16)))*bodyStyle.leading() + 7
		w.need(height)
		w.Rect(Point{pageLeft, w.y}, w.width(), height, "#fff6dd")
		w.Rect(Point{pageLeft, w.y}, 2, height, VerdictColours[figure.Provisional])
		w.y += 3
		w.flow(string(b), bodyStyle, pageLeft+8, w.right-8)
		w.y += 8
	case Answer:
		w.answer(b)
	case Tally:
		w.tiles(b.tiles())
	case Tiles:
		w.tiles(b)
	case Facts:
		w.facts(b, bodyStyle, pageLeft, 68)
	case Glossary:
		w.facts(Facts(b), smallStyle, pageLeft, 44)
	case PageBreak:
		w.newPage()
	case Drawings:
		w.drawings(b)
	case *Table:
		w.table(b)
	}
}

func (w *pdfWriter) drawings(row Drawings) {
	const gap, above = 14, 4
	height := 0.0
	for _, drawing := range row {
		height = max(height, drawing.Height)
	}
	w.need(height + above)
	width := (w.width()+gap)/float64(len(row)) - gap
	for i, drawing := range row {
		drawing.Draw(&w.pen, Point{pageLeft + float64(i)*(width+gap), w.y + above}, width)
	}
	w.y += height + above
}

func (w *pdfWriter) facts(list Facts, s textStyle, x, indent float64) {
	for _, f := range list {
		w.need(2 * s.leading())
		w.write(Point{x, w.y + s.size}, f.Name, textStyle{s.size, ColourMuted, false}, AlignStart)
		w.flow(f.Value, s, x+indent, w.right)
		w.y += 1.5
	}
	w.y += 4
}

func (w *pdfWriter) section(s Section) {
	w.topic = ""
	if s.Placement != NewPage {
		w.y += 8
		w.need(110)
	} else {
		w.current = s.Title
		w.newPage()
	}
	top := pageTop + (w.y-pageTop)*w.zoom
	w.pdf.SetLink(w.link(s.Anchor), top, -1)
	w.pdf.Bookmark(w.printable(s.Title), 0, top)
	w.flow(words.Joined(" · ", s.Title, s.Subtitle, string(s.Verdict)), textStyle{13, ColourAccent, true}, pageLeft, w.right)
	w.y += 3
	if s.Placement != Inline {
		w.rule(ColourAccent, 1)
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
	w.y = pageBottom + 10
	w.right = pageRight
	for i, section := range w.footers {
		w.pdf.SetPage(i + 1)
		// Each page has its own font and fill, whatever was set last on another.
		w.style = textStyle{}
		w.pdf.SetFillColor(rgb(ColourMuted))
		w.rule(ColourRule, 0.5)
		w.write(Point{pageLeft, w.y + 11}, clipped(name, 340), smallStyle, AlignStart)
		w.write(Point{w.right, w.y + 11}, words.Joined(" · ", clipped(section, 110), fmt.Sprintf("page %d of %d", i+1, len(w.footers))), smallStyle, AlignEnd)
	}
}
