package radio_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	"availmon/monitor"
	"availmon/store"
)

const (
	origin      = 1740787200 // 2025-03-01T00:00:00Z
	quarterHour = 900
	wholeDay    = 86400
	march       = 31 * wholeDay
)

func at(offset int) string { return calendar.FormatInstant(origin + int64(offset)) }

// radios is a monitor that is sent records as equipment would send them.
type radios struct {
	t       testing.TB
	config  *config.Config
	monitor *monitor.Monitor
	now     int64
}

func newRadios(t testing.TB, yaml string) *radios {
	path := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(yaml), 0o600))
	cfg, err := config.Load(path)
	testkit.Must(t, err)
	m, err := monitor.New(&cfg.Network, &store.Contents{})
	testkit.Must(t, err)
	return &radios{t, cfg, m, origin + 100*wholeDay}
}

// send publishes a record for "link/direction". Fields is the rest of its JSON.
func (r *radios) send(scope string, start, seconds int, fields string, values ...any) {
	link, direction, _ := strings.Cut(scope, "/")
	var batch wire.Batch
	batch.Decode(fmt.Appendf(nil, `{"link":%q,"direction":%q,"time":%d,"seconds":%d,%s}`,
		link, direction, origin+start, seconds, fmt.Sprintf(fields, values...)))
	r.monitor.Apply(batch.Indications, store.Position{Stored: r.now * 1e9}, func(reject *wire.Reject) { r.t.Fatal(reject.Cause) })
}

func (r *radios) read(id string, from, to int) (*assess.Subject, model.Window) {
	window, err := model.NewWindow(model.KindSpan, origin+int64(from), origin+int64(to), time.UTC, r.now)
	testkit.Must(r.t, err)
	subject, err := r.monitor.Read(id, r.now, window.Span())
	testkit.Must(r.t, err)
	return subject, window
}

func (r *radios) entry(id string, from, to int) *model.Entry {
	subject, window := r.read(id, from, to)
	options := assess.Options{Periods: true, Months: true, Fleet: r.monitor, SharedRisk: r.config.SharedRisk}
	return assess.NewAssessor(window, options).Assess(subject)
}

func shown[T any](value *T) string {
	if value == nil {
		return "null"
	}
	return fmt.Sprint(*value)
}

func expect(t *testing.T, what string, got, want any) {
	t.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}
