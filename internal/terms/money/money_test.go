package money

import (
	"encoding/json"
	"math/big"
	"testing"
)

func TestRoundsHalvesUpToTheSmallestUnit(t *testing.T) {
	for _, c := range []struct {
		currency  Currency
		share     *big.Rat
		fee, want Amount
	}{
		{"EUR", big.NewRat(1, 4), "100.10", "25.03"},
		{"EUR", big.NewRat(1, 1), "1.005", "1.01"}, // a float64 lies just below the half
		{"EUR", big.NewRat(1, 3), "1000", "333.33"},
		{"EUR", big.NewRat(0, 1), "1000", "0.00"},
		{"JPY", big.NewRat(1, 2), "1001", "501"},
		{"KWD", big.NewRat(1, 3), "2", "0.667"},
		{"ZWG", big.NewRat(1, 3), "2", "0.67"},
		{"EUR", big.NewRat(1, 2), "", ""},
	} {
		if got := c.currency.Share(c.share, c.fee); got != c.want {
			t.Errorf("%v of %s %s is %q, want %q", c.share, c.fee, c.currency, got, c.want)
		}
	}
}

func TestSumsAreExactAtAnySize(t *testing.T) {
	if got := Amount("").Plus("0.10").Plus("99999999999999999999.20"); got != "99999999999999999999.30" {
		t.Errorf("got %s", got)
	}
	if got := Currency("EUR").Format("1234567.50"); got != "1,234,567.50 EUR" {
		t.Errorf("got %s", got)
	}
}

func TestRefusesWhatIsNoMoney(t *testing.T) {
	for _, value := range []*big.Rat{big.NewRat(-1, 1), big.NewRat(maxFee, 1), big.NewRat(1, 3)} {
		if fee, err := Fee(value); err == nil {
			t.Errorf("%v is the fee %s", value, fee)
		}
	}
	for code, want := range map[string]Currency{"eur": "EUR", "VES": "VES", "euro": "", "€": "", "ABC": ""} {
		if got, err := ParseCurrency(code); got != want || (err == nil) != (want != "") {
			t.Errorf("%s gives %q, %v", code, got, err)
		}
	}
	var amount Amount
	if json.Unmarshal([]byte(`"1e999999999"`), &amount) == nil {
		t.Error("JSON may hold an exponent")
	}
}
