package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/forecast"
	"availmon/internal/assess/model"
)

// worstFirst orders by verdict, and then by how near a breach each entry is. In a statement, ids come next.
func (d *document) worstFirst() []*model.Entry {
	entries := d.Entries()
	ranks := make(map[*model.Entry][]float64, len(entries))
	for _, e := range entries {
		_, rank := leading(e)
		if e.Sliding != nil && e.Sliding.Breached > 0 {
			rank[0] += 0.5
		}
		if d.Statement != nil {
			rank = nil
		}
		ranks[e] = append([]float64{float64(d.standing(e).Severity())}, rank...)
	}
	slices.SortFunc(entries, func(a, b *model.Entry) int {
		return cmp.Or(slices.Compare(ranks[b], ranks[a]), strings.Compare(a.ID, b.ID))
	})
	return entries
}

// leading names the scope that stands for an entry, the worst of those that decide, with its rank.
func leading(e *model.Entry) (name string, rank []float64) {
	rank = []float64{0}
	for _, candidate := range e.ScopeNames() {
		s := e.Scopes[candidate]
		if e.Objective != nil && !s.Decides {
			continue
		}
		used := 0.0
		if s.Budget != nil {
			used = float64(s.Unavailable) / float64(max(*s.Budget, 1))
		}
		if most, ok := e.Objective.MaxOutages(); ok && s.OI != nil {
			used = max(used, float64(*s.OI)/float64(max(most, 1)))
		}
		own := []float64{float64(s.Verdict.Severity()), used, float64(s.Unavailable)}
		if e.Objective == nil || name == "" || slices.Compare(own, rank) > 0 { // without an objective, the last scope
			name, rank = candidate, own
		}
	}
	return name, rank
}

// byScope gives a line for each distinct text, naming the scopes that decide and have it.
func byScope(e *model.Entry, text func(*model.Scope) string) (lines []string) {
	var texts []string
	scopes := map[string][]string{}
	for _, name := range e.ScopeNames() {
		if s := e.Scopes[name]; s.Decides && text(s) != "" {
			if scopes[text(s)] == nil {
				texts = append(texts, text(s))
			}
			scopes[text(s)] = append(scopes[text(s)], name)
		}
	}
	for _, text := range texts {
		lines = append(lines, series(scopes[text])+": "+text)
	}
	return lines
}

// namedRows is the longest summary that gives each name a line, and still fits the first page.
const namedRows = 20

func (d *document) summary() []block {
	if d.Statement != nil {
		return d.statement()
	}
	t := &table{columns: []column{left("Link or path"), left("Verdict"), left("Scope"), right("AR"), right("Objective"), right("Down, s"), right("Budget, s"), right("Outages"), right("Allowed"), right("Coverage")}}
	judged := d.Window.Judged()
	for _, e := range d.entries {
		name, _ := leading(e)
		s := cmp.Or(e.Scopes[name], &model.Scope{})
		ar, oi := limits(e.Objective)
		f := scopeFigures(s)
		r := t.add(e.ID, "", name, f.ar(), cmp.Or(ar, notApplicable), f.down(), optional(s.Budget, number), f.counted(), cmp.Or(oi, notApplicable), percentCoverage(f.coverage()))
		r.cells[0].anchor, r.cells[0].strong, r.cells[1] = d.anchors[e], true, verdictCell(e.Verdict)
		if len(d.entries) <= namedRows {
			r.note(e.Name)
		}
		r.notes = append(r.notes, why(e)...)
		if !judged { // no verdict, and no allowance of outages
			r.cells = slices.Delete(slices.Delete(r.cells, 8, 9), 1, 2)
		}
	}
	if !judged {
		t.columns = slices.Delete(slices.Delete(t.columns, 8, 9), 1, 2)
		return []block{heading("Availability, worst first"), paragraph("The standards set objectives for a year, so this window gets no verdict. Its budget is the share of the year's."), t}
	}
	return []block{heading("Verdicts, worst first"), t}
}

func (d *document) tally() (verdicts tally) {
	counts := map[figure.Verdict]int{}
	for _, e := range d.entries {
		counts[e.Verdict]++
	}
	for _, v := range slices.Backward(figure.Verdicts) {
		verdicts = append(verdicts, verdictCount{v, counts[v]})
	}
	return verdicts
}

func (t tally) String() string {
	var terms []string
	for _, v := range t {
		terms = append(terms, number(v.count)+" "+verdictCaption(v.verdict))
	}
	return strings.Join(terms, ", ")
}

func verdictCaption(v figure.Verdict) string {
	if v == figure.None {
		return "without an objective"
	}
	return string(v)
}

// why says what keeps an entry from a clean "met".
func why(e *model.Entry) []string {
	lines := byScope(e, reasonsText)
	if s := e.Sliding; s != nil && s.Breached > 0 && s.Worst != nil {
		lines = append(lines, fmt.Sprintf("sliding windows: %s of %s breached, the worst closing on %s", number(s.Breached), number(s.Closed), s.Worst.Date))
	}
	if e.OutagesFromBins != "" && e.Verdict != figure.None {
		lines = append(lines, "the fewest outages that its bins allow decide OI")
	}
	for _, agreement := range e.SLAs {
		if total := model.NewStatement(agreement.Name, agreement.Terms, []*model.Entry{e}); total.Breached > 0 {
			line := fmt.Sprintf("SLA %s: breached in %s of %s", agreement.Name, number(total.Breached), counted(total.Periods, agreement.Terms.Period))
			if total.Credit > 0 {
				line += ", credit " + share(total.Credit, total.CreditAtMost)
			}
			lines = append(lines, line)
		}
	}
	return append(lines, byScope(e, func(s *model.Scope) string {
		if s.Forecast == nil || s.Forecast.Probability < forecast.RiskFire || e.Verdict == figure.Breached {
			return ""
		}
		return "at risk, " + s.Forecast.Summary
	})...)
}
