package rollup

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/terms/money"
)

// Overview is how a whole network did. Links and paths are never added together in it.
type Overview struct {
	Window    model.Window `json:"window"`
	Selection string       `json:"selection,omitempty"`
	GroupBy   string       `json:"group_by,omitempty"`
	Version   string       `json:"version"`
	Simulated bool         `json:"simulated,omitempty"`

	Totals []model.Group `json:"totals"` // one for the links, and one for the paths
	Groups []model.Group `json:"groups"` // the value "" stands for those without the label
	Months []Month       `json:"months"`
	// Causes is the links' downtime. That of the paths is the same over again.
	Causes   []model.CauseTime `json:"causes"`
	Visits   []Visit           `json:"visits"`
	Verdicts []Verdicts        `json:"verdicts"`
	SLAs     []SLA             `json:"slas"`
	Credits  []Credit          `json:"credits,omitempty"`
}

// Month is the sum over the links, or the paths, for the part of a month that lies in the window.
type Month struct {
	model.Month
	Kind     string       `json:"kind"`
	Previous *model.Month `json:"previous,omitempty"`
}

// Verdicts counts those of the links, or of the paths, on their objectives.
type Verdicts struct {
	Kind        string `json:"kind"`
	Breached    int    `json:"breached"`
	Provisional int    `json:"provisional"`
	Met         int    `json:"met"`
	None        int    `json:"none"`
	// BreachedWithoutExclusions is how many are breached as the standards count, with planned work.
	BreachedWithoutExclusions int `json:"breached_without_exclusions"`
}

// SLA sums up the periods of one agreement that overlap the window.
type SLA struct {
	Name        string         `json:"name"`
	Supplier    bool           `json:"supplier,omitempty"` // its credits are owed to us
	Periods     int            `json:"periods"`
	Breached    int            `json:"breached"`
	Provisional int            `json:"provisional"`
	Met         int            `json:"met"`
	Credited    int            `json:"credited"` // the periods that earn a credit
	Amount      money.Amount   `json:"amount,omitempty"`
	Currency    money.Currency `json:"currency,omitempty"`
	// Unpriced counts the credited periods of links with no fee, which Amount lacks.
	Unpriced int `json:"unpriced,omitempty"`
}

// Credit is the sum of the credits in one currency that are owed to customers, or else by suppliers.
type Credit struct {
	Currency money.Currency `json:"currency"`
	Amount   money.Amount   `json:"amount"`
	Supplier bool           `json:"supplier,omitempty"`
}

// NewOverview sums the parts.
func NewOverview(parts *Parts) *Overview {
	o := &Overview{
		Window: parts.Window, Selection: parts.Selection, GroupBy: parts.GroupBy, Version: parts.Version, Simulated: parts.Simulated,
		Causes: []model.CauseTime{}, Visits: visits(parts), Verdicts: verdicts(parts.Current), SLAs: sumSLAs(parts.Current),
	}
	previous := append([]*Part{}, parts.Previous...)
	o.Totals = sum(parts.Current, previous, func(part *Part) []model.Group { return []model.Group{{Kind: part.Kind, Sum: part.Total}} })
	o.Groups = Groups(parts.Current, previous)
	for i := range o.Groups { // an overview does not grow with the fleet
		o.Groups[i].IDs = nil
		o.Groups[i].Previous.IDs = nil
	}
	o.Months = []Month{}
	for _, total := range o.Totals {
		o.Months = append(o.Months, months(parts, total.Kind)...)
		for _, cause := range total.Causes {
			if total.Kind == model.KindLink {
				o.Causes = append(o.Causes, cause.CauseTime)
			}
		}
	}
	o.Credits = sumCredits(o.SLAs)
	return o
}

// Worst returns the most severe verdict on an objective, or where one SLA was asked for, on its periods.
func (o *Overview) Worst(bySLA bool) figure.Verdict {
	worst := figure.None
	note := func(breached, provisional, met int) {
		for verdict, count := range map[figure.Verdict]int{figure.Breached: breached, figure.Provisional: provisional, figure.Met: met} {
			if count > 0 {
				worst = worst.Worse(verdict)
			}
		}
	}
	if bySLA {
		for _, s := range o.SLAs {
			note(s.Breached, s.Provisional, s.Met)
		}
		return worst
	}
	for _, v := range o.Verdicts {
		note(v.Breached, v.Provisional, v.Met)
	}
	return worst
}

