package wire

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"availmon/statemachine"
)

// decodedBins adds to decoded all the fields of each bin.
func decodedBins(message string, plain bool) string {
	b := Batch{plain: plain}
	b.Decode([]byte(message))
	text := decoded(message, plain)
	for _, in := range b.Indications {
		bin, _ := in.Bin()
		text += fmt.Sprintf(" %+v", bin)
	}
	return text
}

func TestOwnBinsAreScannedAsEncodingJSONReadsThem(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	pieces := []string{`"`, `\`, ",", "}", " ", "\n", "\xff", "é", "0", "9", "999", "99999999999999999999", "-", ".", "e", `\/`, `,"level":-50`, ""}
	for range 5000 {
		bin := statemachine.Bin{
			Start: 1740823200, Length: 900, Count: 1 + rng.Int64N(2)*rng.Int64N(35000), UAS: rng.Int64N(901), SES: rng.Int64N(4) - 1,
			Suspect: rng.IntN(2) == 0, ES: statemachine.Counted(rng.Int64N(4) - 1), BBE: statemachine.Counted(rng.Int64N(2)*MaxBBE - 1),
		}
		line := string(AppendBin(nil, "a", "f", bin))
		if end := scanOwnBin([]byte(line), &Indication{}, &statemachine.Bin{}); end != len(line)-1 {
			t.Fatalf("%s is scanned up to %d", line, end)
		}
		at := rng.IntN(len(line))
		changed := line[:at] + pieces[rng.IntN(len(pieces))] + line[at+rng.IntN(2):]
		message := strings.Join([]string{`{"link":"b","direction":"r","time":1740823200,"seconds":60,"uas":1}`, line, changed, line}, "\n")
		if got, want := decodedBins(message, false), decodedBins(message, true); got != want {
			t.Fatalf("%q:\nscanner       %s\nencoding/json %s", changed, got, want)
		}
	}
}
