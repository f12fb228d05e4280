package collector

import (
	"fmt"
	"regexp"
	"strconv"
	"syscall"
	"testing"
	"time"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

// BenchmarkThousandDirections gives the cores that a collector takes, and the share of the seconds that it delivers.
// The daemon, the SNMP agents and the kernel's answers to the pings are in the same process, and count too.
func BenchmarkThousandDirections(b *testing.B) {
	const directions, warmUp, round = 1000, 20 * time.Second, 20 * time.Second
	for _, kind := range []string{"snmp", "ping"} {
		b.Run(kind, func(b *testing.B) {
			text := map[string]string{"snmp": "community: sesame\nagents:\n", "ping": "ping:\n targets:\n"}[kind]
			agent := startAgent(b, 0)
			for i := range directions {
				if kind == "snmp" {
					text += fmt.Sprintf(" - {address: %q, profile: ds1, directions: [{link: l%d, direction: forward, index: 1}]}\n", agent, i)
				} else {
					text += fmt.Sprintf(" - {link: l%d, address: 127.0.%d.%d}\n", i, 1+i/250, 1+i%250)
				}
			}
			_, scrape, stop := start(b, daemontest.Start(b, ""), text)
			defer stop()
			read := func() (processor time.Duration, seconds float64) {
				var usage syscall.Rusage
				testkit.Must(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
				if sample := regexp.MustCompile(`\navailmon_collector_seconds_total\S+ (\S+)`).FindStringSubmatch(scrape()); sample != nil {
					seconds, _ = strconv.ParseFloat(sample[1], 64)
				}
				return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), seconds
			}
			time.Sleep(warmUp)
			processorBefore, secondsBefore := read()
			for b.Loop() {
				time.Sleep(round)
			}
			processor, seconds := read()
			b.ReportMetric(float64(processor-processorBefore)/float64(b.Elapsed()), "cores")
			b.ReportMetric((seconds-secondsBefore)/b.Elapsed().Seconds()/directions, "coverage")
		})
	}
}
