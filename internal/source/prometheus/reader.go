package prometheus

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"sync"
	"time"

	"github.com/prometheus/common/model"

	"availmon/internal/source"
	"availmon/internal/wire"
)

// All in seconds.
const (
	// lookBack is how much is read again each time, for samples that are stored late.
	lookBack = 5 * 60
	// resumeBack is how much is read again after a restart: enough to learn any series' spacing.
	resumeBack = (spacingsNeeded + 1) * longestSpacing / 1000
	// seriesSearchSpan is the time that one search for series covers. Servers limit it, and
	// VictoriaMetrics uses its index by day only for searches up to about this long.
	seriesSearchSpan = 30 * 86400
	// A request's range times its number of series is about seriesSeconds: a few megabytes at one sample in 15 s.
	seriesSeconds               = 5_000_000
	shortestRange, longestRange = 60, 86400
	// forgetAfter is for how long a series that has stopped is waited for.
	forgetAfter = 7 * 86400
)

// Run reads each selector's past and then follows it, until ctx ends.
func (c Config) Run(ctx context.Context, sink *source.Sink) error {
	var running sync.WaitGroup
	for i := range c {
		running.Go(func() {
			r := newReader(&c[i], sink, time.Now().Unix())
			defer r.server.client.CloseIdleConnections()
			for tick := time.Tick(time.Duration(*r.Interval)); ctx.Err() == nil; {
				r.poll(ctx, time.Now().Unix())
				select {
				case <-ctx.Done():
				case <-tick:
				}
			}
		})
	}
	running.Wait()
	return nil
}

// reader follows one selector.
type reader struct {
	*query
	sink   *source.Sink
	health *source.Health
	mark   string

	readTo           int64 // all before this second has been read
	maxRange         int64 // the longest range that the server has not failed on
	selectorAccepted bool  // the server has confirmed that the selector is a plain one
	series           map[model.Fingerprint]*series
	latestSeries     map[[2]string]*series // by link and direction, the series with the newest sample
	warned           map[string]bool
}

func newReader(q *query, sink *source.Sink, now int64) *reader {
	r := &reader{
		query: q, sink: sink, health: sink.Health(kind, q.server.address+" "+q.Selector, "", ""), readTo: wire.Earliest, maxRange: longestRange,
		series: map[model.Fingerprint]*series{}, latestSeries: map[[2]string]*series{}, warned: map[string]bool{},
	}
	// The mark's name includes every setting that affects the evidence, so changing one reads the history again.
	r.mark = fmt.Sprintf("%s %s %.6x", kind, q.Selector, sha256.Sum256(fmt.Append(nil, q.server.address, q.Link, " ", q.Direction, q.SESWhen, q.UnknownWhen, q.MaxGap, q.Backfill)))
	if marked := sink.Queue.Marked(r.mark); marked > 0 {
		r.readTo = max(r.readTo, min(marked, now)-resumeBack)
	} else if q.Backfill != nil {
		r.readTo = max(r.readTo, now-max(q.Backfill.Seconds(), lookBack))
	}
	return r
}

func (r *reader) poll(ctx context.Context, now int64) {
	switch err := r.readUpTo(ctx, now); {
	case ctx.Err() != nil:
	case err != nil:
		r.health.Fail(err)
	case !r.hasRecentSample(now):
		r.health.Fail(errors.New("the selector has no series with a recent sample and the labels that name a link"))
	default:
		r.health.OK()
	}
}

func (r *reader) hasRecentSample(now int64) bool {
	for _, s := range r.latestSeries {
		if _, longest := s.spacing(); now-s.last.Unix() <= lookBack+longest.Unix() {
			return true
		}
	}
	return false
}

