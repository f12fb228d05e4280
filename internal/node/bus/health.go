package bus

import (
	"time"

	"availmon/store"
)

// behindAfter is the lag from which the reader counts as catching up.
const behindAfter = 5 * time.Second

// progress is how far reading has come.
type progress struct {
	problem       error // why the stream is not being read, or nil
	refusal       error // why nothing new can reach it, or nil
	at            store.Position
	pending       uint64 // messages that wait to be read
	backlogEnd    uint64 // the stream's last sequence number when reading began
	lost, resets  uint64
	lossLogged    time.Time
	refusalLogged time.Time
}

// Health is the state of the connection and of reading.
type Health struct {
	Connected  bool    `json:"connected"`
	Reading    bool    `json:"reading"`
	CatchingUp bool    `json:"catching_up"`       // reading, but not yet what was just published
	Problem    string  `json:"problem,omitempty"` // why it is not reading
	Position   uint64  `json:"position"`
	Pending    uint64  `json:"pending_messages"`
	Lag        float64 `json:"lag_seconds"`   // the age of the last message read, while more wait
	Lost       uint64  `json:"lost_messages"` // discarded by the stream before they were read
	Resets     uint64  `json:"stream_resets"` // times that the stream was recreated or cut short
}

// Health returns the present state.
func (b *Bus) Health() Health {
	connected := b.conn.IsConnected()
	b.mu.Lock()
	defer b.mu.Unlock()
	p := b.progress
	if p.problem == nil && p.pending == 0 { // what the stream holds is read first
		p.problem = p.refusal
	}
	h := Health{Connected: connected, Reading: connected && p.problem == nil, Position: p.at.Sequence, Pending: p.pending, Lost: p.lost, Resets: p.resets}
	if p.problem != nil {
		h.Problem = p.problem.Error()
	} else if !connected {
		h.Problem = "the connection to NATS is broken"
	}
	if p.pending > 0 && p.at.Stored != 0 {
		h.Lag = max(time.Since(time.Unix(0, p.at.Stored)).Seconds(), 0)
	}
	h.CatchingUp = h.Reading && p.pending > 0 && (p.at.Sequence < p.backlogEnd || h.Lag > behindAfter.Seconds())
	return h
}
