// Package words writes numbers, figures and users' text the same way in every document and sheet.
package words

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"availmon/internal/calendar"
)

// NotApplicable stands for a figure that does not exist.
const NotApplicable = "n/a"

// Plain makes users' text safe to show on one line: a character that would steer
// a terminal or reorder its neighbours is written as its code point.
func Plain(text string) string {
	return Substitute(text, func(r rune) bool {
		return !unicode.IsControl(r) && (r < 0x2028 || !unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp))
	})
}

// Substitute writes white space that cannot be shown as a space, and any other such character as [U+XXXX].
func Substitute(text string, shows func(rune) bool) string {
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

// Number groups the digits in threes.
func Number[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0 && digits[i-1] != '-'; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Counted writes "1 link" or "2 links".
func Counted[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Seconds writes "4,684 s (1h 18m 4s)".
func Seconds(seconds int64) string {
	if -60 < seconds && seconds < 60 {
		return Number(seconds) + " s"
	}
	return Number(seconds) + " s (" + calendar.FormatSeconds(seconds) + ")"
}

// Optional formats a value that may be missing.
func Optional[T any](value *T, format func(T) string) string {
	if value == nil {
		return NotApplicable
	}
	return format(*value)
}

// Decimal writes a value to so many places at most.
func Decimal(value float64, places int) string {
	text := strconv.FormatFloat(value, 'f', places, 64)
	if places > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// Significant writes a value to four significant digits.
func Significant(value float64) string { return strconv.FormatFloat(value, 'g', 4, 64) }

// StatedAR writes an AR that was set or predicted, not counted. It takes more places rather than round to 100 %.
func StatedAR(ar float64) string {
	places := 6
	for ar < 1 && places < 14 && Decimal(100*ar, places) == "100" {
		places++
	}
	return Decimal(100*ar, places) + " %"
}

// Joined joins the parts that are not empty.
func Joined(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(parts), func(part string) bool { return part == "" }), separator)
}

// Prefixed returns nothing for no text.
func Prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

// Series writes "a, b and c".
func Series(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}

// Scientific writes a small ratio as the recommendations do, such as "2.5e-5".
func Scientific(value float64) string {
	if value == 0 {
		return "0"
	}
	return strings.NewReplacer("e-0", "e-", "e+00", "").Replace(strconv.FormatFloat(value, 'e', 1, 64))
}

// Sentence ends a line with a full stop. It may begin with a direction's name, whose case is the user's.
func Sentence(line string) string { return strings.TrimSuffix(line, ".") + "." }

// Capitalized begins one of our own words or sentences with a capital.
func Capitalized(text string) string {
	if text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:]
}
