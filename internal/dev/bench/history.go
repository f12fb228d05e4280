package main

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"time"

	sm "availmon/statemachine"
)

// withHistory restarts a fleet that has a year of history, feeds it in real time over a midnight, and then has every link fail.
func withHistory(r *run) {
	links := *fleet
	sink := newSink(r)
	s := r.newSite(links, "", leanMetrics+fmt.Sprintf("timezone: %s\nalerts: {silent_after: 1h, alertmanagers: [%q]}", zoneName, sink.URL))
	end := time.Now().Unix()
	s.write(links, func(series int) (sm.Evidence, sm.Bins) { return history(series, 1, end), nil })
	young := r.beside().newSite(links, "", leanMetrics)
	young.write(links, func(int) (sm.Evidence, sm.Bins) {
		return sm.Evidence{Observed: sm.Spans{{Start: end - 1, End: end}}}, nil
	})
	idle, _, base := young.restarts()
	idle.stop()

	// The starts, and the first burst of forecasts, come before the time that is measured. A large fleet's other forecasts fall into it.
	settle := int64(20 + links/450)
	midnight := time.Now().Unix() + settle + int64(liveFor.Seconds())
	s.writeZone(midnight)
	p, first, took := s.restarts()
	size := thousands(links) + " links"
	row(size+" with a year of history: restart, until a whole scrape", duration(took), "with no history: "+duration(base), took/base, "2 or less", took <= 2*base)
	row("the same with no cached totals, as after a restore", duration(first), "the same", first/base, "", false)

	f := s.feeder(p, end)
	f.catchUp()
	f.feed(midnight - int64(liveFor.Seconds()))
	f.feed(midnight-1).rows(size+" live, with a year of history", 750e6)
	night := f.feed(midnight + int64(15+links/1500))
	row("the same over midnight: worst lag", duration(night.lag), "", 0, "under 2 s", night.lag < 2)
	row("the same: peak memory", megabytes(night.peak), "", 0, "under 750 MB", night.peak < 750e6)

	behind, watched := f.pageLag()
	row("the same: the fleet page, from an outage's tenth second until it shows", duration(behind), "", 0, "under 2 s", behind < 2)
	row("the same: processor with the page open, just after midnight", fmt.Sprintf("%.2f cores", watched.cores), "", 0, "", false)

	const outage = 45
	failed := f.next
	f.failing = func(string, int64) bool { return true }
	storm := f.feed(failed + outage)
	alerts, told, last := sink.outages()
	took = last.Sub(time.Unix(failed+10, 0)).Seconds()
	row(fmt.Sprintf("every link fails at once: from the tenth second until the last of %s alerts is delivered", thousands(alerts)), duration(took), "", 0, "within 30 s", told == links && took <= 30)
	row("the same: peak memory", megabytes(storm.peak), "", 0, "under 1000 MB", storm.peak < 1e9)
	row("the same: worst lag", duration(storm.lag), "", 0, "", false)
}

// restarts returns the last daemon, the time of a first start until a whole scrape, and the middle time of three more.
func (s *site) restarts() (p *process, first, took float64) {
	p, first = s.scraped()
	times := make([]float64, 3)
	for i := range times {
		p.stop()
		p, times[i] = s.scraped()
	}
	return p, first, middle(times)
}

const zoneName = "Bench"

// writeZone makes a time zone in which a second is midnight, so that the real program meets one on the real clock.
func (s *site) writeZone(midnight int64) {
	file := append([]byte("TZif"), make([]byte, 16)...) // RFC 8536, version 1: no transitions, and one type
	for _, n := range []int64{0, 0, 0, 0, 1, 2, -(midnight % day)} {
		file = binary.BigEndian.AppendUint32(file, uint32(n))
	}
	check(os.WriteFile(filepath.Join(s.dir, zoneName), append(file, 0, 0, 'B', 0), 0o600))
}

// pageLag has three links fail in turn, and returns the longest time until the page, which asks every second, shows one down.
func (f *feeder) pageLag() (worst float64, m fed) {
	const turn, length = 7, 18
	first := f.next + 2
	failing := map[string]int64{}
	for i := range int64(3) {
		failing[linkID(int(i)*(*fleet-1)/2)] = first + i*turn
	}
	f.failing = func(link string, at int64) bool { from := failing[link]; return from <= at && at < from+length }
	until := first + 2*turn + length
	shown := map[string]bool{}
	var polling sync.WaitGroup
	polling.Go(func() {
		for ticks := time.Tick(time.Second); time.Now().Unix() < until; <-ticks {
			var page struct{ Links []struct{ ID string } }
			response, err := http.Get(f.url + "/api/v1/status?state=down&limit=1000")
			if err != nil {
				continue // and its outage is not shown in time
			}
			_ = json.NewDecoder(response.Body).Decode(&page)
			_ = response.Body.Close()
			for _, link := range page.Links {
				if from := failing[link.ID]; from != 0 && !shown[link.ID] {
					shown[link.ID] = true
					worst = max(worst, time.Since(time.Unix(from+10, 0)).Seconds())
				}
			}
		}
	})
	m = f.feed(until)
	polling.Wait()
	if len(shown) < len(failing) {
		check(fmt.Errorf("the page showed %d of %d outages", len(shown), len(failing)))
	}
	return worst, m
}

// sink takes alerts as Alertmanager does. It reads them only afterwards, so as to leave the processor to the daemon.
type sink struct {
	*httptest.Server
	mu     sync.Mutex
	bodies [][]byte
	times  []time.Time
}

func newSink(r *run) *sink {
	s := &sink{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		if body, err := io.ReadAll(request.Body); err == nil {
			s.mu.Lock()
			defer s.mu.Unlock()
			s.bodies = append(s.bodies, body)
			s.times = append(s.times, time.Now())
		}
	}))
	r.cleanups = append(r.cleanups, s.Close)
	return s
}

// outages returns how many different LinkUnavailable alerts came, for how many links, and when the last new one did.
func (s *sink) outages() (alerts, links int, last time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	type alert struct {
		Labels   struct{ Alertname, Link, Direction string }
		StartsAt string
	}
	seen := map[alert]bool{}
	ids := map[string]bool{}
	for i, body := range s.bodies {
		var posted []alert
		check(json.Unmarshal(body, &posted))
		for _, a := range posted {
			if a.Labels.Alertname == "LinkUnavailable" && !seen[a] {
				seen[a] = true
				ids[a.Labels.Link] = true
				last = s.times[i]
			}
		}
	}
	return len(seen), len(ids), last
}
