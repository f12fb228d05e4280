package collector

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gosnmp/gosnmp"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

// startAgent serves sysUpTime, a DS1's elapsed time, and otherwise the same value for every OID. It returns its address.
func startAgent(t testing.TB, value int) string {
	conn, err := net.ListenPacket("udp", "127.0.0.1:0")
	testkit.Must(t, err)
	var serving sync.WaitGroup
	t.Cleanup(func() { conn.Close(); serving.Wait() })
	serving.Go(func() {
		for request, started := make([]byte, 4096), time.Now().Add(-time.Hour); ; {
			n, from, err := conn.ReadFrom(request)
			if err != nil {
				return
			}
			packet, err := (&gosnmp.GoSNMP{}).SnmpDecodePacket(request[:n])
			if err != nil {
				continue
			}
			for i := range packet.Variables {
				switch v := &packet.Variables[i]; {
				case v.Name == ".1.3.6.1.2.1.1.3.0":
					v.Type = gosnmp.TimeTicks
					v.Value = uint32(time.Since(started).Milliseconds() / 10)
				case strings.HasPrefix(v.Name, ".1.3.6.1.2.1.10.18.6.1.3."):
					v.Type = gosnmp.Integer
					v.Value = int(time.Now().Unix() % 900)
				default:
					v.Type, v.Value = gosnmp.Integer, value
				}
			}
			packet.PDUType = gosnmp.GetResponse
			if reply, err := packet.MarshalMsg(); err == nil {
				_, _ = conn.WriteTo(reply, from) // the collector reports a reply that never came
			}
		}
	})
	return conn.LocalAddr().String()
}

// start runs a collector that publishes to a daemon, and returns a function that scrapes it.
func start(t testing.TB, site *daemontest.Site, text string) (config *Config, scrape func() string, stop func()) {
	address := testkit.FreeAddress(t)
	config, err := loadText(t, fmt.Sprintf("nats: {url: %q}\nhttp: {listen: %q}\n%s", site.Node.Bus.Address(), address, text))
	testkit.Must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := config.Run(ctx, slog.New(slog.DiscardHandler)); err != nil {
			t.Error(err)
		}
	})
	return config, func() string {
		response, err := http.Get("http://" + address + "/metrics")
		if err != nil {
			return err.Error()
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body) // what is missing shows
		return string(body)
	}, func() { cancel(); running.Wait() }
}

func TestPublishesAndTellsItsHealth(t *testing.T) {
	site := daemontest.Start(t, "")
	agent := startAgent(t, 2)
	began := time.Now()
	config, scrape, stop := start(t, site, fmt.Sprintf(`spool_file: unsent.jsonl
community: sesame
interval: 1s
agents:
  - {address: %q, profile: if-oper-status, directions: [{link: down, direction: forward, index: 1}]}
  - {address: %[1]q, oids: {status: 1.3.6.1.9, up: [1], down: [0]}, directions: [{link: odd, direction: forward}]}`, agent))
	defer stop()
	testkit.Eventually(t, func() error {
		metrics := scrape()
		for _, want := range []string{
			`availmon_collector_reading{direction="forward",link="down",source="snmp",target="` + agent + `"} 1`,
			`availmon_collector_reading{direction="forward",link="odd",source="snmp",target="` + agent + `"} 0`,
			"availmon_collector_nats_connected 1", "availmon_collector_dropped_seconds_total 0",
		} {
			if !strings.Contains(metrics, want) || strings.Contains(metrics, "availmon_collector_messages_total 0") {
				return fmt.Errorf("no message, or no %s in %s", want, metrics)
			}
		}
		return nil
	})
	docs, err := os.ReadFile("../../../docs/collect.md")
	testkit.Must(t, err)
	for line := range strings.Lines(scrape()) {
		if rest, ours := strings.CutPrefix(line, "# TYPE availmon_collector_"); ours && !strings.Contains(string(docs), "`"+strings.Fields(rest)[0]) {
			t.Errorf("docs/collect.md lacks %s", line)
		}
	}
	stop()
	testkit.Must(t, site.Node.CatchUp(t.Context()))
	report := site.Report("from=" + began.UTC().Add(-time.Minute).Format(time.RFC3339) + "&to=" + time.Now().UTC().Add(time.Minute).Format(time.RFC3339))
	spool, err := os.ReadFile(config.SpoolFile)
	if err != nil || len(spool) > 0 || len(report.Links) != 1 || report.Links[0].Scopes["forward"].SES == 0 {
		t.Errorf("%v, %s, %+v", err, spool, report.Links)
	}
}
