package backup

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/config"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
	"availmon/monitor"
	sm "availmon/statemachine"
	"availmon/store"
)

// origin begins 2025.
const origin = 1735689600

// message is indications or a record, as a stream holds them.
type message struct {
	at     store.Position
	lines  []byte
	record *record.Record
}

// stream is all that was ever published, a minute apart.
type stream struct {
	messages []message
	last     store.Position
}

func newStream() *stream {
	return &stream{last: store.Position{StreamCreated: 1, Stored: (origin + 400*86400) * 1e9}}
}

func (s *stream) add(m message) message {
	s.last.Sequence, s.last.Stored = s.last.Sequence+1, s.last.Stored+60e9
	m.at = s.last
	s.messages = append(s.messages, m)
	return m
}

func (s *stream) recreate() { s.last.StreamCreated, s.last.Sequence = s.last.StreamCreated+1, 0 }

func (s *stream) send(link string, from, seconds int64, ses bool) message {
	return s.add(message{lines: wire.Run{Link: link, Direction: "f", Start: origin + from, Seconds: seconds, SES: ses}.AppendLine(nil)})
}

func (s *stream) record(kind record.Kind, selector fleet.Selector, from, to int64) message {
	return s.add(message{record: &record.Record{ID: fmt.Sprint("r", len(s.messages)), Kind: kind, Who: "w", At: time.Unix(0, s.last.Stored).UTC(), Spec: exclusion.Spec{
		Selector: selector, From: calendar.FormatInstant(origin + from), To: calendar.FormatInstant(origin + to), Reason: "why"}}})
}

func (s *stream) retract(from, to int64) message {
	return s.record(record.Retraction, fleet.Selector{Links: []string{"a"}}, from, to)
}

func apply(t *testing.T, m *monitor.Monitor, messages ...message) {
	for _, message := range messages {
		if message.record != nil {
			testkit.Must(t, m.ApplyRecord(new(*message.record), message.at))
			continue
		}
		var batch wire.Batch
		batch.Decode(message.lines)
		m.Apply(batch.Indications, message.at, func(r *wire.Reject) { t.Error(r.Cause) })
	}
}

// replica is a data folder, without the daemon.
type replica struct {
	t   *testing.T
	cfg *config.Config
}

func newReplica(t *testing.T, yaml string) *replica {
	r := &replica{t: t}
	r.configure(t.TempDir(), yaml)
	r.read()
	return r
}

func (r *replica) configure(dir, yaml string) {
	path := filepath.Join(dir, "availmon.yaml")
	testkit.Must(r.t, os.WriteFile(path, []byte("data_dir: .\n"+yaml), 0o600))
	var err error
	r.cfg, err = config.Load(path)
	testkit.Must(r.t, err)
}

func (r *replica) with(work func(*monitor.Monitor)) {
	s, err := store.Attach(r.cfg.StorePath(), store.Options{})
	testkit.Must(r.t, err)
	m, err := monitor.Open(&r.cfg.Network, s, time.Now())
	testkit.Must(r.t, err)
	work(m)
	_, err = m.Commit(s)
	testkit.Must(r.t, errors.Join(err, s.Close()))
}

func (r *replica) read(messages ...message) {
	r.with(func(m *monitor.Monitor) { apply(r.t, m, messages...) })
}

func (r *replica) backup() string {
	path := filepath.Join(r.t.TempDir(), "backup.db")
	r.with(func(m *monitor.Monitor) { testkit.Must(r.t, m.Backup(path)) })
	return path
}

func (r *replica) merge(path string, mode Mode) (notes string, err error) {
	done, err := Restore(r.t.Context(), r.cfg, path, mode)
	_ = os.Remove(done.Kept)
	return strings.Join(done.Notes, "\n"), err
}

func (r *replica) mustMerge(path string) {
	r.t.Helper()
	_, err := r.merge(path, MergeInto)
	testkit.Must(r.t, err)
}

func (r *replica) contents() *store.Contents {
	contents, err := store.Read(r.cfg.StorePath())
	testkit.Must(r.t, err)
	return contents
}

// drawn returns the first series' first seconds, one letter each.
func (r *replica) drawn(seconds int64) string {
	drawing := []byte(strings.Repeat("?", int(seconds)))
	for _, series := range r.contents().Series[:min(len(r.contents().Series), 1)] {
		for i := range drawing {
			if series.State.Evidence.SES.Contains(origin + int64(i)) {
				drawing[i] = reference.SES
			} else if series.State.Evidence.Observed.Contains(origin + int64(i)) {
				drawing[i] = reference.Clean
			}
		}
	}
	return string(drawing)
}

func (r *replica) expect(want string) {
	r.t.Helper()
	if got := r.drawn(int64(len(want))); got != want {
		r.t.Fatalf("got %s, want %s", got, want)
	}
}

