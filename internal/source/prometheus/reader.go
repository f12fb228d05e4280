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

	"availmon/internal/calendar"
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
	pace   pace

	readTo           int64 // all before this second has been read, late enough to have had every sample
	selectorAccepted bool  // the server has confirmed that the selector is a plain one
	warned           map[string]bool

	// For an entry with a ses_when.
	series       map[model.Fingerprint]*series
	latestSeries map[[2]string]*series // by link and direction, the series with the newest sample

	// For an entry that names a radio's metrics.
	levels            map[model.Fingerprint]*levelSeries
	binners           map[[2]string]*binner // by link and direction
	newestRadioSample int64
}

func newReader(q *query, sink *source.Sink, now int64) *reader {
	r := &reader{
		query: q, sink: sink, health: sink.Health(kind, q.server.address+" "+q.Selector, "", ""),
		pace: pace{maxRange: longestRange}, readTo: wire.Earliest, warned: map[string]bool{},
		series: map[model.Fingerprint]*series{}, latestSeries: map[[2]string]*series{},
		levels: map[model.Fingerprint]*levelSeries{}, binners: map[[2]string]*binner{},
	}
	// The mark's name includes every setting that affects the evidence, so changing one reads the history again.
	settings := fmt.Append(nil, q.server.address, q.Link, " ", q.Direction, q.SESWhen, q.UnknownWhen, q.MaxGap, q.Backfill)
	for _, metric := range q.given() {
		settings = fmt.Append(settings, metric, q.dBm(metric.key, 1))
	}
	r.mark = fmt.Sprintf("%s %s %.6x", kind, q.Selector, sha256.Sum256(settings))
	if marked := sink.Queue.Marked(r.mark); marked > 0 {
		r.readTo = max(r.readTo, min(marked, now)-resumeBack)
	} else if q.Backfill != nil {
		r.readTo = max(r.readTo, now-max(q.Backfill.Seconds(), lookBack))
	}
	return r
}