func (r *reader) readUpTo(ctx context.Context, now int64) error {
	r.readTo = min(r.readTo, now)
	if !r.selectorAccepted || now-r.readTo > 2*r.Interval.Seconds()+lookBack {
		began := r.readTo
		if err := r.catchUp(ctx, now); err != nil {
			return err
		}
		if now-began > 2*resumeBack {
			r.health.Log.Info("has read what the server keeps; following", "series", len(r.series))
		}
		return nil
	}
	from := r.readTo - lookBack
	matrix, err := r.server.samples(ctx, r.Selector, from, now)
	if err != nil {
		return err
	}
	// An agent behind the link keeps its samples while that is down, and writes them afterwards.
	back := from
	for _, stream := range matrix {
		if s := r.series[stream.Metric.Fingerprint()]; s != nil && len(stream.Values) > 0 && stream.Values[0].Timestamp > s.last {
			if _, longest := s.spacing(); stream.Values[0].Timestamp-s.last > longest {
				back = min(back, s.last.Unix())
			}
		}
	}
	if back < from {
		r.readTo = back + lookBack
		return r.catchUp(ctx, now)
	}
	r.take(matrix, now)
	return nil
}

// catchUp reads from the oldest to the newest, and skips time that has no series.
func (r *reader) catchUp(ctx context.Context, now int64) error {
	from := r.readTo
	if r.selectorAccepted {
		from -= lookBack
	}
	for first := true; first || from < now; first = false {
		end := min(from+seriesSearchSpan, now)
		count, err := r.server.countSeries(ctx, r.Selector, from, end)
		if err != nil {
			return err
		}
		r.selectorAccepted = true
		if count == 0 {
			r.take(nil, end)
			from = end
		}
		for from < end {
			if err := r.sink.Queue.WaitForRoom(ctx); err != nil {
				return err
			}
			to := min(from+max(shortestRange, min(r.maxRange, seriesSeconds/int64(count))), end)
			switch matrix, err := r.server.samples(ctx, r.Selector, from, to); {
			case errors.Is(err, errTooMuch) && to-from > shortestRange && ctx.Err() == nil:
				r.maxRange = (to - from) / 2
			case err != nil:
				r.maxRange = longestRange // the length was not the cause
				return err
			default:
				r.take(matrix, to)
				from = to
			}
		}
	}
	return nil
}

// take adds the samples that the server has up to a second.
func (r *reader) take(matrix model.Matrix, upTo int64) {
	for _, stream := range matrix {
		link, direction, err := r.names(stream.Metric)
		if err != nil {
			r.warnOnce(err.Error(), "series are left out", "first", source.OneLine(stream.Metric.String()), "cause", err)
			continue
		}
		id := stream.Metric.Fingerprint()
		key := [2]string{link, wire.Fold(direction)}
		if r.series[id] == nil {
			r.series[id] = &series{query: r.query, hold: source.Hold{Feed: r.sink.Feed(kind, link, direction)}}
		}
		s := r.series[id]
		s.add(stream.Values)
		// A series that takes over from another, as when a label changes, does not overlap it.
		if other := r.latestSeries[key]; other != nil && other != s && s.first < other.last && other.first < s.last {
			r.warnOnce("several", "several series speak for one direction at once; it is down while any says so", "link", link, "direction", direction)
		}
		if other := r.latestSeries[key]; other == nil || s.last >= other.last {
			r.latestSeries[key] = s
		}
	}
	for _, s := range r.series {
		s.publishStopped(upTo)
	}
	maps.DeleteFunc(r.series, func(_ model.Fingerprint, s *series) bool { return upTo-s.last.Unix() > forgetAfter })
	maps.DeleteFunc(r.latestSeries, func(_ [2]string, s *series) bool { return upTo-s.last.Unix() > forgetAfter })
	r.readTo = upTo
	r.sink.Queue.Mark(r.mark, upTo)
}

func (r *reader) warnOnce(key, message string, attributes ...any) {
	if !r.warned[key] {
		r.warned[key] = true
		r.health.Log.Warn(message, attributes...)
	}
}
