package alerts

import (
	"encoding/json"
	"errors"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/notify"
)

// The keys of the saved state.
const (
	keyLink   = "link/"    // and its id, or nothing for the daemon itself: a savedWatch
	keyCursor = "webhook/" // and its name: the last sequence number that it was told
	keyHeard  = "heard"    // the second up to which the daemon had heard everything
)

// savedWatch is what must outlive a restart. Alerts keep their labels, so that
// they can be resolved under them whatever the config has become.
type savedWatch struct {
	Sources    []*notify.Source  `json:"sources,omitempty"`
	Alerts     []savedAlert      `json:"alerts,omitempty"`
	Overtaken  []savedAlert      `json:"overtaken,omitempty"`
	Outages    []announcedOutage `json:"outages,omitempty"`
	Configured bool              `json:"configured,omitempty"`
	Spared     bool              `json:"spared,omitempty"`
}

// savedAlert has short keys, since the monitor holds a copy and a fleet may have half a million.
type savedAlert struct {
	Source     int               `json:"o,omitempty"` // an index in Sources
	Alertname  string            `json:"a"`
	Direction  string            `json:"d,omitempty"`
	Severity   string            `json:"v"`
	About      string            `json:"b,omitempty"`
	Start      int64             `json:"s"`
	End        int64             `json:"e,omitempty"`
	Raised     int64             `json:"r"`
	Sequence   uint64            `json:"n"`
	Resolution string            `json:"w,omitempty"`
	Details    map[string]string `json:"x,omitempty"`
}

func (w *watch) worthSaving() bool { return len(w.alerts)+len(w.overtaken)+len(w.outages) > 0 }

// save has the next commit write a watch.
func (e *Engine) save(w *watch) {
	w.unsaved = false
	var value []byte
	if w.worthSaving() {
		saved := savedWatch{Outages: w.outages, Configured: w.configured, Spared: w.spared}
		saved.Alerts = saved.pack(w.alerts)
		saved.Overtaken = saved.pack(w.overtaken)
		value, _ = json.Marshal(saved) // strings and integers always encode
	}
	e.monitor.SetAlert(keyLink+w.id, value)
}

func (s *savedWatch) pack(notices []*notify.Notice) []savedAlert {
	alerts := make([]savedAlert, len(notices))
	for i, n := range notices {
		if !slices.Contains(s.Sources, n.Source) {
			s.Sources = append(s.Sources, n.Source)
		}
		alerts[i] = savedAlert{
			Source: slices.Index(s.Sources, n.Source), Alertname: n.Alertname, Direction: n.Direction, Severity: n.Severity, About: n.About,
			Start: n.Start, End: n.End, Raised: n.Raised, Sequence: n.Sequence, Resolution: n.Resolution, Details: n.Details(),
		}
	}
	return alerts
}

func (s *savedWatch) unpack(id string, alerts []savedAlert) (notices []*notify.Notice, err error) {
	for _, a := range alerts {
		if a.Source < 0 || a.Source >= len(s.Sources) || s.Sources[a.Source] == nil {
			return nil, errors.New("an alert has no labels")
		}
		n := &notify.Notice{
			Source: s.Sources[a.Source], Alertname: a.Alertname, Direction: a.Direction, Severity: a.Severity, About: a.About,
			Start: a.Start, End: a.End, Raised: a.Raised, Sequence: a.Sequence, Resolution: a.Resolution,
		}
		n.Link = id
		if r := ruleNamed(a.Alertname); r != nil {
			n.Wording = &r.wording
		}
		notices = append(notices, n)
		n.SetDetails(a.Details)
	}
	return notices, nil
}

// commitPatience is how long a notice waits to be on disk. After that it is sent
// anyway, and may be sent twice if the daemon crashes.
const commitPatience = 2 * time.Second

// commit writes the saved state to disk. It gives up after limit, so that a hung disk does not stop alerts.
func (e *Engine) commit(limit time.Duration) {
	patience := time.After(limit)
	select {
	case e.saving <- struct{}{}:
	case <-patience:
		return
	}
	done := make(chan struct{})
	go func() {
		_ = e.feed.Commit() // the node logs a failure
		<-e.saving
		close(done)
	}()
	select {
	case <-done:
	case <-patience:
	}
}

func (e *Engine) saveHeard(second int64) {
	e.monitor.SetAlert(keyHeard, strconv.AppendInt(nil, second, 10))
}

func (e *Engine) saveCursor(webhook string, sequence uint64, atOnce bool) {
	e.monitor.SetAlert(keyCursor+webhook, strconv.AppendUint(nil, sequence, 10))
	if atOnce {
		e.commit(commitPatience)
	}
}

func (e *Engine) dropCursor(webhook string) { e.monitor.SetAlert(keyCursor+webhook, nil) }

// restore reads the saved state, and returns the webhooks' cursors.
func (e *Engine) restore(log *slog.Logger) map[string]uint64 {
	cursors := map[string]uint64{}
	for key, value := range e.monitor.Alerts() {
		var err error
		if id, ok := strings.CutPrefix(key, keyLink); ok {
			err = e.restoreWatch(id, value)
		} else if name, ok := strings.CutPrefix(key, keyCursor); ok {
			var cursor uint64
			if cursor, err = strconv.ParseUint(string(value), 10, 63); err == nil {
				cursors[name] = cursor
				e.sequence = max(e.sequence, cursor)
			}
		} else if key == keyHeard {
			e.health.missedSince, err = strconv.ParseInt(string(value), 10, 64)
		}
		if err != nil {
			log.Warn("some saved state of alerts cannot be read, so an alert may be sent again", "key", key, "err", err)
			e.monitor.SetAlert(key, nil)
		}
	}
	e.announced = e.sequence
	return cursors
}

func (e *Engine) restoreWatch(id string, value []byte) error {
	var saved savedWatch
	if err := json.Unmarshal(value, &saved); err != nil {
		return err
	}
	alerts, err := saved.unpack(id, saved.Alerts)
	if err != nil {
		return err
	}
	overtaken, err := saved.unpack(id, saved.Overtaken)
	if err != nil {
		return err
	}
	w := &watch{id: id, alerts: alerts, overtaken: overtaken, outages: saved.Outages, configured: saved.Configured, spared: saved.Spared}
	for _, n := range overtaken {
		n.Supersede()
		e.overtaken++
	}
	for _, n := range w.alerts {
		e.sequence = max(e.sequence, n.Sequence)
		if n.End == 0 {
			e.firing[n.Alertname]++
		}
	}
	if id == "" {
		e.self = w
	} else {
		e.watches[id] = w
	}
	return nil
}
