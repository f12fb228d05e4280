//go:build steppedclock

package node

import (
	"os"
	"strconv"
	"time"
)

// clock is off by the seconds in the file that AVAILMON_CLOCK names, so that a test can step it, or
// bring midnight, in a real process. A node has it from the start, and opens its monitor by it.
func clock() int64 {
	text, _ := os.ReadFile(os.Getenv("AVAILMON_CLOCK"))
	offset, _ := strconv.ParseInt(string(text), 10, 64)
	return time.Now().Unix() + offset
}
