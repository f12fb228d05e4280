package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/output/layout"
	"availmon/internal/output/words"
	"availmon/internal/terms/money"
)

// credits sums up what some periods earn. It never adds two currencies, nor the percentages of two fees.
type credits struct {
	supplier string // from whom they are claimed, if not owed to a customer
	offered  bool   // some term gives a credit

	amounts, atMost map[money.Currency]money.Amount
	unpriced        map[float64]int // periods that earn a share of an unknown fee, by the share
	flags           map[string]int  // periods that reached each

	unsettled bool    // some period may yet earn more
	running   bool    // some period that earns has not ended
	mostShare float64 // the greatest credit that bins leave open, of the periods with no fee
}

// addTotal takes the amounts from a total, and the rest from its periods.
func (c *credits) addTotal(total *model.Statement, entries []*model.Entry) {
	if c.amounts == nil {
		c.amounts = map[money.Currency]money.Amount{}
		c.atMost = map[money.Currency]money.Amount{}
		c.unpriced = map[float64]int{}
		c.flags = map[string]int{}
	}
	c.supplier = total.Terms.Supplier
	c.offered = c.offered || total.Terms.HasCredits()
	c.unsettled = c.unsettled || total.Provisional > 0
	if total.Amount != "" {
		c.amounts[total.Currency] = c.amounts[total.Currency].Plus(total.Amount)
		c.atMost[total.Currency] = c.atMost[total.Currency].Plus(cmp.Or(total.AmountAtMost, total.Amount))
	}
	for _, e := range entries {
		periods := e.PeriodsUnder(total.SLA)
		for i := range periods {
			c.addPeriod(&periods[i])
		}
	}
}

func (c *credits) addPeriod(p *model.SLAPeriod) {
	c.running = c.running || !p.Ended && p.Credit > 0
	for _, flag := range p.Flags {
		c.flags[flag]++
	}
	if p.Fee != "" {
		return
	}
	c.mostShare = max(c.mostShare, p.CreditAtMost)
	if p.Credit > 0 {
		c.unpriced[p.Credit]++
	}
}

// amountsInWords writes those above zero, as "825.03 EUR and 40.00 USD".
func amountsInWords(amounts map[money.Currency]money.Amount) string {
	var texts []string
	for _, currency := range slices.Sorted(maps.Keys(amounts)) {
		if amounts[currency].Positive() {
			texts = append(texts, currency.Format(amounts[currency]))
		}
	}
	return words.Series(texts)
}

// due says who gets the credit, and whether it can still grow.
func (c *credits) due() string {
	text := "due"
	if c.supplier != "" {
		text = "claimed from " + c.supplier
	}
	if c.running {
		text += " so far"
	}
	return text
}

// headline gives the amount, and is empty if none is due.
func (c *credits) headline() string {
	amounts := amountsInWords(c.amounts)
	if amounts == "" {
		return ""
	}
	return "A credit of " + amounts + " is " + c.due()
}

// shares lists the credits that have no fee, as "25 % in 1 month and 10 % in 2 months", and counts their periods.
func (c *credits) shares(unit string) (text string, periods int) {
	var texts []string
	for _, share := range slices.Backward(slices.Sorted(maps.Keys(c.unpriced))) {
		texts = append(texts, words.Share(share, 0)+" in "+words.Counted(c.unpriced[share], unit))
		periods += c.unpriced[share]
	}
	const mostNamed = 5
	if len(texts) > mostNamed {
		texts = append(texts[:mostNamed], "smaller shares in others")
	}
	return words.Series(texts), periods
}

// soleShare returns the credit where exactly one period with no fee earns any.
func (c *credits) soleShare() (share float64, sole bool) {
	for share, periods := range c.unpriced {
		return share, len(c.unpriced) == 1 && periods == 1
	}
	return 0, false
}

// sentences say what the headline does not. Fee names one period's fee, and unit one period.
func (c *credits) sentences(fee, unit string) (said []string) {
	shares, periods := c.shares(unit)
	switch share, sole := c.soleShare(); {
	case !c.offered:
	case periods > 0 && len(c.amounts) > 0:
		said = append(said, fmt.Sprintf("No amount includes the credits on links that have no fee on record: %s.", shares))
	case sole:
		said = append(said, fmt.Sprintf("A credit of %s of %s is %s.", words.Share(share, 0), fee, c.due()))
	case periods > 0:
		said = append(said, fmt.Sprintf("Credits are %s, each a share of that period's fee: %s.", c.due(), shares))
	case c.headline() != "":
	case c.unsettled:
		said = append(said, "No credit is due so far.")
	default:
		said = append(said, "No credit is due.")
	}
	if most := amountsInWords(c.atMost); most != amountsInWords(c.amounts) {
		said = append(said, fmt.Sprintf("Finer evidence than the bins could raise the amount to %s.", most))
	}
	if c.mostShare > 0 {
		said = append(said, fmt.Sprintf("Finer evidence than the bins could raise a credit to %s.", words.Share(c.mostShare, 0)))
	}
	for _, flag := range slices.Sorted(maps.Keys(c.flags)) {
		said = append(said, fmt.Sprintf("Flagged “%s” in %s.", flag, words.Counted(c.flags[flag], unit)))
	}
	return said
}

// brief gives the credits in a few words, or nothing if none is due.
func (c *credits) brief(unit string) string {
	shares, _ := c.shares(unit)
	if share, sole := c.soleShare(); sole {
		shares = words.Share(share, 0)
	}
	return words.Joined(" and ", amountsInWords(c.amounts), shares)
}

// tiles has one for each currency, and one for credits with no fee.
func (c *credits) tiles(unit string) (row layout.Tiles) {
	add := func(value, detail string, earned bool) {
		t := layout.Tile{Caption: "Credit due", Value: value, Detail: detail}
		if c.supplier != "" {
			t.Caption = "Credit claimed"
		}
		if c.running || c.unsettled && !earned {
			t.Caption += " so far"
			t.Tone = figure.Provisional
		}
		if earned {
			t.Tone = figure.Breached
		}
		row = append(row, t)
	}
	if !c.offered {
		return nil
	}
	for _, currency := range slices.Sorted(maps.Keys(c.amounts)) {
		detail := ""
		if c.atMost[currency] != c.amounts[currency] {
			detail = "at most " + currency.Format(c.atMost[currency])
		}
		add(currency.Format(c.amounts[currency]), detail, c.amounts[currency].Positive())
	}
	_, periods := c.shares(unit)
	switch share, sole := c.soleShare(); {
	case sole:
		add(words.Share(share, 0), "of one "+unit+"'s fee", true)
	case periods > 0:
		add(words.Counted(periods, unit), "each a share of its fee", true)
	case len(row) == 0:
		add("none", "", false)
	}
	return row
}
