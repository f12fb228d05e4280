package snmp

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gosnmp/gosnmp"

	"availmon/internal/source"
)

// reply is the values of one request, by OID.
type reply struct {
	sent, received time.Time
	values         map[string]any
}

// at is our best guess of when the agent answered.
func (r reply) at() time.Time { return r.sent.Add(r.received.Sub(r.sent) / 2) }

var errAbsent = errors.New("does not exist on the agent, or is outside the login's view")

// groupedDigits is a count as MNI writes it: 13,966,640.
var groupedDigits = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)

// count refuses a negative number: agents say -1 for "not measured".
func (r reply) count(oid string) (uint64, error) {
	switch value := r.values[oid].(type) {
	case nil:
		return 0, fmt.Errorf("%s %w", oid, errAbsent)
	case uint, uint32, uint64:
		return gosnmp.ToBigInt(value).Uint64(), nil
	case int:
		if value >= 0 {
			return uint64(value), nil
		}
	case []byte:
		text := strings.TrimSpace(string(value))
		if groupedDigits.MatchString(text) {
			text = strings.ReplaceAll(text, ",", "")
		}
		if number, err := strconv.ParseUint(text, 10, 64); err == nil {
			return number, nil
		}
	}
	return 0, fmt.Errorf("%s is not a count", oid)
}

// text returns a string or an OID as one printable line, and "" for any other value.
func (r reply) text(oid string) string {
	switch value := r.values[oid].(type) {
	case []byte:
		return source.OneLine(string(value))
	case string:
		return source.OneLine(strings.TrimPrefix(value, "."))
	}
	return ""
}

// state reads an enumeration, which may be negative.
func (r reply) state(oid string) (int64, error) {
	if value, ok := r.values[oid].(int); ok {
		return int64(value), nil
	}
	value, err := r.count(oid)
	return int64(value), err
}

func (r reply) counts(oids counterPair) (counts, error) {
	ses, err := r.count(oids.SES)
	if err != nil {
		return counts{}, err
	}
	uas, err := r.count(oids.UAS)
	return counts{int64(ses), int64(uas)}, err
}

// unmet says which condition does not hold, if any.
func (r reply) unmet(c conditions, meaning string) error {
	for _, oid := range c.list() {
		if value, err := r.state(oid); err != nil {
			return err
		} else if !slices.Contains(c[oid], value) {
			return fmt.Errorf("%s: %s is %d, not one of %v", meaning, oid, value, c[oid])
		}
	}
	return nil
}

// counts are the values of a pair of counters, or their rise.
type counts struct{ ses, uas int64 }

func (c counts) plus(d counts) counts { return counts{c.ses + d.ses, c.uas + d.uas} }

// since works modulo 2^32, so a wrap is a step like any other.
func (c counts) since(d counts) counts {
	return counts{int64(int32(c.ses - d.ses)), int64(int32(c.uas - d.uas))}
}

func (c counts) most() int64  { return max(c.ses, c.uas) }
func (c counts) least() int64 { return min(c.ses, c.uas) }

// sample is one reply about a direction.
type sample struct {
	reply
	uptime uint32 // hundredths of a second
	counts
	counted         uint32  // all seconds, available or not, where an object tells
	previous, older *counts // nil where the agent has none
	discontinuity   string
	status          int64
	nearEnd         counts
	invalid         error // why the agent flags the counts, if it does
}

func (s *session) read(ctx context.Context, oids objects) (sample, error) {
	got, err := s.get(ctx, oids.list())
	if err != nil {
		return sample{}, err
	}
	return got.sample(oids)
}

// sample tests the conditions first: equipment that is not monitoring may have no counters at all.
func (r reply) sample(oids objects) (sample, error) {
	first := r.unmet(oids.Monitoring, "performance monitoring is stopped, and must be started on the equipment")
	note := func(err error) {
		if first == nil {
			first = err
		}
	}
	counter := func(oid string) uint32 {
		value, err := r.count(oid)
		note(err)
		return uint32(value)
	}
	if err := r.unmet(oids.Require, "what the agent gives is not valid"); !errors.Is(err, errAbsent) {
		note(err)
	}
	got := sample{reply: r, discontinuity: fmt.Sprint(r.values[oids.Discontinuity])} // it may be absent until the first restart
	var err error
	switch {
	case oids.Status != "":
		got.status, err = r.state(oids.Status)
	case oids.SES != "":
		got.counts, err = r.counts(oids.counterPair)
	default:
		_, err = r.count(oids.History.row(0).UAS)
	}
	note(err)
	note(r.unmet(oids.Require, ""))
	if oids.Status == "" {
		got.uptime = counter(sysUpTime)
	}
	if oids.Elapsed != "" {
		got.counted = counter(oids.Elapsed)
	} else if oids.Available != "" {
		got.counted = counter(oids.Available) + uint32(got.uas)
	}
	if closed, err := r.counts(oids.Previous); err == nil {
		got.previous = &closed
	}
	if closed, err := r.counts(oids.older); err == nil {
		got.older = &closed
	}
	if oids.NearEnd != (counterPair{}) {
		got.nearEnd, err = r.counts(oids.NearEnd)
		note(err)
	}
	if err := r.unmet(oids.Valid, "the agent flags its counts as incomplete"); !errors.Is(err, errAbsent) {
		got.invalid = err
	}
	return got, first
}
