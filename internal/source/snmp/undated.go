package snmp

import (
	"context"
	"fmt"

	"availmon/statemachine"
)

// Some agents tell neither the open period's elapsed time nor their rows' times. Their periods
// need not begin on our quarter-hours, and a row on the wrong grid would count an outage twice.
// So a row that depends on the grid waits until the rows have been seen to shift.

// turnWatch is some rows that are read at each poll until they shift.
type turnWatch struct {
	oids   []string
	values string
	readAt int64
}

// dated reports whether it is known when the agent's periods begin.
func (h *historyReader) dated() bool {
	return h.Elapsed != "" || h.Start != "" || h.End != "" || h.phase.turnSeen
}

// uasOID returns the OID of a period's UAS, or nothing. The open period has the age -1.
func (h *historyReader) uasOID(age int) string {
	if age < 0 {
		return h.openUAS
	}
	return h.row(age).UAS
}

// needsDate reports whether a row's meaning depends on the grid. It does not if this period
// and the next are both clean, or both wholly unavailable.
func (h *historyReader) needsDate(got reply, age int) bool {
	uas, err := got.count(h.uasOID(age))
	if err != nil {
		return false // there is no such row
	}
	next, err := got.count(h.uasOID(age - 1))
	if err != nil {
		next = uas
	}
	whole := uint64(h.phase.length - 1)
	return (uas > 0 || next > 0) && (uas < whole || next < whole)
}

// watchAround begins to watch a row that needs a date, and its neighbours.
func (h *historyReader) watchAround(age int) {
	h.watch = &turnWatch{}
	for neighbour := max(age-1, 0); neighbour <= min(age+1, *h.Rows-1); neighbour++ {
		h.watch.oids = append(h.watch.oids, h.uasOID(neighbour))
	}
}

// watchForTurn reads the watched rows, and notes the phase if they have shifted.
func (h *historyReader) watchForTurn(ctx context.Context, s *session) {
	got, err := s.get(ctx, h.watch.oids)
	if err != nil {
		return
	}
	now := got.at().Unix()
	values := fmt.Sprint(got.values) // a map prints in order of key
	if h.watch.values != "" && values != h.watch.values {
		h.phase.observe(statemachine.Span{Start: h.watch.readAt, End: now}, now)
		h.watch = nil // if polls were missed meanwhile, read finds the row again
		return
	}
	h.watch.values = values
	h.watch.readAt = now
}
