package ping

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"syscall"
)

// Linux's names for what package syscall lacks.
const (
	iffLowerUp  = 0x10000
	iflaStats64 = 23
)

// kernel asks Linux about routes and ports, over netlink. It is for one goroutine.
type kernel struct {
	fd  int
	buf []byte
}

func openKernel() (*kernel, error) {
	fd, err := syscall.Socket(syscall.AF_NETLINK, syscall.SOCK_RAW|syscall.SOCK_CLOEXEC|syscall.SOCK_NONBLOCK, syscall.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("netlink: %w", err)
	}
	return &kernel{fd: fd, buf: make([]byte, 32<<10)}, nil
}

func (k *kernel) close() { _ = syscall.Close(k.fd) } // closing a socket loses no data

// route returns the index of the port by which packets leave for an address.
func (k *kernel) route(to netip.Addr) (int, error) {
	request := make([]byte, syscall.SizeofRtMsg)
	request[0] = syscall.AF_INET6
	if to.Is4() {
		request[0] = syscall.AF_INET
	}
	request[1] = byte(to.BitLen())
	request = appendAttribute(request, syscall.RTA_DST, to.AsSlice())
	_, attributes, err := k.ask(syscall.RTM_GETROUTE, request)
	if err != nil {
		return 0, err
	}
	if len(attributes[syscall.RTA_OIF]) != 4 {
		return 0, errors.New("the route has no port")
	}
	return int(binary.NativeEndian.Uint32(attributes[syscall.RTA_OIF])), nil
}

func (k *kernel) port(id portID) (port, error) {
	request := make([]byte, syscall.SizeofIfInfomsg)
	binary.NativeEndian.PutUint32(request[4:], uint32(id.index))
	if id.name != "" {
		request = appendAttribute(request, syscall.IFLA_IFNAME, []byte(id.name+"\x00"))
	}
	info, attributes, err := k.ask(syscall.RTM_GETLINK, request)
	if err != nil {
		return port{}, err
	}
	// IFF_RUNNING can follow a loss of carrier by a second. IFF_LOWER_UP is prompt, but stays set on a dormant port.
	const working = syscall.IFF_RUNNING | iffLowerUp
	found := port{
		index:      int(binary.NativeEndian.Uint32(info[4:])),
		name:       strings.TrimRight(string(attributes[syscall.IFLA_IFNAME]), "\x00"),
		hasCarrier: binary.NativeEndian.Uint32(info[8:])&working == working,
	}
	if stats := attributes[iflaStats64]; len(stats) >= 16 { // received packets, then sent ones
		found.sentPackets = binary.NativeEndian.Uint64(stats[8:])
	}
	return found, nil
}

func appendAttribute(message []byte, kind uint16, value []byte) []byte {
	message = binary.NativeEndian.AppendUint16(message, uint16(syscall.SizeofRtAttr+len(value)))
	message = binary.NativeEndian.AppendUint16(message, kind)
	message = append(message, value...)
	return append(message, make([]byte, -len(value)&3)...)
}

// ask returns the body of the reply, and its attributes by kind. Linux has queued the reply when the write returns.
func (k *kernel) ask(kind uint16, body []byte) ([]byte, map[uint16][]byte, error) {
	request := make([]byte, syscall.SizeofNlMsghdr, syscall.SizeofNlMsghdr+len(body))
	binary.NativeEndian.PutUint32(request, uint32(cap(request)))
	binary.NativeEndian.PutUint16(request[4:], kind)
	binary.NativeEndian.PutUint16(request[6:], syscall.NLM_F_REQUEST)
	if _, err := syscall.Write(k.fd, append(request, body...)); err != nil {
		return nil, nil, err
	}
	n, err := syscall.Read(k.fd, k.buf)
	if err != nil {
		return nil, nil, err
	}
	replies, err := syscall.ParseNetlinkMessage(k.buf[:n])
	if err != nil || len(replies) == 0 || len(replies[0].Data) < syscall.SizeofRtMsg {
		return nil, nil, errors.New("netlink's reply is cut short")
	}
	reply := &replies[0]
	if reply.Header.Type == syscall.NLMSG_ERROR {
		return nil, nil, syscall.Errno(-int32(binary.NativeEndian.Uint32(reply.Data)))
	}
	list, err := syscall.ParseNetlinkRouteAttr(reply)
	attributes := map[uint16][]byte{}
	for _, attribute := range list {
		attributes[attribute.Attr.Type] = attribute.Value
	}
	return reply.Data, attributes, err
}

// reportQueueDrops makes a raw socket's send fail when the port's queue drops the packet. By default Linux reports success.
func reportQueueDrops(conn syscall.Conn, f *family) error {
	level, option := syscall.SOL_IP, syscall.IP_RECVERR
	if f == version6 {
		level, option = syscall.SOL_IPV6, syscall.IPV6_RECVERR
	}
	raw, err := conn.SyscallConn()
	if err != nil {
		return err
	}
	var failure error
	err = raw.Control(func(fd uintptr) { failure = syscall.SetsockoptInt(int(fd), level, option, 1) })
	return errors.Join(err, failure)
}

// discardedIPv6 returns how many IPv6 packets this machine has dropped on their way out, or 0 if it does not tell.
func discardedIPv6() int64 {
	text, _ := os.ReadFile("/proc/net/snmp6")
	_, rest, _ := strings.Cut(string(text), "Ip6OutDiscards")
	line, _, _ := strings.Cut(rest, "\n")
	count, _ := strconv.ParseInt(strings.TrimSpace(line), 10, 64)
	return count
}
