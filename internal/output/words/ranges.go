package words

import (
	"cmp"
	"strings"

	"availmon/internal/assess/figure"
	"availmon/internal/calendar"
	"availmon/internal/terms/money"
)

// Between writes "120–240", or one value where the ends read the same.
func Between(low, high string) string {
	if low == high {
		return low
	}
	return strings.TrimSuffix(low, " %") + "–" + high
}

// Share writes a credit, as "10 %" or "10–25 %". The most is zero where nothing is open.
func Share(least, most float64) string {
	return Between(Decimal(100*least, 4)+" %", Decimal(100*max(least, most), 4)+" %")
}

// NumberRange writes whole numbers, as "1,200" or "1,200–2,400".
func NumberRange(r figure.Range[int64]) string { return Between(Number(r.Low), Number(r.High)) }

// SecondsRange writes "4,684 s (1h 18m 4s)", or "120–240 s".
func SecondsRange(r figure.Range[int64]) string {
	switch {
	case r.Exact():
		return Seconds(r.Low)
	case r.Low < 0: // a dash would read as a sign
		return Number(r.Low) + " to " + Number(r.High) + " s"
	}
	return NumberRange(r) + " s"
}

// ifObserved keeps a zero that only means that nothing was seen from reading as good news.
func ifObserved(f figure.Figure, text string) string {
	if !f.Observed() {
		return NotApplicable
	}
	return text
}

// Percent writes a measured ratio to four places, rounded down.
func Percent(r figure.Ratio) string { return r.Percent(4) }

// AR writes the availability ratio.
func AR(f figure.Figure) string { return Between(Percent(f.AR().Low), Percent(f.AR().High)) }

// Coverage writes the observed share of the time that has passed, to two places.
func Coverage(f figure.Figure) string { return f.Coverage().Percent(2) }

// Unavailable writes the unavailable seconds with no unit, for a column.
func Unavailable(f figure.Figure) string { return ifObserved(f, NumberRange(f.Unavailable())) }

// UnavailableSeconds writes them with their unit, for a sentence.
func UnavailableSeconds(f figure.Figure) string { return ifObserved(f, SecondsRange(f.Unavailable())) }

// UnavailableLength writes them as "1h 18m 4s", or "2m – 4m".
func UnavailableLength(f figure.Figure) string {
	seconds := f.Unavailable()
	text := calendar.FormatSeconds(seconds.Low)
	if !seconds.Exact() {
		text += " – " + calendar.FormatSeconds(seconds.High)
	}
	return ifObserved(f, text)
}

// Outages writes the number of outages.
func Outages(f figure.Figure) string { return ifObserved(f, NumberRange(f.Outages())) }

// OI writes the number of outages that count toward the outage intensity.
func OI(f figure.Figure) string { return ifObserved(f, NumberRange(f.OI())) }

// Amount writes money for a column, as "3,200.00" or "320.00–800.00". The most is empty where nothing is open.
func Amount(least, most money.Amount) string {
	const bare = money.Currency("")
	return Between(bare.Format(least), bare.Format(cmp.Or(most, least)))
}