func TestEvidenceThatCameAfterARetractionStays(t *testing.T) {
	s := newStream()
	lost := newReplica(t, "")
	fresh := newReplica(t, "")
	lost.read(s.send("a", 0, 12, true), s.retract(0, 10))
	s.recreate()
	fresh.read(s.send("a", 2, 6, false))
	older := fresh.backup()
	fresh.mustMerge(lost.backup())
	lost.mustMerge(older)
	fresh.expect("??......??##")
	lost.expect("??......??##")
}

// missed returns a replica that has wrong data and its correction, and not the retraction between them.
func missed(t *testing.T) (s *stream, away, peer *replica, beforeCorrection string, correction message) {
	s = newStream()
	away = newReplica(t, "")
	peer = newReplica(t, "")
	wrong := s.send("a", 0, 12, true)
	peer.read(wrong, s.retract(0, 10))
	beforeCorrection = peer.backup()
	correction = s.send("a", 0, 8, false)
	peer.read(correction)
	away.read(wrong, correction)
	return s, away, peer, beforeCorrection, correction
}

func TestAFreshBackupMakesReplicasAgree(t *testing.T) {
	_, away, peer, _, _ := missed(t)
	away.mustMerge(peer.backup())
	away.expect("........??##")
	if got, want := fmt.Sprintf("%s", away.contents().Records), fmt.Sprintf("%s", peer.contents().Records); got != want {
		t.Errorf("the records are\n%s, and on the peer\n%s", got, want)
	}
}

func TestAMergeThatCannotTellAsks(t *testing.T) {
	_, away, _, older, correction := missed(t)
	_, err := away.merge(older, MergeInto)
	for _, part := range []string{`"a" f in the store: 10 s from 2025-01-01T00:00:00Z to 2025-01-01T00:00:10Z`, "--drop-doubtful"} {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Fatalf("%q is not in: %v", part, err)
		}
	}
	away.expect("############")
	notes, err := away.merge(older, MergeDropping)
	testkit.Must(t, err)
	if at := away.contents().Position; at.Sequence+1 != correction.at.Sequence || !strings.Contains(notes, "Dropped 10 s") {
		t.Errorf("the position is %+v, and the notes: %s", at, notes)
	}
	away.read(correction)
	away.expect("........??##")

	_, away, _, older, _ = missed(t)
	_, err = away.merge(older, MergeKeeping)
	testkit.Must(t, err)
	away.expect("############")
}

// Two replicas read a stream that discards messages and is made anew, lose their disks, and merge each other's backups
// of any age. Each then holds what the messages that it has heard of, by reading or by merging, give in their order.
func TestMergesEqualReadingInOrder(t *testing.T) {
	const size = 60
	seeds := uint64(25)
	merged := 0
	refused := 0
	if testing.Short() {
		seeds = 6
	}
	type knowing struct {
		*replica
		heard map[int]bool // by the index of the message
		next  int
		file  string // of a backup
	}
	for seed := range seeds {
		rng := rand.New(rand.NewPCG(seed, 16))
		s := newStream()
		kept := 0
		replicas := [2]knowing{}
		backups := []knowing{}
		for i := range replicas {
			replicas[i] = knowing{replica: newReplica(t, ""), heard: map[int]bool{}}
		}
		for step := range 60 {
			r := &replicas[rng.IntN(2)]
			from := rng.Int64N(size - 1)
			to := from + 1 + rng.Int64N(min(size-from, 30))
			switch kind := rng.IntN(40); {
			case kind < 2 && seed%2 == 1:
				level, _ := sm.DBm(-40 - float64(to))
				s.add(message{lines: wire.AppendLevel(nil, "a", "f", origin+from, 1+900*(to%2), wire.Level{Min: level})})
			case kind < 9:
				s.send("a", from, to-from, rng.IntN(2) == 0)
			case kind < 12:
				s.add(message{lines: wire.AppendBin(nil, "a", "f", sm.Bin{Start: origin + from/10*10, Length: 10, Count: 2, UAS: rng.Int64N(10), ES: sm.Counted(to%4 - 1)})})
			case kind < 17:
				s.retract(from, to)
			case kind < 25:
				r.next = max(r.next, kept)
				r.read(s.messages[r.next:]...)
				for ; r.next < len(s.messages); r.next++ {
					r.heard[r.next] = true
				}
			case kind < 28:
				kept += rng.IntN(len(s.messages) - kept + 1)
			case kind == 28:
				kept = len(s.messages)
				s.recreate()
			case kind == 29:
				*r = knowing{replica: newReplica(t, ""), heard: map[int]bool{}}
			case kind < 34:
				backups = append(backups, knowing{heard: maps.Clone(r.heard), file: r.backup()})
			case len(backups) > 0:
				other := backups[max(len(backups)-1-rng.IntN(3), 0)]
				if _, err := r.merge(other.file, MergeInto); err != nil && strings.Contains(err.Error(), "no telling") {
					refused++
					continue
				} else {
					testkit.Must(t, err)
					if len(other.heard) > 0 {
						merged++
					}
				}
				maps.Copy(r.heard, other.heard)
				inOrder, err := monitor.New(&r.cfg.Network, &store.Contents{})
				testkit.Must(t, err)
				for _, index := range slices.Sorted(maps.Keys(r.heard)) {
					apply(t, inOrder, s.messages[index])
				}
				if got, want := evidenceOf(r.contents()), evidenceOf(inOrder.Contents()); got != want {
					t.Fatalf("seed %d, step %d:\n got %s\nwant %s", seed, step, got, want)
				}
			}
		}
	}
	if merged < 5*refused {
		t.Errorf("%d merges were refused, and only %d made", refused, merged)
	}
}

