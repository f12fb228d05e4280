package snmp

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/sourcetest"
	"availmon/internal/dev/testkit"
	"availmon/statemachine"
)

func TestBuiltInProfilesAreSoundAsUsersFiles(t *testing.T) {
	docs := string(must(os.ReadFile("../../../docs/snmp.md")))
	for name, want := range builtIn() {
		got, err := loadProfile(filepath.Join("profiles", name+".yaml"))
		if err != nil || !reflect.DeepEqual(got, want) || want.Description == "" || want.Tried == "" {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
		if !strings.Contains(docs, "`"+strings.TrimSuffix(name, "-far-end")+"`") {
			t.Errorf("docs/snmp.md lacks %s", name)
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// The outage lies across a midnight, where quarter-hours and days start again.
func TestEveryProfileGivesAKnownOutageThroughTheDaemon(t *testing.T) {
	seconds := scenario(85, 40, 75)
	all := sourcetest.NewSink()
	for name := range builtIn() {
		l := newLedger(t, models[name], retroactive, 100, seconds)
		sink := sourcetest.NewSink()
		l.poll(t, sink, seconds, nil, v2cLogin, "profile: "+name)
		if sink.Logged() != "" {
			t.Errorf("%s: %s", name, sink.Logged())
		}
		for _, record := range sink.Queue.Waiting() {
			record.Link = name
			all.Queue.Add(record)
		}
	}
	daemon := all.Deliver(t)
	for name := range builtIn() {
		got := daemon.Scope(name, "forward", statemachine.Span{Start: midnight - 90, End: midnight + 90})
		if got.Unavailable != 40 || got.Outages != 1 || got.Unknown != 0 || got.Bounds != nil || got.Periods[0].Start.Unix() != midnight-15 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAUsersOwnProfile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "mine.yaml")
	testkit.Must(t, os.WriteFile(path, must(ProfileText("DS1")), 0o600))
	seconds := scenario(85, 40, 75)
	l := newLedger(t, models["ds1"], retroactive, 100, seconds)
	if got, log := l.collect(t, seconds, nil, v2cLogin, "profile: "+path); !slices.Equal(got.Outages(), l.outages) {
		t.Errorf("got %v\n%s", got, log)
	}

	testkit.Must(t, os.WriteFile(path, []byte("names: [ifName]\noids:\n  sess: 1.3.*\n"), 0o600))
	_, err := loadText(t, "community: sesame\nagents: [{address: radio, profile: "+path+", directions: [{link: a, direction: b}]}]")
	for _, want := range []string{`mine.yaml:1: names: "ifName" is not a numeric OID`, `mine.yaml:3: oids.sess: unknown key; did you mean "ses"?`} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOtherCountersDoNotGetAProfilesClosedPeriods(t *testing.T) {
	config := newRadio(t, retroactive).config(t, v2cLogin, "profile: siae-pmg828", plainOIDs)
	if oids := config.Agents[0].Directions[0].OIDs; oids.History != nil || oids.Previous.UAS != "" || len(oids.Require) != 3 {
		t.Errorf("got %+v", oids)
	}
}
