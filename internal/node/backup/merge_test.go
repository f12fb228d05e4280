package backup

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/dev/testkit"
	"availmon/internal/terms/exclusion"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/record"
	sm "availmon/statemachine"
	"availmon/store"
)

func contents(direction string, observed, ses sm.Span) *store.Contents {
	series := &store.Series{Link: "a", Direction: direction}
	series.State.Add(sm.Evidence{Observed: sm.Spans{observed}, SES: sm.Normalize([]sm.Span{ses})})
	return &store.Contents{Series: []*store.Series{series}, Records: map[string][]byte{}}
}

func TestMergeNeverBringsRetractedEvidenceBack(t *testing.T) {
	sides := func() (away, current *store.Contents) {
		away = contents("F", sm.Span{Start: 0, End: 300}, sm.Span{Start: 100, End: 200})
		current = contents("f", sm.Span{Start: 50, End: 900}, sm.Span{Start: 100, End: 200})
		r := &record.Record{ID: "r", Kind: record.Retraction, Who: "w", At: time.Unix(1e9, 0), Spec: exclusion.Spec{
			Selector: fleet.Selector{Links: []string{"a"}}, From: calendar.FormatInstant(100), To: calendar.FormatInstant(200), Reason: "wrong"}}
		r.Retract("f", &current.Series[0].State)
		current.Records["r"] = r.Encode()
		current.Series[0].State.Add(sm.Evidence{Observed: sm.Spans{{Start: 100, End: 150}}, SES: sm.Spans{{Start: 110, End: 120}}}) // the right data, in part
		return away, current
	}
	for _, intoAway := range []bool{true, false} {
		ours, theirs := sides()
		if !intoAway {
			ours, theirs = theirs, ours
		}
		for range 2 { // merging again changes nothing
			testkit.Must(t, Merge(ours, theirs))
			_, err := Verify(ours)
			testkit.Must(t, err)
			if got := fmt.Sprint(len(ours.Series), len(ours.Records), ours.Series[0].State); got != "1 1 {{[{0 150} {200 900}] [{110 120}]} [{110 120}]}" {
				t.Errorf("into the one that was away %t: %s", intoAway, got)
			}
		}
	}
}

func TestVerifyRecomputesOutages(t *testing.T) {
	c := contents("f", sm.Span{Start: 0, End: 300}, sm.Span{Start: 100, End: 200})
	c.Series[0].State.Outages[0].End--
	c.Records["r"] = []byte("{}")
	if _, err := Verify(c); err == nil || !strings.Contains(err.Error(), "a f: the stored outages") || !strings.Contains(err.Error(), "the record r") {
		t.Errorf("got %v", err)
	}
}
