package snmp

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/gosnmp/gosnmp"
)

// session reads one agent.
type session struct {
	agent  *agent
	now    func() time.Time
	client *gosnmp.GoSNMP // nil after a failure: the address or the SNMPv3 engine may have changed
	sent   time.Time
}

// sample is one reply about a direction.
type sample struct {
	sent, received time.Time
	uptime         uint32 // hundredths of a second
	ses, uas       uint32
	available      uint32
	discontinuity  string
}

// errUnreachable marks a failure of the agent as a whole, not of one direction.
var errUnreachable = errors.New("no usable reply")

// read retries by itself, since gosnmp would accept a late reply to an earlier
// attempt, and the time of the reading would be lost.
func (s *session) read(ctx context.Context, oids objects) (sample, error) {
	for attempt := 0; ; attempt++ {
		reply, err := s.get(ctx, oids.list())
		if err == nil {
			got, err := parseReply(reply, oids)
			got.sent, got.received = s.sent, s.now().Round(0) // by the wall clock, so that its steps show
			return got, err
		}
		s.close()
		if attempt == *s.agent.Retries || ctx.Err() != nil {
			return sample{}, fmt.Errorf("%w: %s", errUnreachable, s.explain(err))
		}
	}
}

func (s *session) get(ctx context.Context, oids []string) (*gosnmp.SnmpPacket, error) {
	if s.client == nil {
		client := &gosnmp.GoSNMP{
			Target: s.agent.host, Port: s.agent.port, Timeout: time.Duration(*s.agent.Timeout), Context: ctx,
			PreSend: func(*gosnmp.GoSNMP) { s.sent = s.now().Round(0) },
		}
		s.agent.apply(client)
		if err := client.Connect(); err != nil {
			return nil, err
		}
		s.client = client
	}
	reply, err := s.client.Get(oids)
	if err == nil && reply.PDUType != gosnmp.GetResponse {
		err = errors.New("the agent refuses the request")
	}
	return reply, err
}

func (s *session) close() {
	if s.client != nil {
		_ = s.client.Close() // a UDP socket holds nothing to lose
		s.client = nil
	}
}

func (s *session) explain(err error) string {
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return "nothing listens on that port"
	case errors.Is(err, gosnmp.ErrMaxRetriesExceeded) && s.agent.V3 == nil:
		return "timed out; an agent also stays silent if the community is wrong"
	case errors.Is(err, gosnmp.ErrMaxRetriesExceeded):
		return "timed out; an agent may also stay silent if priv_protocol, priv_password or context is wrong"
	case strings.Contains(err.Error(), "not authentic"), errors.Is(err, gosnmp.ErrWrongDigest):
		return "the agent refuses the login; check user, auth_protocol, auth_password and whether it expects privacy"
	}
	return err.Error()
}

func parseReply(reply *gosnmp.SnmpPacket, oids objects) (sample, error) {
	if reply.Error != gosnmp.NoError {
		return sample{}, fmt.Errorf("the agent answers with the error %s", reply.Error)
	}
	values := map[string]any{}
	for _, variable := range reply.Variables {
		values[strings.TrimPrefix(variable.Name, ".")] = variable.Value
	}
	var first error
	number := func(oid string) int64 {
		value, err := wholeNumber(values[oid])
		if err != nil && first == nil {
			first = fmt.Errorf("%s %w", oid, err)
		}
		return value
	}
	counter := func(oid string) uint32 { return uint32(number(oid)) }
	got := sample{uptime: counter(sysUpTime), ses: counter(oids.SES), uas: counter(oids.UAS)}
	if oids.Available != "" {
		got.available = counter(oids.Available)
	}
	got.discontinuity = fmt.Sprint(values[oids.Discontinuity]) // it may be absent until the first restart
	for _, oid := range oids.list() {
		if allowed, required := oids.Require[oid]; required && !slices.Contains(allowed, number(oid)) && first == nil {
			first = fmt.Errorf("the counters are not valid: %s is %d, not one of %v", oid, number(oid), allowed)
		}
	}
	return got, first
}

// wholeNumber refuses a negative one: agents say -1 for "not measured".
func wholeNumber(value any) (int64, error) {
	switch value := value.(type) {
	case nil:
		return 0, errors.New("does not exist on the agent, or is outside the login's view")
	case uint, uint32, uint64:
		return int64(gosnmp.ToBigInt(value).Uint64()), nil
	case int:
		if value >= 0 {
			return int64(value), nil
		}
	case []byte:
		if number, err := strconv.ParseUint(strings.TrimSpace(string(value)), 10, 64); err == nil {
			return int64(number), nil
		}
	}
	return 0, errors.New("is not a count")
}
