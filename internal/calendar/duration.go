package calendar

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A year is 365.25 days, as in F.1703's 525,960 minutes.
var unitSeconds = map[string]float64{
	"ms": 1e-3, "s": 1, "m": 60, "min": 60, "h": 3600, "d": secondsPerDay, "w": 7 * secondsPerDay, "y": 365.25 * secondsPerDay,
}

var durationTerm = regexp.MustCompile(`^((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *(ms|min|[smhdwy]) *`)

// ParseSeconds reads a duration such as 90s, 1h30m, 0.5d or 2y. It must have a unit and no sign.
func ParseSeconds(text string) (float64, error) {
	total := 0.0
	for rest := strings.TrimSpace(text); ; {
		term := durationTerm.FindStringSubmatch(rest)
		if term == nil {
			if strings.HasPrefix(rest, "-") {
				return 0, fmt.Errorf("the duration %q is negative", text)
			}
			return 0, fmt.Errorf("%q is not a duration with a unit (s, m, h, d, w or y), such as 90s or 2h", text)
		}
		number, err := strconv.ParseFloat(term[1], 64)
		total += number * unitSeconds[term[2]]
		if err != nil || math.IsInf(total, 0) {
			return 0, fmt.Errorf("the duration %q is too long", text)
		}
		rest = rest[len(term[0]):]
		if rest == "" {
			return total, nil
		}
	}
}

// Duration is a time.Duration of up to 100 years that reads days, weeks and
// years too. It serves in YAML files and as a flag.
type Duration time.Duration

// UnmarshalText reads what ParseSeconds does.
func (d *Duration) UnmarshalText(text []byte) error { return d.Set(string(text)) }

// Set reads what ParseSeconds does.
func (d *Duration) Set(text string) error {
	seconds, err := ParseSeconds(text)
	if err != nil {
		return err
	}
	if seconds > 100*unitSeconds["y"] {
		return fmt.Errorf("the duration %q is over 100 years", text)
	}
	*d = Duration(math.Round(seconds*1e3)) * Duration(time.Millisecond)
	return nil
}

// Type names the value in a flag's help.
func (*Duration) Type() string { return "duration" }

// Seconds returns the whole seconds.
func (d Duration) Seconds() int64 { return int64(time.Duration(d) / time.Second) }

func (d Duration) String() string {
	if time.Duration(d)%time.Second != 0 {
		return time.Duration(d).String()
	}
	return strings.ReplaceAll(FormatSeconds(d.Seconds()), " ", "")
}

// FormatSeconds writes a length of time exactly, as in "1h 18m 4s".
func FormatSeconds(seconds int64) string {
	if seconds == 0 {
		return "0s"
	}
	if seconds < 0 {
		return "-" + FormatSeconds(-seconds)
	}
	var terms []string
	for _, unit := range []string{"d", "h", "m", "s"} {
		size := int64(unitSeconds[unit])
		if seconds >= size {
			terms = append(terms, strconv.FormatInt(seconds/size, 10)+unit)
			seconds %= size
		}
	}
	return strings.Join(terms, " ")
}
