package report

import (
	"bufio"
	_ "embed" // the style sheet
	"encoding/base64"
	"fmt"
	"html"
	"io"
	"strings"

	"availmon/internal/assess/model"
)

//go:embed report.css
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

func renderHTML(w io.Writer, r *model.Report, cover Cover) error {
	d := newDocument(r, cover, paged)
	out := &htmlWriter{Writer: bufio.NewWriterSize(w, 64<<10)}
	out.printf(htmlHead, d.name(), markup(styleSheet))
	for b := range d.blocks() {
		out.block(b)
		if broken(out.Writer) {
			break
		}
	}
	out.printf("</section></main><footer>%s</footer></body></html>\n", d.name())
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
			args[i] = html.EscapeString(plain(fmt.Sprint(arg)))
		}
	}
	fmt.Fprintf(w, format, args...)
}

func (w *htmlWriter) block(b block) {
	switch b := b.(type) {
	case masthead:
		w.masthead(b)
	case section:
		if b.runsOn && b.anchor != appendixAnchor {
			w.printf(`<h2 class="subject">%s <span>%s</span> <strong class="%s">%[3]s</strong></h2>`+"\n", b.title, b.subtitle, b.verdict)
			break
		}
		w.pastSummary = true
		w.printf(`</section><section id="%s"><header><h2>%s <span>%s</span></h2>`, b.anchor, b.title, b.subtitle)
		if b.verdict != "" {
			w.printf(`<strong class="badge %s">%[1]s</strong>`, b.verdict)
		}
		w.printf(`<a href="#top">Summary</a></header>` + "\n")
	case heading:
		level := 2
		if w.pastSummary {
			level = 3
		}
		w.printf(`<h%d class="topic">%s</h%[1]d>`+"\n", level, b)
	case paragraph:
		w.printf(`<p class="aside">%s</p>`+"\n", b)
	case notice:
		w.printf(`<p class="notice">%s</p>`+"\n", b)
	case answer:
		w.printf(`<div class="answer %s"><strong>%s</strong>`, b.verdict, b.headline)
		for _, line := range b.lines {
			w.printf("<p>%s</p>", line)
		}
		w.printf("</div>\n")
	case tally:
		w.block(b.tiles())
	case tiles:
		w.printf(`<ul class="tiles">`)
		for _, t := range b {
			w.printf(`<li class="%s"><span>%s</span> <strong>%s</strong> <span>%s</span></li>`, t.tone, t.caption, t.value, t.detail)
		}
		w.printf("</ul>\n")
	case glossary:
		w.printf(`<div class="glossary">`)
		w.block(facts(b))
		w.printf("</div>\n")
	case facts:
		w.printf("<dl>")
		for _, f := range b {
			if f.name != "" {
				w.printf("<dt>%s</dt>", f.name)
			}
			w.printf("<dd>%s</dd>", f.value)
		}
		w.printf("</dl>\n")
	case charts:
		w.charts(b)
	case *table:
		w.table(b)
	}
}

func (w *htmlWriter) masthead(m masthead) {
	party := func(p Party) {
		w.printf("<strong>%s</strong>", p.Name)
		for _, line := range p.addressLines() {
			w.printf("<br>%s", line)
		}
	}
	if m.logo != nil || m.issuer != (Party{}) {
		w.printf(`<div class="letterhead">`)
		if m.logo != nil {
			w.printf(`<img alt="%s" src="data:image/png;base64,%s">`, m.issuer.Name, markup(base64.StdEncoding.EncodeToString(m.logo)))
		}
		w.printf("<address>")
		party(m.issuer)
		w.printf("</address></div>\n")
	}
	w.printf(`<header><h1>%s</h1><p>%s</p></header><div class="parties">`, m.title, m.window)
	if m.customer != (Party{}) {
		w.printf("<p><span>Customer</span><br>")
		party(m.customer)
		w.printf("</p>")
	}
	w.block(m.facts)
	w.printf("</div>\n")
}

func (w *htmlWriter) table(t *table) {
	if w.pastSummary && len(t.rows) > foldRows {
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
	classes := make([]markup, len(t.columns))
	w.printf("<tr>")
	for i, c := range t.columns {
		if c.right {
			classes[i] = ` class="n"`
		} else if c.prose {
			classes[i] = ` class="prose"`
		}
		w.printf(`<th scope="col"%s>%s</th>`, classes[i], c.title)
	}
	w.printf("</tr></thead><tbody>\n")
	for _, r := range t.rows {
		if r.total {
			w.printf(`<tr class="total">`)
		} else {
			w.printf("<tr>")
		}
		for i, c := range r.cells {
			switch {
			case c.anchor != "":
				w.printf(`<td%s><a href="#%s">%s</a></td>`, classes[i], c.anchor, c.text)
			case c.strong:
				w.printf(`<td%s><strong class="%s">%s</strong></td>`, classes[i], c.verdict, c.text)
			default:
				w.printf("<td%s>%s</td>", classes[i], c.text)
			}
		}
		for _, note := range r.notes {
			w.printf(`</tr><tr class="note"><td colspan="%d">%s</td>`, len(r.cells), note)
		}
		w.printf("</tr>\n")
	}
	w.printf("</tbody></table></div>\n")
}

func (w *htmlWriter) charts(row charts) {
	const rowWidth = 620.0
	width := rowWidth / float64(len(row))
	w.printf(`<div class="charts">`)
	for _, c := range row {
		w.printf(`<svg role="img" aria-label="%s" viewBox="0 0 %.0f %.0f" font-size="%.1f" fill="none">`, c.title, width, chartHeight, chartFont)
		c.draw(w, point{}, width)
		w.printf("</svg>")
	}
	w.printf("</div>\n")
}

func (w *htmlWriter) rect(at point, width, height float64, colour string) {
	w.printf(`<rect x="%.1f" y="%.1f" width="%.2f" height="%.1f" fill="%s"/>`, at.x, at.y, width, height, colour)
}

func (w *htmlWriter) line(points []point, colour string, thickness float64, dashed bool) {
	var list strings.Builder
	for _, p := range points {
		fmt.Fprintf(&list, "%.1f,%.1f ", p.x, p.y)
	}
	w.printf(`<polyline points="%s" stroke="%s" stroke-width="%.2f"`, markup(list.String()), colour, thickness)
	if dashed {
		w.printf(` stroke-dasharray="3 2"`)
	}
	w.printf("/>")
}

func (w *htmlWriter) label(at point, text string, a align, colour string, bold bool) {
	w.printf(`<text x="%.1f" y="%.1f" fill="%s" text-anchor="%s"`, at.x, at.y, colour, []string{"start", "middle", "end"}[int(2*a)])
	if bold {
		w.printf(` class="title"`)
	}
	w.printf(">%s</text>", text)
}
