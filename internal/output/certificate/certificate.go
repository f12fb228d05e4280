// Package certificate sets the result of a soak test on one page.
package certificate

import (
	"fmt"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// tones colour an outcome as the verdict that it is like.
var tones = map[model.Outcome]figure.Verdict{model.Pass: figure.Met, model.Incomplete: figure.Provisional, model.Fail: figure.Breached}

var headlines = map[model.Outcome]string{
	model.Pass:       "Pass: every direction stayed within the counts allowed.",
	model.Incomplete: "Incomplete: no count is known to be above its limit, but some evidence is missing.",
	model.Fail:       "Fail: a count is above its limit.",
}

const zonedTime = "2006-01-02 15:04:05 MST"

// shownRetractions keeps the certificate to a page.
const shownRetractions = 3

// Document returns the certificate, for layout.Text or layout.PDF.
func Document(a *model.Acceptance, letterhead layout.Letterhead, font []byte, issued time.Time) layout.Document {
	masthead := layout.Masthead{
		Title:      "Acceptance test",
		Window:     a.Window.From.Format(zonedTime) + " to " + a.Window.To.Format(zonedTime),
		Letterhead: letterhead,
	}
	masthead.Facts.Add("Link", words.Joined(", ", a.Link, a.Name))
	masthead.Facts.Add("Length", calendar.FormatSeconds(a.Window.Span().Seconds()))
	masthead.Facts.Add("Issued", issued.In(a.Window.Zone()).Format(zonedTime))
	blocks := []layout.Block{masthead}
	if a.Simulated {
		blocks = append(blocks, layout.Notice("The data is simulated."))
	}
	answer := layout.Answer{Verdict: tones[a.Verdict], Headline: headlines[a.Verdict]}
	for _, reason := range a.Reasons {
		answer.Lines = append(answer.Lines, words.Sentence(reason))
	}
	blocks = append(blocks, answer)
	for i := range a.Directions {
		d := &a.Directions[i]
		blocks = append(blocks, layout.Heading("Direction "+d.Name+": "+string(d.Verdict)), counts(d), coverage(d, a.Window))
	}
	blocks = append(blocks, retractions(a.Retractions)...)
	blocks = append(blocks, layout.Paragraph(method))
	return layout.Document{
		Name: "Acceptance test of " + a.Link, Author: letterhead.Issuer.Name, Version: a.Version, Issued: issued,
		Font: font, Blocks: slices.Values(blocks), FitPages: 1,
	}
}

const method = "Every second of the test counts, whatever the link's service dates and exclusions. " +
	"Unavailable time follows the ten-second rule of ITU-T G.826. SES, ES and BBE are counted in available time only. " +
	"A count equal to its limit passes."

var countNames = map[string]string{
	"UAS": "Unavailable seconds (UAS)",
	"SES": "Severely errored seconds (SES)",
	"ES":  "Errored seconds (ES)",
	"BBE": "Background block errors (BBE)",
}

func counts(d *model.AcceptedDirection) *layout.Table {
	table := &layout.Table{Columns: []layout.Column{layout.Left("Count"), layout.Right("Measured"), layout.Right("Allowed"), layout.Left("Result")}}
	for _, c := range d.Counts() {
		if c.Limit == nil && c.Count == nil {
			continue
		}
		allowed := "no limit"
		if c.Limit != nil {
			allowed = words.Number(*c.Limit)
		}
		row := table.Add(countNames[c.Name], measured(c.AcceptedCount, d.Unknown), allowed, string(c.Verdict))
		row.Cells[3].Verdict = tones[c.Verdict]
	}
	return table
}

// measured never lets a count over a part of the test pass for the whole.
func measured(c *model.AcceptedCount, unknown int64) string {
	switch {
	case c.Count == nil:
		return "not counted"
	case c.Uncounted > 0 || unknown > 0:
		return "at least " + words.Number(*c.Count)
	}
	return words.NumberRange(figure.Range[int64]{Low: *c.Count, High: max(*c.Count, c.AtMost)})
}

func coverage(d *model.AcceptedDirection, window model.Window) (facts layout.Facts) {
	length := window.Span().Seconds()
	facts.Add("Observed", fmt.Sprintf("%s of %s", words.Number(length-d.Unknown), words.Seconds(length)))
	if d.LevelMin != nil {
		facts.Add("Level received", fmt.Sprintf("%.1f to %.1f dBm", *d.LevelMin, *d.LevelMax))
	}
	return facts
}

func retractions(all []model.Retraction) (blocks []layout.Block) {
	for _, r := range all[:min(len(all), shownRetractions)] {
		text := fmt.Sprintf("Evidence from %s to %s was retracted: %s", r.From.Format(zonedTime), r.To.Format(zonedTime), r.Reason)
		blocks = append(blocks, layout.Notice(words.Sentence(text)))
	}
	if more := len(all) - shownRetractions; more > 0 {
		blocks = append(blocks, layout.Notice("A report on this time lists "+words.Counted(more, "more retraction")+"."))
	}
	return blocks
}
