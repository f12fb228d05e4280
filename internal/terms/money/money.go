// Package money holds exact amounts, and rounds them to a currency's smallest unit.
package money

import (
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/currency"
)

// Amount is an exact decimal that is not negative, such as "320.00". Empty is no amount, which differs from zero.
// It is text so that it has no limit, compares with ==, and is a string in JSON.
type Amount string

var amountForm = regexp.MustCompile(`^\d{1,40}(\.\d{1,40})?$`)

// maxFee is far above any fee, and keeps one within the 15 digits of a spreadsheet.
const maxFee = 1_000_000_000_000

// Fee returns a decimal number as an amount, with all of its digits.
func Fee(value *big.Rat) (Amount, error) {
	places, exact := value.FloatPrec()
	switch {
	case value.Sign() < 0:
		return "", errors.New("a fee cannot be negative")
	case value.Cmp(big.NewRat(maxFee, 1)) >= 0:
		return "", errors.New("a fee has at most 12 digits before the decimal mark")
	case !exact || places > 20:
		return "", errors.New("a fee has at most 20 digits after the decimal mark")
	}
	return Amount(value.FloatString(places)), nil
}

// UnmarshalText refuses what this package would not have written.
func (a *Amount) UnmarshalText(text []byte) error {
	if len(text) > 0 && !amountForm.Match(text) {
		return fmt.Errorf("%.40q is not an amount such as 320.00", text)
	}
	*a = Amount(text)
	return nil
}

// Rat returns the value, which is zero for no amount. The caller owns it.
func (a Amount) Rat() *big.Rat {
	value, ok := new(big.Rat).SetString(string(a))
	if !ok {
		return new(big.Rat)
	}
	return value
}

// Float returns the nearest float64, for a spreadsheet's cell or for sorting.
func (a Amount) Float() float64 {
	value, _ := a.Rat().Float64()
	return value
}

// Positive reports whether the amount is above zero.
func (a Amount) Positive() bool { return strings.ContainsAny(string(a), "123456789") }

// Plus returns the sum of two amounts in one currency. It is empty only if both are.
func (a Amount) Plus(b Amount) Amount {
	if a == "" || b == "" {
		return a + b
	}
	sum := a.Rat()
	return Amount(sum.Add(sum, b.Rat()).FloatString(max(a.places(), b.places())))
}

func (a Amount) places() int {
	_, fraction, _ := strings.Cut(string(a), ".")
	return len(fraction)
}

// Currency is a code of ISO 4217, such as "EUR". Empty is none.
type Currency string

// newerCodes came after the library's tables. Each has hundredths.
var newerCodes = []string{"MRU", "SLE", "VED", "VES", "XCG", "ZWG"}

// ParseCurrency reads a code in any letter case.
func ParseCurrency(code string) (Currency, error) {
	upper := strings.ToUpper(strings.TrimSpace(code))
	_, err := currency.ParseISO(upper)
	if err != nil && !slices.Contains(newerCodes, upper) {
		return "", fmt.Errorf("%.40q is not a currency's code in ISO 4217, such as EUR or USD", code)
	}
	return Currency(upper), nil
}

// Places returns the decimal places of the smallest unit: 2 for EUR, 0 for JPY and 3 for KWD.
func (c Currency) Places() int {
	unit, err := currency.ParseISO(string(c))
	if err != nil {
		return 2
	}
	places, _ := currency.Standard.Rounding(unit)
	return places
}

// Symbol returns the sign that a spreadsheet writes, such as "€", or else the code.
func (c Currency) Symbol() string {
	unit, err := currency.ParseISO(string(c))
	if err != nil {
		return string(c)
	}
	return fmt.Sprint(currency.NarrowSymbol(unit))
}

// Round rounds a value that is not negative to the smallest unit, with halves up.
func (c Currency) Round(value *big.Rat) Amount { return Amount(value.FloatString(c.Places())) }

// Share returns a share of an amount, rounded as Round does. Of no amount it is none.
func (c Currency) Share(share *big.Rat, of Amount) Amount {
	if of == "" {
		return ""
	}
	value := of.Rat()
	return c.Round(value.Mul(value, share))
}

// Format writes an amount for a reader, as in "3,200.00 EUR". It is empty for no amount.
func (c Currency) Format(a Amount) string {
	if a == "" {
		return ""
	}
	text := string(a)
	whole, _, _ := strings.Cut(text, ".")
	for i := len(whole) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return strings.TrimSpace(text + " " + string(c))
}
