package model

import (
	"cmp"
	"iter"
	"maps"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/terms/money"
	"availmon/internal/terms/sla"
)

// Statement is the total line under the periods of one agreement, over all links.
type Statement struct {
	SLA         string      `json:"sla"`
	Terms       sla.Summary `json:"terms"`
	Periods     int         `json:"periods"`
	Met         int         `json:"met"`
	Provisional int         `json:"provisional"`
	Breached    int         `json:"breached"`
	Unavailable int64       `json:"unavailable_seconds"`
	Outages     int64       `json:"outages"`
	Credit      float64     `json:"credit"` // in fees of one link for one period

	// These are set where the agreement has a currency, and add up the periods that have a fee.
	Currency money.Currency `json:"currency,omitempty"`
	Fee      money.Amount   `json:"fee,omitempty"`
	Amount   money.Amount   `json:"amount,omitempty"`
	Excused  int64          `json:"excused_seconds,omitempty"`

	// These are set where bins allow more.
	UnavailableAtMost int64        `json:"unavailable_seconds_at_most,omitempty"`
	OutagesAtMost     int64        `json:"outages_at_most,omitempty"`
	CreditAtMost      float64      `json:"credit_at_most,omitempty"`
	AmountAtMost      money.Amount `json:"amount_at_most,omitempty"`
}

// NewStatement adds up the entries' periods under the agreement with this name and terms.
func NewStatement(name string, terms sla.Summary, entries []*Entry) *Statement {
	return SumPeriods(name, terms, func(yield func(*SLAPeriod) bool) {
		for _, entry := range entries {
			periods := entry.PeriodsUnder(name)
			for i := range periods {
				if !yield(&periods[i]) {
					return
				}
			}
		}
	})
}

// PeriodsUnder returns the entry's periods under the agreement with this name.
func (e *Entry) PeriodsUnder(name string) []SLAPeriod {
	for i := range e.SLAs {
		if e.SLAs[i].Name == name {
			return e.SLAs[i].Periods
		}
	}
	return nil
}

// SumPeriods adds up periods of one agreement.
func SumPeriods(name string, terms sla.Summary, periods iter.Seq[*SLAPeriod]) *Statement {
	const parts = 1e9 // credits are added as whole numbers, so that three of 10 % are 0.3
	t := &Statement{SLA: name, Terms: terms, Currency: terms.Currency}
	var credit, mostCredit int64
	var mostAmount money.Amount
	var sum figure.Figure
	for p := range periods {
		t.Periods++
		switch p.Verdict {
		case figure.Met:
			t.Met++
		case figure.Breached:
			t.Breached++
		default:
			t.Provisional++
		}
		sum = sum.Plus(p.Figure(terms))
		credit += int64(p.Credit*parts + 0.5)
		mostCredit += int64(max(p.Credit, p.CreditAtMost)*parts + 0.5)
		t.Fee = t.Fee.Plus(p.Fee)
		t.Amount = t.Amount.Plus(p.Amount)
		mostAmount = mostAmount.Plus(cmp.Or(p.AmountAtMost, p.Amount))
	}
	t.Unavailable = sum.Best.Unavailable
	t.Outages = sum.Best.Outages
	t.Excused = sum.Best.Excused
	t.Credit = float64(credit) / parts
	if mostCredit > credit {
		t.CreditAtMost = float64(mostCredit) / parts
	}
	if mostAmount != t.Amount {
		t.AmountAtMost = mostAmount
	}
	if !sum.Unavailable().Exact() {
		t.UnavailableAtMost = sum.Unavailable().High
	}
	if !sum.Outages().Exact() {
		t.OutagesAtMost = sum.Outages().High
	}
	return t
}

// NewStatements returns the total of each agreement that the entries are under, in order of name.
func NewStatements(entries []*Entry) (totals []*Statement) {
	covered := map[string][]*Entry{}
	terms := map[string]sla.Summary{}
	for _, entry := range entries {
		for _, item := range entry.SLAs {
			covered[item.Name] = append(covered[item.Name], entry)
			terms[item.Name] = item.Terms
		}
	}
	for _, name := range slices.Sorted(maps.Keys(covered)) {
		totals = append(totals, NewStatement(name, terms[name], covered[name]))
	}
	return totals
}

// Verdict returns the worst of the periods.
func (t *Statement) Verdict() figure.Verdict {
	switch {
	case t.Breached > 0:
		return figure.Breached
	case t.Provisional > 0:
		return figure.Provisional
	case t.Met > 0:
		return figure.Met
	}
	return figure.None
}
