package prometheus

import (
	"cmp"
	"slices"

	"github.com/prometheus/common/model"

	"availmon/internal/source"
	"availmon/internal/source/outbox"
	"availmon/internal/wire"
	"availmon/statemachine"
)

const (
	quarterHour = statemachine.QuarterHour
	// counterGap is the longest time between two samples of a counter, in seconds, unless max_gap gives another.
	counterGap = 450
	// takeBack is how many seconds the ten-second rule may take off a count.
	takeBack = 10
)

// binner makes one direction's counters into a bin for each quarter-hour.
// A counter's value at an edge is that of its last sample before the edge.
type binner struct {
	*query
	feed     source.Feed
	maxGap   int64
	counters map[string]*counter // by key
	next     int64               // the start of the first quarter-hour that is still to be published
}

// counter is the samples of one series, from the last one before the binner's next quarter-hour.
type counter struct {
	id      model.Fingerprint
	samples []model.SamplePair
}

func newBinner(q *query, feed source.Feed) *binner {
	b := &binner{query: q, feed: feed, maxGap: counterGap, counters: map[string]*counter{}}
	if q.MaxGap != nil {
		b.maxGap = q.MaxGap.Seconds()
	}
	return b
}

func byTime(a, b model.SamplePair) int { return cmp.Compare(a.Timestamp, b.Timestamp) }

// add takes samples of a key's series. It returns false if another series has that key at the same time.
func (b *binner) add(key string, id model.Fingerprint, samples []model.SamplePair) bool {
	c := b.counters[key]
	if c != nil && c.id != id && len(c.samples) > 0 && samples[0].Timestamp <= c.samples[len(c.samples)-1].Timestamp {
		// The old series of a changed label is still returned for a while, and is no rival.
		return samples[len(samples)-1].Timestamp < c.samples[0].Timestamp
	}
	if c == nil || c.id != id { // another series' values do not continue these
		c = &counter{id: id}
		b.counters[key] = c
	}
	for _, sample := range samples {
		if b.isKnown(sample) && sample.Value >= 0 {
			c.samples = append(c.samples, sample)
		}
	}
	slices.SortFunc(c.samples, byTime)
	c.samples = slices.CompactFunc(c.samples, func(a, b model.SamplePair) bool { return a.Timestamp == b.Timestamp })
	return true
}

// publish sends each quarter-hour whose UAS is known, if it ends well before a second up to which all samples have come.
func (b *binner) publish(complete int64) {
	uas := b.counters["uas"]
	if uas != nil && len(uas.samples) > 0 {
		first := uas.samples[0].Timestamp.Unix()
		last := uas.samples[len(uas.samples)-1].Timestamp.Unix()
		b.next = max(b.next, first-first%quarterHour)
		// A sample after the edge shows what the ten-second rule took back.
		for ; b.next+quarterHour+2*takeBack <= min(last, complete); b.next += quarterHour {
			b.publishQuarter(statemachine.Span{Start: b.next, End: b.next + quarterHour})
		}
	}
	keepFrom := b.next
	if uas == nil || len(uas.samples) == 0 || uas.samples[len(uas.samples)-1].Timestamp.Unix() < complete-forgetAfter {
		keepFrom = complete - quarterHour
	}
	for _, c := range b.counters {
		c.samples = slices.Delete(c.samples, 0, max(0, c.lastUpTo(keepFrom)))
	}
}

func (b *binner) publishQuarter(span statemachine.Span) {
	uas, known := b.rise("uas", span, quarterHour)
	if !known {
		return
	}
	bin := statemachine.Bin{Start: span.Start, Length: quarterHour, UAS: uas, SES: outbox.Uncounted}
	if ses, known := b.rise("ses", span, quarterHour); known {
		bin.SES = min(ses, quarterHour-uas)
	}
	if es, known := b.rise("es", span, quarterHour); known {
		bin.ES = statemachine.Counted(min(es, quarterHour-uas))
	}
	if bbe, known := b.rise("bbe", span, wire.MaxBBE); known {
		bin.BBE = statemachine.Counted(bbe)
	}
	b.feed.Bin(bin)
}

// lastUpTo returns the index of the last sample in or before a second, or -1.
func (c *counter) lastUpTo(second int64) int {
	after, _ := slices.BinarySearchFunc(c.samples, model.SamplePair{Timestamp: model.TimeFromUnix(second + 1)}, byTime)
	return after - 1
}

// rise returns what a key's counter gained in a span, up to most. It is unknown if samples are missing, or the counter was reset.
func (b *binner) rise(key string, span statemachine.Span, most int64) (gained int64, known bool) {
	c := b.counters[key]
	if c == nil {
		return 0, false
	}
	first, last := c.lastUpTo(span.Start), c.lastUpTo(span.End)
	if first < 0 || last+1 == len(c.samples) {
		return 0, false
	}
	for i := first; i <= last; i++ {
		before, after := c.samples[i], c.samples[i+1]
		seconds := after.Timestamp.Unix() - before.Timestamp.Unix()
		change := int64(after.Value - before.Value)
		reset := change < 0 && !isTakeBack(key, before, after)
		tooFast := key != "bbe" && change > seconds+2*takeBack
		if seconds > b.maxGap || reset || tooFast {
			return 0, false
		}
	}
	return min(max(0, c.settled(key, last)-c.settled(key, first)), most), true
}

// isTakeBack reports whether a fall is small enough for the ten-second rule. A fall to zero may as well be a restart.
func isTakeBack(key string, before, after model.SamplePair) bool {
	return key != "bbe" && after.Value < before.Value && after.Value > 0 && before.Value-after.Value <= takeBack
}

// settled returns a sample's value, less what the ten-second rule took back in the next few seconds.
func (c *counter) settled(key string, i int) int64 {
	value := c.samples[i].Value
	for j := i + 1; j < len(c.samples) && (j == i+1 || c.samples[j].Timestamp-c.samples[i].Timestamp <= 2*takeBack*1000); j++ {
		if isTakeBack(key, c.samples[i], c.samples[j]) {
			value = min(value, c.samples[j].Value)
		}
	}
	return int64(value)
}
