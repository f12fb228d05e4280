package ping

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"sync/atomic"
	"time"
)

const (
	resolveEvery = time.Minute
	// resolveAgain is the least time between two look-ups, and the longest that one may take.
	resolveAgain = 5 * time.Second
	// recoveryTime is how long this machine's network may need to work again after a failure.
	// A switch that runs spanning tree blocks a port for 30 s after its carrier returns.
	recoveryTime = time.Minute
)

// member is one target of a group.
type member struct {
	target
	publish func(unix int64, lost int)
	fail    func(error)

	address atomic.Pointer[resolved]
	lookUp  chan struct{} // asks for a look-up; nil if the target is an IP address

	// These belong to the group.
	tally    tally
	pinged   netip.Addr
	route    route
	silent   bool // no probe of the last published second was answered
	recovery recovery
}

// resolved is a target's address, or why it has none.
type resolved struct {
	netip.Addr
	err     error
	askedAt time.Time // when the last look-up began
}

// resolve looks a name up until ctx ends. It keeps the last address through a
// failure, since the name server may well lie behind the link.
func (m *member) resolve(ctx context.Context) {
	var current resolved
	for {
		current.askedAt = time.Now()
		attempt, cancel := context.WithTimeout(ctx, resolveAgain)
		addresses, err := net.DefaultResolver.LookupNetIP(attempt, "ip", m.Address)
		cancel()
		if ctx.Err() != nil {
			return
		}
		isCurrent := func(address netip.Addr) bool { return address.Unmap() == current.Addr }
		if len(addresses) > 0 && !slices.ContainsFunc(addresses, isCurrent) {
			current.Addr = addresses[0].Unmap()
		}
		current.err = nil
		wait := resolveEvery
		if !current.IsValid() {
			current.err = err
			wait = 0
		}
		m.address.Store(new(current))

		select {
		case <-ctx.Done():
		case <-m.lookUp:
		case <-time.After(wait):
		}
		select {
		case <-ctx.Done():
		case <-time.After(time.Until(current.askedAt.Add(resolveAgain))):
		}
	}
}

// publishFinished publishes the seconds that are over. A named target's lost probes count only
// once a later look-up has shown that the name has not moved to another address.
func (m *member) publishFinished(now time.Time) {
	to := m.address.Load()
	if to == nil {
		return
	}
	if to.Addr != m.pinged {
		if m.pinged.IsValid() && m.tally.hasLoss(now) {
			m.fail(fmt.Errorf("the name has moved from %s to %s; the probes that were lost meanwhile do not count", m.pinged, to.Addr))
		}
		m.tally.distrustLoss()
		m.pinged = to.Addr
		m.route = route{}
	}
	confirmedAt := now
	if m.lookUp != nil {
		confirmedAt = to.askedAt
	}
	unconfirmed := m.tally.publishFinished(now, confirmedAt, func(unix int64, lost int) {
		m.silent = lost == m.tally.probes
		m.publish(unix, lost)
	})
	if unconfirmed {
		select {
		case m.lookUp <- struct{}{}:
		default:
		}
	}
}

// recovery is the time after a failure of this machine's, in which a lost probe may still be its fault.
// It ends with the first answer, or else after recoveryTime if the port has sent anything since.
type recovery struct {
	began       time.Time // zero outside a recovery
	sentPackets uint64    // the port's count when it began
}

var errRecovering = errors.New("no answer since this machine's own network failed; that time is unknown")

// failHere reports a probe that this machine could not send.
func (m *member) failHere(err error, via port, now time.Time) {
	m.fail(err)
	m.tally.distrustLoss()
	// A full queue now and then must not hide an outage that is already under way.
	if !m.silent || !via.hasCarrier {
		m.recovery = recovery{began: now, sentPackets: via.sentPackets}
	}
}

// noteSent counts a probe that left by a port, which is the zero port if it is not known.
func (m *member) noteSent(unix int64, probe int, via port, now time.Time) {
	m.tally.sent(unix, probe, now)
	if m.recovery.began.IsZero() {
		return
	}
	stuck := via.sentPackets != 0 && via.sentPackets == m.recovery.sentPackets
	if now.Sub(m.recovery.began) > recoveryTime && !stuck {
		m.recovery = recovery{}
		return
	}
	m.tally.distrustLoss()
	if now.Sub(m.recovery.began) > m.tally.timeout {
		m.fail(errRecovering)
	}
}

func (m *member) noteAnswer(unix int64, probe int, now time.Time) {
	if m.tally.answered(unix, probe, now).After(m.recovery.began) {
		m.recovery = recovery{}
	}
}
