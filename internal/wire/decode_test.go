package wire

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/buger/jsonparser"
)

// decoded writes a message's records as "link/direction@start+seconds=ses", then the rejects.
func decoded(message string, plain bool) string {
	b := Batch{plain: plain}
	b.Decode([]byte(message))
	var parts []string
	for _, in := range b.Indications {
		part := fmt.Sprintf("%s/%s@%d+%d", in.Link, in.Direction, in.Start, in.Seconds)
		if bin, ok := in.Bin(); ok {
			part += fmt.Sprintf(" uas=%d es=%s bbe=%s", bin.UAS, bin.ES, bin.BBE)
		} else if in.HasVerdict() {
			part += fmt.Sprintf("=%t", in.SES(DefaultShare))
		}
		if level, ok := in.Level(); ok {
			part += " " + levelText(level)
		}
		parts = append(parts, part)
	}
	for range b.Dropped {
		parts = append(parts, "dropped")
	}
	for _, reason := range Reasons {
		for range b.Rejected[reason] {
			parts = append(parts, string(reason))
		}
	}
	return strings.Join(parts, " ")
}

const (
	good     = `{"link":"a","direction":"f","time":1740823200,"ses":true}`
	ses      = "a/f@1740823200+1=true"
	clean    = "a/f@1740823200+1=false"
	timed    = `{"link":"a","direction":"f","ses":true,"time":`
	unjudged = `{"link":"a","direction":"f","time":1740823200`
	quarter  = unjudged + `,"seconds":900,"uas":`
)

