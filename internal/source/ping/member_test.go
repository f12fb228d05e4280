package ping

import (
	"errors"
	"net/netip"
	"testing"
	"time"
)

// In each case this machine fails to send at second 0, and no probe is ever answered.
func TestLossCountsAgainAMinuteAfterOurOwnFailure(t *testing.T) {
	for name, c := range map[string]struct {
		wasSilent, portSends bool
		firstLoss            int64
	}{
		"the target had been answering":  {portSends: true, firstLoss: 61},
		"an outage was under way":        {wasSilent: true, portSends: true, firstLoss: 1},
		"the port sends nothing, either": {firstLoss: 0},
	} {
		start := time.Unix(1_750_000_000, 0)
		var firstLoss int64
		m := &member{tally: tally{probes: 1, timeout: time.Second}, silent: c.wasSilent, fail: func(error) {}}
		m.publish = func(unix int64, _ int) {
			if firstLoss == 0 {
				firstLoss = unix - start.Unix()
			}
		}
		m.pinged = netip.IPv6Loopback()
		m.address.Store(&resolved{Addr: m.pinged})
		via := port{hasCarrier: true, sentPackets: 7}
		m.failHere(errors.New("the queue is full"), via, start)
		for now := start.Add(time.Second); now.Sub(start) < 5*time.Minute; now = now.Add(time.Second) {
			if c.portSends {
				via.sentPackets++
			}
			m.publishFinished(now)
			m.noteSent(now.Unix(), 0, via, now)
		}
		if firstLoss != c.firstLoss {
			t.Errorf("%s: the first lost second is %d, want %d", name, firstLoss, c.firstLoss)
		}
	}
}
