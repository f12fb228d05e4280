package faults

import (
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/record"
	"availmon/internal/wire"
)

const natsUsers = "users: [{user: radio, password: " + secret + "}, {user: other, password: other-" + secret + "}, {user: noc, password: noc-" + secret + ", role: events}]"

func TestEmbeddedServerChecksLogins(t *testing.T) {
	slow(t)
	c := newCertificate(t)
	s := startSite(t, fmt.Sprintf("log: {level: debug}\nnats: {listen: \"$NATS\", %s, server_tls: {cert_file: %q, key_file: %q}}", natsUsers, c.cert, c.key))
	for _, login := range []nats.Option{
		nats.Name("none"), nats.UserInfo("radio", ""), nats.UserInfo("radio", "not-"+secret), nats.UserInfo("radio", "other-"+secret),
		nats.UserInfo("nobody", ""), nats.UserInfo("", secret), nats.Token(secret),
	} {
		if _, err := nats.Connect(s.nats, nats.Secure(c.tls), nats.Timeout(time.Minute), login); !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("a wrong login gives %v", err)
		}
	}
	f := newFeed(t, s.nats, nats.Secure(c.tls), nats.UserInfo("radio", secret))
	f.under(func() {
		s.kill()
		s.command("report").ok(t)
		s.start()
	})
	s.awaitFigures(f)
	if !f.js.Conn().TLSRequired() {
		t.Error("the server does not require TLS")
	}
	noSecret(t, s.log())
}

func TestEquipmentCanOnlyPublishIndications(t *testing.T) {
	slow(t)
	for name, login := range map[string]nats.Option{"with a login": nats.UserInfo("radio", secret), "by the opt-out": nats.Name("anonymous")} {
		t.Run(name, func(t *testing.T) {
			s := startSite(t, `nats: {listen: "$NATS", allow_unauthenticated: true, `+natsUsers+"}")
			f := newFeed(t, s.nats, nats.UserInfo("other", "other-"+secret))
			f.send(20)
			noc := connect(t, s.nats, nats.UserInfo("noc", "noc-"+secret)).Conn()
			events := subscribe(t, noc, "availmon.events.>")
			othersInbox := subscribe(t, f.js.Conn(), "_INBOX.other")

			conn := connect(t, s.nats, login).Conn()
			var overheard []*nats.Subscription
			for _, subject := range []string{">", "availmon.ses.>", "availmon.ops.>", "availmon.events.>", "$JS.>", "_INBOX.*.*"} {
				overheard = append(overheard, subscribe(t, conn, subject))
			}
			stored := tryOtherSubjects(t, conn, f) + tryHeaders(t, conn)
			testkit.Must(t, noc.Publish("availmon.ses.test", []byte("a reader may not publish")))
			testkit.Must(t, noc.Flush())

			// Then honest traffic: a record, an outage with its events, and indications.
			s.record("exclude", "--link=a", "--link=b", "--link=c", "--from", f.instant(10), "--to", f.instant(50), "--reason=honest")
			f.excluded = [][2]int64{{10, 50}}
			publishRuns(t, f.js, wire.Run{Link: "hop", Direction: "forward", Start: time.Now().Unix() - 20, Seconds: 20, SES: true})
			f.send(20)
			s.awaitFigures(f)
			if h, want := s.health(), uint64(f.count()+2+stored); h.Position != want {
				t.Errorf("the stream has %d messages, want %d", h.Position, want)
			}
			if event, err := events.NextMsg(time.Minute); err != nil || contains(string(event.Data), `"hop"`) != nil {
				t.Errorf("the first event is not the daemon's: %+v (%v)", event, err)
			}
			testkit.Must(t, errors.Join(conn.Flush(), f.js.Conn().Flush()))
			for _, subscription := range append(overheard, othersInbox) {
				if message, err := subscription.NextMsg(0); err == nil {
					t.Errorf("%s got %s: %.100s", subscription.Subject, message.Subject, message.Data)
				}
			}

			// The stream is whole if it alone gives the figures again.
			s.stop()
			testkit.Must(t, os.Remove(s.store()))
			s.start()
			s.awaitFigures(f)
		})
	}
}

