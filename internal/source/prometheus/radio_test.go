package prometheus

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/common/model"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/statemachine"
)

func TestLevelsAndCountersOfARadio(t *testing.T) {
	eachServer(t, func(t *testing.T, s realServer) {
		start := time.Now().Unix()/quarterHour*quarterHour - 8*quarterHour
		span := statemachine.Span{Start: start, End: start + 3*quarterHour + 600}
		fade := statemachine.Span{Start: start + 1200, End: start + 1320}
		fading := func(usual, faded float64) func(int64) float64 {
			return func(second int64) float64 {
				if (statemachine.Spans{fade}).Contains(second) {
					return faded
				}
				return usual
			}
		}
		labels := map[string]string{"job": "radios", "link": "north-1"}
		s.writeMetric("rsl", labels, span, fading(-445, -785))
		s.writeMetric("tsl", labels, span, fading(18, 24))
		s.writeMetric("uas", labels, span, func(second int64) float64 {
			return 5000 + float64(statemachine.Spans{fade}.Clip(statemachine.Span{End: second}).Seconds())
		})
		s.writeMetric("es", labels, span, func(second int64) float64 { return float64((second - start) / 100) })
		s.writeMetric("bbe", labels, span, func(second int64) float64 { return float64((second - start) % 2000) }) // reset in the third
		s.writeMetric("rsl", map[string]string{"job": "other", "link": "north-1"}, span, fading(-990, -990))

		config, err := load(t, fmt.Sprintf(`[{url: %q, selector: '{job="radios"}', backfill: 1d,
			level: rsl, level_scale: 0.1, own_tx_level: tsl, uas: uas, es: es, bbe: bbe}]`, s.url))
		testkit.Must(t, err)
		sink := sourcetest.NewSink()
		r := newReader(&config[0], sink.Sink, start)
		for now := start; now <= span.End; now += 150 {
			r.poll(t.Context(), now)
		}

		bin := func(n, uas, bbe int64) statemachine.Bin {
			return statemachine.Bin{
				Start: start + n*quarterHour, Length: quarterHour, Count: 1,
				UAS: uas, SES: -1, ES: statemachine.Counted(9), BBE: statemachine.Counted(bbe),
			}
		}
		if got, want := sink.Bins(), []statemachine.Bin{bin(0, 0, 900), bin(1, 120, 900), bin(2, 0, -1)}; !slices.Equal(got, want) {
			t.Errorf("got %+v\nwant %+v\n%s", got, want, sink.Logged())
		}
		received, sent := sink.Levels("north-1", "forward"), sink.Levels("north-1", "reverse")
		if len(received) != 4 || received[1].Received != (statemachine.Extremes{Min: -785, Max: -445}) || received[2].Received.Min != -445 ||
			len(sent) != 4 || sent[1].Sent != (statemachine.Extremes{Min: 180, Max: 240}) {
			t.Errorf("received %+v\nsent %+v", received, sent)
		}
		if got := sink.Deliver(t).Scope("north-1", "forward", span); got.Unavailable != 120 || got.Available != 3*quarterHour-120 {
			t.Errorf("got %+v", got.Counts)
		}

		s.writeMetric("rsl", labels, between(time.Now().Unix(), 60, 0), fading(-445, -445))
		var table bytes.Buffer
		if err := config.Probe(t.Context(), &table); err != nil || !strings.Contains(table.String(), "level -44.5 dBm") {
			t.Error(table.String(), err)
		}
	})
}

// Each case has a sample of UAS every five minutes from the start of a quarter-hour. A dash is a missed one.
func TestCountersBecomeBins(t *testing.T) {
	for samples, want := range map[string]string{
		"7 7 47 47 47 47 47 47":             "0:40 1:0",
		"7 7 7 47 40 40 40 40":              "0:33 1:0", // the ten-second rule takes back after the edge
		"0 300 600 900 1200 1500 1800 2100": "0:900 1:900",
		"7 - 7 7 7 7 7 7":                   "1:0",
		"7 7 0 0 0 0 0 0":                   "1:0",
		"700 700 20 20 20 20 20 20":         "1:0",
		"7 7 9000 9000 9000 9000 9000 9000": "1:0",
		"7 7 7 7":                           "",
	} {
		config, err := load(t, "[{url: 'http://localhost', uas: uas}]")
		testkit.Must(t, err)
		const start = 1_750_000_500
		sink := sourcetest.NewSink()
		b := newBinner(&config[0], sink.Feed(kind, "a", "b"))
		for i, text := range strings.Fields(samples) {
			sample := model.SamplePair{Timestamp: model.TimeFromUnix(start + 300*int64(i))}
			if _, err := fmt.Sscan(text, &sample.Value); err == nil {
				b.add("uas", 1, []model.SamplePair{sample})
			}
			b.publish(sample.Timestamp.Unix())
		}
		var got []string
		for _, bin := range sink.Bins() {
			got = append(got, fmt.Sprintf("%d:%d", (bin.Start-start)/quarterHour, bin.UAS))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", samples, got, want)
		}
	}
}
