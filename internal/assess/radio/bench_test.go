package radio_test

import (
	"math/rand/v2"
	"testing"
	"time"
)

// BenchmarkYearOfBins reports on a direction's year of quarter-hours with 30 outages: with UAS alone, with error counts, and with levels.
func BenchmarkYearOfBins(b *testing.B) {
	const year = 365 * wholeDay
	r := newRadios(b, "")
	r.now = origin + year
	dice := rand.New(rand.NewPCG(1, 1))
	for start := 0; start < year; start += quarterHour {
		uas := 0
		if start%(12*wholeDay) == noon {
			uas = 120
		}
		r.send("plain/out", start, quarterHour, `"uas":%d,"ses_count":0`, uas)
		r.send("errors/out", start, quarterHour, `"uas":%d,"ses_count":0,"es_count":%d,"bbe_count":%d`, uas, dice.IntN(3), dice.IntN(50))
		r.send("levels/out", start, quarterHour, `"uas":%d,"ses_count":0,"level_min":%d,"level_max":-40`, uas, -41-dice.IntN(2)-uas/3)
	}
	took := map[string]time.Duration{}
	for b.Loop() {
		for _, id := range []string{"plain", "errors", "levels"} {
			began := time.Now()
			r.entry(id, 0, year)
			took[id] += time.Since(began)
		}
	}
	for id, total := range took {
		b.ReportMetric(total.Seconds()*1000/float64(b.N), "ms/"+id)
	}
}
