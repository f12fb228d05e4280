package report

import (
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// errorsBreached reports whether some month of some direction was over its limits of error performance.
func errorsBreached(e *model.Entry) bool { return len(errorBreaches(e)) > 0 }

// errorBreaches has a line for each direction that was over its limits.
func errorBreaches(e *model.Entry) (lines []string) {
	for _, name := range e.Directions {
		switch errors := e.Scopes[name].Errors; {
		case errors == nil:
		case errors.Verdict == figure.Breached:
			lines = append(lines, name+": "+words.Reasons(errors.Reasons))
		case len(errors.BreachedMonths) > 0:
			lines = append(lines, name+": in "+words.Series(errors.BreachedMonths))
		}
	}
	return lines
}

const errorsApart = "Error performance is judged month by month, and does not change the verdict on availability."

func errorsAnswer(e *model.Entry) []layout.Block {
	if !errorsBreached(e) {
		return nil
	}
	breaches := words.Sentence(strings.Join(errorBreaches(e), "; "))
	return []layout.Block{layout.Answer{Verdict: figure.Breached, Headline: "The error objective was breached", Lines: []string{breaches, errorsApart}}}
}

func (d *document) fleetErrorsAnswer() []layout.Block {
	breached := 0
	for _, e := range d.entries {
		if errorsBreached(e) {
			breached++
		}
	}
	if breached == 0 {
		return nil
	}
	headline := "The error objective was breached on " + words.Counted(breached, "link")
	return []layout.Block{layout.Answer{Verdict: figure.Breached, Headline: headline, Lines: []string{errorsApart}}}
}

// errorPerformance gives each direction's errors by month, for a link that has any count of them or a limit.
func (d *document) errorPerformance(e *model.Entry) []layout.Block {
	t := &layout.Table{Columns: []layout.Column{
		layout.Left("Direction"), layout.Left("Month"), layout.Left("Verdict"),
		layout.Right("ES"), layout.Right("ESR"), layout.Right("SES"), layout.Right("SESR"), layout.Right("BBE"), layout.Right("BBER"),
	}}
	add := func(direction, month string, errors *model.Errors) *layout.Row {
		r := t.Add(direction, month, "",
			words.Optional(errors.ES, words.Number), words.Optional(errors.ESR, words.Scientific),
			words.Optional(errors.SES, words.Number), words.Optional(errors.SESR, words.Scientific),
			words.Optional(errors.BBE, words.Number), words.Optional(errors.BBER, words.Scientific))
		if errors.Verdict.Severity() > 0 {
			r.Cells[2] = layout.VerdictCell(errors.Verdict)
		}
		if errors.ES != nil || errors.SES != nil || errors.BBE != nil { // a month with no count says so in every cell
			r.Note(words.Reasons(errors.Reasons))
		}
		return r
	}
	var limits *model.ErrorLimits
	for _, name := range e.Directions {
		s := e.Scopes[name]
		if s.Errors == nil {
			continue
		}
		limits = s.Errors.Limits
		for _, m := range s.Months {
			if m.Errors != nil && len(s.Months) > 1 {
				add(name, m.Month, m.Errors)
			}
		}
		add(name, "whole window", s.Errors).Cells[1].Strong = len(s.Months) > 1
	}
	if len(t.Rows) == 0 {
		return nil
	}
	t.DropEmptyColumns()
	const legend = "ES are errored seconds and BBE background block errors; their ratios are of the available time (G.826). n/a is a count that no bin gave."
	return []layout.Block{layout.Heading("Error performance"), t, layout.Paragraph(words.Joined(" ", errorLimitsInWords(limits), legend))}
}

func errorLimitsInWords(limits *model.ErrorLimits) string {
	if limits == nil {
		return ""
	}
	limit := func(name string, value *float64) string {
		if value == nil {
			return ""
		}
		return name + " " + words.Significant(*value)
	}
	return "Limits for each direction and month: " + words.Joined(", ", limit("ESR", limits.ESR), limit("SESR", limits.SESR), limit("BBER", limits.BBER)) + "."
}
