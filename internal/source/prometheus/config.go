// Package prometheus makes evidence of series in a server with Prometheus's
// query API: states such as probe_success, or a radio's levels and counters. It reads what the server has kept, and then follows.
//
// It asks only for range selectors, which return the samples as they were stored.
// The steps of a range query repeat the last sample over a gap, and would hide it.
package prometheus

import (
	"cmp"
	"errors"
	"math"
	"net/url"
	"os"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/model"
	"golang.org/x/net/http/httpguts"

	"availmon/internal/calendar"
	"availmon/internal/config/natsconn"
	"availmon/internal/files/yamlfile"
	"availmon/internal/source"
	"availmon/internal/wire"
)

const kind = "prometheus"

// Config is the prometheus part of the collector's file.
type Config []query

// query is a selector on a server, and what its series mean.
type query struct {
	URL      string                     `yaml:"url"`
	User     string                     `yaml:"user"`
	Password yamlfile.Secret            `yaml:"password"`
	Token    yamlfile.Secret            `yaml:"token"`
	Headers  map[string]yamlfile.Secret `yaml:"headers"`
	TLS      natsconn.TLS               `yaml:"tls"`

	Selector string `yaml:"selector"`
	// In Link and Direction, $name stands for a label's value.
	Link      string    `yaml:"link"`
	Direction string    `yaml:"direction"`
	SESWhen   condition `yaml:"ses_when"`
	// UnknownWhen picks out values that say neither up nor down.
	UnknownWhen  condition `yaml:"unknown_when"`
	radioMetrics `yaml:",inline"`

	Interval *calendar.Duration `yaml:"interval"`
	// MaxGap is the longest that a sample holds. By default it follows from each series' own spacing.
	MaxGap *calendar.Duration `yaml:"max_gap"`
	// Backfill is how far back to read. By default, as far as the server has samples.
	Backfill *calendar.Duration `yaml:"backfill"`

	server *server
}

const metricName = `[a-zA-Z_:][\w:]*`

var selectorForm = regexp.MustCompile(`(?s)^(` + metricName + `)?\s*(\{.*\})?$`)

// Check records what is wrong with the entries at a path, and fills in the defaults.
func (c Config) Check(file *yamlfile.File, at yamlfile.Path, named source.Directions) {
	for i := range c {
		c[i].check(file, at.At(i), named)
	}
}

func (q *query) check(file *yamlfile.File, at yamlfile.Path, named source.Directions) {
	q.Selector = strings.TrimSpace(q.Selector)
	if len(q.given()) > 0 {
		q.checkRadio(file, at)
	} else {
		q.checkStates(file, at)
	}
	q.Link = cmp.Or(q.Link, "$link")
	q.Direction = cmp.Or(q.Direction, source.DefaultDirection)
	if link, _ := expand(q.Link, nil); link == q.Link && !strings.Contains(q.Direction, "$") && len(q.given()) == 0 {
		named.Claim(file, at, q.Link, q.Direction)
	} else if err := wire.CheckDirection(q.Direction); err != nil {
		file.Errorf(at.At("direction"), "%w", err)
	}
	q.Interval = cmp.Or(q.Interval, new(calendar.Duration(15*time.Second)))
	source.CheckDuration(file, at.At("interval"), q.Interval, time.Second, 15*time.Minute)
	source.CheckDuration(file, at.At("max_gap"), q.MaxGap, time.Second, 24*time.Hour)

	base, err := url.Parse(strings.TrimSpace(q.URL))
	if err != nil || base.Host == "" || base.Scheme != "http" && base.Scheme != "https" || base.RawQuery+base.Fragment != "" {
		file.Errorf(at.At("url"), "must be the server's address, such as http://127.0.0.1:9090") // any part of it may be a password
		return
	}
	switch {
	case q.Password.Value() != "" && q.User == "":
		file.Errorf(at.At("password"), "needs a user")
	case q.Token.Value() != "" && (q.User != "" || base.User != nil):
		file.Errorf(at.At("token"), "cannot go together with a user")
	}
	for name, value := range q.Headers {
		if !httpguts.ValidHeaderFieldName(name) || !httpguts.ValidHeaderFieldValue(value.Value()) {
			file.Errorf(at.At("headers", name), "is not an HTTP header")
		}
	}
	q.TLS = natsconn.TLS{CAFile: file.Resolve(q.TLS.CAFile), CertFile: file.Resolve(q.TLS.CertFile), KeyFile: file.Resolve(q.TLS.KeyFile)}
	if q.server, err = newServer(base, q); err != nil {
		file.Errorf(at.At("tls"), "%w", err)
	}
}

