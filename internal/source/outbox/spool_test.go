package outbox

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"availmon/internal/dev/testkit"
	"availmon/internal/wire"
	"availmon/statemachine"
)

var everyForm = []Record{
	{Run: wire.Run{Link: `a","ses":ö`, Direction: "up", Start: epoch, Seconds: 1}},
	{Run: wire.Run{Link: "b", Direction: "up", Start: epoch, Seconds: 12, SES: true}},
	{Run: wire.Run{Link: `c,"ses":`, Direction: "up", Start: epoch, Seconds: 1}, Errored: 2, Blocks: 4},
	{Run: wire.Run{Link: "d", Direction: "up", Start: epoch, Seconds: 30}, Blocks: 4},
	quarterHour(epoch, statemachine.Bin{UAS: 120, SES: 3, Suspect: true}),
	quarterHour(epoch, statemachine.Bin{UAS: 120, SES: 0}),
	quarterHour(epoch, statemachine.Bin{UAS: 120, SES: Uncounted}),
	quarterHour(epoch, statemachine.Bin{SES: 1, ES: statemachine.Counted(12), BBE: statemachine.Counted(0)}),
	level(epoch, wire.Level{Min: dBm(-44.5), Max: dBm(-44.5)}),
	level(epoch+900, wire.Level{Min: dBm(-58.5), Max: dBm(-44)}),
	level(epoch, wire.Level{Sent: dBm(0)}),
}

func dBm(level float64) statemachine.Power {
	power, _ := statemachine.DBm(level)
	return power
}

func level(second int64, l wire.Level) Record {
	return Record{Run: wire.Run{Link: "e", Direction: "up", Start: second, Seconds: 1}, Level: l}
}

func TestLevelsWaitAsOneRecordAQuarterHourAndSplitNoRun(t *testing.T) {
	const start = epoch / 900 * 900
	q := NewQueue()
	for second := range int64(1800) {
		reading := dBm(-40 - float64(second%7))
		q.Add(Record{Run: wire.Run{Link: "e", Direction: "up", Start: start + second, Seconds: 1}}, level(start+second, wire.Level{Min: reading, Max: reading}))
	}
	extremes := wire.Level{Min: dBm(-46), Max: dBm(-40)}
	want := []Record{{Run: wire.Run{Link: "e", Direction: "up", Start: start, Seconds: 1800}}, level(start, extremes), level(start+900, extremes)}
	if !slices.Equal(q.Waiting(), want) {
		t.Errorf("got %+v", q.Waiting())
	}

	q.limit = 4
	q.Add(level(start+1800, extremes), quarterHour(start, statemachine.Bin{}))
	if got := q.Waiting(); len(got) != 4 || got[3].Bin == nil {
		t.Errorf("a level took the last room: %+v", got)
	}
}

func quarterHour(start int64, bin statemachine.Bin) Record {
	bin.Start, bin.Length, bin.Count = start, 900, 1
	return Record{Run: wire.Run{Link: "e", Direction: "up", Start: start, Seconds: 900}, Bin: &bin}
}

// firstRelease is as the first release wrote it, the last line on a machine whose clock was not set.
const firstRelease = `{"link":"north-1","direction":"forward","time":1750000000,"ses":false,"seconds":300}
{"link":"a\"ö","direction":"Reverse","time":1750000300,"ses":true}
{"link":"north-1","direction":"forward","time":45,"ses":false,"seconds":5}
`

func TestASpoolOfTheFirstReleaseIsRead(t *testing.T) {
	want := []Record{
		{Run: wire.Run{Link: "north-1", Direction: "forward", Start: epoch, Seconds: 300}},
		{Run: wire.Run{Link: `a"ö`, Direction: "Reverse", Start: epoch + 300, Seconds: 1, SES: true}},
		{Run: wire.Run{Link: "north-1", Direction: "forward", Start: 45, Seconds: 5}},
	}
	for _, text := range []string{firstRelease, "\ufeff" + strings.ReplaceAll(firstRelease, "\n", "\r\n\r\n")} {
		if got, err := parseSpool("spool", strings.NewReader(text)); err != nil || !slices.Equal(got, want) {
			t.Error(got, err)
		}
	}
}

