package api

import (
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/assess"
	"availmon/internal/assess/forecast"
	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
)

// A snapshot of the fleet serves every caller for restFactor times the work spent
// on it, so that open pages take a small share of one core whatever their number.
const (
	restFactor = 8
	minRest    = 500 * time.Millisecond
	maxRest    = 10 * time.Second
)

// views holds the latest snapshot of the fleet.
type views struct {
	mu     sync.Mutex
	latest *snapshot
}

// snapshot is how some links stood at one moment. Its rows do not change.
type snapshot struct {
	now   int64
	zone  *time.Location
	feed  Feed
	rows  []row // by id
	taken time.Time
	work  atomic.Int64 // nanoseconds spent on taking, sorting and searching it

	mu      sync.Mutex
	orders  map[ordering][]*row
	answers map[string]found
}

type row struct {
	link     *fleet.Link
	text     func() string // what a search looks through
	scopes   [3]scopeRow
	marks    marks
	excluded bool
	verdict  assess.Verdict
	revision uint64
	worst    Worst
}

type scopeRow struct {
	state           State
	silent          bool
	since, lastSeen int64
	year            assess.Year
	forecast        *forecast.Forecast
}

// fleet returns a snapshot of every link and path: the shared one unless it is due, or fresh is set.
func (v *views) fleet(n *node.Node, fresh bool) *snapshot {
	v.mu.Lock()
	defer v.mu.Unlock()
	var before []row
	if last := v.latest; last != nil {
		if rest := min(max(restFactor*time.Duration(last.work.Load()), minRest), maxRest); !fresh && time.Since(last.taken) < rest {
			return last
		}
		before = last.rows
	}
	began, shot, cfg := time.Now(), newSnapshot(n), n.Config()
	shot.rows = make([]row, 0, len(n.Monitor.Links()))
	for status := range n.Statuses() {
		for len(before) > 0 && before[0].link != status.Link && before[0].link.ID <= status.Link.ID {
			before = before[1:]
		}
		if r := shot.add(status, cfg); len(before) > 0 && before[0].link == r.link {
			r.text = before[0].text
		} else {
			r.text = searchText(r.link)
		}
	}
	// The first one also counts each link's past year, which is then kept.
	if shot.taken = time.Now(); v.latest != nil {
		shot.work.Add(int64(time.Since(began)))
	}
	v.latest = shot
	return shot
}

// snapshotOf looks at a few links only.
func snapshotOf(n *node.Node, ids []string) (*snapshot, error) {
	shot := newSnapshot(n)
	for _, id := range slices.Compact(slices.Sorted(slices.Values(ids))) {
		status := n.Monitor.Status(id, shot.now)
		if status == nil {
			return nil, node.UnknownLink(id)
		}
		n.Alerts.Annotate(status)
		shot.add(status, n.Config()).text = searchText(status.Link)
	}
	return shot, nil
}

func newSnapshot(n *node.Node) *snapshot {
	return &snapshot{now: n.Now(), zone: n.Config().Zone, feed: feedOf(n), orders: map[ordering][]*row{}, answers: map[string]found{}}
}

func (s *snapshot) add(status *assess.Status, cfg *config.Config) *row {
	s.rows = append(s.rows, row{link: status.Link, excluded: status.Excluded, verdict: status.Verdict, revision: status.Revision})
	r := &s.rows[len(s.rows)-1]
	for i := range status.Scopes {
		scope := &status.Scopes[i]
		state := s.stateOf(status, scope, cfg)
		r.scopes[i] = scopeRow{state, scope.Silent, scope.Since, scope.LastSeen, scope.Current, scope.Forecast}
		r.marks.set(markDown, state == Down)
		r.marks.set(markSilent, scope.Silent)
		r.marks.set(markUnknown, state == Unknown)
		r.marks.set(markAtRisk, scope.AtRisk && status.Verdict != assess.Breached)
	}
	r.marks.set(markUnknown, len(status.Scopes) == 0)
	r.marks.set(markBreached, status.Verdict == assess.Breached)
	r.marks.set(markProvisional, status.Verdict == assess.Provisional)
	r.findWorst(status)
	return r
}

// justHeard is how many seconds old an indication may be and be current under any policy.
const justHeard = 5

// stateOf never gives Up on old news. The alert rules blame no link for its
// silence while the feed is cut off or has just come back; those are Unknown.
func (s *snapshot) stateOf(status *assess.Status, scope *assess.ScopeStatus, cfg *config.Config) State {
	switch age := status.Now - scope.LastSeen; {
	case scope.Down:
		return Down
	case scope.Silent:
		return Silent
	case s.feed.Problem != "", age > justHeard && age > cfg.Alerts.Policy(status.Link).SilentAfter:
		return Unknown
	}
	return Up
}

func (r *row) findWorst(status *assess.Status) {
	last := max(len(status.Scopes)-1, 0)
	if last < 2 || !status.Scopes[0].Decides {
		r.worst = Worst{last, last, last, last}
		return
	}
	worse := func(badness func(*scopeRow, *fleet.Link) float64) int {
		if badness(&r.scopes[1], r.link) > badness(&r.scopes[0], r.link) {
			return 1
		}
		return 0
	}
	r.worst = Worst{worse(badAR), worse(badBudget), worse(badOutages), worse(badForecast)}
}

// searchText is made on the first search, and kept for as long as the link's description is.
func searchText(link *fleet.Link) func() string {
	return sync.OnceValue(func() string {
		return searchable(strings.Join(slices.AppendSeq([]string{link.ID, link.Name}, maps.Values(link.Labels)), "\n"))
	})
}

// searchable drops letter case and accents, so that "sao" finds "São".
func searchable(text string) string {
	return wire.Fold(strings.Map(func(r rune) rune {
		if r <= 0x36f && unicode.Is(unicode.Mn, r) { // later marks are other scripts' vowels
			return -1
		}
		return r
	}, norm.NFKD.String(text)))
}
