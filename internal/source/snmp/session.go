package snmp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/gosnmp/gosnmp"
)

// session reads one agent.
type session struct {
	agent    *agent
	now      func() time.Time
	client   *gosnmp.GoSNMP // nil after a failure: the address or the SNMPv3 engine may have changed
	sent     time.Time
	mostOIDs int // in one request, once the agent has said that a reply is too big
}

// errUnreachable marks a failure of the agent as a whole, not of one direction.
var errUnreachable = errors.New("no usable reply")

var errTooBig = errors.New("the agent answers with the error TooBig")

// get reads objects at one instant. Those that the agent lacks are left out of the reply.
// If the agent cannot fit so many into one message, it reads them in parts, and the reply has the time of the first.
func (s *session) get(ctx context.Context, oids []string) (reply, error) {
	var whole reply
	for len(oids) > 0 {
		count := min(len(oids), cmp.Or(s.mostOIDs, gosnmp.MaxOids))
		part, err := s.getAtOnce(ctx, oids[:count])
		switch {
		case errors.Is(err, errTooBig) && count > 1:
			s.mostOIDs = count * 2 / 3
			continue
		case err != nil:
			return reply{}, err
		case whole.values == nil:
			whole = part
		default:
			maps.Copy(whole.values, part.values)
		}
		oids = oids[count:]
	}
	return whole, nil
}

func (s *session) getAtOnce(ctx context.Context, oids []string) (reply, error) {
	for {
		packet, err := s.ask(ctx, func(client *gosnmp.GoSNMP) (*gosnmp.SnmpPacket, error) { return client.Get(oids) })
		if err != nil {
			return reply{}, err
		}
		got := reply{sent: s.sent, received: s.now().Round(0), values: map[string]any{}} // by the wall clock, so that its steps show
		switch missing := int(packet.ErrorIndex) - 1; {
		case packet.Error == gosnmp.NoSuchName && missing >= 0 && missing < len(oids): // SNMP v1 refuses the whole request for one
			oids = slices.Delete(slices.Clone(oids), missing, missing+1)
			if len(oids) == 0 {
				return got, nil
			}
			continue
		case packet.Error == gosnmp.TooBig:
			return reply{}, errTooBig
		case packet.Error != gosnmp.NoError:
			return reply{}, fmt.Errorf("the agent answers with the error %s", packet.Error)
		}
		for _, variable := range packet.Variables {
			got.values[strings.TrimPrefix(variable.Name, ".")] = variable.Value
		}
		return got, nil
	}
}

// next returns the OID that follows another, or nothing at the end of the login's view.
func (s *session) next(ctx context.Context, oid string) (string, error) {
	packet, err := s.ask(ctx, func(client *gosnmp.GoSNMP) (*gosnmp.SnmpPacket, error) { return client.GetNext([]string{oid}) })
	if err != nil || packet.Error != gosnmp.NoError || len(packet.Variables) == 0 || packet.Variables[0].Type == gosnmp.EndOfMibView {
		return "", err
	}
	return strings.TrimPrefix(packet.Variables[0].Name, "."), nil
}

// ask retries by itself, since gosnmp would accept a late reply to an earlier
// attempt, and the time of the reading would be lost.
func (s *session) ask(ctx context.Context, request func(*gosnmp.GoSNMP) (*gosnmp.SnmpPacket, error)) (*gosnmp.SnmpPacket, error) {
	for attempt := 0; ; attempt++ {
		packet, err := s.askOnce(ctx, request)
		if err == nil {
			return packet, nil
		}
		s.close()
		if attempt == *s.agent.Retries || ctx.Err() != nil {
			return nil, fmt.Errorf("%w: %s", errUnreachable, s.explain(err))
		}
	}
}

func (s *session) askOnce(ctx context.Context, request func(*gosnmp.GoSNMP) (*gosnmp.SnmpPacket, error)) (*gosnmp.SnmpPacket, error) {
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
	packet, err := request(s.client)
	if err == nil && packet.PDUType != gosnmp.GetResponse {
		err = errors.New("the agent refuses the request")
	}
	return packet, err
}

func (s *session) close() {
	if s.client != nil {
		_ = s.client.Close() // closing a socket loses no data
		s.client = nil
	}
}

func (s *session) explain(err error) string {
	switch {
	case errors.Is(err, syscall.ECONNREFUSED):
		return "nothing listens on that port"
	case errors.Is(err, gosnmp.ErrMaxRetriesExceeded) && s.agent.V3 == nil:
		return "timed out; an agent also stays silent if the community is wrong, or if it needs version: 1"
	case errors.Is(err, gosnmp.ErrMaxRetriesExceeded):
		return "timed out; an agent may also stay silent if priv_protocol, priv_password or context is wrong"
	case strings.Contains(err.Error(), "not authentic"), errors.Is(err, gosnmp.ErrWrongDigest):
		return "the agent refuses the login; check user, auth_protocol, auth_password and whether it expects privacy"
	}
	return err.Error()
}
