package prometheus

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sort"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/prometheus/common/model"

	"availmon/internal/source"
)

// Probe writes each series' last sample, and what it would be taken for.
func (c Config) Probe(ctx context.Context, out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "LINK\tDIRECTION\tVALUE\tMEANS\tAGE\tSERIES")
	var failures []error
	for i := range c {
		if err := c[i].probe(ctx, table); err != nil {
			failures = append(failures, fmt.Errorf("%s, %s: %w", c[i].server.address, c[i].Selector, err))
		}
	}
	return errors.Join(append(failures, table.Flush())...)
}

func (q *query) probe(ctx context.Context, table io.Writer) error {
	const recent = longestSpacing / 1000
	now := time.Now().Unix()
	if _, err := q.server.countSeries(ctx, q.Selector, now-recent, now); err != nil {
		return err
	}
	matrix, err := q.server.samples(ctx, q.Selector, now-recent, now)
	if err != nil {
		return err
	}
	sort.Sort(matrix)
	failure := fmt.Errorf("no series has a sample in the last %d minutes", recent/60)
	if len(matrix) > 0 {
		failure = nil
	}
	for _, stream := range matrix {
		if len(stream.Values) == 0 {
			continue
		}
		link, direction, err := q.names(stream.Metric)
		if err != nil {
			link = "-"
			direction = "-"
			failure = fmt.Errorf("a series is left out: %w", err)
		}
		last := stream.Values[len(stream.Values)-1]
		means := q.meaning(stream.Metric, last)
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%ds\t%s\n", link, direction, last.Value, means, now-last.Timestamp.Unix(), source.OneLine(stream.Metric.String()))
	}
	return failure
}

func (q *query) meaning(labels model.Metric, sample model.SamplePair) string {
	ses, known := q.judge(sample)
	switch key := q.keyOf(labels); {
	case !known:
		return "unknown"
	case isLevel(key):
		return fmt.Sprintf("%s %.1f dBm", strings.TrimPrefix(key, "own_"), q.dBm(key, sample.Value))
	case key != "":
		return key
	case ses:
		return "down"
	}
	return "up"
}
