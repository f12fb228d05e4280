package monitor

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/store"
)

// live lists the links that have a live state, each with its directions.
func (b *bench) live() string {
	var all []string
	for status := range b.Statuses(b.now, false) {
		all = append(all, fmt.Sprint(status.Link.ID, status.Link.Directions))
	}
	return strings.Join(all, " ")
}

func (b *bench) expect(what string, got any, want string) {
	b.t.Helper()
	if fmt.Sprint(got) != want {
		b.t.Errorf("%s: got %v, want %s", what, got, want)
	}
}

func (b *bench) unavailable(id, scope string) int64 {
	for _, entry := range b.between(midnight-day, b.now).Links {
		if entry.ID == id && entry.Scopes[scope] != nil {
			return entry.Scopes[scope].Unavailable
		}
	}
	return -1
}

func TestAStrayGoesWithItsEvidence(t *testing.T) {
	b := newBench(t, "limits: {unconfigured_links: 2}")
	typo := b.next()
	b.sendAt(typo, second("nroth", "forward", midnight), second("x", "forwrad", midnight), second("x", "forward", midnight))
	b.expect("no buf", b.send(second("y", "forward", midnight), second("x", "reverse", midnight)), "[too_many_links bad_direction]")
	b.record(record.Record{Kind: record.Retraction}, "nroth", midnight, midnight+1)
	b.record(record.Record{Kind: record.Retraction, Direction: "forwrad"}, "x", midnight, midnight+1)
	for range 2 {
		b.expect("retracted", fmt.Sprint(b.live(), len(b.Links()), b.Link("nroth") == nil, b.Status("nroth", b.now) == nil), "x[forward]1 true true")
		b.restart()
		b.sendAt(typo, second("nroth", "forward", midnight), second("x", "forwrad", midnight)) // a replay
	}
	b.expect("buf again", b.send(second("y", "forward", midnight), second("x", "reverse", midnight)), "[]")
	b.restart()
	b.expect("after a restart", b.live(), "x[forward reverse] y[forward]")
}

func TestALinkOutOfServiceOrOutOfTheConfigHasNoLiveState(t *testing.T) {
	const retired = "{id: r, directions: [f], in_service_until: 2025-03-01}"
	for _, whileStopped := range []bool{false, true} {
		b := newBench(t, "links: [{id: a, directions: [f]}, "+retired+"]")
		last := b.next()
		down := []wire.Run{{Link: "a", Direction: "f", Start: midnight - 50, Seconds: 100, SES: true}, {Link: "r", Direction: "f", Start: midnight - 50, Seconds: 100, SES: true}}
		b.sendAt(last, down...)
		b.expect("at first", b.live(), "a[f]")
		network := b.load("links: [" + retired + "]")
		if whileStopped {
			b.network = network
		} else {
			b.Configure(network)
		}
		b.now++
		for range 2 {
			b.restart()
			b.sendAt(last, down...) // a replay is no new report
			for _, id := range []string{"a", "r"} {
				status := b.Status(id, b.now)
				b.expect(id, fmt.Sprint(b.live(), status.Retired, status.Scopes[0].Down, status.Scopes[0].Closed.Unavailable), "true false 50")
			}
		}
		b.send(wire.Run{Link: "a", Direction: "f", Start: midnight + 50, Seconds: 1, SES: true})
		b.restart()
		b.expect("once it reports", fmt.Sprint(b.live(), b.Status("a", b.now).Scopes[0].Down), "a[f]true")
	}
}

func TestTheAlertsOfFormat1SayWhichLinksWereConfigured(t *testing.T) {
	b := newBench(t, "")
	b.send(second("a", "f", midnight), second("b", "f", midnight), second("c", "f", midnight), second("d", "f", midnight))
	contents := b.Contents()
	contents.Documents = nil
	contents.Alerts = map[string][]byte{
		"link/a": fmt.Appendf(nil, `{"retired_at":%d}`, midnight+2), "link/b": []byte(`{"configured":true}`),
		"link/c": fmt.Appendf(nil, `{"retired_at":%d}`, midnight), "link/d": []byte(`{}`), "heard": []byte("5"),
	}
	var err error
	b.Monitor, err = New(b.network, contents)
	testkit.Must(t, err)
	b.expect("live", b.live(), "c[f] d[f]")
}

