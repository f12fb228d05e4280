package prometheus

import (
	"math"
	"testing"

	"github.com/prometheus/common/model"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/internal/source"
)

// Each character is a second. Samples are 1, 0, ? for a value that means neither, and N for NaN.
func TestSamplesBecomeSeconds(t *testing.T) {
	for name, c := range map[string]struct{ samples, want, maxGap string }{
		"each holds until the next": {"1   1   0   0   1   1", "........########........", ""},
		"jitter is no gap":          {"1   1    1  1   1    1", ".........................", ""},
		"one missed scrape is":      {"1   1   1   0       1   1", "............####    ........", ""},
		"a gap at the very start":   {"1               1   1   1", "....            ............", ""},
		"too few to tell":           {"1       1", "", ""},
		"neither up nor down":       {"1   ?   1   N   0   1", "....    ....    ####....", ""},
		"max_gap bridges":           {"1   1   1   0       1   1", "............########........", "8s"},
		"and limits":                {"1 1   1   0   1", "...   .   #   .", "2s"},
		"a slower scrape is learnt": {"1 1 1 1   1   1   1   1   1", "........  ..  ..  ............", ""},
	} {
		for _, atOnce := range []int{1, 100} {
			config, err := load(t, "[{url: 'http://localhost', selector: up, ses_when: value != 1, unknown_when: value == 4, max_gap: "+c.maxGap+" }]")
			testkit.Must(t, err)
			const start = 1_750_000_000
			sink := sourcetest.NewSink()
			s := series{query: &config[0], hold: source.Hold{Feed: sink.Feed(kind, "a", "b")}}
			var samples []model.SamplePair
			for i, char := range c.samples {
				if value, ok := map[rune]float64{'1': 1, '0': 0, '?': 4, 'N': math.NaN()}[char]; ok {
					samples = append(samples, model.SamplePair{Timestamp: model.TimeFromUnix(start+int64(i)) + 300, Value: model.SampleValue(value)})
				}
			}
			for n := 0; n < len(samples); n += atOnce {
				s.add(samples[:min(n+atOnce, len(samples))]) // with all that it has had
			}
			s.publishStopped(start + 1000)
			evidence := sink.Evidence("a")
			got := ""
			for second := int64(start); second < evidence.Observed.Hull().End; second++ {
				got += map[[2]bool]string{{}: " ", {true}: ".", {true, true}: "#"}[[2]bool{evidence.Observed.Contains(second), evidence.SES.Contains(second)}]
			}
			if got != c.want {
				t.Errorf("%s:\n     %s\ngot  %s\nwant %s", name, c.samples, got, c.want)
			}
		}
	}
}
