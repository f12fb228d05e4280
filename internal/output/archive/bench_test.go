package archive

import (
	"bytes"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
	"availmon/internal/node"
	"availmon/internal/wire"
)

// BenchmarkLook gives the processor time of a look at five years of issues, for 1,000 links of 10
// customers, in which nothing has changed: alone, and as a share of the time that it took to issue them.
func BenchmarkLook(b *testing.B) {
	const links, years, yearSeconds = 1000, 5, 365 * 86400
	start := at("2020-01-01T00:00:00Z")
	yaml := []byte("nats: " + embedded + "\nreports: {dir: out, formats: [csv], per_label: customer}\nlinks:\n")
	var lines []byte
	for i := range int64(links) {
		id := fmt.Sprint("link-", i)
		yaml = fmt.Appendf(yaml, "  - {id: %s, labels: {customer: c%d}, objective: {standard: f1703, portion: access, length_km: 30}}\n", id, i%10)
		for _, direction := range []string{"forward", "reverse"} {
			for n := range int64(years) {
				lines = wire.Run{Link: id, Direction: direction, Start: start + n*yearSeconds, Seconds: yearSeconds}.AppendLine(lines)
			}
		}
		for n := range int64(20 * years) {
			lines = wire.Run{Link: id, Direction: "forward", Start: start + n*17*86400 + i, Seconds: 10 + n*i%600, SES: true}.AppendLine(lines)
		}
	}
	path := filepath.Join(b.TempDir(), "availmon.yaml")
	testkit.Must(b, os.WriteFile(path, yaml, 0o600))
	cfg, err := config.Load(path)
	testkit.Must(b, err)
	n, err := node.Open(cfg, node.Write, slog.New(slog.DiscardHandler))
	testkit.Must(b, err)
	defer n.Close()
	testkit.Must(b, n.Start())
	_, err = n.Import(b.Context(), bytes.NewReader(lines))
	testkit.Must(b, err)

	took := func() float64 {
		var before, after syscall.Rusage
		testkit.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &before))
		now := at(january)
		testkit.Must(b, (&look{archive: &archive{node: n}, cfg: cfg, now: now, closed: func(*period) bool { return true }, revise: true}).run(b.Context()))
		testkit.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &after))
		return time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()).Seconds()
	}
	issuing := took()
	looking := 0.0
	for b.Loop() {
		looking += took()
	}
	b.ReportMetric(looking/float64(b.N), "cpu-s/look")
	b.ReportMetric(looking/float64(b.N)/issuing, "share-of-issuing")
}
