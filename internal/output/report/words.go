package report

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"availmon/internal/assess/figure"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
)

const notApplicable = "n/a"

// plain makes users' text safe to show on one line: a character that would steer
// a terminal or reorder its neighbours is written as its code point.
func plain(text string) string {
	return substitute(text, func(r rune) bool {
		return !unicode.IsControl(r) && (r < 0x2028 || !unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
	})
}

// substitute writes white space that cannot be shown as a space, and any other such character as [U+XXXX].
func substitute(text string, shows func(rune) bool) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return !shows(r) }) {
		return strings.ToValidUTF8(text, "\uFFFD")
	}
	var out strings.Builder
	for _, r := range text {
		switch {
		case shows(r):
			out.WriteRune(r)
		case unicode.IsSpace(r):
			out.WriteByte(' ')
		default:
			fmt.Fprintf(&out, "[U+%04X]", r)
		}
	}
	return out.String()
}

// wrap breaks text into lines that measure no more than limit: at spaces, and inside a word that is longer than a line.
func wrap(text string, limit float64, measure func(string) float64) (lines []string) {
	if measure(text) <= limit {
		return []string{text}
	}
	start := 0
	space := 0
	used := 0.0
	for i, r := range text {
		size := measure(string(r))
		if r == ' ' && !strings.HasPrefix(text[i:], " %") { // a percentage stays whole
			space = i + 1
		} else if used+size > limit && i > start {
			end := i
			if space > start {
				end = space
			}
			lines = append(lines, strings.TrimRight(text[start:end], " "))
			start, used = end, measure(text[end:i])
		}
		used += size
	}
	return append(lines, text[start:])
}

// number groups the digits in threes.
func number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}

// secondsAndLength writes "4,684 s (1h 18m 4s)".
func secondsAndLength(seconds int64) string {
	if -60 < seconds && seconds < 60 {
		return number(seconds) + " s"
	}
	return number(seconds) + " s (" + calendar.FormatSeconds(seconds) + ")"
}

func optional[T any](value *T, format func(T) string) string {
	if value == nil {
		return notApplicable
	}
	return format(*value)
}

// decimal writes a value to so many places at most.
func decimal(value float64, places int) string {
	text := strconv.FormatFloat(value, 'f', places, 64)
	if places > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

func significant(value float64) string { return strconv.FormatFloat(value, 'g', 4, 64) }

func percentAR(r figure.Ratio) string       { return r.Percent(4) }
func percentCoverage(r figure.Ratio) string { return r.Percent(2) }

// closingAR returns the exact AR of a sliding window.
func closingAR(c *model.Closing) figure.Ratio { return closingFigures(c).low.ExactAR() }

func closingFigures(c *model.Closing) figures {
	counts := figure.Counts{Available: c.Available, Unavailable: c.Unavailable, Outages: c.OI}
	return figuresOf(counts, c.Bounds, 0)
}

// statedAR writes an AR that was set or predicted, not counted. It takes more places rather than round to 100 %.
func statedAR(ar float64) string {
	places := 6
	for ar < 1 && places < 14 && decimal(100*ar, places) == "100" {
		places++
	}
	return decimal(100*ar, places) + " %"
}

// limits writes the least AR and the most outages allowed, each empty where none is set.
func limits(o *objective.Objective) (ar, oi string) {
	if value, ok := o.AR(); ok {
		ar = statedAR(value)
	}
	if value, ok := o.OI(); ok {
		oi = decimal(value, 4)
	}
	return ar, oi
}

// joined joins the parts that are not empty.
func joined(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), separator)
}

// prefixed returns nothing for no text.
func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

// series writes "a, b and c".
func series(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

func labelsText(labels map[string]string) string {
	var terms []string
	for _, name := range slices.Sorted(maps.Keys(labels)) {
		terms = append(terms, name+"="+labels[name])
	}
	return strings.Join(terms, ", ")
}

func membersText(members []model.Member) string {
	var terms []string
	for _, m := range members {
		if m.SES == 0 { // its bins leave open how many
			terms = append(terms, m.ID)
		} else {
			terms = append(terms, fmt.Sprintf("%s (%s SES)", m.ID, number(m.SES)))
		}
	}
	return strings.Join(terms, ", ")
}

func reasonsText(s *model.Scope) string { return reasonsBut(s.Reasons) }

// reasonsBut joins the reasons that are not for one of these conditions.
func reasonsBut(reasons []figure.Reason, conditions ...string) string {
	var texts []string
	for _, reason := range reasons {
		if !slices.Contains(conditions, reason.Condition) {
			texts = append(texts, reason.Text)
		}
	}
	return strings.Join(texts, "; ")
}

func forecastText(s *model.Scope) string {
	if s.Forecast == nil {
		return ""
	}
	return s.Forecast.Summary
}

func kindOf(e *model.Entry) string {
	if e.Route != "" {
		return "path"
	}
	return "link"
}

// overall names the scope of the entry as a whole: both directions, or its only one.
func overall(e *model.Entry) string {
	names := e.ScopeNames()
	return names[len(names)-1]
}
