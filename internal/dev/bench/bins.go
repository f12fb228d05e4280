package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"availmon/internal/wire"
	sm "availmon/statemachine"
)

const quarterHour = 900

// quarterHours returns the bins that equipment would count from some seconds.
func quarterHours(e sm.Evidence) sm.Bins {
	hull := e.Observed.Hull()
	outages := e.Outages()
	first := hull.Start / quarterHour * quarterHour
	bursts := e.SES.Subtract(outages)
	bins := []sm.Bin{{Start: first, Length: quarterHour, Count: (hull.End - first) / quarterHour}}
	for _, run := range e.SES {
		bin := sm.Bin{Start: run.Start / quarterHour * quarterHour, Length: quarterHour, Count: 1}
		bin.UAS, bin.SES = outages.Clip(bin.Span()).Seconds(), bursts.Clip(bin.Span()).Seconds()
		if bin.Span().End <= hull.End {
			bins = append(bins, bin)
		}
	}
	return sm.Bins(nil).Union(bins)
}

// bins gives two fleets the same clean days, one as bins and one as seconds, with a commit for each day. By the tenth the file has the spare pages that commits need.
func bins(r *run) {
	const links, days = 200, 60
	from := time.Now().Unix()/day*day - days*day
	size := func(line func(message []byte, link, direction string, at int64) []byte) (all, growth float64) {
		s := r.beside().newSite(links, "", "")
		p := s.daemon()
		js := s.connect(s.natsURL)
		defer p.stop()
		var early float64
		for at := from; at < from+days*day; {
			if at == from+10*day {
				early = float64(must(os.Stat(s.storePath())).Size())
			}
			var batches [][]byte
			for range day / quarterHour {
				var message []byte
				for i := range 2 * links {
					message = line(message, linkID(i/2), directions[i%2], at)
				}
				batches = append(batches, message)
				at = at + quarterHour
			}
			p.awaitCounted(publish(js, batches))
			check(p.fetch("/api/v1/report?forecast=false&link=link-0", io.Discard)) // which commits
		}
		p.stop()
		all = float64(must(os.Stat(s.storePath())).Size())
		return all, all - early
	}
	binned, byBins := size(func(message []byte, link, direction string, at int64) []byte {
		return wire.AppendBin(message, link, direction, sm.Bin{Start: at, Length: quarterHour, Count: 1})
	})
	plain, bySeconds := size(func(message []byte, link, direction string, at int64) []byte {
		return wire.Run{Link: link, Direction: direction, Start: at, Seconds: quarterHour}.AppendLine(message)
	})
	kB := func(bytes float64) string { return fmt.Sprintf("%.0f kB", bytes/1e3) }
	row("what 1.9 million more clean quarter-hour bins add to the store, 200 links", kB(byBins), "as clean seconds: "+kB(bySeconds), 0, "no more", byBins <= bySeconds)
	row("the same: the whole file", kB(binned), kB(plain), binned/plain, "", false)
}
