package snmp

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"strconv"
	"strings"
	"time"

	"availmon/internal/source"
)

const (
	// radioArc stands for the direction's radio in the OID of a level, where the radios have a table of their own.
	radioArc = "r"
	// radioRetry is how long levels and errors are not asked for after a request for them has failed.
	radioRetry = time.Minute
)

// levelObject is an object that holds a signal level.
type levelObject struct {
	OID string `yaml:"oid"`
	// Scale turns its value into dBm. It is 1 by default.
	Scale float64 `yaml:"scale"`
	// Require must hold for the value to be a level.
	Require conditions `yaml:"require"`
}

// levelObjects are the levels of a direction's receiving radio.
type levelObjects struct {
	Level *levelObject `yaml:"level"`
	// TxLevel is what the far end sends. OwnTxLevel is what this radio sends, so it belongs to the opposite direction.
	TxLevel    *levelObject `yaml:"tx_level"`
	OwnTxLevel *levelObject `yaml:"own_tx_level"`
}

func (l levelObjects) or(d levelObjects) levelObjects {
	return levelObjects{cmp.Or(l.Level, d.Level), cmp.Or(l.TxLevel, d.TxLevel), cmp.Or(l.OwnTxLevel, d.OwnTxLevel)}
}

// level expands a level's OIDs. It returns nil if they need a radio and the direction names none.
func (s *oidExpander) level(given *levelObject, radio string) *levelObject {
	if given == nil {
		return nil
	}
	if given.OID == "" || math.IsNaN(given.Scale) || math.IsInf(given.Scale, 0) {
		s.faults = append(s.faults, errors.New("has a level without an oid, or whose scale is not a number such as 0.1"))
		return nil
	}
	level := levelObject{OID: given.OID, Scale: cmp.Or(given.Scale, 1), Require: s.conditions(given.Require)}
	if strings.Contains(level.OID+".", "."+radioArc+".") {
		s.usesRadio = true
		if radio == "" {
			return nil
		}
		level.OID = strings.Replace(level.OID, "."+radioArc, "."+radio, 1)
	}
	s.expand(&level.OID)
	return &level
}

func (l *levelObject) list() []string {
	if l == nil {
		return nil
	}
	return append(l.Require.list(), l.OID)
}

// dBm returns a level, if the agent has a valid one. Some give it as text.
func (r reply) dBm(l *levelObject) (float64, bool) {
	if l == nil || r.unmet(l.Require, "") != nil {
		return 0, false
	}
	if text, isText := r.values[l.OID].([]byte); isText {
		number := strings.TrimSpace(strings.TrimSuffix(strings.Trim(string(text), " \x00"), "dBm"))
		value, err := strconv.ParseFloat(number, 64)
		return value * l.Scale, err == nil
	}
	value, err := r.state(l.OID)
	return float64(value) * l.Scale, err == nil
}

// radioReader reads a direction's levels and its running counts of errors. They have
// a request of their own, so that an agent that fails on them still gives its UAS.
type radioReader struct {
	levels []levelFeed
	errors *errorCounter // nil without running counts
	log    *slog.Logger

	failedAt time.Time // zero while requests succeed
}

type levelFeed struct {
	*levelObject
	source.Levels
}

func newRadioReader(d direction, sink *source.Sink, log *slog.Logger) *radioReader {
	r := &radioReader{log: log}
	add := func(object *levelObject, direction string, sent bool) {
		if object != nil && direction != "" {
			r.levels = append(r.levels, levelFeed{object, source.Levels{Feed: sink.Feed(kind, d.Link, direction), Sent: sent}})
		}
	}
	add(d.OIDs.Level, d.Direction, false)
	add(d.OIDs.TxLevel, d.Direction, true)
	add(d.OIDs.OwnTxLevel, d.opposite, true)
	return r
}

func (r *radioReader) read(ctx context.Context, s *session) {
	now := s.now()
	if r.errors != nil {
		defer r.errors.publish(now.Unix())
	}
	var oids []string
	for _, level := range r.levels {
		oids = append(oids, level.list()...)
	}
	countErrors := r.errors != nil && r.errors.wanted(now.Unix())
	if countErrors {
		oids = append(oids, r.errors.ES, r.errors.BBE)
	}
	if len(oids) == 0 || now.Sub(r.failedAt).Abs() < radioRetry {
		return
	}
	got, err := s.get(ctx, distinct(oids))
	if err != nil {
		if r.failedAt.IsZero() && ctx.Err() == nil {
			r.log.Warn("cannot read levels and errors; availability is not affected", "error", err)
		}
		r.failedAt = now
		return
	}
	r.failedAt = time.Time{}
	for i := range r.levels {
		if dBm, valid := got.dBm(r.levels[i].levelObject); valid {
			r.levels[i].Take(got.at().Unix(), dBm)
		}
	}
	if countErrors {
		r.errors.take(got)
	}
}
