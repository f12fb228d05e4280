// Package overview renders the two pages on how a whole network did, and a report's table of groups.
// It only formats what rollup has summed. Every list in it has a limit, so its length does not depend on the fleet's.
package overview

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/assess/rollup"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// Cover is what an overview says besides its figures.
type Cover struct {
	layout.Letterhead
	Reference string
	Font      []byte
	Issued    time.Time
}

const pages = 2

var renderers = map[string]func(io.Writer, layout.Document) error{"text": layout.Text, "html": layout.HTML, "pdf": layout.PDF}

// CheckFormat refuses a format of reports that an overview lacks.
func CheckFormat(name string) error {
	if renderers[name] == nil && name != "json" {
		return fmt.Errorf("an overview comes as text, html, pdf or json, and not as %s", name)
	}
	return nil
}

// Render writes the overview in a format that CheckFormat accepts.
func Render(w io.Writer, format string, o *rollup.Overview, cover Cover) error {
	if format == "json" {
		return json.NewEncoder(w).Encode(o)
	}
	d := &document{Overview: o, cover: cover, drawn: format != "text"}
	simulated := ""
	if o.Simulated {
		simulated = "Simulated data"
	}
	return renderers[format](w, layout.Document{
		Name:   words.Joined(" · ", simulated, cover.Issuer.Name, title, o.Window.Title(), clip(o.Selection, maxName)),
		Author: cover.Issuer.Name, Version: o.Version, Issued: cover.Issued, Font: cover.Font,
		Blocks: slices.Values(d.blocks()), FitPages: pages,
	})
}

const title = "Network overview"

type document struct {
	*rollup.Overview
	cover Cover
	drawn bool // the format has charts
}

func (d *document) blocks() []layout.Block {
	blocks := slices.Concat([]layout.Block{d.masthead()}, d.notices())
	if len(d.Totals) == 0 {
		return append(blocks, layout.Notice("There are no links to report on."))
	}
	return slices.Concat(
		blocks, d.headline(), d.byMonth(), d.byGroup(),
		[]layout.Block{layout.PageBreak{}},
		d.byCause(), d.visits(), d.promises(),
	)
}

func (d *document) masthead() layout.Masthead {
	m := layout.Masthead{Title: title, Window: d.Window.Title(), Letterhead: d.cover.Letterhead}
	var covered []string
	for _, total := range d.Totals {
		covered = append(covered, words.Counted(total.Count, total.Kind))
	}
	m.Facts.Add("Reference", d.cover.Reference)
	m.Facts.Add("Issued", d.cover.Issued.In(d.Window.Zone()).Format("2006-01-02 15:04 MST"))
	m.Facts.Add("Covers", words.Joined(": ", cmp.Or(clip(d.Selection, 200), "the whole fleet"), words.Series(covered)))
	return m
}

// wellObserved is the coverage below which a sum needs a word of warning.
const wellObserved = 0.99

func poorlyObserved(f figure.Figure) bool {
	coverage, due := f.Coverage().Float()
	return due && coverage < wellObserved
}

func (d *document) notices() []layout.Block {
	var texts []string
	if d.Simulated {
		texts = append(texts, "These figures come from simulated data.")
	}
	if !d.Window.Ended {
		texts = append(texts, "This window has not ended, so its figures can still change.")
	}
	for _, total := range d.Totals {
		if f := total.Figure(); poorlyObserved(f) {
			texts = append(texts, fmt.Sprintf("Only %s of the %ss' time was observed, and the rest may hide outages.", words.Coverage(f), total.Kind))
		}
	}
	if texts == nil {
		return nil
	}
	return []layout.Block{layout.Notice(words.Joined(" ", texts...))}
}

func (d *document) headline() (blocks []layout.Block) {
	for _, total := range d.Totals {
		now := total.Figure()
		then := total.Previous.Figure()
		kind := words.Capitalized(total.Kind) + "s' "
		blocks = append(blocks, layout.Tiles{
			{Caption: kind + "availability", Value: words.AR(now), Detail: yearEarlier(then, words.AR)},
			{Caption: kind + "downtime", Value: words.UnavailableLength(now), Detail: yearEarlier(then, words.UnavailableLength)},
			{Caption: kind + "outages", Value: words.Outages(now), Detail: yearEarlier(then, words.Outages)},
		})
	}
	return blocks
}

func yearEarlier(then figure.Figure, format func(figure.Figure) string) string {
	switch {
	case !then.Observed():
		return "no data a year earlier"
	case poorlyObserved(then):
		return fmt.Sprintf("%s a year earlier, with %s observed", format(then), words.Coverage(then))
	}
	return format(then) + " a year earlier"
}

// maxName keeps a user's name for something to one line of a table.
const maxName = 40

// clip shortens a text in its middle, since ids often differ only at their ends.
func clip(text string, most int) string {
	letters := []rune(text)
	if len(letters) <= most {
		return text
	}
	return string(letters[:most/2]) + "…" + string(letters[len(letters)-(most-1)/2:])
}

func ofKind(groups []model.Group, kind string) []model.Group {
	return slices.DeleteFunc(slices.Clone(groups), func(g model.Group) bool { return g.Kind != kind })
}
