package calendar

import (
	"strconv"
	"strings"
	"time"
)

// longestRetryAfter keeps a server's mistake from stopping its client for good.
const longestRetryAfter = 10 * time.Minute

// RetryAfter returns the wait that an HTTP Retry-After header asks for, in seconds or
// until a date (RFC 9110 10.2.3), up to ten minutes. It is 0 for any other text.
func RetryAfter(header string, now time.Time) time.Duration {
	header = strings.TrimSpace(header)
	var wait time.Duration
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if date, err := time.Parse(time.RFC1123, header); err == nil {
		wait = date.Sub(now)
	}
	return max(0, min(wait, longestRetryAfter))
}
