package faults

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/config"
	"availmon/internal/dev/testkit"
)

func TestExistingStreamKeepsItsSettings(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		f := newFeed(t, server.url)
		want := makeStream(t, f.js, jetstream.StreamConfig{
			Description: "ours", MaxAge: 400 * 24 * time.Hour, MaxMsgs: 1e6, MaxMsgSize: 100_000, Discard: jetstream.DiscardNew, AllowDirect: true, DenyDelete: true,
			ConsumerLimits: jetstream.StreamConsumerLimits{InactiveThreshold: limitIfKnown(f.js, 10*time.Second)},
		}).CachedInfo().Config
		unchanged := func() {
			t.Helper()
			if got := theStream(t, f.js).CachedInfo().Config; !reflect.DeepEqual(got, want) {
				t.Fatalf("the stream's settings are\n%+v, want\n%+v", got, want)
			}
		}
		f.send(20)
		s := startSite(t, server.external("max_age: 1h", "max_bytes: 1MB"))
		s.awaitFigures(f)
		unchanged()
		testkit.Must(t, contains(s.log(), "keeps its own settings"))

		// Records travel through the stream, so the first one adds their subject, and nothing else.
		s.command(f.excludeArgs()...).ok(t)
		f.excluded = [][2]int64{{10, 200}}
		want.Subjects = append(want.Subjects, "availmon.ops.all.>")
		s.awaitFigures(f)
		unchanged()
	})
}

// limitIfKnown returns zero for a 2.9 server, which has no limits on consumers.
func limitIfKnown(js jetstream.JetStream, limit time.Duration) time.Duration {
	if js.Conn().ConnectedServerVersion()[:4] == "2.9." {
		return 0
	}
	return limit
}

func TestDoubtfulStreamIsNamed(t *testing.T) {
	slow(t)
	server := startServer(t, currentNATS, "")
	_, err := connect(t, server.url).CreateStream(t.Context(), jetstream.StreamConfig{
		Name: config.DefaultStream, Subjects: []string{"availmon.ses.north.>"}, Retention: jetstream.InterestPolicy, Storage: jetstream.MemoryStorage,
		NoAck: true, MaxMsgsPerSubject: 1, SubjectTransform: &jetstream.SubjectTransformConfig{Source: "availmon.ses.north.>", Destination: "north.>"},
	})
	testkit.Must(t, err)
	s := startSite(t, server.external())
	testkit.Must(t, contains(s.log(), "does not take all of availmon.ses.>", "retention is not limits", "kept in memory",
		"no_ack", "messages of each subject", "under other subjects"))
}

// excludeArgs make a record that excludes the seconds from 10 to 200.
func (f *feed) excludeArgs() []string {
	return []string{"exclude", "--link=a", "--link=b", "--link=c", "--from", f.instant(10), "--to", f.instant(200), "--reason=work"}
}

func TestFullStreamThatDiscardsNewMessages(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		f := newFeed(t, server.url)
		settings := makeStream(t, f.js, jetstream.StreamConfig{Discard: jetstream.DiscardNew}).CachedInfo().Config
		s := startSite(t, server.external())
		s.awaitLog("it discards new messages")
		for _, limits := range [][2]int64{{10, -1}, {-1, 100_000}} {
			settings.MaxMsgs, settings.MaxBytes = limits[0], limits[1]
			_, err := f.js.UpdateStream(t.Context(), settings)
			testkit.Must(t, err)
			s.awaitReady()
			testkit.Eventually(t, func() error { return contains(fmt.Sprint(f.try(t.Context())), "maximum") })
			s.awaitUnready("is full and discards new messages")
			s.awaitFigures(f)
			s.command(f.excludeArgs()...).refused(t, "nothing was recorded", "is full")
		}
		s.checkLosses(0, 0)
	})
}

func TestWorkQueueAndSealedStream(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		f := newFeed(t, server.url)
		makeStream(t, f.js, jetstream.StreamConfig{Retention: jetstream.WorkQueuePolicy})
		s := newSite(t, server.external())
		s.launch()
		s.awaitUnready("is a work queue", "retention limits")

		testkit.Must(t, f.js.DeleteStream(t.Context(), config.DefaultStream)) // and the daemon makes its own
		f.send(10)
		s.awaitReady()
		settings := theStream(t, f.js).CachedInfo().Config
		settings.Sealed = true
		_, err := f.js.UpdateStream(t.Context(), settings)
		testkit.Must(t, err)
		s.awaitUnready("is sealed")
		s.awaitFigures(f)
	})
}

func TestMirror(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startServer(t, binary, "")
		origin := startSite(t, server.external())
		f := newFeed(t, server.url)
		for name, of := range map[string]string{"COPY": config.DefaultStream, "ORPHAN": "GONE"} {
			_, err := f.js.CreateStream(t.Context(), jetstream.StreamConfig{Name: name, Mirror: &jetstream.StreamSource{Name: of}})
			testkit.Must(t, err)
		}
		s := startSite(t, server.external("stream: COPY"))
		s.awaitLog("records and imports will be refused")
		f.send(20)
		s.awaitFigures(f)
		s.command(f.excludeArgs()...).refused(t, "nothing was recorded", "COPY is a mirror", "its origin, AVAILMON")
		origin.awaitFigures(f)
		origin.command(f.excludeArgs()...).ok(t)
		f.excluded = [][2]int64{{10, 200}}
		sameReports(t, f, origin, s, "work")

		orphan := newSite(t, server.external("stream: ORPHAN"))
		orphan.launch()
		orphan.awaitUnready("does not hear from its origin, GONE")
	})
}
