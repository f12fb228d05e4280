//go:build !steppedclock

package node

import "time"

// clock is the machine's. Only a test build has another.
func clock() int64 { return time.Now().Unix() }
