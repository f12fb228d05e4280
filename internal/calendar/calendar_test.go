package calendar

import (
	"strings"
	"testing"
	"time"

	"availmon/internal/dev/testkit"
)

func zone(t *testing.T, name string) *time.Location {
	z, err := LoadZone(name)
	testkit.Must(t, err)
	return z
}

// These zones skip midnight, repeat it, go back over it, or skip a whole day.
func TestDaysTileTime(t *testing.T) {
	for _, name := range []string{"UTC", "Europe/Berlin", "America/Santiago", "America/Havana", "America/St_Johns", "Pacific/Apia", "Australia/Lord_Howe"} {
		z := zone(t, name)
		for date := NewDate(2005, 1, 1); date < NewDate(2027, 1, 1); date++ {
			start := date.Midnight(z)
			end := (date + 1).Midnight(z)
			if start == end && name == "Pacific/Apia" && date == NewDate(2011, 12, 30) {
				continue
			}
			if DateOf(start, z) != date || DateOf(start+1800, z) != date || DateOf(end-1, z) != date || NewDate(time.Unix(start-1, 0).In(z).Date()) >= date {
				t.Fatalf("%s %s runs from %s to %s", name, date, FormatInstant(start), FormatInstant(end))
			}
		}
	}
}

func TestParseInstant(t *testing.T) {
	for text, want := range map[string]string{
		"2025-03-01T10:00:00.9+02:00": "2025-03-01T08:00:00Z",
		"2025-03-01":                  "2025-02-28T23:00:00Z",
		"2025-07-01 10:00":            "2025-07-01T08:00:00Z",
		"2025-10-26T03:00:00":         "2025-10-26T02:00:00Z",
		"2025-10-26 02:30":            "skip or repeat",
		"2025-03-30 02:30":            "skip or repeat",
		"01/03/2025":                  "is not a time",
	} {
		second, err := ParseInstant(text, zone(t, "Europe/Berlin"))
		got := FormatInstant(second)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

var durations = map[string]string{
	"90s": "1m30s", "1h30m": "1h30m", "1 h 30 min": "1h30m", "0.5d": "12h", "2w": "14d", "1y": "365d6h", "250ms": "250ms", "0s": "0s",
	"12": "with a unit", "": "with a unit", "-1h": "negative", "1h-": "negative", "101y": "over 100 years", "1e999s": "too long",
}

func TestDurations(t *testing.T) {
	for text, want := range durations {
		var d Duration
		if err := d.Set(text); err != nil && !strings.Contains(err.Error(), want) || err == nil && d.String() != want {
			t.Errorf("%q: got %v (%v), want %s", text, d, err, want)
		}
	}
}

func FuzzDuration(f *testing.F) {
	for text := range durations {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		var d, again Duration
		if d.Set(text) == nil && (again.Set(d.String()) != nil || again != d) {
			t.Errorf("%q is %v, which reads back as %v", text, d, again)
		}
	})
}

func TestEveryUsualFormOfAnOffset(t *testing.T) {
	for _, text := range []string{"2025-03-01T10:00:00+0000", "2025-03-01 11:00:00 +0100", "2025-03-01T11:00+01", "2025-03-01 09:30-00:30"} {
		if got, err := ParseInstant(text, time.UTC); err != nil || got != 1740823200 {
			t.Errorf("%s: got %d, %v", text, got, err)
		}
	}
}

func TestInstantsWithoutSeparators(t *testing.T) {
	zone, ok := WindowsZone("W. Europe Standard Time")
	if !ok {
		t.Fatal("Windows' name of Berlin is not known")
	}
	for _, text := range []string{"20180808T050000Z", "20180808T060000+0100", "20180808T070000"} {
		if got, err := ParseInstant(text, zone); err != nil || FormatInstant(got) != "2018-08-08T05:00:00Z" {
			t.Errorf("%s: got %s, %v", text, FormatInstant(got), err)
		}
	}
}