func blocks(id string, start, seconds, errored int64) []byte {
	return fmt.Appendf(nil, `{"link":%q,"direction":"f","time":%d,"seconds":%d,"errored_blocks":%d,"blocks":100}`+"\n", id, start, seconds, errored)
}

func TestFormerIDsAndDatedShares(t *testing.T) {
	b := newBench(t, "links: [{id: a, former_ids: [old], directions: [f], changes: [{from: 2025-03-02, ses_share: 0.5}]}]")
	b.sendLines(b.next(), blocks("old", midnight-12, 6, 40))
	b.sendLines(b.next(), append(blocks("a", midnight-6, 6, 40), blocks("old", midnight, 100, 40)...))
	status := b.Status("old", b.now)
	b.expect("six SES under each id", fmt.Sprintln(b.live(), b.unavailable("a", "f"), status.Link.ID, status.Scopes[0].Indications, b.Extent("old").Seconds(), b.Hidden()), "a[f] 12 a 112 112 []\n")
	b.expect("its directions", b.send(second("old", "g", midnight)), "[bad_direction]")
}

func TestAReplayCountsAsTheFirstReadingDid(t *testing.T) {
	const first = "links: [{id: a, directions: [f]}]"
	for name, next := range map[string]string{
		"another share":        "links: [{id: a, directions: [f], ses_share: 0.5}]",
		"a mistyped direction": "links: [{id: a, directions: [ff]}]",
		"no buf":               "limits: {unconfigured_links: 0}",
		"a path in its place":  "links: [{id: z}]\npaths: [{id: a, route: z}]",
	} {
		for _, reloaded := range []bool{false, true} {
			b := newBench(t, first)
			b.commit()
			at := b.next()
			b.sendLines(at, blocks("a", midnight, 200, 40))
			b.network = b.load(next)
			if reloaded {
				b.Configure(b.network)
			}
			b.now++
			b.crash()
			b.sendLines(at, blocks("a", midnight, 200, 40))
			b.restart()
			b.Configure(b.load(first))
			b.expect(name, b.unavailable("a", "f"), "200")
		}
	}
}

func TestANewShareHoldsForWhatWasNotYetRead(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [f]}]")
	read := b.next()
	unread := b.next()
	b.sendLines(read, blocks("a", midnight, 100, 20))
	b.Finish()
	b.now++
	b.network = b.load("links: [{id: a, directions: [f], ses_share: 0.1}]")
	b.restart()
	b.SetPosition(store.Position{}) // all of the stream is read again
	b.sendLines(read, blocks("a", midnight, 100, 20))
	b.sendLines(unread, blocks("a", midnight+100, 30, 20))
	b.expect("unavailable", b.unavailable("a", "f"), "30")
}

func TestARetractionHoldsAcrossStreams(t *testing.T) {
	b := newBench(t, "")
	wrong := wire.Run{Link: "a", Direction: "f", Start: midnight, Seconds: 100, SES: true}
	embedded := store.Position{StreamCreated: 7, Sequence: 900, Stored: b.now * 1e9}
	b.sendAt(embedded, wrong, second("a", "f", midnight-1))
	b.now += int64(time.Hour.Seconds())
	b.record(record.Record{Kind: record.Retraction}, "a", midnight, midnight+100)
	b.restart()
	b.sendAt(embedded, wrong)
	b.expect("back on the first stream", b.unavailable("a", "f"), "0")
	b.sendAt(store.Position{StreamCreated: 8, Sequence: 1, Stored: (b.now + 1) * 1e9}, wrong)
	b.expect("sent anew", b.unavailable("a", "f"), "100")
}

func TestASecondSenderThatRunsAheadHidesNoOutage(t *testing.T) {
	b := newBench(t, "links: [{id: a, directions: [f]}]\npaths: [{id: p, route: a}]")
	b.send(wire.Run{Link: "a", Direction: "f", Start: b.now - 100, Seconds: 130})
	down := func() string {
		return fmt.Sprint(b.Status("p", b.now).Scopes[0].Down, b.Status("a", b.now).Scopes[0].Down)
	}
	for i := range 100 {
		b.now++
		b.send(second("a", "f", b.now+29), wire.Run{Link: "a", Direction: "f", Start: b.now - 1, Seconds: 1, SES: i < 40})
		want := i >= 9 && i < 40
		if i < 40 || i > 60 {
			b.expect(fmt.Sprint("second ", i), down(), fmt.Sprint(want, want))
		}
	}
	b.expect("knownTracks", b.NewConflicts()[0], "{a f 1}")
}
