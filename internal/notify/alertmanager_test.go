package notify

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"availmon/internal/config"
	"availmon/internal/files/yamlfile"
)

// The cases that take an hour. Package alerts tries the others on a real Alertmanager.
func TestWhatADaemonThatIsCutOffRepeats(t *testing.T) {
	now := time.Now()
	notice := func(link string, end int64) *Notice {
		return &Notice{Source: &Source{Link: link}, Alertname: "LinkUnavailable", Start: 1, End: end, Raised: now.Unix() - 200}
	}
	fresh, expiring, gone := notice("fresh", 0), notice("expiring", 0), notice("gone", 0)
	all := []*Notice{notice("", 0), fresh, expiring, gone, notice("over", 2)}
	for name, c := range map[string]struct {
		startedAgo, toldAgo time.Duration
		answers             bool
		want                string
	}{
		"it holds two":                 {time.Hour, time.Minute, true, `["" "expiring"]`},
		"it has restarted":             {time.Second, time.Minute, true, `["" "expiring" "gone"]`},
		"it cannot be asked":           {time.Hour, time.Minute, false, `[""]`},
		"it cannot be asked, for long": {time.Hour, 31 * time.Minute, false, `["" "fresh" "expiring" "gone"]`},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			type held = map[string]any
			switch {
			case !c.answers:
				w.WriteHeader(http.StatusForbidden)
			case r.URL.Path == "/am"+statusPath:
				_ = json.NewEncoder(w).Encode(held{"uptime": now.Add(-c.startedAgo)})
			default:
				_ = json.NewEncoder(w).Encode([]held{
					{"labels": fresh.Alert("").Labels, "endsAt": now.Add(50 * time.Minute)},
					{"labels": expiring.Alert("").Labels, "endsAt": now.Add(20 * time.Minute)},
				})
			}
		}))
		r := &receiver{hooks: &Hooks{Current: func() []*Notice { return slices.Clone(all) }}, log: slog.New(slog.DiscardHandler), cutOffSince: new(atomic.Int64)}
		r.cutOffSince.Store(now.Add(-c.toldAgo).Unix())
		r.target.Store(&target{alertmanager: newAlertmanager(config.Receiver{URL: yamlfile.NewSecret(server.URL + "/am" + alertmanagerPath)}, &config.Alerts{})})
		var got []string
		for _, n := range r.newRound(t.Context()) {
			got = append(got, n.Link)
		}
		server.Close()
		if fmt.Sprintf("%q", got) != c.want {
			t.Errorf("%s: got %q, want %s", name, got, c.want)
		}
	}
}
