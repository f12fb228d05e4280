package times

import "regexp"

// Content is what a column holds, as far as times go.
type Content uint8

// The kinds of Content.
const (
	Nothing Content = iota // in the first rows
	Other
	Dates  // with no time of day, or only midnights
	Clocks // times of day with no date
	Times
)

var (
	dateForm = regexp.MustCompile(`\d[-/.] ?\d\d?[-/.] ?\d|\d\.?[-/ ]\pL{3,}\.?[-/ ,]+\d|\pL{3}\.? \d\d?(?:st|nd|rd|th)?,? \d|` +
		`^(?:19|20)\d{6}|^[34]\d{4}(?:[.,]\d+)?$|^\d{9,19}(?:[.,]\d+)?$|^1[.,]\d+e\+\d\d$`)
	anyClock     = regexp.MustCompile(`\d:\d\d|\d \d\d?[.h]\d\d(?:\.\d\d)?(?: ?[ap]m)?$|\d ?[ap]m$|^[\dt _]{9,}z?$|^\d{5,}[.,]\d+$|e\+`)
	onlyMidnight = regexp.MustCompile(`[ t](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? am)z?$`)
	ipAddress    = regexp.MustCompile(`^\d+\.\d+\.\d+\.\d+(?:$|[:/])`)
)

// ContentOf says what most of a column's values are. They are in lower case, and none is blank.
func ContentOf(values []string) Content {
	var counts [Times + 1]int
	for i, value := range values {
		switch {
		case i >= 8 && counts[Dates] == 0: // enough, unless a later row may have a time of day
		case ipAddress.MatchString(value):
			counts[Other]++
		case isClock([]byte(value)) && (value != "0" || len(values) > 1):
			counts[Clocks]++
		case !dateForm.MatchString(value):
			counts[Other]++
		case anyClock.MatchString(value) && !onlyMidnight.MatchString(value):
			counts[Times]++
		default:
			counts[Dates]++
		}
	}
	switch dated := counts[Dates] + counts[Times]; {
	case len(values) == 0:
		return Nothing
	case counts[Other] > 2*(dated+counts[Clocks]): // a row of totals or a bad one does not decide
		return Other
	case counts[Clocks] > dated:
		return Clocks
	case counts[Times] > 0:
		return Times
	}
	return Dates
}
