package faults

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/dev/reference"
	"availmon/internal/dev/testkit"
	"availmon/internal/output/api"
	"availmon/internal/wire"
)

// mixedSeconds is the length of the time that the mixed test fills.
const mixedSeconds = 1200

// mixed is a daemon to which anything may happen, and what it should know.
type mixed struct {
	*site
	js      jetstream.JetStream
	rng     *rand.Rand
	yaml    string
	origin  int64
	known   reference.Fleet
	backups []string
}

func TestWhateverHappensTheFiguresAreTheReferences(t *testing.T) {
	slow(t)
	// Memory holds the time from three hours before midnight, and sums for the days before midnight.
	yesterday := (time.Now().Unix()/day - 1) * day
	for seed, middle := range []int64{yesterday - 200*day, yesterday + day - 3*3600, yesterday} {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			server := startServer(t, installedNATS, "")
			m := &mixed{js: connect(t, server.url), rng: rand.New(rand.NewPCG(uint64(seed), 15)), origin: middle - mixedSeconds/2, known: reference.Fleet{}}
			m.yaml = server.external() + "links: [{id: a, ses_share: SHARE}, {id: b}]\npaths: [{id: p, route: {series: [a, b]}}]\n"
			m.site = startSite(t, strings.Replace(m.yaml, "SHARE", "0.3", 1))
			for _, id := range []string{"a", "b"} {
				for range reference.Directions {
					m.known[id] = append(m.known[id], slices.Repeat([]byte{reference.Unknown}, mixedSeconds))
				}
			}
			events := []func(){m.publish, m.publish, m.publish, m.importFile, m.retract, m.reload, m.crash, m.backUp, m.restore, m.merge}
			for range 3 {
				for _, i := range m.rng.Perm(len(events)) {
					events[i]()
					m.await(m.agrees)
				}
			}
			m.command("verify").ok(t)
		})
	}
}

// evidence returns some rough seconds of one direction, and takes them as known.
func (m *mixed) evidence() (runs []wire.Run) {
	id := []string{"a", "b"}[m.rng.IntN(2)]
	direction := m.rng.IntN(2)
	from := m.rng.IntN(mixedSeconds - 1)
	more := reference.Rough(m.rng, 1+m.rng.IntN(mixedSeconds-from))
	known := m.known[id][direction][from:]
	more.Runs(1+m.rng.IntN(30), func(start, length int, ses bool) {
		runs = append(runs, wire.Run{Link: id, Direction: reference.Directions[direction], Start: m.origin + int64(from+start), Seconds: int64(length), SES: ses})
	})
	for i, second := range more {
		if second == reference.SES || known[i] == reference.Unknown {
			known[i] = second
		}
	}
	m.rng.Shuffle(len(runs), func(i, j int) { runs[i], runs[j] = runs[j], runs[i] })
	return runs
}

func (m *mixed) publish() { publishRuns(m.t, m.js, slices.Concat(m.evidence(), m.evidence())...) }

func (m *mixed) importFile() {
	rows := "time,link,direction,ses,seconds\n"
	for _, run := range slices.Concat(m.evidence(), m.evidence()) {
		rows += fmt.Sprintf("%d,%s,%s,%t,%d\n", run.Start, run.Link, run.Direction, run.SES, run.Seconds)
	}
	m.command("import", write(m.t, filepath.Join(m.dir, "rows.csv"), rows)).ok(m.t)
}

func (m *mixed) instant(offset int) string { return calendar.FormatInstant(m.origin + int64(offset)) }

func (m *mixed) retract() {
	id := []string{"a", "b"}[m.rng.IntN(2)]
	from := m.rng.IntN(mixedSeconds - 1)
	to := from + 1 + m.rng.IntN(mixedSeconds-from)
	m.command("retract", "--link", id, "--from", m.instant(from), "--to", m.instant(to), "--reason=wrong", "--who=test").ok(m.t)
	for _, seconds := range m.known[id] {
		copy(seconds[from:to], slices.Repeat([]byte{reference.Unknown}, to-from))
	}
}

func (m *mixed) reload() {
	reloads := strings.Count(m.log(), "reloaded the config")
	m.configure(strings.Replace(m.yaml, "SHARE", fmt.Sprint("0.", 1+m.rng.IntN(9)), 1))
	m.signal(syscall.SIGHUP)
	m.await(func() error {
		if strings.Count(m.log(), "reloaded the config") == reloads {
			return errors.New("the config is not reloaded")
		}
		return nil
	})
}

func (m *mixed) crash() {
	m.publish()
	m.kill()
	m.publish()
	m.start()
}

func (m *mixed) backUp() {
	path := filepath.Join(m.dir, fmt.Sprint(len(m.backups), ".db"))
	m.command("backup", path).ok(m.t)
	m.backups = append(m.backups, path)
}

func (m *mixed) fromBackup(flag string, loseStore bool) {
	if len(m.backups) == 0 {
		m.backUp()
	}
	m.stop()
	if loseStore {
		testkit.Must(m.t, os.RemoveAll(m.data))
	}
	m.command("restore", flag, m.backups[m.rng.IntN(len(m.backups))]).ok(m.t)
	m.start()
}

func (m *mixed) restore() { m.fromBackup("--replace", m.rng.IntN(2) == 0) }
func (m *mixed) merge()   { m.fromBackup("--merge", false) }

// agrees holds the report, the metrics and the status against the reference.
func (m *mixed) agrees() error {
	m.known["p"] = nil
	for d := range reference.Directions {
		m.known["p"] = append(m.known["p"], reference.Combine(false, m.known["a"][d], m.known["b"][d]))
	}
	report := &model.Report{}
	if err := m.getJSON("/api/v1/report?from="+m.instant(0)+"&to="+m.instant(mixedSeconds), report); err != nil {
		return err
	}
	if err := m.known.Compare(report, m.origin); err != nil {
		return fmt.Errorf("%.600s", err.Error())
	}
	var status api.Status
	testkit.Must(m.t, json.Unmarshal([]byte(m.command("status", "--format=json").ok(m.t)), &status))
	if len(status.Links) != len(m.known) {
		return fmt.Errorf("the status has %d links", len(status.Links))
	}
	var samples []string
	for _, link := range status.Links {
		for i, name := range append(slices.Clone(reference.Directions), wire.Bidirectional) {
			directions := m.known[link.ID]
			if i < 2 {
				directions = directions[i : i+1]
			}
			want := reference.Scope(directions, 0, mixedSeconds)
			labels := fmt.Sprintf(`{link=%q,direction=%q,window="current"}`, link.ID, name)
			samples = append(samples, fmt.Sprintf("availmon_unavailable_seconds%s %d\n", labels, want.Unavailable), fmt.Sprintf("availmon_outages%s %d\n", labels, want.Outages))
			if got := link.Scopes[i]; got.Unavailable != want.Unavailable || got.OI != want.Outages {
				return fmt.Errorf("the status of %s %s is %+v, want %d s in %d outages", link.ID, name, got, want.Unavailable, want.Outages)
			}
		}
	}
	return m.answers("/metrics", 200, samples...)
}
