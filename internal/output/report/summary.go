package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

// worstFirst orders the entries by their worst verdict, and then by rank. In a statement, ids take the rank's place.
func (d *document) worstFirst() []*model.Entry {
	type key struct {
		worst   int // the severity of the objective's verdict or of an SLA's
		sliding int // 1 if a sliding window was breached
		rank    figure.Rank
	}
	entries := d.Entries()
	keys := make(map[*model.Entry]key, len(entries))
	for _, e := range entries {
		k := key{worst: d.worstVerdict(e).Severity()}
		if !d.IsStatement() {
			_, k.rank = e.Leading()
			if e.Sliding != nil && e.Sliding.Breached > 0 {
				k.sliding = 1
			}
		}
		keys[e] = k
	}
	slices.SortFunc(entries, func(a, b *model.Entry) int {
		x, y := keys[a], keys[b]
		return cmp.Or(y.worst-x.worst, y.rank.Severity-x.rank.Severity, y.sliding-x.sliding, y.rank.Compare(x.rank), strings.Compare(a.ID, b.ID))
	})
	return entries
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
		lines = append(lines, words.Series(scopes[text])+": "+text)
	}
	return lines
}

// namedRows is the longest summary that gives each name a line, and still fits the first page.
const namedRows = 20

func (d *document) summary() []layout.Block {
	if d.IsStatement() {
		return d.statement()
	}
	t := &layout.Table{Columns: []layout.Column{
		layout.Left("Link or path"), layout.Left("Verdict"), layout.Left("Scope"), layout.Right("AR"), layout.Right("Objective"),
		layout.Right("Down, s"), layout.Right("Budget, s"), layout.Right("Outages"), layout.Right("Allowed"), layout.Right("Coverage"),
	}}
	judged := d.Window.Judged()
	for _, e := range d.entries {
		name, _ := e.Leading()
		s := cmp.Or(e.Scopes[name], &model.Scope{})
		ar, oi := limits(e.Objective)
		f := s.Figure()
		r := t.Add(e.ID, "", name, words.AR(f), cmp.Or(ar, words.NotApplicable),
			words.Unavailable(f), words.Optional(s.Budget, words.Number), words.OI(f), onlyIf(judged, cmp.Or(oi, words.NotApplicable)), words.Coverage(f))
		r.Cells[0] = layout.Cell{Text: e.ID, Anchor: d.anchors[e], Strong: true}
		if judged {
			r.Cells[1] = layout.VerdictCell(e.Verdict)
		}
		if len(d.entries) <= namedRows {
			r.Note(e.Name)
		}
		r.Notes = append(r.Notes, summaryNotes(e)...)
	}
	t.DropEmptyColumns()
	if !judged {
		const noVerdict = "The standards set objectives for a year, so this window gets no verdict. Its budget is the share of the year's."
		return []layout.Block{layout.Heading("Availability, worst first"), layout.Paragraph(noVerdict), t}
	}
	return []layout.Block{layout.Heading("Verdicts, worst first"), t}
}

func (d *document) tally() (verdicts layout.Tally) {
	counts := map[figure.Verdict]int{}
	for _, e := range d.entries {
		counts[e.Verdict]++
	}
	for _, v := range slices.Backward(figure.Verdicts) {
		verdicts = append(verdicts, layout.VerdictCount{Verdict: v, Count: counts[v]})
	}
	return verdicts
}

// summaryNotes says what keeps an entry from a clean "met".
func summaryNotes(e *model.Entry) []string {
	if len(e.Scopes) == 0 {
		return nil
	}
	lines := byScope(e, reasonsText)
	if verdictsDiffer(e) {
		lines = append(lines, "without exclusions: "+string(e.VerdictWithoutExclusions))
	}
	if seconds := excludedDowntime(e); seconds > 0 {
		lines = append(lines, "down for "+words.Number(seconds)+" s of excluded time besides")
	}
	lines = append(lines, disputedInWords(disputedSeconds(e.Scopes[e.Overall()])), strings.TrimSuffix(slidingWithoutExclusions(e.Sliding), "."))
	if s := e.Sliding; s != nil && s.Breached > 0 && s.Worst != nil {
		lines = append(lines, fmt.Sprintf("sliding windows: %s of %s breached, the worst closing on %s", words.Number(s.Breached), words.Number(s.Closed), s.Worst.Date))
	}
	if e.OutagesFromBins != "" && e.Verdict != figure.None {
		lines = append(lines, "the fewest outages that its bins allow decide OI")
	}
	for _, total := range totalsOf(e) {
		if total.Breached > 0 {
			line := fmt.Sprintf("SLA %s: breached in %s of %s", total.SLA, words.Number(total.Breached), words.Counted(total.Periods, total.unit()))
			lines = append(lines, line+words.Prefixed(", credit ", total.credits().brief(total.unit()))+words.Prefixed(" from ", total.Terms.Supplier))
		}
	}
	if errorsBreached(e) {
		lines = append(lines, "error objective breached, "+strings.Join(errorBreaches(e), "; "))
	}
	lines = append(lines, byScope(e, func(s *model.Scope) string {
		if !s.AtRisk || s.Forecast == nil || e.Verdict == figure.Breached {
			return ""
		}
		return "at risk, " + s.Forecast.Summary
	})...)
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" })
}

func reasonsText(s *model.Scope) string { return words.Reasons(s.Reasons) }