var forms = map[string]string{
	good: ses,
	"\xef\xbb\xbf" + good + "\r\n\r\n" + good: ses + " " + ses,
	"[" + good + " ,\n" + good + "]\n":        ses + " " + ses,
	"[]":                                      "",
	"":                                        "not_json",
	strings.ReplaceAll(good, ",", ",\n  "):    ses,
	good + "\nnot json\n" + good:              ses + " " + ses + " not_json",
	"{\n" + good:                              ses + " not_json",
	"[" + good + ",5,null,{}," + good + "]":   ses + " " + ses + " not_json not_json bad_link",
	"[" + good + "," + good:                   "not_json",
	"[" + good + "]\n[" + good + "]":          ses + " " + ses,
	good + good:                               "not_json",

	timed + `1740823200999}`:                   ses,
	timed + `1740823200.9999999999}`:           ses,
	timed + `1.7408232e9}`:                     ses,
	timed + `"1740823200"}`:                    ses,
	timed + `99999999999}`:                     "a/f@99999999999+1=true",
	timed + `100000000000}`:                    "a/f@100000000+1=true",
	timed + `"2025-03-01T12:00:00.999+02:00"}`: ses,
	timed + `"2025-03-01t10:00:00z"}`:          ses,
	timed + `"2016-12-31T23:59:60Z"}`:          "a/f@1483228799+1=true",
	timed + `"2025-03-01T10:00:00"}`:           "bad_time",
	timed + `"soon"}`:                          "bad_time",
	timed + `1e400}`:                           "bad_time",
	timed + `true}`:                            "bad_time",
	timed + `null}`:                            "bad_time",

	unjudged + `}`:                "no_verdict",
	unjudged + `,"ses":null}`:     "no_verdict",
	unjudged + `,"SES":true}`:     "no_verdict",
	unjudged + `,"ses":"true"}`:   "bad_value",
	unjudged + `,"defect":false}`: clean,
	unjudged + `,"defect":true,"errored_blocks":0,"blocks":8000}`:    ses,
	unjudged + `,"defect":false,"errored_blocks":2400,"blocks":8e3}`: ses,
	unjudged + `,"errored_blocks":2399,"blocks":8000}`:               clean,
	unjudged + `,"ses":false,"defect":true}`:                         clean,
	unjudged + `,"defect":false,"errored_blocks":9}`:                 "no_verdict",
	unjudged + `,"errored_blocks":0,"blocks":0}`:                     "no_verdict",
	unjudged + `,"errored_blocks":-1,"blocks":10}`:                   "bad_value",
	unjudged + `,"errored_blocks":11,"blocks":10}`:                   "bad_value",
	unjudged + `,"ses":true,"seconds":31622400}`:                     "a/f@1740823200+31622400=true",
	unjudged + `,"ses":true,"seconds":31622401}`:                     "bad_value",
	unjudged + `,"ses":true,"seconds":0}`:                            "bad_value",
	unjudged + `,"ses":true,"seconds":1.5}`:                          "bad_value",
	unjudged + `,"ses":true,"rsl":-71.5,"more":{"ses":[false]}}`:     ses,

	unjudged + `,"ses":true,"a":[],"b":{},"c":[{"d":null},1e-3,"\\"],"e":null}`:             ses,
	unjudged + `,"ses":true,"ses":null}`:                                                    "no_verdict",
	unjudged + `,"ses":[true]}`:                                                             "bad_value",
	unjudged + `,"s\u0065s":true}`:                                                          ses,
	unjudged + `,"ses":true,"a":` + strings.Repeat("[", 40) + strings.Repeat("]", 40) + "}": ses,
	timed + `"2025-03-01T12:00:00\u002B02:00"}`:                                             ses,
	`{"link":"a\/\ud83d\udce1","direction":"f","time":1740823200,"ses":true}`:               "a/\U0001F4E1/f@1740823200+1=true",
	`{"link":"\ud83d","direction":"f","time":1740823200,"ses":true}`:                        "\uFFFD/f@1740823200+1=true",

	unjudged + `,"level":-44.54,"tx_level":18}`:                                  "a/f@1740823200+1 -44.5..-44.5 sent 18",
	unjudged + `,"ses":true,"level":-80}`:                                        ses + " -80..-80",
	unjudged + `,"ses":true,"level":"low"}`:                                      ses + " dropped",
	unjudged + `,"ses":true,"level":-999,"tx_level":18}`:                         ses + " none sent 18 dropped",
	unjudged + `,"ses":true,"level":-50,"tx_level":999}`:                         ses + " -50..-50 dropped",
	unjudged + `,"ses":true,"level_min":-40,"level_max":-50}`:                    ses + " dropped",
	unjudged + `,"ses":true,"es_count":1}`:                                       ses + " dropped",
	unjudged + `,"ses":3,"level":-50}`:                                           "bad_value",
	unjudged + `,"level":-999}`:                                                  "no_verdict",
	unjudged + `,"tx_level":18}`:                                                 "a/f@1740823200+1 none sent 18",
	unjudged + `,"level_min":-50,"level":-45}`:                                   "a/f@1740823200+1 -50..-45",
	unjudged + `,"seconds":86400,"level_min":-70,"level_max":-45}`:               "a/f@1740823200+86400 -70..-45 coarse",
	quarter + `-1,"level_max":-45}`:                                              "a/f@1740823200+900 -45..-45",
	quarter + `0,"es_count":12,"bbe_count":0,"level_min":-58.5,"level_max":-44}`: "a/f@1740823200+900 uas=0 es=12 bbe=0 -58.5..-44",
	quarter + `0,"repeat":2,"es_count":-1,"level_min":-50,"level_max":-44}`:      "a/f@1740823200+1800 uas=0 es=null bbe=null -50..-44",
	quarter + `7,"es_count":901,"bbe_count":1.5}`:                                "a/f@1740823200+900 uas=7 es=null bbe=null dropped dropped",

	`{"link":"Zürich \"1\"","direction":"\u00e9","time":1740823200,"ses":true}`: `Zürich "1"/é@1740823200+1=true`,
	`{"time":1740823200, "direction":"f","link":"b","link":"a","ses":true}`:     ses,
	`{"link":108,"direction":"f","time":1740823200,"ses":true}`:                 "108/f@1740823200+1=true",
	`{"link":"a","time":1740823200,"ses":true}`:                                 "bad_direction",
}

func TestEveryForm(t *testing.T) {
	for message, want := range forms {
		for _, plain := range []bool{false, true} {
			if got := decoded(message, plain); got != want {
				t.Errorf("%s (plain %t):\n got %s\nwant %s", message, plain, got, want)
			}
		}
	}
}

func scannerAgrees(t *testing.T, message string) {
	if fast, plain := decoded(message, false), decoded(message, true); fast != plain {
		t.Fatalf("%q:\nscanner       %s\nencoding/json %s", message, fast, plain)
	}
}

