package ping

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// probesPerSocket, each second, is few enough that a socket's buffer holds
	// them for the three seconds that the kernel waits for a dead neighbour.
	probesPerSocket = 128
	// maxSendDelay is how late a probe may leave and still count for its second.
	maxSendDelay = 500 * time.Millisecond
	resolveEvery = time.Minute
	resolveAgain = 5 * time.Second
)

// member is one target of a group.
type member struct {
	host    string
	publish func(unix int64, lost int)
	fail    func(error)

	address atomic.Pointer[resolved]
	tally   tally
}

type resolved struct {
	netip.Addr
	err error
}

// resolve looks a name up until ctx ends. It keeps the last address through a
// failure, since the name server may well lie behind the link.
func (m *member) resolve(ctx context.Context) {
	for {
		wait := resolveEvery
		addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip", m.host)
		switch last := m.address.Load(); {
		case err == nil && len(addresses) > 0:
			m.address.Store(&resolved{Addr: addresses[0].Unmap()})
		case ctx.Err() == nil && (last == nil || last.err != nil):
			m.address.Store(&resolved{err: err})
			wait = resolveAgain
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
	}
}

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
	sequence uint16
	readers  sync.WaitGroup
}

func (g *group) run(ctx context.Context) {
	_, _ = rand.Read(g.token[:]) // it never fails
	g.sockets = map[*family]*socket{}
	defer g.close()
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
				m.tally.publishFinished(time.Now(), m.publish)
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

func (g *group) send(unix int64, probe int) {
	g.sequence++
	for i, m := range g.members {
		to := m.address.Load()
		if to == nil {
			continue
		}
		if err := to.err; err != nil {
			m.fail(err)
			continue
		}
		s, err := g.socket(familyOf(to.Addr))
		if err == nil {
			err = s.send(to.Addr, g.sequence, append(binary.BigEndian.AppendUint64(g.token[:], uint64(unix)), byte(probe), byte(i)))
		}
		if err != nil {
			m.fail(err)
			continue
		}
		m.tally.sent(unix, probe, time.Now())
	}
}

// answered takes the data of an echo reply, as send wrote it.
func (g *group) answered(data []byte) {
	at := time.Now()
	if data, ours := bytes.CutPrefix(data, g.token[:]); ours && len(data) == 10 && int(data[9]) < len(g.members) {
		g.mu.Lock()
		defer g.mu.Unlock()
		g.members[data[9]].tally.answered(int64(binary.BigEndian.Uint64(data)), int(data[8]), at)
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
			_ = s.conn.Close() // closing a socket loses no data
		}
	})
	return s, nil
}

func (g *group) close() {
	g.mu.Lock()
	for _, s := range g.sockets {
		_ = s.conn.Close() // closing a socket loses no data
	}
	g.mu.Unlock()
	g.readers.Wait()
}
