package prometheus

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/prometheus/common/model"

	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
	"availmon/internal/wire"
)

// radioMetrics name the metrics that hold a radio's levels and counters, as snmp_exporter gives them.
// An entry has either these or a ses_when.
type radioMetrics struct {
	Level string `yaml:"level"`
	// TxLevel is sent in the series' direction. OwnTxLevel is sent by the radio that receives it, so in the opposite one.
	TxLevel    string `yaml:"tx_level"`
	OwnTxLevel string `yaml:"own_tx_level"`
	// The scales turn a value into dBm.
	LevelScale   *float64 `yaml:"level_scale"`
	TxLevelScale *float64 `yaml:"tx_level_scale"`

	UAS string `yaml:"uas"`
	SES string `yaml:"ses"`
	ES  string `yaml:"es"`
	BBE string `yaml:"bbe"`
}

// namedMetric is a key of radioMetrics with its value.
type namedMetric struct{ key, name string }

// given returns the keys that name a metric.
func (m radioMetrics) given() []namedMetric {
	all := []namedMetric{
		{"level", m.Level}, {"tx_level", m.TxLevel}, {"own_tx_level", m.OwnTxLevel},
		{"uas", m.UAS}, {"ses", m.SES}, {"es", m.ES}, {"bbe", m.BBE},
	}
	return slices.DeleteFunc(all, func(metric namedMetric) bool { return metric.name == "" })
}

// keyOf returns the key that names a series' metric, or "" in an entry with a ses_when.
func (m radioMetrics) keyOf(labels model.Metric) string {
	for _, metric := range m.given() {
		if metric.name == string(labels[model.MetricNameLabel]) {
			return metric.key
		}
	}
	return ""
}

func isLevel(key string) bool { return strings.HasSuffix(key, "level") }

// dBm scales the value of a level's key.
func (m radioMetrics) dBm(key string, value model.SampleValue) float64 {
	scale := m.TxLevelScale
	if key == "level" {
		scale = m.LevelScale
	}
	if scale == nil {
		return float64(value)
	}
	return *scale * float64(value)
}

var metricNameForm = regexp.MustCompile(`^` + metricName + `$`)

// checkRadio records the faults of an entry that names metrics, and makes its selector pick them.
func (q *query) checkRadio(file *yamlfile.File, at yamlfile.Path) {
	var names []string
	for _, metric := range q.given() {
		if !metricNameForm.MatchString(metric.name) || slices.Contains(names, metric.name) {
			file.Errorf(at.At(metric.key), "must be the name of a metric that no other key has; labels go in selector")
		}
		names = append(names, metric.name)
	}
	if q.SESWhen.operator != "" {
		file.Errorf(at.At("ses_when"), "cannot go together with %s; give each an entry of its own", q.given()[0].key)
	}
	if q.UAS == "" && q.SES+q.ES+q.BBE != "" {
		file.Errorf(at.At("uas"), "is needed with ses, es or bbe, which are counted in available time")
	}
	for key, scale := range map[string]*float64{"level_scale": q.LevelScale, "tx_level_scale": q.TxLevelScale} {
		if scale != nil && (*scale == 0 || math.IsNaN(*scale) || math.IsInf(*scale, 0)) {
			file.Errorf(at.At(key), "must be what turns a value into dBm, such as 0.1 for tenths")
		}
	}
	matchers, braced := strings.CutPrefix(q.Selector, "{")
	matchers, closed := strings.CutSuffix(matchers, "}")
	if q.Selector != "" && (!braced || !closed) {
		file.Errorf(at.At("selector"), `must be only labels, such as {job="radios"}, since other keys name the metrics`)
	}
	q.Selector = fmt.Sprintf(`{__name__=~"%s",%s}`, strings.Join(names, "|"), matchers)
}

var errNoOpposite = errors.New("own_tx_level needs the direction to be forward or reverse; for other names, give tx_level in an entry of its own")

func opposite(direction string) (string, error) {
	switch wire.Fold(direction) {
	case "forward":
		return "reverse", nil
	case "reverse":
		return "forward", nil
	}
	return "", errNoOpposite
}

// takeRadio adds the samples of a series of levels or of a counter.
func (r *reader) takeRadio(stream *model.SampleStream, key, link, direction string) {
	if len(stream.Values) == 0 {
		return
	}
	r.newestRadioSample = max(r.newestRadioSample, stream.Values[len(stream.Values)-1].Timestamp.Unix())
	id := stream.Metric.Fingerprint()
	if !isLevel(key) {
		name := [2]string{link, wire.Fold(direction)}
		if r.binners[name] == nil {
			r.binners[name] = newBinner(r.query, r.sink.Feed(kind, link, direction))
		}
		if !r.binners[name].add(key, id, stream.Values) {
			r.warnOnce("several", "several series count for one direction at once; only the first is read", "link", link, "direction", direction)
		}
		return
	}
	if r.levels[id] == nil {
		r.levels[id] = &levelSeries{Levels: source.Levels{Feed: r.sink.Feed(kind, link, direction), Sent: key != "level"}}
	}
	series := r.levels[id]
	for _, sample := range stream.Values {
		if !series.seen.add(sample.Timestamp) || !r.isKnown(sample) {
			continue
		}
		if level := r.dBm(key, sample.Value); !series.Take(sample.Timestamp.Unix(), level) {
			r.warnOnce("impossible "+key, "values that are no level are left out; check the scale, or name a placeholder in unknown_when",
				"key", key, "dBm", level, "link", link)
		}
	}
	series.seen.prune()
}

type levelSeries struct {
	source.Levels
	seen seenTimes
}
