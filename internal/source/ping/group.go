package ping

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"
)

const (
	// probesPerSocket, each second, is few enough that a socket's buffer holds
	// them for the three seconds that the kernel waits for a dead neighbour.
	probesPerSocket = 128
	// maxSendDelay is how late a probe may leave and still count for its second.
	maxSendDelay = 500 * time.Millisecond
)

// group pings some targets through one socket for each family, and at the same instants.
type group struct {
	probes  int
	timeout time.Duration
	offset  time.Duration // of its first probe in each second
	onStall func(time.Duration)
	token   [8]byte // tells its probes from all others

	mu       sync.Mutex // guards the sockets and the tallies
	members  []*member
	sockets  map[*family]*socket
	ports    ports
	sequence uint16
	readers  sync.WaitGroup
}

func (g *group) run(ctx context.Context) {
	_, _ = rand.Read(g.token[:]) // it never fails
	g.sockets = map[*family]*socket{}
	defer g.close()
	g.ports.seen = map[portID]port{}
	if g.ports.kernel != nil {
		defer g.ports.kernel.close()
	}
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	// The wall clock is used, so that a clock step or a suspended machine is noticed as a stall.
	for unix, probe := time.Now().Unix()+1, 0; ; {
		due := time.Unix(unix, 0).Add(g.offset + time.Second*time.Duration(probe)/time.Duration(g.probes))
		before := time.Now().Round(0)
		wait := min(due.Sub(before), g.timeout/4) // look often enough to notice a pause
		timer.Reset(wait)
		select {
		case <-ctx.Done():
			return
		case <-timer.C:
		}
		now := time.Now().Round(0)
		g.mu.Lock()
		switch late := now.Sub(before.Add(wait)); {
		case late.Abs() > maxSendDelay, due.Sub(now) > 3*time.Second:
			g.onStall(late)
			g.noteStall(late.Abs())
			if late <= 0 { // the clock was set back, and the open seconds would wait for it
				g.dropOpenSeconds()
			}
			unix = now.Unix() + 1
			probe = 0
		case late > g.timeout/4: // let the answers that wait be read before any is called lost
			g.noteStall(late)
		default:
			for _, m := range g.members {
				m.publishFinished(time.Now())
			}
		}
		if due.Unix() == unix && !now.Before(due) {
			g.send(unix, probe)
			probe++
			if probe == g.probes {
				unix, probe = unix+1, 0
			}
		}
		g.mu.Unlock()
	}
}

func (g *group) noteStall(length time.Duration) {
	for _, m := range g.members {
		m.tally.noteStall(length)
	}
}

func (g *group) dropOpenSeconds() {
	for _, m := range g.members {
		m.tally.open = nil
	}
}

// send sends one probe to each member.
func (g *group) send(unix int64, probe int) {
	g.sequence++
	clear(g.ports.seen)
	// On an IPv6 socket that is not raw, Linux never reports that a queue dropped a probe. It only counts the drop.
	s := g.sockets[version6]
	watchDiscards := s != nil && !s.isRaw
	var explained int64 // discards that came before, or that a send reported
	if watchDiscards {
		explained = discardedIPv6()
	}
	for i, m := range g.members {
		to := m.address.Load()
		switch {
		case to == nil:
		case to.err != nil:
			m.fail(to.err)
		default:
			err := g.sendTo(i, to.Addr, unix, probe)
			if to.Is6() && errors.Is(err, errNotSent) {
				explained++
			}
		}
	}
	if watchDiscards && discardedIPv6() > explained {
		for _, m := range g.members {
			if m.pinged.Is6() {
				via, _ := g.ports.toward(m.pinged, &m.route, time.Now())
				m.failHere(fmt.Errorf("%w: a queue drops IPv6 packets", errNotSent), via, time.Now())
			}
		}
	}
}

// sendTo sends a probe to the member with an index, and notes the result there.
func (g *group) sendTo(i int, to netip.Addr, unix int64, probe int) (err error) {
	m := g.members[i]
	now := time.Now()
	var link port
	if m.LinkPort != "" && g.ports.kernel != nil {
		link, err = g.ports.get(portID{name: m.LinkPort})
		if err != nil {
			m.fail(fmt.Errorf("link_port %s: %w", m.LinkPort, err))
			return err
		}
		if !link.hasCarrier { // the probe is lost; sent, it might be answered by a detour
			m.recovery = recovery{}
			m.tally.sent(unix, probe, now)
			return nil
		}
	}
	via, known := g.ports.toward(to, &m.route, now)
	if known && !via.hasCarrier && via.index != link.index {
		err = fmt.Errorf("this machine's port %s has no carrier; if that port is the link itself, give link_port: %[1]s", via.name)
	} else {
		data := append(binary.BigEndian.AppendUint64(g.token[:], uint64(unix)), byte(probe), byte(i))
		err = g.write(to, data)
	}
	if err != nil {
		m.failHere(err, via, now)
	} else {
		m.noteSent(unix, probe, via, time.Now())
	}
	return err
}

func (g *group) write(to netip.Addr, data []byte) error {
	s, err := g.socket(familyOf(to))
	if err != nil {
		return err
	}
	return s.send(to, g.sequence, data)
}

// answered takes the data of an echo reply, as sendTo wrote it.
func (g *group) answered(data []byte) {
	at := time.Now()
	if data, ours := bytes.CutPrefix(data, g.token[:]); ours && len(data) == 10 && int(data[9]) < len(g.members) {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.members[data[9]].noteAnswer(int64(binary.BigEndian.Uint64(data)), int(data[8]), at)
	}
}

func (g *group) socket(f *family) (*socket, error) {
	if s := g.sockets[f]; s != nil {
		return s, nil
	}
	s, err := open(f)
	if err != nil {
		return nil, err
	}
	g.sockets[f] = s
	g.readers.Go(func() {
		if err := s.receive(g.answered); !errors.Is(err, net.ErrClosed) {
			g.mu.Lock()
			defer g.mu.Unlock()
			g.noteStall(g.timeout)
			delete(g.sockets, f)
			s.close()
		}
	})
	return s, nil
}

func (g *group) close() {
	g.mu.Lock()
	for _, s := range g.sockets {
		s.close()
	}
	g.mu.Unlock()
	g.readers.Wait()
}
