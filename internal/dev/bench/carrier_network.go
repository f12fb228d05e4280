package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/record"
	sm "availmon/statemachine"
	"availmon/store"
)

const ringSize = 8

// network is a carrier's: links in rings, a third as many circuits that are protected around a ring, and ten circuits to a customer.
type network struct {
	links int
	// rich adds fees, excused causes, a cause on two outages in five, and on one ring in ten bins with levels in place of seconds.
	rich bool
	year int   // the last that has ended
	end  int64 // of the evidence
}

func newNetwork(links int, rich bool) network {
	now := time.Now().UTC()
	return network{links, rich, now.Year() - 1, now.Unix()}
}

func (n network) circuits() int  { return n.links / 3 }
func (n network) customers() int { return n.circuits() / 10 }

// yaml returns the config, but for the links.
func (n network) yaml() string {
	var text strings.Builder
	fee, terms := "", ""
	if n.rich {
		fee = ", monthly_fee: 3200"
		terms = ", currency: EUR, excuse: [power]"
	}
	text.WriteString(leanMetrics + "alerts: {silent_after: 1h}\npaths:\n")
	for i := range n.circuits() {
		ring := i % (n.links / ringSize) * ringSize
		var hops []string
		for hop := range ringSize {
			hops = append(hops, linkID(ring+(i+hop)%ringSize))
		}
		near := 1 + i%(ringSize/2)
		fmt.Fprintf(&text, "  - {id: circuit-%d, labels: {customer: c%d, tier: gold}, objective: {standard: custom, ar: 0.9999}%s, route: {protected: [{series: [%s]}, {series: [%s]}]}}\n",
			i, i%n.customers(), fee, strings.Join(hops[:near], ", "), strings.Join(hops[near:], ", "))
	}
	fmt.Fprintf(&text, "slas: [{name: gold, labels: {tier: gold}, ar: 99.99%%, credits: [{below: 99.99%%, credit: 10%%}, {below: 99.9%%, credit: 25%%}]%s}]\n", terms)
	return text.String()
}

// evidence returns a direction's seconds over two years. Both directions have the link's outages, and bursts of their own.
// One outage in ten strikes the hop across the ring too, and so the circuits.
func (n network) evidence(series int) sm.Evidence {
	link := series / 2
	isOutage := func(run sm.Span) bool { return run.Seconds() >= 10 }
	e := history(series+2*n.links, 2, n.end)
	e.SES = slices.DeleteFunc(e.SES, isOutage)
	for i, outage := range history(link, 2, n.end).Outages() {
		if i%10 != 0 {
			e.SES = append(e.SES, outage.Clip(e.Observed[0]))
		}
	}
	for i, outage := range history(link/ringSize*ringSize+link%(ringSize/2), 2, n.end).Outages() {
		if i%10 == 0 {
			e.SES = append(e.SES, outage.Clip(e.Observed[0]))
		}
	}
	e.SES = sm.Normalize(e.SES)
	return e
}

// site writes the config and the store, and returns how many records that has.
func (n network) site(r *run) (s *site, records int) {
	s = r.beside().newSite(n.links, "", n.yaml())
	year := sm.Span{Start: time.Date(n.year, 1, 1, 0, 0, 0, 0, time.UTC).Unix(), End: time.Date(n.year+1, 1, 1, 0, 0, 0, 0, time.UTC).Unix()}
	rng := rand.New(rand.NewPCG(1, 31))
	check(os.MkdirAll(filepath.Dir(s.storePath()), 0o700))
	check(store.Create(s.storePath(), func(w *store.Writer) error {
		for i := 0; i < 2*n.links && r.ctx.Err() == nil; i++ {
			e := n.evidence(i)
			series := &store.Series{Link: linkID(i / 2), Direction: directions[i%2], State: sm.Direction{Evidence: e, Outages: e.Outages()}}
			for _, outage := range series.State.Outages.Overlapping(year) {
				if n.rich && i%2 == 0 && rng.IntN(100) < 43 {
					records++
					cause := causeOf(series.Link, outage, records)
					w.Put(func(tx *store.Tx) { tx.PutRecord(cause.ID, cause.Encode()) })
				}
			}
			if n.rich && i/2/ringSize%10 == 0 {
				series.State = sm.Direction{}
				series.Bins = quarterHours(e)
				series.Levels = radioLevels(i, year)
			}
			w.Add(series)
		}
		return r.ctx.Err()
	}))
	return s, records
}

func causeOf(link string, outage sm.Span, number int) *record.Record {
	cause := &record.Record{
		ID: fmt.Sprintf("r%07d", number), Kind: record.Cause, Who: "noc", At: time.Unix(outage.End, 0).UTC(),
		Cause: []string{"power", "propagation", "equipment"}[number%3], Ticket: fmt.Sprint("T-", number),
	}
	cause.Links = []string{link}
	cause.From = calendar.FormatInstant(outage.Start)
	cause.To = calendar.FormatInstant(outage.End)
	return cause
}
