package objective

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Number is a decimal number kept as written, so that 0.9999 is exactly
// 9999/10000. It may have a decimal comma or a percent sign. Empty is unset.
type Number string

const maxNumberLength = 64

var (
	// The exponent is kept short because big.Rat would work out 1e999999999 in full.
	decimalNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?0*\d{1,2})?$`)
	// "1,095" is 1095 in one country and 1.095 in another.
	ambiguousComma = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

// UnmarshalText refuses what is not a number.
func (n *Number) UnmarshalText(text []byte) error {
	number := Number(strings.TrimSpace(string(text)))
	if number != "" {
		if _, err := number.Exact(); err != nil {
			return err
		}
	}
	*n = number
	return nil
}

// Float returns the nearest float64, and that of 1 minus the number, which
// keeps its precision where an AR has many nines.
func (n Number) Float() (value, rest float64, err error) {
	exact, err := n.Exact()
	if err != nil {
		return 0, 0, err
	}
	value, _ = exact.Float64()
	rest, _ = complement(exact).Float64()
	return value, rest, nil
}

// IsPercent reports whether the number was written with a percent sign.
func (n Number) IsPercent() bool { return strings.HasSuffix(string(n), "%") }

// Exact returns the value, which the caller owns.
func (n Number) Exact() (*big.Rat, error) {
	if len(n) > maxNumberLength {
		return nil, fmt.Errorf("a number has at most %d characters", maxNumberLength)
	}
	text := strings.TrimSpace(strings.TrimSuffix(string(n), "%"))
	if ambiguousComma.MatchString(text) && !n.IsPercent() {
		return nil, fmt.Errorf("%q is ambiguous: write %s or %s", n, strings.Replace(text, ",", "", 1), strings.Replace(text, ",", ".", 1))
	}
	text = strings.Replace(text, ",", ".", 1)
	if !decimalNumber.MatchString(text) {
		return nil, fmt.Errorf("%q is not a number", n)
	}
	value := constant(text)
	if n.IsPercent() {
		value.Quo(value, big.NewRat(100, 1))
	}
	return value, nil
}

// Share returns the value of a number from 0 to 1, such as 0.25 or 25%.
func (n Number) Share() (*big.Rat, error) {
	value, err := n.Exact()
	if err != nil || value.Sign() < 0 || above(value, 1) {
		return nil, fmt.Errorf("%.40q is not a share from 0 to 1, such as 0.25 or 25%%", n)
	}
	return value, nil
}

// Percent writes a share that came from decimal numbers as a config would, such as "12.5%".
func Percent(share *big.Rat) string { return decimal{mul(share, big.NewRat(100, 1))}.String() + "%" }

// constant reads text that is known to be a decimal number.
func constant(text string) *big.Rat {
	value, _ := new(big.Rat).SetString(text)
	return value
}

func shortestDecimal(value float64) *big.Rat {
	return constant(strconv.FormatFloat(value, 'e', -1, 64))
}

func add(a, b *big.Rat) *big.Rat        { return new(big.Rat).Add(a, b) }
func mul(a, b *big.Rat) *big.Rat        { return new(big.Rat).Mul(a, b) }
func over(a *big.Rat, b int64) *big.Rat { return mul(a, big.NewRat(1, b)) }
func complement(a *big.Rat) *big.Rat    { return new(big.Rat).Sub(big.NewRat(1, 1), a) }
func above(a *big.Rat, b int64) bool    { return a.Cmp(big.NewRat(b, 1)) > 0 }
func below(a *big.Rat, b int64) bool    { return a.Cmp(big.NewRat(b, 1)) < 0 }

// floor rounds down a number that is not negative.
func floor(a *big.Rat) int64 { return new(big.Int).Quo(a.Num(), a.Denom()).Int64() }

// decimal prints a fraction in full. Those of this package all terminate.
type decimal struct{ *big.Rat }

func (d decimal) String() string {
	digits, _ := d.FloatPrec()
	return d.FloatString(digits)
}
