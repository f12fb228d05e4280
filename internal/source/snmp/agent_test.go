package snmp

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"availmon/internal/dev/sourcetest"
)

const (
	v2cLogin = "community: sesame"
	v3Login  = "v3: {user: noc, auth_protocol: SHA-256, auth_password: auth-sesame, priv_protocol: AES-128, priv_password: priv-sesame}"
	// plainOIDs has nothing but SES and UAS to go by.
	plainOIDs = `oids: {ses: 1.3.6.1.4.1.32473.1.*, uas: 1.3.6.1.4.1.32473.2.*}`
)

// radio is an SNMP agent on a loopback UDP port, with a clock that the test turns.
type radio struct {
	conn net.PacketConn

	sync.Mutex
	counters
	clock    time.Time
	uptime   uint32
	offset   uint32 // added to the counters, to bring them near their wrap
	engine   string
	index    string
	day      uint32
	stopped  bool // performance monitoring is switched off
	silent   bool
	answered int

	// Either replaces the objects that value serves.
	layout func(oid string) (int, bool)
	table  []gosnmp.SnmpPDU // in order
	onlyV1 bool
	// override comes before all of those, unless it returns nil. An int is served as an INTEGER, and a string as text.
	override func(oid string) any
	maxReply int // in bytes; 0 for any
}

func newRadio(t testing.TB, kind counting) *radio {
	t.Helper()
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	r := &radio{conn: conn, counters: counters{kind: kind}, clock: time.Unix(epoch, 0), uptime: 1e6, engine: "engine-1", index: "7"}
	var serving sync.WaitGroup
	serving.Go(func() {
		for request := make([]byte, 4096); ; {
			n, from, err := conn.ReadFrom(request)
			if err != nil {
				return
			}
			if reply := r.answer(t, request[:n]); reply != nil {
				_, _ = conn.WriteTo(reply, from) // the poller reports a reply that never came
			}
		}
	})
	t.Cleanup(func() { conn.Close(); serving.Wait() })
	return r
}

func (r *radio) do(change func()) {
	r.Lock()
	defer r.Unlock()
	change()
}

func (r *radio) now() (now time.Time) {
	r.do(func() { now = r.clock })
	return now
}

func (r *radio) live(ses bool) {
	r.do(func() {
		r.clock = r.clock.Add(time.Second)
		r.uptime = r.uptime + 100
		if !r.stopped {
			r.tick(ses)
		}
	})
}

func (r *radio) clear() { r.ses, r.uas, r.available = 0, 0, 0 }

func (r *radio) reboot() {
	r.counters = counters{kind: r.kind, outages: r.outages}
	r.uptime = 0
	r.engine = r.engine + "+"
}

// value serves row 7 of each table, at OIDs spelled out apart from the profiles.
func (r *radio) value(oid string) (gosnmp.Asn1BER, any) {
	if r.override != nil {
		switch value := r.override(oid[1:]).(type) {
		case int:
			return gosnmp.Integer, value
		case string:
			return gosnmp.OctetString, value
		}
	}
	if r.table != nil {
		if i := slices.IndexFunc(r.table, func(object gosnmp.SnmpPDU) bool { return object.Name == oid }); i >= 0 {
			return r.table[i].Type, r.table[i].Value
		}
		return gosnmp.NoSuchObject, nil
	}
	if r.layout != nil && oid != "."+sysUpTime {
		if value, ok := r.layout(oid[1:]); ok {
			return gosnmp.Gauge32, uint32(value)
		}
		return gosnmp.NoSuchInstance, nil
	}
	switch strings.TrimPrefix(oid, ".1.3.6.1.4.1.") {
	case ".1.3.6.1.2.1.1.3.0":
		return gosnmp.TimeTicks, r.uptime
	case "32473.1.7", "3373.1103.11.2.1.8.7.1":
		return gosnmp.Counter32, r.ses + r.offset
	case "32473.2.7", "3373.1103.11.2.1.9.7.1":
		return gosnmp.Counter32, r.uas + r.offset
	case "2509.9.14.2.2.1.6.7":
		return gosnmp.Gauge32, r.ses
	case "2509.9.14.2.2.1.10.7":
		return gosnmp.Gauge32, r.available
	case "2509.9.14.2.2.1.11.7":
		return gosnmp.Gauge32, r.uas
	case "3373.1103.11.2.1.5.7.2":
		return gosnmp.Gauge32, r.day
	case "3373.1103.11.2.1.4.7.1":
		return gosnmp.Integer, 3
	case "3373.1103.11.3.1.2.7":
		return gosnmp.Integer, map[bool]int{false: 1, true: 2}[r.stopped]
	case "3373.1103.11.5.0", "3373.1103.11.6.0":
		return gosnmp.Integer, 10
	}
	return gosnmp.NoSuchInstance, nil
}

