// Package snmp polls equipment for its SES and UAS counters, their history or a
// status, and works out from them which seconds were severely errored.
//
// A profile says what to read, and a session reads it. A follower dates one
// direction's samples: periods joins counters that start again, and the tracker
// places the counted seconds in time. A historyReader sends the closed periods that polling missed.
// A radioReader adds levels, ES and BBE, and a rowGuard notices when the agent numbers its rows anew.
package snmp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"availmon/internal/source"
)

const kind = "snmp"

// Run polls every agent until ctx ends.
func (c *Config) Run(ctx context.Context, sink *source.Sink) error {
	var running sync.WaitGroup
	for i := range c.Agents {
		agent := &c.Agents[i]
		stagger := time.Duration(*agent.Interval) * time.Duration(i) / time.Duration(len(c.Agents))
		running.Go(func() { newPoller(agent, time.Now, sink).run(ctx, stagger) })
	}
	running.Wait()
	return nil
}

// follower turns one direction's samples into evidence.
type follower interface {
	take(sample)
	fail(error)
	// flush publishes what is held back.
	flush()
}

// historyFollower is for a direction that has only closed periods. Its historyReader does the work.
type historyFollower struct{ health *source.Health }

func (h historyFollower) take(sample)    { h.health.OK() }
func (h historyFollower) fail(err error) { h.health.Fail(err) }
func (historyFollower) flush()           {}

// polled is the state of one direction of a poller.
type polled struct {
	follower
	historyReader *historyReader // nil without a history
	radioReader   *radioReader
	log           *slog.Logger
	read          bool // the last poll succeeded
}

// poller reads the directions of one agent in turn.
type poller struct {
	session
	sink       *source.Sink
	directions []polled
	guards     []rowGuard // by direction
}

func newPoller(agent *agent, now func() time.Time, sink *source.Sink) *poller {
	own := *agent
	own.Directions = slices.Clone(agent.Directions) // their indexes may change
	p := &poller{session: session{agent: &own, now: now}, sink: sink}
	for _, d := range agent.Directions {
		p.directions = append(p.directions, newPolled(agent, d, sink))
		mark := fmt.Sprintf("%s %s %s: name of row %s in %v of %s", kind, d.Link, d.Direction, d.Index, d.names, agent.Address)
		p.guards = append(p.guards, rowGuard{given: d.Name, queue: sink.Queue, mark: mark})
	}
	return p
}

func newPolled(agent *agent, d direction, sink *source.Sink) polled {
	health := sink.Health(kind, agent.Address, d.Link, d.Direction)
	feed := sink.Feed(kind, d.Link, d.Direction)
	p := polled{radioReader: newRadioReader(d, sink, health.Log), log: health.Log}
	if h := d.OIDs.History; h != nil {
		p.historyReader = &historyReader{
			history: h, feed: feed, queue: sink.Queue, mark: kind + " " + d.Link + " " + d.Direction, log: health.Log,
			phase:    &phase{length: h.Period.Seconds()},
			everyRow: h.errorPair != errorPair{} && d.OIDs.errorPair == errorPair{},
		}
	}
	switch {
	case d.OIDs.Status != "":
		p.follower = &statusFollower{oids: d.OIDs, polling: agent.polling, health: health, hold: source.Hold{Feed: feed}}
	case d.OIDs.SES == "":
		p.follower = historyFollower{health}
	default:
		c := newCounterFollower(agent, d.OIDs, health, feed, p.historyReader)
		p.follower = c
		p.radioReader.errors = c.errors
	}
	return p
}

func (p *poller) run(ctx context.Context, wait time.Duration) {
	defer p.stop()
	interval := time.Duration(*p.agent.Interval)
	var between <-chan time.Time
	if interval > time.Minute { // each poll might fall too near the edge of a period to read the history
		between = time.Tick(time.Minute)
	}
	for next := time.Now().Add(wait); ; {
		select {
		case <-ctx.Done():
			return
		case <-between:
			p.fill(ctx, next)
		case <-time.After(time.Until(next)):
			p.poll(ctx)
			next = next.Add(time.Since(next).Truncate(interval) + interval)
			p.fill(ctx, next.Add(-interval/2))
		}
	}
}

func (p *poller) poll(ctx context.Context) {
	p.readAll(ctx, func(i int, got sample, err error) {
		if got.values != nil {
			err = cmp.Or(p.checkRow(ctx, i, got.reply), err)
		}
		d := &p.directions[i]
		d.read = err == nil
		if d.read {
			if d.historyReader != nil {
				d.historyReader.learnPhase(got.reply)
			}
			d.take(got)
		} else if ctx.Err() == nil && !errors.Is(err, errRowMoved) {
			d.fail(err)
		}
		if got.values != nil && !errors.Is(err, errRowMoved) && !p.guards[i].lost {
			d.radioReader.read(ctx, &p.session)
		}
	})
}

var errRowMoved = errors.New("the row has another index now")

// checkRow says why a reply is not about a direction's row. If the row has moved, the direction starts afresh there.
func (p *poller) checkRow(ctx context.Context, i int, got reply) error {
	d := &p.agent.Directions[i]
	if len(d.names) == 0 || d.Index == "" {
		return nil
	}
	index, err := p.guards[i].check(ctx, &p.session, d, got)
	if err != nil || index == d.Index {
		return err
	}
	oids, err := d.template.forRow(index, d.Radio)
	if err != nil {
		return err
	}
	p.directions[i].log.Warn("the agent has numbered its rows anew; following the row by its name", "from", d.Index, "to", index)
	p.directions[i].flush()
	d.Index = index
	d.OIDs = oids
	p.directions[i] = newPolled(p.agent, *d, p.sink)
	return errRowMoved
}

// fill reads histories while there is time before a deadline.
func (p *poller) fill(ctx context.Context, deadline time.Time) {
	for _, d := range p.directions {
		if d.historyReader != nil && d.read && p.client != nil && p.now().Before(deadline) {
			d.historyReader.fill(ctx, &p.session)
		}
	}
}

func (p *poller) stop() {
	p.close()
	for _, d := range p.directions {
		d.flush()
	}
}

// readAll reads each direction, but waits only once for an agent that is silent.
func (s *session) readAll(ctx context.Context, each func(i int, got sample, err error)) {
	var got sample
	var err error
	for i, d := range s.agent.Directions {
		if !errors.Is(err, errUnreachable) {
			got, err = s.read(ctx, d.OIDs)
		}
		each(i, got, err)
	}
}
