package importer

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"availmon/statemachine"
)

// With --hold next, a row holds until the next row of its lane. A lane is the rows of one port, in one file or in
// files that follow one another in time. Files that cover the same time, as those of a link's two ends do, are in
// different lanes. So the result is that of importing them one by one, and SES wins where they disagree.

// stretch is one file's rows of a feed.
type stretch struct {
	file        int32
	first, last int64 // the times of its earliest and latest rows
	saw         [severe + 1]bool
	lane        *lane
}

// note adds a row of the file being read.
func (f *feed) note(file int32, at int64, v verdict) {
	if f.lastPoint != 0 {
		f.steps += int64(cmp.Compare(at, f.lastPoint))
	}
	f.lastPoint = at
	if len(f.stretches) == 0 || f.stretches[len(f.stretches)-1].file != file {
		f.stretches = append(f.stretches, stretch{file: file, first: at, last: at})
	}
	own := &f.stretches[len(f.stretches)-1]
	own.first = min(own.first, at)
	own.last = max(own.last, at)
	own.saw[v] = true
}

func (f *feed) stretchOf(file int32) *stretch {
	return &f.stretches[sort.Search(len(f.stretches), func(i int) bool { return f.stretches[i].file >= file })]
}

// lane is the state of the sweep along one.
type lane struct {
	feed *feed
	end  int64 // the time of its last row
	saw  [severe + 1]bool

	// These describe its rows at the latest time so far.
	at          int64
	first, last verdict // of those rows, in the order read
	anySES      bool
	endsFile    bool // their file has no later row

	until int64 // up to when they hold
}

// held returns the verdict of the row that happened last, as the order of the file shows.
func (l *lane) held() verdict {
	if l.feed.steps < 0 {
		return l.first
	}
	return l.last
}

// assignLanes puts each stretch in the lane that ends last before it begins, or else in a new one.
func (f *feed) assignLanes() (lanes []*lane) {
	byTime := make([]*stretch, len(f.stretches))
	for i := range byTime {
		byTime[i] = &f.stretches[i]
	}
	slices.SortStableFunc(byTime, func(a, b *stretch) int { return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.last, b.last)) })
	for _, s := range byTime {
		for _, l := range lanes {
			if l.end <= s.first && (s.lane == nil || l.end > s.lane.end) {
				s.lane = l
			}
		}
		if s.lane == nil {
			s.lane = &lane{feed: f}
			lanes = append(lanes, s.lane)
		}
		s.lane.end = s.last
		for v, saw := range s.saw {
			s.lane.saw[v] = s.lane.saw[v] || saw
		}
	}
	return lanes
}

// startHolds prepares the sweep of a direction's lanes. It refuses files that seem to split one port's events by their kind.
func (s *sweep) startHolds() error {
	for _, f := range s.feeds {
		lanes := f.assignLanes()
		onlyDown := slices.ContainsFunc(lanes, func(l *lane) bool { return l.saw[severe] && !l.saw[clean] })
		neverBoth := !slices.ContainsFunc(lanes, func(l *lane) bool { return l.saw[severe] && l.saw[clean] })
		if onlyDown && neverBoth && slices.ContainsFunc(lanes, func(l *lane) bool { return l.saw[clean] }) && !s.confirms(overlaps) {
			return overlaps.refuse(fmt.Sprintf("over the same time, one file has only SES for %s and another has none", s.nameOf(f)),
				"Each would be held by itself, as the two ends of a link are. If they are one port's downs and ups, join them into one file.")
		}
	}
	return nil
}

func (s *sweep) addPoint(p piece) {
	if p.start != s.instant {
		s.holdUntil(p.start)
	}
	own := s.feeds[p.from.feed-1].stretchOf(p.from.file)
	l := own.lane
	switch {
	case l.at != p.start:
		if !slices.Contains(s.lanes, l) {
			s.lanes = append(s.lanes, l)
		}
		l.at = p.start
		l.first = p.verdict
		l.last = p.verdict
		l.anySES = false
		l.endsFile = true
	case p.verdict == unknown:
	case l.first == unknown:
		l.first = p.verdict
		l.last = p.verdict
	default:
		l.last = p.verdict
	}
	l.anySES = l.anySES || p.verdict == severe
	l.endsFile = l.endsFile && p.start == own.last
}

// holdUntil lets each lane's latest row hold from the current instant to the next at which any lane has a row.
func (s *sweep) holdUntil(next int64) {
	for _, l := range s.lanes {
		if l.at == s.instant {
			s.beginHold(l)
		}
	}
	for _, l := range s.lanes {
		s.addRun(statemachine.Span{Start: s.instant, End: min(next, l.until)}, l.held())
	}
	s.lanes = slices.DeleteFunc(s.lanes, func(l *lane) bool { return l.until <= next })
	s.instant = next
}

// beginHold works out for how long a lane's rows at the current instant may hold.
func (s *sweep) beginHold(l *lane) {
	if l.anySES && l.held() != severe {
		s.addRun(statemachine.Span{Start: l.at, End: l.at + 1}, severe)
	}
	if l.first != l.last {
		s.found.sameTime++
	}
	// Where exports of one port overlap, the later one has the last row of the earlier, and goes on from there.
	continues := func(other *lane) bool {
		return other.feed == l.feed && other.at == l.at && other.held() == l.held() && !other.endsFile
	}
	l.until = l.at + s.MaxGap
	switch {
	case l.endsFile && slices.ContainsFunc(s.lanes, continues):
		l.until = l.at + 1
	case l.at != l.end:
	case s.Until != 0:
		l.until = min(l.until, max(l.at+1, min(s.Until, s.Now.Unix())))
	default: // enough for the ten-second rule to settle the state, and no more is known
		l.until = min(l.until, max(l.at+1, min(l.at+tenSeconds, s.Now.Unix())))
		s.found.lastRows++
	}
}
