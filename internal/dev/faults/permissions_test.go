package faults

import (
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
)

// documentedAccounts returns the lines of nats-server.conf that the docs give.
func documentedAccounts(t *testing.T) string {
	page, err := os.ReadFile("../../../docs/access.md")
	testkit.Must(t, err)
	return regexp.MustCompile("(?s)```conf\n(.*?)```").FindStringSubmatch(string(page))[1]
}

func startWithAccounts(t *testing.T, binary program, accounts string) *server {
	server := newServer(t, binary, t.TempDir(), accounts)
	server.env = []string{"AVAILMON_NATS_PASSWORD=own-" + secret, "RADIO_NATS_PASSWORD=" + secret}
	server.start()
	return server
}

func TestDocumentedPermissionsAreEnough(t *testing.T) {
	onEachVersion(t, func(t *testing.T, binary program) {
		server := startWithAccounts(t, binary, documentedAccounts(t))
		js := connect(t, server.url, nats.UserInfo("availmon", "own-"+secret))
		f := newFeed(t, server.url, nats.UserInfo("radio", secret))
		// The first record must add its subject. Direct gets would take another permission, and a second consumer is refused.
		makeStream(t, js, jetstream.StreamConfig{AllowDirect: true, MaxConsumers: 1})
		s := startSite(t, server.external("user: availmon", "password: own-"+secret))
		f.send(20)
		s.awaitFigures(f)
		s.command(f.excludeArgs()...).ok(t)
		f.excluded = [][2]int64{{10, 200}}
		s.stop()
		f.send(20)
		s.start()
		s.awaitFigures(f)
		publishRuns(t, f.js, wire.Run{Link: "hop", Direction: "forward", Start: time.Now().Unix() - 20, Seconds: 20, SES: true})
		s.await(func() error { return s.answers("/api/v1/alerts", 200, "LinkUnavailable") }) // which is an event too
		s.stop()
		if log := server.log() + s.log(); strings.Contains(log, "Violation") {
			t.Errorf("something was denied:\n%s", log)
		}
	})
}

func TestMissingPermissionIsNamedAtTheFirstStart(t *testing.T) {
	slow(t)
	for _, subject := range []string{"STREAM.INFO", "STREAM.CREATE", "STREAM.MSG.GET", "CONSUMER.CREATE", "CONSUMER.MSG.NEXT"} {
		t.Run(subject, func(t *testing.T) {
			t.Parallel()
			server := startWithAccounts(t, installedNATS, strings.Replace(documentedAccounts(t), "$JS.API."+subject, "other", 1))
			s := newSite(t, server.external("user: availmon", "password: own-"+secret))
			s.launch()
			s.awaitUnready("lacks a permission", "$JS.API."+subject+".AVAILMON")
			if strings.Contains(s.log(), `msg="reading the stream"`) {
				t.Error("it was ready for a time")
			}
		})
	}
}
