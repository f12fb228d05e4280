package layout

import (
	"bufio"
	_ "embed" // the style sheet
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"strings"

	"availmon/internal/output/words"
)

//go:embed style.css
var styleSheet string

// The policy travels in the file, which is mailed and opened far from any server's headers.
const htmlHead = `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<title>%s</title><style>%s</style></head><body><main><section id="top">
`

// foldRows is the length past which a table in a link's section scrolls in a box of its own.
const foldRows = 25

// HTML writes the document as one file with no script.
func HTML(w io.Writer, d Document) error {
	out := &htmlWriter{Writer: bufio.NewWriterSize(w, 64<<10)}
	out.printf(htmlHead, d.Name, markup(styleSheet))
	for b := range d.Blocks {
		out.block(b)
		if broken(out.Writer) {
			break
		}
	}
	out.printf("</section></main><footer>%s</footer></body></html>\n", d.Name)
	return out.Flush()
}

// markup is HTML that this package wrote.
type markup string

type htmlWriter struct {
	*bufio.Writer
	pastSummary bool
}

// printf escapes every argument that is neither markup nor a number.
func (w *htmlWriter) printf(format string, args ...any) {
	for i, arg := range args {
		switch arg.(type) {
		case markup, int, float64:
		default:
			args[i] = html.EscapeString(words.Plain(fmt.Sprint(arg)))
		}
	}
	fmt.Fprintf(w, format, args...)
}

func (w *htmlWriter) block(b Block) {
	switch b := b.(type) {
	case Masthead:
		w.masthead(b)
	case Section:
		if b.Placement == Inline {
			w.printf(`<h2 class="subject">%s <span>%s</span> <strong class="%s">%[3]s</strong></h2>`+"\n", b.Title, b.Subtitle, b.Verdict)
			break
		}
		w.pastSummary = true
		w.printf(`</section><section id="%s"><header><h2>%s <span>%s</span></h2>`, b.Anchor, b.Title, b.Subtitle)
		if b.Verdict != "" {
			w.printf(`<strong class="badge %s">%[1]s</strong>`, b.Verdict)
		}
		w.printf(`<a href="#top">Summary</a></header>` + "\n")
	case Heading:
		level := 2
		if w.pastSummary {
			level = 3
		}
		w.printf(`<h%d class="topic">%s</h%[1]d>`+"\n", level, b)
	case Paragraph:
		w.printf(`<p class="aside">%s</p>`+"\n", b)
	case Notice:
		w.printf(`<p class="notice">%s</p>`+"\n", b)
	case Answer:
		w.printf(`<div class="answer %s"><strong>%s</strong>`, b.Verdict, b.Headline)
		for _, line := range b.Lines {
			w.printf("<p>%s</p>", line)
		}
		w.printf("</div>\n")
	case Tally:
		w.block(b.tiles())
	case Tiles:
		w.printf(`<ul class="tiles">`)
		for _, t := range b {
			w.printf(`<li class="%s"><span>%s</span> <strong>%s</strong> <span>%s</span></li>`, t.Tone, t.Caption, t.Value, t.Detail)
		}
		w.printf("</ul>\n")
	case Glossary:
		w.printf(`<div class="glossary">`)
		w.block(Facts(b))
		w.printf("</div>\n")
	case Facts:
		w.printf("<dl>")
		for _, f := range b {
			if f.Name != "" {
				w.printf("<dt>%s</dt>", f.Name)
			}
			w.printf("<dd>%s</dd>", f.Value)
		}
		w.printf("</dl>\n")
	case PageBreak:
		w.printf("</section><section>\n")
	case Drawings:
		w.drawings(b)
	case *Table:
		w.table(b)
	}
}