// checkStates records the faults of an entry whose series say up or down.
func (q *query) checkStates(file *yamlfile.File, at yamlfile.Path) {
	if q.Selector == "" || !selectorForm.MatchString(q.Selector) {
		file.Errorf(at.At("selector"), `must be a plain selector such as probe_success{job="blackbox"}; for an expression, make a recording rule and name that`)
	}
	if q.SESWhen.operator == "" {
		file.Errorf(at.At("ses_when"), "is needed, such as value == 0 for probe_success, or value != 1 for ifOperStatus")
	}
}

// expand puts labels' values into a text, and returns the name of one that is missing.
func expand(text string, labels model.Metric) (expanded, missing string) {
	expanded = os.Expand(text, func(name string) string {
		value := labels[model.LabelName(name)]
		if value == "" {
			missing = name
		}
		return string(value)
	})
	return expanded, missing
}

// names returns the link and direction of a series.
func (q *query) names(labels model.Metric) (link, direction string, err error) {
	link, noLink := expand(q.Link, labels)
	direction, noDirection := expand(q.Direction, labels)
	if missing := cmp.Or(noLink, noDirection); missing != "" {
		return "", "", errors.New("it has no label " + missing + "; link and direction say which labels name them, as in link: $instance")
	}
	if err := wire.CheckID(link); err != nil {
		return "", "", errors.New("its link " + err.Error())
	}
	if err := wire.CheckDirection(direction); err != nil {
		return "", "", errors.New("its direction " + err.Error())
	}
	if q.keyOf(labels) == "own_tx_level" {
		direction, err = opposite(direction)
	}
	return link, direction, err
}

// judge says what a value means.
func (q *query) judge(sample model.SamplePair) (ses, known bool) {
	return q.SESWhen.holds(float64(sample.Value)), q.isKnown(sample)
}

// isKnown reports whether a sample has a value. VictoriaMetrics gives the mark of a series that went stale as NaN.
func (q *query) isKnown(sample model.SamplePair) bool {
	value := float64(sample.Value)
	return !math.IsNaN(value) && !q.UnknownWhen.holds(value)
}

// condition compares a sample's value with a number. The empty one never holds.
type condition struct {
	operator string
	limit    float64
}

var conditionForm = regexp.MustCompile(`^\s*(?i:value)?\s*(==?|!=|<=?|>=?)\s*(\S+)\s*$`)

func (c *condition) UnmarshalText(text []byte) error {
	if part := conditionForm.FindStringSubmatch(string(text)); part != nil {
		if limit, err := strconv.ParseFloat(part[2], 64); err == nil && !math.IsNaN(limit) {
			*c = condition{part[1], limit}
			return nil
		}
	}
	return errors.New("must be the word value, one of == != < <= > >=, and a number with a point for decimals, as in value == 0")
}

func (c condition) holds(value float64) bool {
	switch c.operator {
	case "=", "==":
		return value == c.limit
	case "!=":
		return value != c.limit
	case "<", "<=":
		return value < c.limit || c.operator == "<=" && value == c.limit
	case ">", ">=":
		return value > c.limit || c.operator == ">=" && value == c.limit
	}
	return false
}