func (r *radio) answer(t testing.TB, request []byte) []byte {
	r.Lock()
	defer r.Unlock()
	usm := &gosnmp.UsmSecurityParameters{
		UserName: "noc", AuthoritativeEngineID: r.engine, AuthoritativeEngineBoots: 1, AuthoritativeEngineTime: r.uptime / 100,
		AuthenticationProtocol: gosnmp.SHA256, AuthenticationPassphrase: "auth-sesame",
		PrivacyProtocol: gosnmp.AES, PrivacyPassphrase: "priv-sesame",
	}
	if !bytes.Contains(request, []byte("sesame")) { // keys take a millisecond, and a community needs none
		if err := usm.InitSecurityKeys(); err != nil {
			t.Error(err)
		}
	}
	decoder := gosnmp.GoSNMP{Version: gosnmp.Version3, SecurityModel: gosnmp.UserSecurityModel, MsgFlags: gosnmp.AuthPriv, SecurityParameters: usm}
	packet, err := decoder.SnmpDecodePacket(request)
	if err != nil || r.silent || packet.Version != gosnmp.Version3 && packet.Community != "sesame" || r.onlyV1 && packet.Version != gosnmp.Version1 {
		return nil
	}
	for i := range packet.Variables {
		variable := &packet.Variables[i]
		if packet.PDUType != gosnmp.GetNextRequest {
			variable.Type, variable.Value = r.value(variable.Name)
		} else if next := slices.IndexFunc(r.table, func(object gosnmp.SnmpPDU) bool { return compareOIDs(object.Name, variable.Name) > 0 }); next >= 0 {
			*variable = r.table[next]
		} else {
			variable.Type = gosnmp.EndOfMibView
		}
		if packet.Version == gosnmp.Version1 && variable.Value == nil {
			packet.Error = gosnmp.NoSuchName
			packet.ErrorIndex = uint8(i + 1)
			variable.Type = gosnmp.Null
		}
	}
	packet.PDUType = gosnmp.GetResponse
	if packet.Version == gosnmp.Version3 {
		asked := packet.SecurityParameters.(*gosnmp.UsmSecurityParameters)
		packet.SecurityParameters, packet.ContextEngineID = usm, r.engine
		packet.MsgFlags &^= gosnmp.Reportable
		if asked.AuthoritativeEngineID != r.engine || packet.MsgFlags != gosnmp.AuthPriv {
			packet.PDUType, packet.MsgFlags = gosnmp.Report, gosnmp.NoAuthNoPriv
			packet.SecurityParameters = &gosnmp.UsmSecurityParameters{AuthoritativeEngineID: r.engine, AuthoritativeEngineBoots: 1}
			packet.Variables = []gosnmp.SnmpPDU{{Name: ".1.3.6.1.6.3.15.1.1.4.0", Type: gosnmp.Counter32, Value: uint32(1)}}
		} else if err := usm.InitPacket(packet); err != nil {
			t.Error(err)
		}
	}
	reply, err := packet.MarshalMsg()
	if r.maxReply > 0 && len(reply) > r.maxReply {
		packet.Error = gosnmp.TooBig
		packet.Variables = nil
		reply, err = packet.MarshalMsg()
	}
	if err != nil {
		t.Error(err)
	}
	r.answered++
	return reply
}

// config polls the radio. Each setting is a key and value of its agent.
func (r *radio) config(t *testing.T, settings ...string) *Config {
	t.Helper()
	config, err := loadText(t, fmt.Sprintf("timeout: 5s\nagents: [{address: %q, counting: %s, %s, directions: [{link: north-1, direction: forward, index: %q}]}]",
		r.conn.LocalAddr(), r.kind, strings.Join(settings, ", "), r.index))
	if err != nil {
		t.Fatal(err)
	}
	return config
}

func loadText(t testing.TB, text string) (*Config, error) {
	t.Helper()
	config := new(Config)
	return config, sourcetest.Load(t, text, config, config.Check)
}

func compareOIDs(a, b string) int {
	return slices.CompareFunc(strings.Split(a, "."), strings.Split(b, "."), func(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) })
}

// serve gives the radio fixed objects, a line each: the OID, with E for enterprises, and a number or a text.
func (r *radio) serve(lines string) {
	var table []gosnmp.SnmpPDU
	for line := range strings.Lines(strings.TrimSpace(lines)) {
		oid, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		object := gosnmp.SnmpPDU{Name: "." + longOID(oid), Type: gosnmp.OctetString, Value: strings.ReplaceAll(text, `\n`, "\n")}
		if number, err := strconv.ParseUint(text, 10, 64); err == nil && number > math.MaxUint32 {
			object.Type, object.Value = gosnmp.Counter64, number
		} else if err == nil {
			object.Type = gosnmp.Gauge32
			object.Value = uint32(number)
		}
		table = append(table, object)
	}
	slices.SortFunc(table, func(a, b gosnmp.SnmpPDU) int { return compareOIDs(a.Name, b.Name) })
	r.do(func() { r.table = table })
}

var longOID = strings.NewReplacer("E.", "1.3.6.1.4.1.", "T.", "1.3.6.1.2.1.10.", "M.", "1.3.6.1.2.1.").Replace
