package record

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"availmon/store"
)

// Place is where and when a stream stored a message.
type Place struct {
	Stream   int64  `json:"stream,string,omitempty"` // when it was created; zero where only the time is known
	Sequence uint64 `json:"sequence"`
	Stored   int64  `json:"stored_ns,string"`
}

// PlaceOf returns the place of the message at a position.
func PlaceOf(at store.Position) Place {
	if at.Sequence == 0 {
		return Place{Stored: at.Stored}
	}
	return Place{at.StreamCreated, at.Sequence, at.Stored}
}

func (p Place) sameStream(other Place) bool { return p.Stream == other.Stream && p.Stream != 0 }

// Before reports whether p came earlier, which is the one rule for what a retraction removes. In one
// stream the numbers decide, unless the clock says that they were used again after the stream was
// cut short. Between streams only the clock can.
func (p Place) Before(other Place) bool {
	if p.sameStream(other) {
		return p.Sequence < other.Sequence && p.Stored <= other.Stored
	}
	return cmp.Or(cmp.Compare(p.Stored, other.Stored), cmp.Compare(p.Sequence, other.Sequence)) < 0
}

// ReadingsDocument is the name under which the store keeps its Readings.
const ReadingsDocument = "store/readings"

// maxStretches bounds a store's readings. Past it, only the times of the oldest are kept.
const maxStretches = 256

// Stretch is messages that were read in a row, with none lost between them.
type Stretch struct {
	First Place `json:"first"`
	Last  Place `json:"last"`
}

// Readings say which messages a store's evidence came from. By them a merge tells on
// which side of a retraction the evidence of a store that missed it arrived.
type Readings struct {
	Ended []Stretch `json:"ended,omitempty"`
	// From begins the stretch that ends at the store's position, so that reading on changes nothing here.
	From *Place `json:"from,omitempty"`
}

// DecodeReadings reads what Encode wrote. A store that holds evidence and no readings is taken to have read all up to its position.
func DecodeReadings(data []byte, at store.Position, evidence bool) (r Readings, err error) {
	switch {
	case data != nil:
		if err = json.Unmarshal(data, &r); err != nil {
			err = fmt.Errorf("the store's %s cannot be read: %w", ReadingsDocument, err)
		}
	case evidence:
		r.From = &Place{Stream: PlaceOf(at).Stream}
	}
	return r, err
}

// Encode returns what DecodeReadings reads.
func (r *Readings) Encode() []byte {
	data, _ := json.Marshal(r) // integers always encode
	return data
}

// Move notes that the position moves, and reports whether that changes the readings.
func (r *Readings) Move(from, to store.Position) (changed bool) {
	read := to.Sequence != 0 && to.Stored != 0 // else it only passes over messages that are gone
	if r.From != nil && read && to.StreamCreated == from.StreamCreated && to.Sequence == from.Sequence+1 || to == from || r.From == nil && !read {
		return false
	}
	r.End(from)
	if read {
		r.From = new(PlaceOf(to))
	}
	return true
}

// End ends the stretch under way at a position.
func (r *Readings) End(at store.Position) {
	if r.From != nil {
		r.Add(Stretch{*r.From, PlaceOf(at)})
		r.From = nil
	}
}

// AddUnstreamed notes evidence that came at a time, and not through a stream.
func (r *Readings) AddUnstreamed(at Place) {
	if last := len(r.Ended) - 1; last >= 0 && r.Ended[last].Last.Sequence == 0 && at.Stored-r.Ended[last].Last.Stored < int64(time.Minute) {
		r.Ended[last].Last.Stored = max(r.Ended[last].Last.Stored, at.Stored)
	} else {
		r.Add(Stretch{at, at})
	}
}

// Add adds stretches that have ended.
func (r *Readings) Add(more ...Stretch) {
	all := slices.Concat(r.Ended, more)
	slices.SortStableFunc(all, func(a, b Stretch) int { return cmp.Compare(a.First.Stored, b.First.Stored) })
	r.Ended = nil
	for _, s := range all {
		joins := slices.IndexFunc(r.Ended, func(e Stretch) bool {
			return e.Last.sameStream(s.First) && e.First.Sequence <= s.First.Sequence && s.First.Sequence <= e.Last.Sequence+1
		})
		if joins < 0 {
			r.Ended = append(r.Ended, s)
		} else if last := &r.Ended[joins].Last; last.Before(s.Last) {
			*last = s.Last
		}
	}
	for len(r.Ended) > maxStretches {
		r.Ended[1] = Stretch{Place{Stored: r.Ended[0].First.Stored}, Place{Stored: max(r.Ended[0].Last.Stored, r.Ended[1].Last.Stored)}}
		r.Ended = r.Ended[1:]
	}
}

// Side says when a store's evidence arrived, as seen from a retraction that it missed.
type Side int

// The sides.
const (
	Earlier  Side = iota // all of it before the retraction
	Later                // all of it after
	Repeated             // on both sides, and the store that has the retraction read all that came after too
	Untold
)

// SideOf places these readings, all ended, against a retraction and the readings of the store that has it.
func (r *Readings) SideOf(retraction Place, holder *Readings) Side {
	earlier := false
	later := false
	repeated := true
	for _, s := range r.Ended {
		first := s.First
		if !retraction.Before(first) {
			earlier = true
			if first.sameStream(retraction) {
				first = retraction
			}
		}
		if s.Last.Before(retraction) {
			continue
		}
		later = true
		repeated = repeated && slices.ContainsFunc(holder.Ended, func(h Stretch) bool {
			return h.Last.sameStream(s.Last) && h.First.Sequence <= first.Sequence && s.Last.Sequence <= h.Last.Sequence
		})
	}
	switch {
	case !later:
		return Earlier
	case !earlier:
		return Later
	case repeated:
		return Repeated
	}
	return Untold
}
