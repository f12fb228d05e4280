package ping

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"syscall"
	"time"

	"golang.org/x/net/bpf"
	"golang.org/x/net/icmp"
	"golang.org/x/net/ipv4"
	"golang.org/x/net/ipv6"
)

const (
	bufferBytes = 256 << 10
	// sendWait bounds the wait for room in a socket's buffer.
	sendWait = maxSendDelay
	// rawSendAttempts allows for ICMP errors about earlier probes. Each fails one send, and says nothing of this one.
	rawSendAttempts = 8
)

// family is IPv4 or IPv6.
type family struct {
	datagram, raw  string
	protocol       int
	request, reply icmp.Type
}

var (
	version4 = &family{"udp4", "ip4:icmp", 1, ipv4.ICMPTypeEcho, ipv4.ICMPTypeEchoReply}
	version6 = &family{"udp6", "ip6:ipv6-icmp", 58, ipv6.ICMPTypeEchoRequest, ipv6.ICMPTypeEchoReply}
)

func familyOf(address netip.Addr) *family {
	if address.Is4() {
		return version4
	}
	return version6
}

// socket sends echo requests and receives their replies.
type socket struct {
	*family
	conn *icmp.PacketConn
	// out is conn, unless that is raw. Then it is a socket of its own that reports drops in the port's queue.
	// Such a socket also fails on every ICMP error, which must not disturb receiving.
	out   net.PacketConn
	isRaw bool
	id    uint16 // on a socket that is not raw, Linux puts in its own
}

var (
	errNotAllowed = errors.New("this user may not send pings")
	errNotSent    = errors.New("probes do not leave this machine")
)

// open tries the kind of socket that needs no privilege, and then a raw one.
func open(f *family) (*socket, error) {
	s := &socket{family: f, id: uint16(rand.Uint32())}
	var plainErr, err error
	s.conn, plainErr = icmp.ListenPacket(f.datagram, "")
	if plainErr == nil {
		s.out = s.conn
		s.enlargeBuffers()
		return s, nil
	}
	switch s.conn, err = icmp.ListenPacket(f.raw, ""); {
	case errors.Is(err, os.ErrPermission) && errors.Is(plainErr, os.ErrPermission):
		return nil, fmt.Errorf("%w; allow its group with sysctl -w net.ipv4.ping_group_range='%d %[2]d' "+
			"(and in /etc/sysctl.d, to keep it), or give availmon the capability CAP_NET_RAW", errNotAllowed, os.Getegid())
	case err != nil:
		return nil, fmt.Errorf("no socket: %w", plainErr)
	}
	s.isRaw = true
	s.enlargeBuffers()
	_ = s.filter() // it only saves work, and not every system has it
	if s.out, err = openRawSender(f); err != nil {
		_ = s.conn.Close() // closing a socket loses no data
		return nil, fmt.Errorf("no socket: %w", err)
	}
	return s, nil
}

func openRawSender(f *family) (net.PacketConn, error) {
	conn, err := net.ListenIP(f.raw, nil)
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadBuffer(1) // nothing reads it, so Linux drops what arrives once the least buffer is full
	_ = conn.SetWriteBuffer(bufferBytes)
	if err := reportQueueDrops(conn, f); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

func (s *socket) close() {
	_ = s.conn.Close() // closing a socket loses no data
	_ = s.out.Close()
}

// enlargeBuffers asks for as much room as Linux gives without privilege, which is twice its default.
func (s *socket) enlargeBuffers() {
	var conn net.PacketConn
	if s.family == version4 {
		conn = s.conn.IPv4PacketConn().PacketConn
	} else {
		conn = s.conn.IPv6PacketConn().PacketConn
	}
	if buffered, ok := conn.(interface {
		SetReadBuffer(int) error
		SetWriteBuffer(int) error
	}); ok { // failure is harmless: a probe that finds no room leaves its second unknown
		_ = buffered.SetReadBuffer(bufferBytes)
		_ = buffered.SetWriteBuffer(bufferBytes)
	}
}

// filter has the kernel drop other sockets' packets, since a raw socket gets a copy of all.
func (s *socket) filter() error {
	const idOffset = 4
	load := []bpf.Instruction{bpf.LoadAbsolute{Off: idOffset, Size: 2}}
	if s.family == version4 { // its packets begin with the IP header
		load = []bpf.Instruction{bpf.LoadMemShift{}, bpf.LoadIndirect{Off: idOffset, Size: 2}}
	}
	program, err := bpf.Assemble(append(load, bpf.JumpIf{Cond: bpf.JumpEqual, Val: uint32(s.id), SkipFalse: 1}, bpf.RetConstant{Val: 1 << 16}, bpf.RetConstant{}))
	switch {
	case err != nil:
		return err
	case s.family == version4:
		var replies ipv4.ICMPFilter // cheaper than BPF: the kernel applies it before it copies the packet
		replies.SetAll(true)
		replies.Accept(ipv4.ICMPTypeEchoReply)
		return errors.Join(s.conn.IPv4PacketConn().SetICMPFilter(&replies), s.conn.IPv4PacketConn().SetBPF(program))
	}
	return s.conn.IPv6PacketConn().SetBPF(program)
}

func (s *socket) send(to netip.Addr, sequence uint16, data []byte) error {
	packet, err := (&icmp.Message{Type: s.request, Body: &icmp.Echo{ID: int(s.id), Seq: int(sequence), Data: data}}).Marshal(nil)
	if err != nil {
		return err
	}
	var address net.Addr = &net.UDPAddr{IP: to.AsSlice(), Zone: to.Zone()}
	attempts := 1
	if s.isRaw {
		address = &net.IPAddr{IP: to.AsSlice(), Zone: to.Zone()}
		attempts = rawSendAttempts
	}
	if err := s.out.SetWriteDeadline(time.Now().Add(sendWait)); err != nil {
		return err
	}
	for range attempts {
		_, err = s.out.WriteTo(packet, address)
		if err == nil || errors.Is(err, syscall.ENOBUFS) {
			break
		}
	}
	if failure, ok := errors.AsType[*net.OpError](err); ok {
		return fmt.Errorf("%w: %w", errNotSent, failure.Err)
	}
	return err
}

// receive hands on the data of each echo reply, until the socket fails or is closed.
func (s *socket) receive(each func(data []byte)) error {
	for packet := make([]byte, 256); ; {
		n, _, err := s.conn.ReadFrom(packet)
		if err != nil {
			return err
		}
		if message, err := icmp.ParseMessage(s.protocol, packet[:n]); err == nil && message.Type == s.reply {
			if echo, ok := message.Body.(*icmp.Echo); ok {
				each(echo.Data)
			}
		}
	}
}
