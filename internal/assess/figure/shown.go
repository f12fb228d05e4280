package figure

// Shown is what pages show of a figure beyond its counts, so that they need no arithmetic.
type Shown struct {
	CoverageSoFar *float64 `json:"coverage_so_far"` // of the time that has passed
	ARWorstSoFar  *float64 `json:"ar_worst_so_far"`
	// LeftAtLeast is the low end of the budget left. It is set only where bins leave that open.
	LeftAtLeast *int64 `json:"budget_left_seconds_at_least,omitempty"`
}

// Shown returns those values for JSON.
func (f Figure) Shown() Shown {
	shown := Shown{CoverageSoFar: f.Coverage().OrNull(1), ARWorstSoFar: f.WorstCaseAR().OrNull(1)}
	if left, budgeted := f.BudgetLeft(); budgeted && !left.Exact() {
		shown.LeftAtLeast = &left.Low
	}
	return shown
}