func TestEveryFormComesBackFromTheSpool(t *testing.T) {
	path := filepath.Join(t.TempDir(), "spool")
	testkit.Must(t, writeSpool(path, everyForm))
	if got, err := readSpool(path); err != nil || !reflect.DeepEqual(got, everyForm) {
		t.Errorf("%+v, %v", got, err)
	}
}

var foreign = []string{
	"notes", "null", `{"link":"a","direction":"up","time":1750000000,"ses":tr`, "\x00\x00\x00", strings.Repeat("x", 1<<17),
	`{"link":"a","direction":"up","ses":true}`,
	`{"link":"","direction":"up","time":1750000000,"ses":true}`,
	`{"link":"a","direction":"up","time":1750000000}`,
	`{"link":"a","direction":"up","time":1750000000000,"ses":true}`,
	`{"link":"a","direction":"up","time":1750000000,"ses":true,"seconds":-1}`,
	`{"link":"a","direction":"up","time":1750000000,"uas":1,"seconds":0}`,
	`{"link":"a","direction":"up","time":1750000000,"uas":901,"seconds":900}`,
	`{"link":"a","direction":"up","time":1750000000,"uas":9,"seconds":900,"repeat":4}`,
	`{"link":"a","direction":"up","time":1750000000,"errored_blocks":5,"blocks":4}`,
	`{"link":"a","direction":"up","time":1750000000,"uas":0,"seconds":900,"es_count":901}`,
	`{"link":"a","direction":"up","time":1750000000,"level":-999}`,
	`{"link":"a","direction":"up","time":1750000000,"level_min":-40,"level_max":-50}`,
}

func TestAForeignFileIsLeftAlone(t *testing.T) {
	path := filepath.Join(t.TempDir(), "notes")
	for _, line := range foreign {
		text := []byte(firstRelease + line + "\n")
		testkit.Must(t, os.WriteFile(path, text, 0o600))
		err := (&Outbox{Queue: NewQueue(), spool: path}).load()
		if err == nil || !strings.Contains(err.Error(), "notes:4: not a line that the collector wrote") || !bytes.Equal(must(os.ReadFile(path)), text) {
			t.Errorf("%.80s: %v", line, err)
		}
	}
}

// Whatever is accepted is written back as the same, and means the same to the daemon.
func FuzzSpool(f *testing.F) {
	f.Add([]byte(firstRelease))
	for _, record := range everyForm {
		f.Add(record.appendLine(nil))
	}
	for _, line := range foreign {
		f.Add([]byte(line[:min(len(line), 200)]))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		records, err := parseSpool("spool", bytes.NewReader(text))
		if err != nil {
			return
		}
		for _, record := range records {
			line := record.appendLine(nil)
			if again, err := parseSpool("spool", bytes.NewReader(line)); err != nil || !reflect.DeepEqual(again, []Record{record}) {
				t.Fatalf("%+v came back as %+v, %v", record, again, err)
			}
			var batch wire.Batch
			batch.Decode(line)
			if record.Start < wire.Earliest {
				continue
			}
			if len(batch.Indications) != 1 {
				t.Fatalf("%s: %v", line, batch.Rejects)
			}
			in := &batch.Indications[0]
			if level, _ := in.Level(); level != record.Level || in.HasVerdict() == record.isLevel() {
				t.Fatalf("%s has the level %+v for the daemon", line, level)
			}
			bin, isBin := in.Bin()
			ses := record.SES || record.Blocks > 0 && wire.Severe(uint64(record.Errored), uint64(record.Blocks), wire.DefaultShare)
			if string(in.Link) != record.Link || string(in.Direction) != record.Direction || in.Start != record.Start || in.Seconds != record.Seconds || isBin != (record.Bin != nil) ||
				isBin && bin != *record.Bin || record.IsRun() && in.SES(wire.DefaultShare) != ses {
				t.Fatalf("%s means %+v to the daemon", line, in)
			}
		}
	})
}
