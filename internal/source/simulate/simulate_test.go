package simulate

import (
	"bytes"
	"context"
	"encoding/json"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	"availmon/statemachine"
)

var someday = time.Date(2025, 6, 17, 14, 3, 9, 0, time.UTC)

// gather turns runs back into evidence, and fails on any second that is reported twice.
func gather(t *testing.T, link *Link, runs []wire.Run) []statemachine.Evidence {
	t.Helper()
	evidence := make([]statemachine.Evidence, len(link.Directions))
	for _, run := range runs {
		if run.Link != link.ID {
			continue
		}
		e := &evidence[slices.Index(link.Directions, run.Direction)]
		seconds := statemachine.Spans{{Start: run.Start, End: run.Start + run.Seconds}}
		if run.Seconds < 1 || run.Seconds > wire.MaxSeconds || e.Observed.Intersect(seconds) != nil {
			t.Fatalf("%+v is empty, too long or a repeat", run)
		}
		e.Observed = e.Observed.Union(seconds)
		if run.SES {
			e.SES = e.SES.Union(seconds)
		}
	}
	return evidence
}

func TestRunsAreTheSameHoweverTimeIsCut(t *testing.T) {
	now := someday.Unix()
	whole := span{Start: now - 400*day, End: now + hour}
	for _, link := range append(New(7, 10, 0, someday).Links, Demo(someday).Links...) {
		var runs []wire.Run
		bins := make([]statemachine.Bins, len(link.Directions))
		for at := whole.Start; at < whole.End; {
			step := int64(9*day + 1234)
			if at >= now-step {
				step = max(now-at, 47)
			}
			runs = slices.AppendSeq(runs, link.Runs(span{Start: at, End: at + step}.Clip(whole)))
			for i, closed := range link.Bins(span{Start: at, End: at + step}.Clip(whole)) {
				bins[i] = bins[i].Union(closed)
			}
			at += step
		}
		if link.binSeconds != 0 {
			if len(runs) > 0 || !reflect.DeepEqual(bins, link.Bins(whole)) {
				t.Errorf("%s: it has %d runs, or the bins of the pieces differ from those of the whole", link.ID, len(runs))
			}
		} else if !reflect.DeepEqual(gather(t, link, runs), link.Evidence(whole)) {
			t.Errorf("%s: the pieces differ from the whole", link.ID)
		}
	}
}

func TestBinsCountTheSecondsBehindThem(t *testing.T) {
	bounds := span{Start: daysAgo(someday.Unix(), 365), End: daysAgo(someday.Unix(), 0)}
	for _, link := range Demo(someday).Links {
		for i, bins := range link.Bins(bounds) {
			var uas int64
			for _, bin := range bins {
				uas += bin.UAS * bin.Count
			}
			e := link.Evidence(bounds)[i]
			if want := e.Outages().Intersect(e.Observed).Seconds(); uas != want || uas == 0 || bins.Hull() != bounds {
				t.Errorf("%s: bins over %v have %d UAS, want %d", link.ID, bins.Hull(), uas, want)
			}
		}
	}
}

func TestEvidenceDependsOnTheSeedAndNotOnTheRun(t *testing.T) {
	bounds := span{Start: someday.Unix() - year, End: someday.Unix()}
	first := New(1, 5, time.Hour, someday).Links[4].Evidence(bounds)
	if !reflect.DeepEqual(first, New(1, 50, 0, someday.AddDate(0, 3, 0)).Links[4].Evidence(bounds)) {
		t.Error("a later, larger fleet tells another story")
	}
	if reflect.DeepEqual(first, New(2, 5, time.Hour, someday).Links[4].Evidence(bounds)) {
		t.Error("another seed tells the same story")
	}
}

func TestKindsUseTheirShareOfTheObjective(t *testing.T) {
	bounds := span{Start: someday.Unix() - year, End: someday.Unix()}
	used := map[Kind][]float64{}
	for _, link := range New(3, 500, 0, someday).Links {
		outages := link.Evidence(bounds)[0].Outages().Clip(bounds)
		used[link.Kind] = append(used[link.Kind],
			max(float64(outages.Seconds())/link.design.seconds, float64(len(outages))/link.design.outages))
	}
	for kind, want := range map[Kind][2]float64{Healthy: {0.05, 0.3}, Stormy: {0.35, 0.8}, Marginal: {0.6, 1.2}} {
		slices.Sort(used[kind])
		if median := used[kind][len(used[kind])/2]; median < want[0] || median > want[1] {
			t.Errorf("the median %s link uses %.2f of its objective, want %v", kind, median, want)
		}
	}
}

func TestDemoHasAnOutageEachMinute(t *testing.T) {
	bounds := span{Start: someday.Unix(), End: someday.Unix() + 30*minute}
	minutes := map[int64]bool{}
	for _, link := range Demo(someday).Links {
		for _, evidence := range link.Evidence(bounds) {
			for _, outage := range evidence.Outages() {
				if outage.Seconds() < minute {
					minutes[(outage.Start-bounds.Start)/minute] = true
				}
			}
		}
	}
	if len(minutes) != 30 {
		t.Errorf("%d of 30 minutes have a short outage", len(minutes))
	}
}

func TestPublishContinuesHistoryWithLiveSeconds(t *testing.T) {
	broker, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true, MaxPayload: 8 << 10,
	})
	testkit.Must(t, err)
	broker.Start()
	defer broker.WaitForShutdown()
	defer broker.Shutdown()
	if !broker.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	nc, err := nats.Connect(broker.ClientURL())
	testkit.Must(t, err)
	defer nc.Close()
	js, err := nc.JetStream()
	testkit.Must(t, err)
	_, err = js.AddStream(&nats.StreamConfig{Name: "AVAILMON", Subjects: []string{wire.SubjectPrefix + ">"}})
	testkit.Must(t, err)
	stored, err := js.SubscribeSync(wire.SubjectPrefix+">", nats.OrderedConsumer())
	testkit.Must(t, err)

	fleet := New(1, 4, 90*24*time.Hour, time.Now())
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	historyDone := make(chan struct{})
	ended := make(chan error, 1)
	go func() { ended <- fleet.Publish(ctx, nc, func() { close(historyDone) }) }()

	var runs []wire.Run
	bounds := fleet.history
	for bounds.End == fleet.history.End {
		message, err := stored.NextMsg(time.Minute)
		testkit.Must(t, err)
		for line := range bytes.Lines(message.Data) {
			record := struct {
				wire.Run
				Time int64
			}{Run: wire.Run{Seconds: 1}}
			testkit.Must(t, json.Unmarshal(line, &record))
			record.Start = record.Time
			runs = append(runs, record.Run)
			bounds.End = max(bounds.End, record.Start+record.Seconds)
		}
	}
	<-historyDone
	stop()
	testkit.Must(t, <-ended)
	for _, link := range fleet.Links {
		if !reflect.DeepEqual(gather(t, link, runs), link.Evidence(bounds)) {
			t.Errorf("%s: the stream does not hold its evidence", link.ID)
		}
	}
}