func months(parts *Parts, kind string) (list []Month) {
	current := sumMonths(parts.Current, kind)
	previous := sumMonths(parts.Previous, kind)
	for _, name := range slices.Sorted(maps.Keys(current)) {
		first, _ := time.Parse("2006-01", name) // assess wrote it so
		list = append(list, Month{Month: *current[name], Kind: kind, Previous: previous[first.AddDate(-1, 0, 0).Format("2006-01")]})
	}
	return list
}

func sumMonths(parts []*Part, kind string) map[string]*model.Month {
	sums := map[string]*model.Sum{}
	for _, part := range parts {
		if part.Kind != kind {
			continue
		}
		for i := range part.Months {
			month := &part.Months[i]
			if sums[month.Month] == nil {
				sums[month.Month] = &model.Sum{}
			}
			sums[month.Month].Add(&model.Sum{Counts: month.Counts, ToCome: month.ToCome, Ratios: month.Ratios})
		}
	}
	byName := map[string]*model.Month{}
	for name, sum := range sums {
		byName[name] = &model.Month{Month: name, Counts: sum.Counts, ToCome: sum.ToCome, Ratios: sum.Counts.Ratios()}
	}
	return byName
}

func verdicts(parts []*Part) []Verdicts {
	list := []Verdicts{}
	for _, kind := range []string{model.KindLink, model.KindPath} {
		counts := map[figure.Verdict]int{}
		byTheLetter := 0
		for _, part := range parts {
			if part.Kind != kind {
				continue
			}
			counts[part.Verdict]++
			if part.VerdictWithoutExclusions == figure.Breached {
				byTheLetter++
			}
		}
		if len(counts) > 0 {
			list = append(list, Verdicts{kind, counts[figure.Breached], counts[figure.Provisional], counts[figure.Met], counts[figure.None], byTheLetter})
		}
	}
	return list
}

// slaOf sums up one link's periods.
func slaOf(agreement model.SLA) SLA {
	s := SLA{Name: agreement.Name, Supplier: agreement.Terms.Supplier != "", Currency: agreement.Terms.Currency, Periods: len(agreement.Periods)}
	for _, period := range agreement.Periods {
		switch period.Verdict {
		case figure.Breached:
			s.Breached++
		case figure.Met:
			s.Met++
		default:
			s.Provisional++
		}
		s.Amount = s.Amount.Plus(period.Amount)
		if period.Credit > 0 {
			s.Credited++
		}
		if period.Credit > 0 && period.Amount == "" {
			s.Unpriced++
		}
	}
	return s
}

// sumSLAs returns the agreements with the most breaches first.
func sumSLAs(parts []*Part) []SLA {
	sums := map[SLA]*SLA{} // by name and currency, in which shards might differ
	for _, part := range parts {
		for _, s := range part.SLAs {
			key := SLA{Name: s.Name, Supplier: s.Supplier, Currency: s.Currency}
			if sums[key] == nil {
				sums[key] = new(key)
			}
			sum := sums[key]
			sum.Periods += s.Periods
			sum.Breached += s.Breached
			sum.Provisional += s.Provisional
			sum.Met += s.Met
			sum.Credited += s.Credited
			sum.Unpriced += s.Unpriced
			sum.Amount = sum.Amount.Plus(s.Amount)
		}
	}
	list := []SLA{}
	for _, sum := range sums {
		if sum.Periods > 0 {
			list = append(list, *sum)
		}
	}
	slices.SortFunc(list, func(a, b SLA) int {
		return cmp.Or(cmp.Compare(b.Breached, a.Breached), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Currency, b.Currency))
	})
	return list
}

func sumCredits(slas []SLA) (credits []Credit) {
	for _, supplier := range []bool{false, true} {
		amounts := map[money.Currency]money.Amount{}
		for _, s := range slas {
			if s.Supplier == supplier && s.Amount != "" {
				amounts[s.Currency] = amounts[s.Currency].Plus(s.Amount)
			}
		}
		for _, currency := range slices.Sorted(maps.Keys(amounts)) {
			credits = append(credits, Credit{currency, amounts[currency], supplier})
		}
	}
	return credits
}
