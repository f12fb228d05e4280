package importer

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"availmon/internal/files/layout"
)

// outcome returns all that an import of one file gives.
func outcome(t *testing.T, options Options, file string) string {
	t.Helper()
	options.Now = now
	options.Table.Zone = berlin
	options.SkipBadRows = true
	options.Confirm = Doubts()[1:]
	im, err := New(options, known, 2)
	if err != nil {
		t.Fatal(err)
	}
	defer im.Close()
	if err := im.Read("file", strings.NewReader(file)); err != nil {
		t.Fatal(err)
	}
	summary, err := im.Finish()
	if err != nil {
		t.Fatal(err)
	}
	parts, _ := im.Runs()
	lines, _ := io.ReadAll(parts[0])
	told, _ := json.Marshal(summary)
	return string(told) + "\n" + string(lines)
}

// mostlyCleanRows writes 300 quarter-hours of both directions, in one order or the other.
func mostlyCleanRows(rng *rand.Rand, from time.Time, spell func(time.Time) string, byTime bool) string {
	const quarters = 300
	unusual := []string{"3,0,0,", "31,9,400,", "0,0,-1,", ",,0,", "x,0,0,", "0,0,901,", "0,0,0,suspect", "0,0,0,,1"}
	var file strings.Builder
	for row := range 2 * quarters {
		quarter := row % quarters
		direction := row / quarters
		if byTime {
			quarter = row / 2
			direction = row % 2
		}
		at := spell(from.Add(time.Duration(quarter) * 15 * time.Minute))
		counts := "0,0,0,"
		switch chance := rng.IntN(100); {
		case chance < len(unusual):
			counts = unusual[chance]
		case chance == 99:
			at = strings.Replace(at, ":", ",", 1)
		case chance == 98:
			at = strings.Replace(at, ":", ":7", 1)
		}
		fmt.Fprintf(&file, "a,%s,%s,%s\n", at, both[direction], counts)
	}
	return file.String()
}

// Rows that end in CR alone make no stencil, so each of them is read in full.
func TestCleanRowsMeanWhatTheyWouldIfReadInFull(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	local := func(format string) func(time.Time) string {
		return func(at time.Time) string { return at.In(berlin).Format(format) }
	}
	spellings := []func(time.Time) string{
		local(time.RFC3339), local(time.DateTime), local(`"02.01.2006 15:04"`), local(`"Jan 2, 2006 3:04 PM"`),
		func(at time.Time) string { return fmt.Sprint(at.Unix()) },
	}
	starts := []time.Time{
		time.Date(2025, 3, 29, 0, 0, 0, 0, time.UTC),  // the clocks go forward
		time.Date(2025, 10, 25, 0, 0, 0, 0, time.UTC), // and back
		time.Date(1999, 12, 30, 0, 0, 0, 0, time.UTC),
		now.Add(-30 * time.Hour),
	}
	const header = "link,time,direction,es,ses,uas,suspect\n"
	for _, spell := range spellings {
		for _, from := range starts {
			for _, options := range []Options{
				{Bins: 900},
				{Bins: 900, TimeIs: "end", Options: layout.Options{RepeatedHour: layout.InOrder}},
				{Bins: 900, Where: []string{"time=*5*"}},
				{Bins: secondsPerDay},
			} {
				file := header + mostlyCleanRows(rng, from, spell, rng.IntN(2) == 0)
				got := outcome(t, options, file)
				want := outcome(t, options, strings.ReplaceAll(file, "\n", "\r"))
				if got != want {
					t.Fatalf("%.200s\nwith %+v:\ngot  %s\nwant %s", file, options, got, want)
				}
			}
		}
	}
}

// manyPorts writes a row for each of more links than are read ahead, at each of some quarter-hours.
func manyPorts(header, row string, quarters ...int) string {
	var file strings.Builder
	file.WriteString(header + "\n")
	for _, quarter := range quarters {
		for link := range 100 {
			fmt.Fprintf(&file, row+"\n", link, origin+900*quarter)
		}
	}
	return file.String()
}

func importPorts(t *testing.T, files ...string) (*Summary, error) {
	t.Helper()
	im, err := New(Options{Bins: 900, Now: now}, nil, 100)
	if err != nil {
		t.Fatal(err)
	}
	defer im.Close()
	for _, file := range files {
		if err := im.Read("file", strings.NewReader(file)); err != nil {
			return nil, err
		}
	}
	return im.Finish()
}

func TestACleanRowDoesNotServeAFileWithOtherColumns(t *testing.T) {
	const row = "l%d,forward,%d,0,7"
	first := manyPorts("link,direction,time,uas,slot", row, 0)
	second := manyPorts("link,direction,time,slot,uas", row, 1)
	second = strings.Replace(second, ",0,7", ",0,0", 50) // the fast path starts after a clean row
	summary, err := importPorts(t, first, second)
	if err != nil {
		t.Fatal(err)
	}
	if want := (BinTotal{Seconds: 900, Bins: 200, UAS: 7 * 50}); summary.Bins[0] != want {
		t.Errorf("got %v, want %v", summary.Bins[0], want)
	}
}

func TestCleanRowsOfOverlappingExportsAreNotTakenAsDoubled(t *testing.T) {
	export := manyPorts("link,direction,time,uas", "l%d,forward,%d,0", 0, 1)
	summary, err := importPorts(t, export, export, export, export, export, export)
	if err != nil {
		t.Fatal(err)
	}
	if want := (BinTotal{Seconds: 900, Bins: 200}); summary.Bins[0] != want {
		t.Errorf("got %v, want %v", summary.Bins[0], want)
	}
}
