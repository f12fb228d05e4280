package importer

import (
	"fmt"
	"slices"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
)

// A misread file often gives a result that no equipment would. Such a result is refused with
// its likely cause, unless --confirm says that it is so.

// doubt is a kind of unlikely result, by the name that --confirm takes.
type doubt string

const (
	noOutages doubt = NoOutages
	overlaps  doubt = "overlaps"
	gaps      doubt = "gaps"
	sameTime  doubt = "same-time"
)

// NoOutages is the value of --confirm for a log that lists none. It is about one import, so no recipe keeps it.
const NoOutages = "no-outages"

// Doubts lists the values of --confirm.
func Doubts() []string {
	return []string{string(noOutages), string(overlaps), string(gaps), string(sameTime)}
}

func (p *plan) confirms(d doubt) bool { return slices.Contains(p.Confirm, string(d)) }

func (d doubt) refuse(finding, cause string) error {
	return fmt.Errorf("%s, so nothing was imported. %s If that is really so, add --confirm %s", finding, cause, d)
}

func (p *plan) localTime(unix int64) string {
	return time.Unix(unix, 0).In(p.Table.Zone).Format(time.RFC3339)
}

// crowd counts how a subject's readings in one file share instants.
type crowd struct {
	at       int64
	verdicts [2]verdict // of the first row at that instant
	size     int64      // the rows at it
	mixed    bool       // they differ

	rows, shared  int64 // all rows, and those that have the instant of the row before
	agree, differ int64 // the instants with several rows
	widest        int64
	widestAt      int64
	bySecond      bool // some instants are a second apart, so several rows in one may be quick polls
}

func (c *crowd) note(at int64, verdicts [2]verdict) {
	c.rows++
	if at == c.at {
		c.share(verdicts)
		return
	}
	c.bySecond = c.bySecond || at == c.at+1 || at == c.at-1
	c.at = at
	c.verdicts = verdicts
	c.size = 1
}

func (c *crowd) share(verdicts [2]verdict) {
	c.shared++
	c.size++
	if c.size == 2 {
		c.agree++
		c.mixed = false
	}
	if verdicts != c.verdicts && !c.mixed {
		c.mixed = true
		c.agree--
		c.differ++
	}
	if c.size > c.widest {
		c.widest = c.size
		c.widestAt = c.at
	}
}

// checkCrowds follows a file of readings. It refuses one in which most rows share their time with others of their direction.
func (r *indicationReader) checkCrowds() error {
	if r.confirms(sameTime) {
		return nil
	}
	var worst *subject
	for _, s := range r.byCells {
		c := &s.crowd
		many := c.widest >= 3 && 2*c.shared >= c.rows && !c.bySecond
		// Down and up within one minute of a log always differ. Two ends that are polled together mostly agree.
		twoEnds := r.HoldNext && c.agree > 0 && c.differ > 0 && c.agree+c.differ > 2 && 3*c.shared >= c.rows
		if (many || twoEnds) && s.series != nil && (worst == nil || s.id < worst.id) {
			worst = s
		}
	}
	if worst == nil {
		return nil
	}
	cause := "Either the times have lost their seconds or their time of day, or the rows are of several ports: " +
		"name the column that tells those apart with --column port=NAME or --column link=NAME, or choose one with --where."
	finding := fmt.Sprintf("%s: %d rows of %s are all for %s", r.name, worst.crowd.widest, worst.id, r.localTime(worst.crowd.widestAt))
	return sameTime.refuse(finding, cause)
}

// checkLengthIsUsed follows a file of readings that stand for one second each. It refuses one whose rows are
// further apart than that, if an unused column may say how long they last.
func (r *indicationReader) checkLengthIsUsed() error {
	if r.Hold != 0 || r.HoldNext || r.Length >= 0 || r.End.Time >= 0 || r.sawInterval || r.levelsOnly {
		return nil
	}
	for _, s := range r.byCells {
		if s.crowd.bySecond {
			return nil
		}
	}
	column := r.MayHoldLengths()
	if column < 0 {
		return nil
	}
	name := r.Title(column)
	return r.Rows.HeaderError(fmt.Errorf("each row would stand for one second, but the column %q may say how long it lasts: "+
		"name it with --column %s or --column %s, or add --ignore %s",
		name, layout.Quoted("duration="+name), layout.Quoted("end="+name), layout.Quoted(name)))
}

