package snmp

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"strings"
	"time"

	"availmon/internal/source/outbox"
)

const (
	// nameEvery is how often a row's name is read while the agent runs on.
	nameEvery = 5 * time.Minute
	// searchEvery is how often the agent's table is searched for a row that is lost.
	searchEvery = time.Minute
)

// rowGuard keeps a direction on its row. An agent may number its rows anew when it
// restarts (RFC 2863 3.1.5), and the old index may then be that of a spare port, which is down.
type rowGuard struct {
	// The row's name is the one in the file, or else the first that was seen. That is kept as a hash among the queue's marks.
	given string
	queue *outbox.Queue
	mark  string

	uptime     uint32
	uptimeAt   time.Time // zero if the last poll gave no uptime
	checkedAt  time.Time
	searchedAt time.Time
	lost       bool // the index has another name, and no row has the right one
}

func hashName(name string) int64 {
	hash := fnv.New32a()
	_, _ = hash.Write([]byte(name)) // it never fails
	return 1 + int64(hash.Sum32())
}

// want returns the hash of the row's name, or 0 if it has none yet.
func (g *rowGuard) want() int64 {
	if g.given != "" {
		return hashName(g.given)
	}
	return g.queue.Marked(g.mark)
}

// ranOn reports whether the agent has surely not restarted since the last reply.
func (g *rowGuard) ranOn(got reply) bool {
	uptime, err := got.count(sysUpTime)
	passed := got.at().Sub(g.uptimeAt)
	counted := time.Duration(uint32(uptime)-g.uptime) * tick
	ranOn := err == nil && !g.uptimeAt.IsZero() && (counted-passed).Abs() <= 2*time.Second+passed/driftPeriod
	g.uptime = uint32(uptime)
	g.uptimeAt = got.at()
	return ranOn
}

// check returns the index that the direction's row has now, or why the reply cannot be trusted to be about it.
func (g *rowGuard) check(ctx context.Context, s *session, d *direction, got reply) (index string, err error) {
	ranOn := g.ranOn(got)
	now := got.at()
	if ranOn && !g.lost && now.Sub(g.checkedAt) < nameEvery {
		return d.Index, nil
	}
	g.checkedAt = time.Time{} // if the agent falls silent now, the next poll checks again
	name, err := s.rowID(ctx, d.names, d.Index)
	if err != nil {
		g.uptimeAt = time.Time{}
		return "", err
	}
	mayBeRenamed := g.want() == 0 || ranOn && !g.lost && g.given == ""
	if g.want() != 0 && hashName(name) != g.want() {
		g.lost = true
		if now.Sub(g.searchedAt).Abs() >= searchEvery {
			g.searchedAt = now
			index, err = s.findRow(ctx, d, g.want())
			if index != "" || err != nil {
				return index, err
			}
		}
		if !mayBeRenamed {
			return "", errOtherRow(d.Index, name)
		}
	}
	if name != "" && g.given == "" {
		g.queue.Mark(g.mark, hashName(name))
	}
	g.lost = false
	g.checkedAt = now
	return d.Index, nil
}

func errOtherRow(index, name string) error {
	if name == "" {
		return fmt.Errorf("row %s is gone, and no other row has its name", index)
	}
	return fmt.Errorf("row %s is now named %q, so the agent may have numbered its rows anew; if it is the link, give name: %[2]q", index, name)
}

// findRow returns the index of the one row whose name has a hash, or nothing.
func (s *session) findRow(ctx context.Context, d *direction, want int64) (found string, err error) {
	indexes, _, err := s.indexes(ctx, d.template.keyColumn())
	if err != nil {
		return "", err
	}
	for _, index := range indexes {
		name, err := s.rowID(ctx, d.names, index)
		switch {
		case err != nil:
			return "", err
		case hashName(name) != want:
		case found != "":
			return "", nil
		default:
			found = index
		}
	}
	return found, nil
}

// rowID returns the first of a row's names, or nothing.
func (s *session) rowID(ctx context.Context, patterns []string, index string) (string, error) {
	names, err := s.rowNames(ctx, patterns, index)
	if len(names) == 0 {
		return "", err
	}
	return names[0], nil
}

// rowNames returns a row's names. Their table may be indexed by the first arcs of the row's index alone.
func (s *session) rowNames(ctx context.Context, patterns []string, index string) ([]string, error) {
	for arcs := strings.Split(index, "."); len(arcs) > 0 && len(patterns) > 0; arcs = arcs[:len(arcs)-1] {
		var oids, names []string
		for _, pattern := range patterns {
			oids = append(oids, strings.ReplaceAll(pattern, "*", strings.Join(arcs, ".")))
		}
		got, err := s.get(ctx, oids)
		if errors.Is(err, errUnreachable) {
			return nil, err
		}
		for _, oid := range oids {
			names = append(names, got.text(oid))
		}
		names = distinct(names)
		if len(names) > 0 {
			return names, nil
		}
	}
	return nil, nil
}
