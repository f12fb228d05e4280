package faults

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
	"availmon/internal/notify"
	"availmon/internal/wire"

	"github.com/nats-io/nats.go"
)

// The webhook's very first post hangs, while its alert resolves and fires again behind it.
func TestKillLosesNoWebhookPost(t *testing.T) {
	slow(t)
	var mu sync.Mutex
	var got []string
	var begun bool
	start := time.Now().Unix() - 50
	underWay := make(chan struct{})
	hook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var body notify.Webhook
		if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
			t.Error(err)
		}
		mu.Lock()
		first := !begun
		for _, a := range body.Alerts {
			if !first {
				got = append(got, fmt.Sprint(a.Status, " ", a.StartsAt.Unix()-start))
			}
		}
		begun = true
		mu.Unlock()
		if first {
			close(underWay)
			<-r.Context().Done()
		}
	}))
	t.Cleanup(hook.Close)
	s := startSite(t, fmt.Sprintf("alerts: {webhooks: [{url: %q, timeout: 1h}], silent_after: 1h}", hook.URL))
	conn, err := nats.Connect("nats://" + s.nats)
	testkit.Must(t, err)
	defer conn.Close()
	events, err := conn.SubscribeSync("availmon.events.alert.*.LinkUnavailable.>")
	testkit.Must(t, err)
	for i, ses := range []bool{true, false, true} {
		testkit.Must(t, conn.Publish(wire.SubjectPrefix+"test", wire.Run{Link: "a", Direction: "out", Start: start + 15*int64(i), Seconds: 15, SES: ses}.AppendLine(nil)))
		_, err := events.NextMsg(time.Minute)
		testkit.Must(t, err)
	}
	<-underWay
	s.kill()
	s.start()
	testkit.Eventually(t, func() error {
		mu.Lock()
		defer mu.Unlock()
		if want := []string{"firing 0", "resolved 0", "firing 30"}; !slices.Equal(got, want) {
			return fmt.Errorf("the webhook has %q, want %q", got, want)
		}
		return nil
	})
}
