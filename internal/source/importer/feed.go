package importer

import "slices"

// feed is the rows that one port gives for one direction. A direction has several where both of its ends report.
type feed struct {
	port  string // empty if the files name none
	index int32  // among its series' feeds, from 1

	// These serve --hold next.
	stretches []stretch // one for each file, in the order read
	lastPoint int64     // the time of the last row read
	steps     int64     // positive if the rows mostly run forward in time
}

// source says where a piece came from. A feed of 0 is none, as for a message.
type source struct{ feed, file int32 }

// feedOf returns the feed of a port, and makes it if need be.
func (s *series) feedOf(port string) *feed {
	at := slices.IndexFunc(s.feeds, func(f *feed) bool { return f.port == port })
	if at >= 0 {
		return s.feeds[at]
	}
	made := &feed{port: port, index: int32(len(s.feeds) + 1)}
	s.feeds = append(s.feeds, made)
	return made
}

// nameOf names a feed in a message.
func (s *series) nameOf(f *feed) string {
	if f.port != "" {
		return "the port " + f.port
	}
	return s.link + " " + s.direction
}
