package bus

import (
	"testing"
	"time"
)

func TestPullsSettleAtTheLinesRate(t *testing.T) {
	for _, line := range []struct {
		bitsPerSecond int
		roundTrip     time.Duration
		want          int
	}{
		{10_000_000_000, time.Millisecond, mostPullBytes},
		{4_000_000, 0, 1_000_000},
		{4_000_000, 600 * time.Millisecond, 700_000}, // by satellite
		{64_000, 0, leastPullBytes},
	} {
		for _, size := range []int{leastPullBytes, mostPullBytes} {
			for range 15 {
				size = nextSize(size, size, line.roundTrip+time.Duration(size)*8*time.Second/time.Duration(line.bitsPerSecond), pullTime)
			}
			if size < line.want*99/100 || size > line.want*101/100 {
				t.Errorf("%+v: pulls are of %d bytes", line, size)
			}
		}
	}
}
