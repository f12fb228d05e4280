package metrics_test

import (
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"

	"availmon/internal/dev/daemontest"
	"availmon/internal/dev/testkit"
)

// scrape is one reply of /metrics, parsed.
type scrape struct {
	text     string
	families map[string]*dto.MetricFamily
	values   map[string]float64 // by key
}

// key names a series by its metric and its labels, given as "name=value".
func key(name string, labels ...string) string {
	return name + "{" + strings.Join(slices.Sorted(slices.Values(labels)), ",") + "}"
}

func get(t testing.TB, address string) []byte {
	t.Helper()
	reply, err := http.Get(address)
	testkit.Must(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	testkit.Must(t, err)
	if reply.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s: %s", address, reply.Status, body)
	}
	return body
}

func take(t testing.TB, site *daemontest.Site, query string) *scrape {
	t.Helper()
	s := &scrape{text: string(get(t, site.URL+"/metrics"+query)), values: map[string]float64{}}
	parser := expfmt.NewTextParser(model.LegacyValidation)
	var err error
	s.families, err = parser.TextToMetricFamilies(strings.NewReader(s.text))
	testkit.Must(t, err)
	for name, family := range s.families {
		for _, m := range family.Metric {
			var labels []string
			for _, pair := range m.Label {
				labels = append(labels, pair.GetName()+"="+pair.GetValue())
			}
			series := key(name, labels...)
			if _, twice := s.values[series]; twice {
				t.Fatalf("%s has two samples", series)
			}
			s.values[series] = m.GetGauge().GetValue() + m.GetCounter().GetValue()
		}
	}
	return s
}

// differs returns an error unless the series has this value, or with nil has no sample.
func (s *scrape) differs(series string, want *float64) error {
	switch got, has := s.values[series]; {
	case want == nil && has:
		return fmt.Errorf("%s is %v, want no sample", series, got)
	case want != nil && !has:
		return fmt.Errorf("%s has no sample, want %v", series, *want)
	case want != nil && got != *want:
		return fmt.Errorf("%s is %v, want %v", series, got, *want)
	}
	return nil
}

func (s *scrape) expect(t *testing.T, want map[string]*float64) {
	t.Helper()
	for _, series := range slices.Sorted(maps.Keys(want)) {
		if err := s.differs(series, want[series]); err != nil {
			t.Error(err)
		}
	}
}

// of counts the samples of a link, by metric.
func (s *scrape) of(link string) (counts map[string]int, total int) {
	counts = map[string]int{}
	for name, family := range s.families {
		for _, m := range family.Metric {
			if slices.ContainsFunc(m.Label, func(p *dto.LabelPair) bool { return p.GetName() == "link" && p.GetValue() == link }) {
				counts[name]++
				total++
			}
		}
	}
	return counts, total
}

func is[T int | int64 | float64](value T) *float64 { return new(float64(value)) }
