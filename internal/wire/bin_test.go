package wire

import (
	"slices"
	"testing"

	"availmon/statemachine"
)

func TestBinsSurviveTheWire(t *testing.T) {
	want := statemachine.Bins{
		{Start: 1740823200, Length: 60, Count: 1, UAS: 12, SES: -1, ES: statemachine.Counted(0), BBE: statemachine.Counted(MaxBBE)},
		{Start: 1740823200, Length: 900, Count: 1, UAS: 120, SES: 3, Suspect: true},
		{Start: 1740824100, Length: 900, Count: 80_000}, // over two years
	}
	var message []byte
	for _, bin := range want {
		message = AppendBin(message, "a", "forward", bin)
	}
	var batch Batch
	batch.Decode(message)
	var got statemachine.Bins
	for _, in := range batch.Indications {
		if bin, ok := in.Bin(); ok && bin.Span().Seconds() == in.Seconds {
			got = got.Union([]statemachine.Bin{bin})
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v; rejects: %v", got, want, batch.Rejects)
	}
}

func TestWhatIsABin(t *testing.T) {
	for rest, want := range map[string]string{
		`"uas":0`:                       "bin",
		`"uas":900,"ses_count":-1`:      "bin",
		`"uas":"junk","ses":true`:       "seconds", // another verdict speaks, as it always did
		`"uas":5,"defect":false`:        "seconds",
		`"uas":-1`:                      string(NoVerdict),
		`"uas":-2`:                      string(BadValue),
		`"uas":901`:                     string(BadValue),
		`"uas":1,"ses_count":901`:       string(BadValue),
		`"uas":1,"suspect":1`:           string(BadValue),
		`"uas":1,"repeat":0`:            string(BadValue),
		`"uas":1,"repeat":1000000`:      string(BadValue),
		`"uas":1,"ses":3`:               string(BadValue),
		`"ses_count":3,"suspect":false`: string(NoVerdict),
	} {
		var batch Batch
		batch.Decode([]byte(`{"link":"a","direction":"f","time":1740823200,"seconds":900,` + rest + "}"))
		got := "seconds"
		if len(batch.Rejects) > 0 {
			got = string(batch.Rejects[0].Reason)
		} else if _, ok := batch.Indications[0].Bin(); ok {
			got = "bin"
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", rest, got, want)
		}
	}
}