func TestScannerEqualsEncodingJSON(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	pieces := []string{`"`, `\`, ",", ":", "{", "}", "[", "]", " ", "\n", "\r", "\t", "\x00", "\xff", "é", "0", "9", "-", ".", "e", `\u00e9`, `\ud83d`, `\/`, "true", "null", `"ses":false,`, `"seconds":2,`, ""}
	for _, form := range slices.Sorted(maps.Keys(forms)) {
		for range 300 {
			message := form
			for range 1 + rng.IntN(3) {
				at := rng.IntN(len(message) + 1)
				message = message[:at] + pieces[rng.IntN(len(pieces))] + message[min(at+rng.IntN(2), len(message)):]
			}
			scannerAgrees(t, message)
			// Beside a record of nearly the same shape.
			scannerAgrees(t, form+"\n"+message+"\n"+form)
			scannerAgrees(t, "["+message+","+form+","+message+"]")
		}
	}
}

func FuzzDecode(f *testing.F) {
	for form := range forms {
		f.Add(form)
	}
	f.Fuzz(scannerAgrees)
}

func TestRunsReadBack(t *testing.T) {
	run := Run{Link: "a \"quoted\" \\ Ω", Direction: "up", Start: 1740823200, Seconds: 12, SES: true}
	if got, want := decoded(string(run.AppendLine(nil)), false), run.Link+"/up@1740823200+12=true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestSpanLimits(t *testing.T) {
	const stored = 1740823200
	if CheckSpan(Earliest, 1, stored) != nil || CheckSpan(stored+299, 1, stored) != nil {
		t.Error("a span at the limit is rejected")
	}
	if CheckSpan(Earliest-1, 5, stored).Reason != TooOld || CheckSpan(stored+299, 2, stored).Reason != InFuture {
		t.Error("a span past the limit has the wrong reason")
	}
}

func BenchmarkDecode(b *testing.B) {
	for name, line := range map[string]string{
		"unix":    `{"link":"north-1234","direction":"forward","time":1740823200,"ses":false}`,
		"spaced":  `{"link": "north-1234", "direction": "forward", "time": 1740823200, "ses": false}`,
		"rfc3339": `{"link":"north-1234","direction":"forward","time":"2025-03-01T10:00:00Z","errored_blocks":2,"blocks":8000}`,
	} {
		message := bytes.Repeat([]byte(line+"\n"), 1000)
		for decoder, plain := range map[string]bool{"scanner": false, "encoding-json": true} {
			b.Run(name+"/"+decoder, func(b *testing.B) {
				b.SetBytes(int64(len(message)))
				for batch := (Batch{plain: plain}); b.Loop(); {
					batch.Decode(message)
				}
			})
		}
		// A library that does not allocate, only finding the fields.
		b.Run(name+"/jsonparser", func(b *testing.B) {
			b.SetBytes(int64(len(message)))
			for b.Loop() {
				for line := range bytes.Lines(message) {
					var f fields
					if err := jsonparser.ObjectEach(line, func(key, value []byte, _ jsonparser.ValueType, _ int) error {
						f[fieldIndex(key)] = value
						return nil
					}); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}

// BenchmarkForms gives the time for a record in the forms that JSON libraries write, as a multiple of the plain form's.
// In the varied ones no record has the shape of the one before.
func BenchmarkForms(b *testing.B) {
	message := func(format string) (text []byte) {
		for i := range 1000 {
			text = fmt.Appendf(text, format+"\n", i)
		}
		return text
	}
	const rest = `,"direction":"forward","time":1740823200,"ses":false`
	plain := message(`{"link":"north-%d"` + rest + `}`)
	for name, format := range map[string]string{
		"escape":        `{"link":"Z\u00fcrich\/%d"` + rest + `}`,
		"null":          `{"link":"north-%d"` + rest + `,"seconds":null,"defect":null}`,
		"nested":        `{"link":"north-%d"` + rest + `,"tags":{"site":"hill","ports":[1,2]}}`,
		"varied-nested": `{"link":"north-%[1]d"` + rest + `,"tags":{"site":"hill-%[1]d"}}`,
		"varied-level":  `{"link":"north-%[1]d"` + rest + `,"level":-44.%[1]d}`,
	} {
		b.Run(name, func(b *testing.B) {
			var batch Batch
			messages := [2][]byte{plain, message(format)}
			least := [2]time.Duration{time.Hour, time.Hour}
			for b.Loop() {
				for i, text := range messages {
					began := time.Now()
					batch.Decode(text)
					least[i] = min(least[i], time.Since(began))
				}
			}
			b.ReportMetric(float64(least[1])/float64(least[0]), "times-plain")
			b.ReportMetric(float64(least[0])/1000, "plain-ns")
		})
	}
}
