package snmp

import (
	"math/rand/v2"
	"testing"

	"availmon/internal/config/natsconn"
	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

func TestTheDaemonsReportEqualsTheAgentsCount(t *testing.T) {
	eachAgent(t, func(t *testing.T, r *radio, login string) {
		site := daemontest.Start(t, "")
		conn := must(natsconn.Options{URL: site.Node.Bus.Address()}.Connect("test", quiet))
		defer conn.Close()
		outbox := must(newOutbox(conn, wire.SubjectPrefix+"test", "", quiet))
		poller := newPoller(&r.config(t, login, "profile: aviat-g826").Agents[0], r.now, outbox.queue.add, quiet)
		for i, second := range stormy(rand.New(rand.NewPCG(3, 3)), 40) {
			if i%5 == 0 {
				poller.poll(t.Context())
			}
			r.live(second == '#')
		}
		poller.stop()
		testkit.Eventually(t, func() error { return outbox.close(t.Context()) })
		testkit.Must(t, site.Node.CatchUp(t.Context()))

		got := site.Report("year=2025").Links[0].Scopes["forward"]
		r.do(func() {
			if got.Unavailable != int64(r.uas) || got.Outages != int64(r.outages) || r.outages < 2 {
				t.Errorf("%d s in %d outages; the agent has %d s in %d", got.Unavailable, got.Outages, r.uas, r.outages)
			}
		})
	})
}
