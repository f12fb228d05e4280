package exclusion

import (
	"fmt"
	"time"

	"availmon/internal/calendar"
)

// ending says when work ends: after a length of time, or when the clocks next show a time of day.
type ending struct {
	length  int64
	clock   int
	byClock bool
}

// on returns the end of work that starts at a second of a date.
func (e ending) on(date calendar.Date, second int, zone *time.Location) int64 {
	if !e.byClock {
		return date.At(second, zone) + e.length
	}
	if e.clock <= second {
		date++
	}
	return date.At(e.clock, zone)
}

// after returns the end of work that starts at a Unix second.
func (e ending) after(start int64, zone *time.Location) int64 {
	if !e.byClock {
		return start + e.length
	}
	local := time.Unix(start, 0).In(zone)
	return e.on(calendar.NewDate(local.Date()), local.Hour()*3600+local.Minute()*60+local.Second(), zone)
}

// ParseClock reads a time of day, from 00:00 to 24:00, as a second of the day.
func ParseClock(text string) (int, error) {
	if text == "24:00" || text == "24:00:00" {
		return 86400, nil
	}
	for _, layout := range []string{"15:04", time.TimeOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Hour()*3600 + t.Minute()*60 + t.Second(), nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a time of day such as 08:00", text)
}
