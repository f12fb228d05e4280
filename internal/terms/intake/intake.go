// Package intake remembers the terms under which indications were taken in, so that
// one that is read again, after a crash or a restore, counts as it did the first time.
package intake

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"availmon/internal/terms"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

// Document is the name under which the store keeps the log.
const Document = "store/intake"

// keptFor is how long earlier terms are remembered: longer than any stream is likely to keep a message.
const keptFor = 400 * 24 * time.Hour

// Profile is all that decides what an indication for one id counts as.
type Profile struct {
	Directions []string `json:"directions,omitempty"` // none for a path, and for an id that is not configured
	Path       bool     `json:"path,omitempty"`
	Shares     []Share  `json:"shares,omitempty"`
}

// Share is the share of errored blocks that makes an SES, in millionths, from a second on.
type Share struct {
	From  int64 `json:"from,omitempty"`
	Share int64 `json:"share"`
}

func (p Profile) equal(other Profile) bool {
	return p.Path == other.Path && slices.Equal(p.Directions, other.Directions) && slices.Equal(p.Shares, other.Shares)
}

// Has reports whether the id had a direction.
func (p Profile) Has(direction string) bool {
	return slices.ContainsFunc(p.Directions, func(name string) bool { return wire.Fold(name) == wire.Fold(direction) })
}

// ShareAt returns the share for a second.
func (p Profile) ShareAt(second int64) int64 {
	share := int64(wire.DefaultShare)
	for _, s := range p.Shares {
		if s.From <= second {
			share = s.Share
		}
	}
	return share
}

// group is ids with one profile. Most fleets have a few.
type group struct {
	Profile
	IDs []string `json:"ids"`
}

// stated is the terms of some ids.
type stated struct {
	Groups []group `json:"groups"`

	places map[string]int // of each profile in Groups
}

func (s *stated) add(p Profile, id string) {
	place := len(s.Groups) - 1
	if place < 0 || !s.Groups[place].equal(p) {
		key := fmt.Sprintf("%#v", p)
		var known bool
		place, known = s.places[key]
		if !known {
			if s.places == nil {
				s.places = map[string]int{}
			}
			p.Shares = slices.Clone(p.Shares)
			place = len(s.Groups)
			s.places[key] = len(s.Groups)
			s.Groups = append(s.Groups, group{Profile: p})
		}
	}
	s.Groups[place].IDs = append(s.Groups[place].IDs, id)
}

func (s *stated) byID() map[string]*Profile {
	profiles := map[string]*Profile{}
	for i := range s.Groups {
		for _, id := range s.Groups[i].IDs {
			profiles[id] = &s.Groups[i].Profile
		}
	}
	return profiles
}

func state(network *terms.Network) *stated {
	s := &stated{}
	shares := []Share(nil)
	for _, link := range network.Fleet {
		p := Profile{Path: link.Route != nil}
		if !p.Path {
			shares = sharesOf(link, shares[:0])
			p.Directions, p.Shares = link.Directions, shares
		}
		s.add(p, link.ID)
		for _, id := range link.FormerIDs() {
			s.add(p, id)
		}
	}
	return s
}

func sharesOf(link *fleet.Link, shares []Share) []Share {
	for _, version := range link.Versions() {
		if len(shares) == 0 || shares[len(shares)-1].Share != version.SESShare {
			shares = append(shares, Share{version.From, version.SESShare})
		}
	}
	return shares
}

// period is the terms for the messages before a place. It states only the ids whose terms then changed.
type period struct {
	Until record.Place `json:"until"`
	stated

	profiles map[string]*Profile // made when first needed
}

// Log is the terms in force, and those before them.
type Log struct {
	Began   int64           `json:"began_ns,string"`
	Current json.RawMessage `json:"current,omitempty"` // stated; decoded only when it changes
	Earlier []*period       `json:"earlier,omitempty"`
	// Stopped says that nothing after the store's position has been counted.
	Stopped bool `json:"stopped,omitempty"`
	// Removed has the ids that were taken out of the config and have not reported since, and when that was.
	Removed map[string]record.Place `json:"removed,omitempty"`
}

// Decode reads what Encode wrote. Without data, the log is empty.
func Decode(data []byte) (*Log, error) {
	l := &Log{Removed: map[string]record.Place{}}
	if data != nil {
		if err := json.Unmarshal(data, l); err != nil {
			return nil, fmt.Errorf("the store's %s cannot be read: %w", Document, err)
		}
	}
	return l, nil
}

// Encode returns what Decode reads.
func (l *Log) Encode() []byte {
	data, _ := json.Marshal(l) // strings and integers always encode
	return data
}

func (l *Log) current() *stated {
	s := &stated{}
	_ = json.Unmarshal(l.Current, s) // Adopt wrote it, or there is none
	return s
}

// Configured returns the ids that the terms in force have, or nil if those are not known.
func (l *Log) Configured() []string {
	return slices.Sorted(maps.Keys(l.current().byID()))
}

// Adopt puts a network's terms in force for the messages from a place on, and reports whether they differ.
func (l *Log) Adopt(network *terms.Network, from record.Place) (changed bool) {
	fresh := state(network)
	encoded, _ := json.Marshal(fresh) // strings and integers always encode
	if string(encoded) == string(l.Current) {
		return false
	}
	now := fresh.byID()
	maps.DeleteFunc(l.Removed, func(id string, _ record.Place) bool { return now[id] != nil })
	if l.Current == nil {
		l.Began = from.Stored
		l.Current = encoded
		return true
	}
	was := l.current().byID()
	ended := &period{Until: from}
	for _, id := range slices.Sorted(maps.Keys(was)) {
		if now[id] == nil && !was[id].Path {
			l.Removed[id] = from
		}
		if now[id] == nil || !now[id].equal(*was[id]) {
			ended.add(*was[id], id)
		}
	}
	for _, id := range slices.Sorted(maps.Keys(now)) {
		if was[id] == nil {
			ended.add(Profile{}, id)
		}
	}
	if len(ended.Groups) > 0 {
		l.Earlier = append(l.Earlier, ended)
	}
	l.Earlier = slices.DeleteFunc(l.Earlier, func(p *period) bool { return p.Until.Stored < from.Stored-int64(keptFor) })
	l.Current = encoded
	return true
}

// Then is the terms at some earlier time, as far as they differ from those in force.
type Then []*period

// At returns the terms under which a message was, or may have been, taken in before. It is empty for those in force.
func (l *Log) At(message record.Place) Then {
	if last := len(l.Earlier) - 1; last < 0 || !message.Before(l.Earlier[last].Until) {
		return nil
	}
	return l.Earlier[slices.IndexFunc(l.Earlier, func(p *period) bool { return message.Before(p.Until) }):]
}

// Of returns an id's profile then, unless that is the one in force.
func (t Then) Of(id string) (Profile, bool) {
	for _, p := range t {
		if p.profiles == nil {
			p.profiles = p.byID()
		}
		if profile := p.profiles[id]; profile != nil {
			return *profile, true
		}
	}
	return Profile{}, false
}
