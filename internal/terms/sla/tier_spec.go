package sla

import (
	"errors"
	"fmt"
	"math/big"
	"strings"

	"availmon/internal/terms/objective"
	"availmon/internal/wire"
)

// TierSpec is a tier as the config states it: one condition, with a credit, a flag or both.
type TierSpec struct {
	Below          objective.Number `json:"below,omitempty" yaml:"below"`
	DowntimeOver   string           `json:"downtime_over,omitempty" yaml:"downtime_over"`
	OutagesOver    *int64           `json:"outages_over,omitempty" yaml:"outages_over"`
	BreachesInARow *int64           `json:"breaches_in_a_row,omitempty" yaml:"breaches_in_a_row"`
	OutageOver     string           `json:"outage_over,omitempty" yaml:"outage_over"`

	Credit objective.Number `json:"credit,omitempty" yaml:"credit"`
	Flag   string           `json:"flag,omitempty" yaml:"flag"`
}

const (
	maxTiers = 1000
	// maxInARow bounds how many earlier periods must be judged for one.
	maxInARow = 120
)

// kinds returns the conditions that the tier states. A valid one has one.
func (t TierSpec) kinds() (kinds []Kind) {
	add := func(kind Kind, stated bool) {
		if stated {
			kinds = append(kinds, kind)
		}
	}
	add(Below, t.Below != "")
	add(DowntimeOver, t.DowntimeOver != "")
	add(OutagesOver, t.OutagesOver != nil)
	add(BreachesInARow, t.BreachesInARow != nil)
	add(OutageOver, t.OutageOver != "")
	return kinds
}

func (t TierSpec) compile() (tier Tier, err error) {
	kinds := t.kinds()
	switch {
	case len(kinds) > 1:
		return tier, fmt.Errorf("a tier has one condition, and this has %s and %s: write a tier for each", kinds[0], kinds[1])
	case len(kinds) == 0 || t.Credit == "" && t.Flag == "":
		return tier, errors.New("a tier needs below and credit, as in {below: 99.9%, credit: 10%}; " +
			"downtime_over, outages_over, breaches_in_a_row or outage_over may stand for below, and flag for credit")
	}
	tier = Tier{Kind: kinds[0], Flag: t.Flag, Share: noCredit}
	if err := t.setLimit(&tier); err != nil {
		return tier, err
	}
	if err := wire.CheckID(t.Flag); t.Flag != "" && err != nil {
		return tier, fmt.Errorf("the flag %w", err)
	}
	if t.Credit != "" {
		tier.Share, err = shareOfFee("credit", t.Credit)
	}
	return tier, err
}

func (t TierSpec) setLimit(tier *Tier) (err error) {
	switch tier.Kind {
	case Below:
		tier.Below, err = objective.Spec{Standard: "custom", AR: t.Below}.Resolve()
		if err != nil {
			return errors.New("below" + strings.TrimPrefix(err.Error(), "ar"))
		}
	case DowntimeOver:
		tier.Limit, err = wholeSeconds(string(tier.Kind), t.DowntimeOver)
	case OutageOver:
		tier.Limit, err = wholeSeconds(string(tier.Kind), t.OutageOver)
	case OutagesOver:
		tier.Limit = *t.OutagesOver
		err = checkCount(string(tier.Kind), tier.Limit, 0, maxOutages)
	case BreachesInARow:
		tier.Limit = *t.BreachesInARow
		err = checkCount(string(tier.Kind), tier.Limit, 1, maxInARow)
	}
	return err
}

// shareOfFee reads 0.1 or 10%. A share above the whole fee needs the percent sign, since 10 is seldom meant as 1000 %.
func shareOfFee(key string, stated objective.Number) (*big.Rat, error) {
	share, err := stated.Exact()
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w", key, err)
	case share.Cmp(big.NewRat(1, 1)) > 0 && !stated.IsPercent():
		return nil, fmt.Errorf("%s is %s, but it is a share of the fee: write %[2]s%%", key, stated)
	case share.Sign() < 0:
		return nil, fmt.Errorf("%s is %s, which is negative", key, stated)
	}
	return share, nil
}