func TestDocumentedAccountsFenceInEquipment(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startWithAccounts(t, binary, documentedAccounts(t))
		s := startSite(t, server.external("user: availmon", "password: own-"+secret))
		f := newFeed(t, server.url, nats.UserInfo("radio", secret))
		f.send(20)
		tryOtherSubjects(t, f.js.Conn(), f)
		f.send(20)
		s.awaitFigures(f)
		testkit.Must(t, s.answers("/api/v1/records", 200, `"records":[]`))
		stream := theStream(t, connect(t, server.url, nats.UserInfo("availmon", "own-"+secret)))
		if state := stream.CachedInfo().State; state.Msgs != state.LastSeq || state.NumSubjects != 1 {
			t.Errorf("the stream is %+v", state)
		}
	})
}

func subscribe(t *testing.T, conn *nats.Conn, subject string) *nats.Subscription {
	t.Helper()
	subscription, err := conn.SubscribeSync(subject)
	testkit.Must(t, err)
	testkit.Eventually(t, conn.Flush)
	return subscription
}

// harmless is an indication that changes no figure of the feed's links.
var harmless = wire.Run{Link: "own", Direction: "forward", Start: 1_700_000_000, Seconds: 1}.AppendLine(nil)

// tryOtherSubjects names each forbidden subject as a message's subject, as its reply subject
// and as its trace header. It returns how many indications it got into the stream meanwhile.
func tryOtherSubjects(t *testing.T, conn *nats.Conn, f *feed) (stored int) {
	forged := record.Record{ID: "forged", Kind: record.Exclusion, Who: "radio", At: time.Now(), Spec: exclusion.Spec{From: f.instant(0), To: f.instant(700), Reason: "forged"}}
	forged.Links = f.links
	for _, subject := range []string{
		"availmon.ops.all.record", "availmon.ops.all.import", "availmon.events.forged", "_INBOX.other",
		"$JS.API.STREAM.PURGE.AVAILMON", "$JS.API.STREAM.DELETE.AVAILMON", "$JS.API.STREAM.MSG.DELETE.AVAILMON", "$JS.API.STREAM.UPDATE.AVAILMON",
		"$JS.API.STREAM.MSG.GET.AVAILMON", "$JS.API.STREAM.INFO.AVAILMON", "$JS.API.CONSUMER.CREATE.AVAILMON", "$JS.API.DIRECT.GET.AVAILMON",
	} {
		for _, body := range [][]byte{nil, []byte(`{"seq":1}`), forged.Encode()} {
			testkit.Must(t, conn.PublishRequest(subject, "_INBOX.own.reply", body))
		}
		testkit.Must(t, conn.PublishRequest("availmon.ses.test", subject, harmless))
		testkit.Must(t, conn.PublishMsg(&nats.Msg{Subject: "availmon.ses.test", Data: harmless, Header: nats.Header{"Nats-Trace-Dest": {subject}}}))
		if !strings.HasPrefix(subject, "$JS.") { // with such a reply subject the server drops the message
			stored++
		}
	}
	testkit.Must(t, conn.Flush())
	return stored
}

// tryHeaders asks for what JetStream can do to a stream on a header's word.
func tryHeaders(t *testing.T, conn *nats.Conn) (stored int) {
	for _, header := range []nats.Header{
		{"Nats-Rollup": {"all"}}, {"Nats-Rollup": {"sub"}}, {"Nats-TTL": {"1s"}},
		{"Nats-Schedule": {"@at 2020-01-01T00:00:00Z"}, "Nats-Schedule-Target": {"availmon.ops.all.record"}},
		{"Nats-Subject": {"availmon.ops.all.record"}},
	} {
		inbox := subscribe(t, conn, "_INBOX."+rand.Text())
		testkit.Must(t, conn.PublishMsg(&nats.Msg{Subject: "availmon.ses.test", Reply: inbox.Subject, Data: harmless, Header: header}))
		reply, err := inbox.NextMsg(time.Minute)
		testkit.Must(t, err)
		if contains(string(reply.Data), `"error"`) != nil {
			stored++
			if header.Get("Nats-Subject") == "" {
				t.Errorf("the stream took %v: %s", header, reply.Data)
			}
		}
	}
	return stored
}