func (w *htmlWriter) masthead(m Masthead) {
	party := func(p Party) {
		w.printf("<strong>%s</strong>", p.Name)
		for _, line := range p.addressLines() {
			w.printf("<br>%s", line)
		}
	}
	if m.Logo != nil || m.Issuer != (Party{}) {
		w.printf(`<div class="letterhead">`)
		if m.Logo != nil {
			w.printf(`<img alt="%s" src="data:image/png;base64,%s">`, m.Issuer.Name, markup(base64.StdEncoding.EncodeToString(m.Logo)))
		}
		w.printf("<address>")
		party(m.Issuer)
		w.printf("</address></div>\n")
	}
	w.printf(`<header><h1>%s</h1><p>%s</p></header><div class="parties">`, m.Title, m.Window)
	if m.Customer != (Party{}) {
		w.printf("<p><span>%s</span><br>", m.role())
		party(m.Customer)
		w.printf("</p>")
	}
	w.block(m.Facts)
	w.printf("</div>\n")
}

func (w *htmlWriter) table(t *Table) {
	if w.pastSummary && len(t.Rows) > foldRows {
		w.printf(`<div class="table long" tabindex="0">`)
	} else {
		w.printf(`<div class="table">`)
	}
	w.printf("<table><thead>")
	if groups := t.groups(); groups != nil {
		w.printf(`<tr class="groups">`)
		for _, g := range groups {
			w.printf(`<th colspan="%d">%s</th>`, g.count, g.title)
		}
		w.printf("</tr>")
	}
	classes := make([]markup, len(t.Columns))
	w.printf("<tr>")
	for i, c := range t.Columns {
		if c.Right {
			classes[i] = ` class="n"`
		} else if c.Prose {
			classes[i] = ` class="prose"`
		}
		w.printf(`<th scope="col"%s>%s</th>`, classes[i], c.Title)
	}
	w.printf("</tr></thead><tbody>\n")
	for _, r := range t.Rows {
		if r.Total {
			w.printf(`<tr class="total">`)
		} else {
			w.printf("<tr>")
		}
		for i, c := range r.Cells {
			switch {
			case c.Anchor != "":
				w.printf(`<td%s><a href="#%s">%s</a></td>`, classes[i], c.Anchor, c.Text)
			case c.Strong:
				w.printf(`<td%s><strong class="%s">%s</strong></td>`, classes[i], c.Verdict, c.Text)
			default:
				w.printf("<td%s>%s</td>", classes[i], c.Text)
			}
		}
		for _, note := range r.Notes {
			w.printf(`</tr><tr class="note"><td colspan="%d">%s</td>`, len(r.Cells), note)
		}
		w.printf("</tr>\n")
	}
	w.printf("</tbody></table></div>\n")
}

func (w *htmlWriter) drawings(row Drawings) {
	const rowWidth = 620.0
	width := rowWidth / float64(len(row))
	w.printf(`<div class="charts">`)
	for _, c := range row {
		w.printf(`<svg role="img" aria-label="%s" viewBox="0 0 %.0f %.0f" font-size="%.1f" fill="none">`, c.Title, width, c.Height, chartFont)
		c.Draw(w, Point{}, width)
		w.printf("</svg>")
	}
	w.printf("</div>\n")
}

func (w *htmlWriter) Rect(at Point, width, height float64, colour string) {
	w.printf(`<rect x="%.1f" y="%.1f" width="%.2f" height="%.1f" fill="%s"/>`, at.X, at.Y, width, height, colour)
}

func (w *htmlWriter) Line(points []Point, colour string, thickness float64, dashed bool) {
	var list strings.Builder
	for _, p := range points {
		fmt.Fprintf(&list, "%.1f,%.1f ", p.X, p.Y)
	}
	w.printf(`<polyline points="%s" stroke="%s" stroke-width="%.2f"`, markup(list.String()), colour, thickness)
	if dashed {
		w.printf(` stroke-dasharray="3 2"`)
	}
	w.printf("/>")
}

func (w *htmlWriter) Label(at Point, text string, a Align, colour string, bold bool) {
	w.printf(`<text x="%.1f" y="%.1f" fill="%s" text-anchor="%s"`, at.X, at.Y, colour, []string{"start", "middle", "end"}[int(2*a)])
	if bold {
		w.printf(` class="title"`)
	}
	w.printf(">%s</text>", text)
}
