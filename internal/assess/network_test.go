package assess_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/terms/sla"
	sm "availmon/statemachine"
)

// origin is the first second of every scenario: 2025-03-01T00:00:00Z.
const origin = 1740787200

func at(offset int) string { return calendar.FormatInstant(origin + int64(offset)) }

func span(from, to int) sm.Span { return sm.Span{Start: origin + int64(from), End: origin + int64(to)} }

// network is a config and its links' evidence. As a Source it gives no more than it must.
type network struct {
	t       testing.TB
	config  *config.Config
	seconds map[string]*[2]sm.Direction
	bins    map[string]*[2]sm.Bins
	causes  map[string][]*record.Record
	now     int64
}

func newNetwork(t testing.TB, yaml string) *network {
	t.Helper()
	path := filepath.Join(t.TempDir(), "availmon.yaml")
	testkit.Must(t, os.WriteFile(path, []byte(yaml), 0o600))
	cfg, err := config.Load(path)
	if err != nil {
		t.Fatalf("%v\n%s", err, yaml)
	}
	n := &network{t: t, config: cfg, now: origin + 1000*86400}
	n.forget()
	return n
}

func (n *network) forget() {
	n.seconds = map[string]*[2]sm.Direction{}
	n.bins = map[string]*[2]sm.Bins{}
	n.causes = map[string][]*record.Record{}
	for _, link := range n.config.Fleet {
		n.seconds[link.ID] = new([2]sm.Direction)
		n.bins[link.ID] = new([2]sm.Bins)
	}
}

func (n *network) add(id string, direction int, seconds sm.Span, ses bool) {
	e := sm.Evidence{Observed: sm.Spans{seconds}}
	if ses {
		e.SES = sm.Spans{seconds}
	}
	n.seconds[id][direction].Add(e)
}

func (n *network) draw(id string, direction int, seconds reference.Seconds) {
	seconds.Runs(len(seconds), func(start, length int, ses bool) { n.add(id, direction, span(start, start+length), ses) })
}

func (n *network) bin(id string, direction int, bins ...sm.Bin) {
	n.bins[id][direction] = n.bins[id][direction].Union(bins)
}

func (n *network) Extent(link string, direction int) (extent sm.Span, longest int64) {
	bins := n.bins[link][direction]
	for _, bin := range bins {
		longest = max(longest, bin.Length)
	}
	return n.seconds[link][direction].Evidence.Observed.Hull().Hull(bins.Hull()), longest
}

func (n *network) Read(link string, direction int, bounds sm.Span) (sm.Direction, sm.Bins) {
	d := n.seconds[link][direction]
	return sm.Direction{Evidence: d.Evidence.Clip(bounds), Outages: slices.Clone(d.Outages.Overlapping(bounds))}, n.bins[link][direction].Overlapping(bounds)
}

func (n *network) link(id string) *fleet.Link {
	return n.config.Fleet[slices.IndexFunc(n.config.Fleet, func(l *fleet.Link) bool { return l.ID == id })]
}

func (n *network) subject(id string, bounds sm.Span) *assess.Subject {
	link := n.link(id)
	rules := exclusion.For(id, func(id string) (*fleet.Link, []*exclusion.Rule) { return n.link(id), n.config.Exclusions })
	s := &assess.Subject{Link: link.At(n.now), Exclusions: rules, SLAs: sla.For(link, n.config.SLAs), Now: n.now}
	s.Records = n.causes[id]
	if link.Route != nil {
		s.Members = map[string]assess.Member{}
		for _, member := range n.config.Fleet {
			s.Members[member.ID] = assess.Member{Directions: member.Directions, Causes: n.causes[member.ID], Work: exclusion.Own(member, n.config.Exclusions)}
		}
		delete(s.Members, id)
	}
	s.Load(n, bounds)
	return s
}

// cause puts a cause on record for the outages that hold a second.
func (n *network) cause(id string, second int64, kind, ticket string) {
	spec := exclusion.Spec{Selector: fleet.Selector{Links: []string{id}}, From: calendar.FormatInstant(second), To: calendar.FormatInstant(second + 1)}
	n.causes[id] = append(n.causes[id], &record.Record{ID: fmt.Sprint(id, second), Kind: record.Cause, Spec: spec, Cause: kind, Ticket: ticket})
}

// steady gives a link clean seconds in every direction, but for these outages.
func (n *network) steady(id string, whole sm.Span, outages ...sm.Span) {
	for direction := range n.link(id).Directions {
		n.add(id, direction, whole, false)
		for _, outage := range outages {
			n.add(id, direction, outage, true)
		}
	}
}

func lasting(start, seconds int64) sm.Span { return sm.Span{Start: start, End: start + seconds} }

func (n *network) assess(id, kind string, window sm.Span, options assess.Options) *model.Entry {
	n.t.Helper()
	w, err := model.NewWindow(kind, window.Start, window.End, n.config.Zone, n.now)
	testkit.Must(n.t, err)
	options.Periods = true
	a := assess.NewAssessor(w, options)
	return a.Assess(n.subject(id, a.Reach(n.config.SLAs)))
}

// status returns what a scrape would show: today's evidence on top of sums.
func (n *network) status(id string) *live.Status {
	n.t.Helper()
	today := live.NewToday(n.now, n.config.Zone)
	status := &live.Status{}
	past, _ := live.CountPast(n.subject(id, today.ReachOf(n.config.SLAs)), today)
	current := n.subject(id, today.Live())
	today.State(current, status)
	live.Figures(current, status, today, past)
	return status
}

func (n *network) asOf(second int64) sm.Span {
	w, err := model.AsOf(calendar.DateOf(second, n.config.Zone), n.config.Zone, n.now)
	testkit.Must(n.t, err)
	return w.Span()
}

func date(year int, month time.Month, day int) int64 {
	return calendar.NewDate(year, month, day).Midnight(time.UTC)
}