func evidenceOf(contents *store.Contents) string {
	for _, series := range contents.Series {
		if len(series.State.Evidence.Observed)+len(series.Bins)+len(series.Levels) > 0 {
			return fmt.Sprint(series.State, series.Bins, series.Levels)
		}
	}
	return ""
}

func TestAnExclusionByLabelStaysWithItsShard(t *testing.T) {
	const link = "{id: %s, directions: [f], labels: {k: v}}"
	s := newStream()
	north := newReplica(t, fmt.Sprintf("links: ["+link+"]", "n"))
	south := newReplica(t, fmt.Sprintf("links: ["+link+"]", "s"))
	exclude := func(from, to int64) message {
		return s.record(record.Exclusion, fleet.Selector{Labels: map[string]string{"k": "v"}}, from, to)
	}
	north.read(s.send("n", 0, 1000, true), exclude(0, 100))
	south.read(s.send("s", 0, 1000, true), exclude(200, 210))
	twin := newReplica(t, "")
	twin.cfg.Network = south.cfg.Network
	twin.read(s.messages[2])
	twin.mustMerge(south.backup())

	south.mustMerge(north.backup())
	south.with(func(m *monitor.Monitor) {
		if !m.Status("n", origin).Retired {
			t.Error("a link that only the other shard configures has a live state")
		}
	})
	north.read(exclude(500, 600))
	south.configure(south.cfg.DataDir, fmt.Sprintf("links: ["+link+", "+link+", "+link+"]", "later", "n", "s"))
	south.read()
	south.mustMerge(north.backup())
	excluded := func(r *replica, ids ...string) (seconds []int64) {
		r.with(func(m *monitor.Monitor) {
			for _, id := range ids {
				seconds = append(seconds, m.Subject(id, origin+1000).Count(0, sm.Span{Start: origin, End: origin + 1000}).Excluded)
			}
		})
		return seconds
	}
	twin.cfg.Network = south.cfg.Network
	if got := fmt.Sprint(excluded(south, "n", "s", "later"), excluded(twin, "s", "later")); got != "[200 10 10] [10 10]" {
		t.Errorf("the excluded seconds are %s", got)
	}
}

func TestDocumentsAreMerged(t *testing.T) {
	paths := [2]string{}
	for i, documents := range []map[string][]byte{{"both": []byte("ours"), "a": {1}}, {"both": []byte("theirs"), "b": {}}} {
		paths[i] = filepath.Join(t.TempDir(), "db")
		testkit.Must(t, store.Write(paths[i], &store.Contents{Documents: documents}))
	}
	r := newReplica(t, "")
	r.mustMerge(paths[0])
	r.mustMerge(paths[1])
	if got := r.contents().Documents; string(got["both"]) != "ours" || len(got["a"]) != 1 || got["b"] == nil {
		t.Errorf("got %q", got)
	}
}

func TestVerifyRecomputesOutages(t *testing.T) {
	evidence := sm.Evidence{Observed: sm.Spans{{Start: 0, End: 300}}, SES: sm.Spans{{Start: 100, End: 200}}}
	path := filepath.Join(t.TempDir(), "db")
	testkit.Must(t, store.Write(path, &store.Contents{
		Series:  []*store.Series{{Link: "a", Direction: "f", State: sm.Direction{Evidence: evidence, Outages: sm.Spans{{Start: 100, End: 199}}}}},
		Records: map[string][]byte{"r": []byte("{}")},
	}))
	if _, err := VerifyFile(path); err == nil || !strings.Contains(err.Error(), "a f: the stored outages") || !strings.Contains(err.Error(), "the record r") {
		t.Errorf("got %v", err)
	}
}
