package calendar

import (
	"testing"
	"time"
)

func TestRetryAfter(t *testing.T) {
	now := time.Date(2025, 3, 1, 10, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		" 10":                           10 * time.Second,
		"86400":                         10 * time.Minute,
		"Sat, 01 Mar 2025 10:01:30 GMT": 90 * time.Second,
		"Sat, 01 Mar 2025 09:00:00 GMT": 0,
		"-5":                            0,
		"":                              0,
	} {
		if got := RetryAfter(header, now); got != want {
			t.Errorf("%q: got %s, want %s", header, got, want)
		}
	}
}
