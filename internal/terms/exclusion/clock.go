package exclusion

import (
	"fmt"
	"time"
)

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
