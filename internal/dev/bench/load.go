package main

import (
	"iter"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"availmon/internal/wire"
	sm "availmon/statemachine"
)

const (
	day       = 86400
	year      = 365 * day
	batchSize = 1000
)

var directions = [2]string{"forward", "reverse"}

func linkID(i int) string { return "link-" + strconv.Itoa(i) }

// history returns a direction's evidence for some years up to end. Each year has
// 40 outages of 10 to 150 s and 600 bursts of 1 to 9 s.
func history(seed, years int, end int64) sm.Evidence {
	rng := rand.New(rand.NewPCG(uint64(seed), 1))
	all := sm.Span{Start: end - int64(years)*year, End: end}
	var ses []sm.Span
	for i := range 640 * years {
		start := all.Start + rng.Int64N(all.Seconds()-200)
		length := 1 + rng.Int64N(9)
		if i%16 == 0 {
			length = 10 + rng.Int64N(141)
		}
		ses = append(ses, sm.Span{Start: start, End: start + length})
	}
	return sm.Evidence{Observed: sm.Spans{all}, SES: sm.Normalize(ses)}
}

// indications cuts a direction's evidence in a span into indications of at most longest seconds.
func indications(link, direction int, e sm.Evidence, span sm.Span, longest int64) (runs []wire.Run) {
	id := linkID(link)
	ses := e.SES.Clip(span)
	for at := span.Start; at < span.End; {
		end := min(span.End, at+longest)
		severe := len(ses) > 0 && ses[0].Start <= at
		if severe {
			end = min(end, ses[0].End)
			if end == ses[0].End {
				ses = ses[1:]
			}
		} else if len(ses) > 0 {
			end = min(end, ses[0].Start)
		}
		runs = append(runs, wire.Run{Link: id, Direction: directions[direction], Start: at, Seconds: end - at, SES: severe})
		at = end
	}
	return runs
}

// everySecond yields one indication a second for each direction of a fleet. SES
// come at the rate of history: about 6,000 seconds in a direction's year.
func everySecond(links int, from, to int64) iter.Seq[wire.Run] {
	ids := make([]string, links)
	for i := range ids {
		ids[i] = linkID(i)
	}
	return func(yield func(wire.Run) bool) {
		for at := from; at < to; at++ {
			for i := range int64(2 * links) {
				const between = year / 640
				phase := at + i*7919
				length := int64(5)
				if (phase/between+i)%16 == 0 {
					length = 80
				}
				if !yield(wire.Run{Link: ids[i/2], Direction: directions[i%2], Start: at, Seconds: 1, SES: phase%between < length}) {
					return
				}
			}
		}
	}
}

// messages packs indications as JSON Lines.
func messages(runs iter.Seq[wire.Run], each int) (all [][]byte) {
	var message []byte
	n := 0
	for run := range runs {
		message = run.AppendLine(message)
		n++
		if n%each == 0 {
			all = append(all, slices.Clone(message))
			message = message[:0]
		}
	}
	if len(message) > 0 {
		all = append(all, message)
	}
	return all
}

func (r *run) connect(url string) jetstream.JetStream {
	conn := must(nats.Connect(url))
	r.cleanups = append(r.cleanups, conn.Close)
	return must(jetstream.New(conn))
}

// publish returns the last message's sequence number once JetStream has acknowledged them all.
func publish(js jetstream.JetStream, all [][]byte) (last uint64) {
	window := min(2000, 4<<20/len(all[0])+1) // in flight at once
	acks := make([]jetstream.PubAckFuture, 0, len(all))
	settle := func(i int) {
		select {
		case ack := <-acks[i].Ok():
			last, acks[i] = ack.Sequence, nil
		case err := <-acks[i].Err():
			check(err)
		}
	}
	for i, message := range all {
		acks = append(acks, must(js.PublishAsync(wire.SubjectPrefix+"bench", message)))
		if i >= window {
			settle(i - window)
		}
	}
	for i := max(len(all)-window, 0); i < len(all); i++ {
		settle(i)
	}
	return last
}