func (r *reader) poll(ctx context.Context, now int64) {
	// The second test ends a wait that a step of the clock has made too long.
	if now < r.pace.notBefore && r.pace.notBefore-now < resumeBack {
		return
	}
	began := time.Now()
	switch err := r.readUpTo(ctx, now); {
	case ctx.Err() != nil:
	case err != nil:
		r.pace.failed(err, now+int64(time.Since(began).Seconds()), r.Interval.Seconds())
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
	return now-r.newestRadioSample <= lookBack+longestSpacing/1000
}

func (r *reader) readUpTo(ctx context.Context, now int64) error {
	r.readTo = min(r.readTo, now-lookBack)
	if !r.selectorAccepted || now-r.readTo > 2*(r.Interval.Seconds()+lookBack) {
		began := r.readTo
		if err := r.catchUp(ctx, now); err != nil {
			return err
		}
		if now-began > 2*resumeBack {
			r.health.Log.Info("has read what the server keeps; following", "series", len(r.series)+len(r.levels)+len(r.binners))
		}
		return nil
	}
	matrix, err := r.server.samples(ctx, r.Selector, r.readTo, now)
	if err != nil {
		return err
	}
	r.pace.succeeded()
	// An agent behind the link keeps its samples while that is down, and writes them afterwards.
	if stopped := r.earliestResumed(matrix); stopped < r.readTo {
		r.readTo = stopped
		return r.catchUp(ctx, now)
	}
	r.take(matrix, now, now)
	return nil
}

// earliestResumed returns the earliest second at which a series stopped that now has samples again.
func (r *reader) earliestResumed(matrix model.Matrix) int64 {
	earliest := r.readTo
	for _, stream := range matrix {
		if s := r.series[stream.Metric.Fingerprint()]; s != nil && len(stream.Values) > 0 {
			if _, longest := s.spacing(); stream.Values[0].Timestamp-s.last > longest {
				earliest = min(earliest, s.last.Unix())
			}
		}
	}
	return earliest
}

// catchUp reads from the oldest to the newest, and skips time that has no series or that the server no longer keeps.
func (r *reader) catchUp(ctx context.Context, now int64) error {
	for from := r.readTo; from < now; {
		end := min(from+seriesSearchSpan, now)
		err := r.readSpan(ctx, from, end, now)
		if errors.Is(err, errBeforeRetention) {
			end, err = r.retentionStart(ctx, max(from, r.readTo), now)
			if err == nil {
				r.health.Log.Info("the server keeps nothing older", "from", calendar.FormatInstant(end))
				r.take(nil, end, now)
			}
		}
		if err != nil {
			return err
		}
		from = end
	}
	return nil
}

// readSpan reads in as many requests as the number of series and the server need.
func (r *reader) readSpan(ctx context.Context, from, end, now int64) error {
	count, err := r.server.countSeries(ctx, r.Selector, from, end)
	if err != nil {
		return err
	}
	r.selectorAccepted = true
	if count == 0 {
		r.take(nil, end, now)
		return nil
	}
	for from < end {
		if err := r.sink.Queue.WaitForRoom(ctx); err != nil {
			return err
		}
		to := min(from+max(shortestRange, min(r.pace.maxRange, seriesSeconds/int64(count))), end)
		matrix, err := r.server.samples(ctx, r.Selector, from, to)
		if err == nil {
			r.pace.succeeded()
			r.take(matrix, to, now)
			from = to
			continue
		}
		shrank := errors.Is(err, errTooMuch) && r.pace.shrink(to-from)
		if !shrank || isBusy(err) || ctx.Err() != nil {
			return err
		}
	}
	return nil
}

// retentionStart finds by bisection the first second that the server accepts, after one that it refused.
func (r *reader) retentionStart(ctx context.Context, refused, now int64) (int64, error) {
	accepted := now
	for accepted-refused > shortestRange {
		middle := (refused + accepted) / 2
		switch _, err := r.server.countSeries(ctx, r.Selector, middle, middle+1); {
		case errors.Is(err, errBeforeRetention):
			refused = middle
		case err != nil:
			return 0, err
		default:
			accepted = middle
		}
	}
	if accepted == now {
		return 0, errBeforeRetention
	}
	return min(accepted+shortestRange, now), nil // the start moves on while we read
}

// take adds the samples that the server has up to a second.
func (r *reader) take(matrix model.Matrix, upTo, now int64) {
	for _, stream := range matrix {
		link, direction, err := r.names(stream.Metric)
		if err != nil {
			r.warnOnce(err.Error(), "series are left out", "first", source.OneLine(stream.Metric.String()), "cause", err)
		} else if key := r.keyOf(stream.Metric); key != "" {
			r.takeRadio(stream, key, link, direction)
		} else if r.SESWhen.operator != "" {
			r.takeStates(stream, link, direction)
		}
	}
	r.readTo = max(r.readTo, min(upTo, now-lookBack))
	for _, s := range r.series {
		s.publishStopped(upTo)
	}
	for _, b := range r.binners {
		b.publish(r.readTo)
	}
	maps.DeleteFunc(r.series, func(_ model.Fingerprint, s *series) bool { return upTo-s.last.Unix() > forgetAfter })
	maps.DeleteFunc(r.latestSeries, func(_ [2]string, s *series) bool { return upTo-s.last.Unix() > forgetAfter })
	maps.DeleteFunc(r.levels, func(_ model.Fingerprint, s *levelSeries) bool { return upTo-s.seen.newest().Unix() > forgetAfter })
	r.sink.Queue.Mark(r.mark, upTo)
}

// takeStates adds the samples of a series whose values say up or down.
func (r *reader) takeStates(stream *model.SampleStream, link, direction string) {
	id := stream.Metric.Fingerprint()
	if r.series[id] == nil {
		r.series[id] = &series{query: r.query, hold: source.Hold{Feed: r.sink.Feed(kind, link, direction)}}
	}
	s := r.series[id]
	s.add(stream.Values)
	name := [2]string{link, wire.Fold(direction)}
	other := r.latestSeries[name]
	// A series that takes over from another, as when a label changes, does not overlap it.
	if other != nil && other != s && s.first < other.last && other.first < s.last {
		r.warnOnce("several", "several series speak for one direction at once; it is down while any says so", "link", link, "direction", direction)
	}
	if other == nil || s.last >= other.last {
		r.latestSeries[name] = s
	}
}

func (r *reader) warnOnce(key, message string, attributes ...any) {
	if !r.warned[key] {
		r.warned[key] = true
		r.health.Log.Warn(message, attributes...)
	}
}