// binWatch follows one feed's bins in order of time.
type binWatch struct {
	furthest []piece // of each length, the piece that reaches furthest

	bins, doubled int64 // all, and those whose span one file has already given
	differAt      int64 // where two for one span differ; 0 if none do
	doubledAt     int64

	// These count the steps from one bin of --bins to the next.
	steps, leastStep, leastSteps int64
	anyClean                     bool
}

// watchedLengths bounds furthest. Equipment has two lengths of bin, and a day three.
const watchedLengths = 8

// watchBins refuses bins of one port that overlap.
func (s *sweep) watchBins(p piece) error {
	if p.from.feed == 0 {
		return nil
	}
	w := &s.watches[p.from.feed-1]
	length := int64(p.bin.length)
	w.bins += (p.end - p.start) / length
	w.anyClean = w.anyClean || p.bin.uas == 0
	if length == s.Bins && p.end-p.start > length {
		w.step(length)
	}
	for _, earlier := range w.furthest {
		if err := s.compareBins(w, earlier, p); err != nil {
			return err
		}
	}
	at := slices.IndexFunc(w.furthest, func(other piece) bool { return other.bin.length == p.bin.length })
	switch {
	case at >= 0 && p.end > w.furthest[at].end:
		w.furthest[at] = p
	case at < 0:
		w.furthest = append(w.furthest[max(0, len(w.furthest)+1-watchedLengths):], p)
	}
	return nil
}

func (s *sweep) compareBins(w *binWatch, earlier, p piece) error {
	length, otherLength := int64(p.bin.length), int64(earlier.bin.length)
	shared := min(earlier.end, p.end) - p.start
	oneFile := earlier.from.file == p.from.file
	switch {
	case shared <= 0:
		if length == s.Bins && otherLength == length {
			w.step(p.start - earlier.end + length)
		}
		return nil
	case length == otherLength && (p.start-earlier.start)%length == 0:
		if oneFile {
			w.doubled += shared / length
			w.doubledAt = p.start
		}
		if oneFile && p.bin.uas != earlier.bin.uas {
			w.differAt = p.start
		}
		return nil
	case length != otherLength && (!oneFile || max(length, otherLength) > 2*min(length, otherLength)):
		return nil // a day's bin over those of its quarter-hours, or one that was exported before it was full
	}
	offset := (p.start - earlier.start) % otherLength
	isJitter := min(shared, otherLength-offset) <= length/10 && shared < length || length == otherLength && offset <= length/100
	if isJitter || s.confirms(overlaps) {
		return nil
	}
	cause := "The rows may count from one start, as running totals do, or their ends may be misread."
	if length == otherLength {
		cause = fmt.Sprintf("The rows are %s apart, which is probably the bins' length: see --bins and --duration-unit. Or they are of several ports: see --ports.",
			calendar.FormatSeconds(offset))
	}
	return overlaps.refuse(fmt.Sprintf("bins of %s overlap: one of %s starts at %s, inside one of %s",
		s.nameOf(s.feeds[p.from.feed-1]), calendar.FormatSeconds(length), s.localTime(p.start), calendar.FormatSeconds(otherLength)), cause)
}

func (w *binWatch) step(seconds int64) {
	w.steps++
	if w.leastStep == 0 || seconds < w.leastStep {
		w.leastStep = seconds
		w.leastSteps = 0
	}
	if seconds == w.leastStep {
		w.leastSteps++
	}
}

// checkBins follows a direction's last bin. It refuses a port that has most bins twice, or whose rows are evenly further apart than --bins.
func (s *sweep) checkBins() error {
	for i, w := range s.watches {
		name := s.nameOf(s.feeds[i])
		distinct := w.bins - w.doubled
		if w.doubled >= 2 && (w.differAt != 0 && 2*w.doubled >= distinct || w.doubled > 3*distinct) && !s.confirms(sameTime) {
			return sameTime.refuse(fmt.Sprintf("%d of the %d bins of %s have the time of another, such as %s", w.doubled, w.bins, name, s.localTime(max(w.differAt, w.doubledAt))),
				"Only the greatest UAS of each would count. A column with the time of day, AM or PM, the port or the direction is probably not used: see --column.")
		}
		if w.anyClean && w.leastStep >= 2*s.Bins && w.leastSteps >= 3 && 2*w.leastSteps > w.steps && !s.confirms(gaps) {
			return gaps.refuse(fmt.Sprintf("the bins of %s are %s apart, but --bins is %s", name, calendar.FormatSeconds(w.leastStep), calendar.FormatSeconds(s.Bins)),
				"The time between them would be unknown, and their length is probably the greater.")
		}
	}
	return nil
}
