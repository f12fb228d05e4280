package report

import (
	"cmp"
	"slices"

	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
)

func causeOf(p model.Period) model.Cause { return *cmp.Or(p.Cause, &model.Cause{}) }

// causes gives the downtime by cause, and each cause's share of the budget where the link has an allocation.
func causes(e *model.Entry) []layout.Block {
	names := e.ScopeNames()
	var kinds []string
	times := map[[2]string]model.CauseTime{}
	allocated := false
	for _, name := range slices.Backward(names) {
		for _, c := range e.Scopes[name].Causes {
			if !slices.Contains(kinds, c.Cause) {
				kinds = append(kinds, c.Cause)
			}
			times[[2]string{name, c.Cause}] = c
			allocated = allocated || c.Budget != nil
		}
	}
	if len(kinds) == 0 || len(kinds) == 1 && kinds[0] == model.Unattributed {
		return nil
	}
	t := &layout.Table{Columns: []layout.Column{layout.Left("Cause")}}
	for _, name := range names {
		t.Columns = append(t.Columns, layout.Under(name, "Down, s", "Budget, s", "Outages")...)
	}
	said := remarks{}
	for _, kind := range kinds {
		r := t.Add(words.Cause(kind))
		var over []string
		for _, name := range names {
			c := times[[2]string{name, kind}]
			down := layout.Cell{Text: words.Number(c.Unavailable)}
			budget := layout.Cell{}
			if c.Budget != nil {
				budget.Text = words.Number(*c.Budget)
				down.Strong = c.Unavailable > *c.Budget
			}
			if down.Strong {
				over = append(over, name)
			}
			r.Cells = append(r.Cells, down, budget, layout.Cell{Text: words.Number(c.Outages)})
		}
		r.Note(words.Prefixed("over its share of the budget: ", words.Series(over)))
	}
	t.DropEmptyColumns()
	if allocated {
		said["A cause's budget is its share of the whole, by the link's allocation. It changes no verdict."] = true
	}
	if len(e.BinSeconds) > 0 {
		said["These are the least that the bins allow."] = true
	}
	return append([]layout.Block{layout.Heading("Downtime by cause"), t}, said.blocks()...)
}
