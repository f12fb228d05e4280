package objective

import (
	"errors"
	"fmt"
	"math/big"
	"strings"
)

// ErrorSpec is an error objective as the config states it.
type ErrorSpec struct {
	ESR  Number `yaml:"esr"`
	SESR Number `yaml:"sesr"`
	BBER Number `yaml:"bber"`
}

// Errors are the highest error ratios (G.826) allowed for one direction in a calendar month.
// One that is nil is not limited. It is never changed, so links can share one.
type Errors struct {
	ESR  *big.Rat `json:"esr,omitempty"`
	SESR *big.Rat `json:"sesr,omitempty"`
	BBER *big.Rat `json:"bber,omitempty"`
}

// Resolve checks the limits. It returns nil if none is set.
func (s ErrorSpec) Resolve() (*Errors, error) {
	if s == (ErrorSpec{}) {
		return nil, nil
	}
	var faults []error
	limit := func(key string, stated Number) *big.Rat {
		if stated == "" {
			return nil
		}
		value, err := stated.Share()
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", key, err))
		}
		return value
	}
	limits := &Errors{limit("esr", s.ESR), limit("sesr", s.SESR), limit("bber", s.BBER)}
	if faults != nil {
		return nil, errors.Join(faults...)
	}
	return limits, nil
}

// Exceeds reports, in exact arithmetic, whether count out of total is above a limit. A ratio equal to its limit passes.
func Exceeds(limit *big.Rat, count, total int64) bool {
	return limit != nil && total > 0 && big.NewRat(count, total).Cmp(limit) > 0
}

// String writes the limits as a config does, without the braces. It is empty for nil.
func (e *Errors) String() string {
	if e == nil {
		return ""
	}
	var pairs []string
	add := func(key string, limit *big.Rat) {
		if limit != nil {
			pairs = append(pairs, fmt.Sprint(key, ": ", decimal{limit}))
		}
	}
	add("esr", e.ESR)
	add("sesr", e.SESR)
	add("bber", e.BBER)
	return strings.Join(pairs, ", ")
}
