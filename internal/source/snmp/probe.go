package snmp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"golang.org/x/sync/errgroup"
)

// secondLook is how long a probe waits to see whether an agent is counting.
const secondLook = 2 * time.Second

// finding is what a probe saw of a direction.
type finding struct {
	got  sample
	err  error
	note string
}

// Probe reads every direction and writes a table of the counters.
func (c *Config) Probe(ctx context.Context, out io.Writer) error {
	findings := make([][]finding, len(c.Agents))
	c.eachAgent(ctx, func(s *session, i, j int, got sample, err error) {
		findings[i] = append(findings[i], s.examine(ctx, c.Agents[i].Directions[j], got, err))
	})
	if slices.ContainsFunc(c.Agents, func(a agent) bool {
		return slices.ContainsFunc(a.Directions, func(d direction) bool { return d.OIDs.countsTime() })
	}) {
		c.lookAgain(ctx, findings)
	}
	var rows []string
	var failures []error
	header := "AGENT\tLINK\tDIRECTION\tSES\tUAS"
	for i, agent := range c.Agents {
		for j, d := range agent.Directions {
			found, cells := findings[i][j], "-\t-"
			if found.err != nil {
				failures = append(failures, fmt.Errorf("%s, %s %s: %w", agent.Address, d.Link, d.Direction, found.err))
			} else if d.OIDs.SES != "" {
				cells = fmt.Sprintf("%d\t%d", uint64(found.got.ses), uint64(found.got.uas))
			}
			if found.note != "" {
				header = "AGENT\tLINK\tDIRECTION\tSES\tUAS\tNOTE"
				cells += "\t" + found.note
			}
			rows = append(rows, fmt.Sprintf("%s\t%s\t%s\t%s", agent.Address, d.Link, d.Direction, cells))
		}
	}
	if strings.HasSuffix(header, "NOTE") { // a column lines up only over rows that all have it
		for i := range rows {
			rows[i] += strings.Repeat("\t", strings.Count(header, "\t")-strings.Count(rows[i], "\t"))
		}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, header+"\n"+strings.Join(rows, "\n"))
	return errors.Join(append(failures, table.Flush())...)
}

// examine adds to a direction's sample its row's name and its level.
func (s *session) examine(ctx context.Context, d direction, got sample, err error) finding {
	if err == nil && d.Name != "" {
		var name string
		name, err = s.rowID(ctx, d.names, d.Index)
		if err == nil && name != d.Name {
			err = errOtherRow(d.Index, name)
		}
	}
	notes := []string{d.OIDs.describe(got, err)}
	if err == nil && d.OIDs.Level != nil {
		levels, _ := s.get(ctx, d.OIDs.Level.list()) // a level is not needed
		if dBm, valid := levels.dBm(d.OIDs.Level); valid {
			notes = append(notes, fmt.Sprintf("level %.1f dBm", dBm))
		}
	}
	return finding{got, err, strings.Join(distinct(notes), "; ")}
}

// lookAgain notes the directions whose count of seconds stands still while the agent's uptime goes on.
func (c *Config) lookAgain(ctx context.Context, findings [][]finding) {
	if !slices.ContainsFunc(slices.Concat(findings...), func(f finding) bool { return f.err == nil }) {
		return
	}
	select {
	case <-ctx.Done():
		return
	case <-time.After(secondLook):
	}
	c.eachAgent(ctx, func(_ *session, i, j int, got sample, err error) {
		first := &findings[i][j]
		if err == nil && first.err == nil && c.Agents[i].Directions[j].OIDs.countsTime() && got.counted == first.got.counted && got.uptime > first.got.uptime {
			first.note = fmt.Sprintf("no second was counted in %s: monitoring may be stopped on the equipment", secondLook)
		}
	})
}

func (c *Config) eachAgent(ctx context.Context, each func(s *session, agent, direction int, got sample, err error)) {
	var probes errgroup.Group
	probes.SetLimit(64)
	for i := range c.Agents {
		probes.Go(func() error {
			session := session{agent: &c.Agents[i], now: time.Now}
			defer session.close()
			session.readAll(ctx, func(j int, got sample, err error) { each(&session, i, j, got, err) })
			return nil
		})
	}
	_ = probes.Wait() // none returns an error
}

// describe says what a sample holds besides its counters, if that is worth a word.
func (o objects) describe(got sample, err error) string {
	switch {
	case err != nil:
		return ""
	case o.Status != "":
		down, err := o.isDown(got.status)
		if err != nil {
			return err.Error()
		}
		if down {
			return fmt.Sprintf("down (status %d)", got.status)
		}
		return fmt.Sprintf("up (status %d)", got.status)
	case o.SES == "":
		uas, _ := got.count(o.History.row(0).UAS)
		return fmt.Sprintf("UAS %d in the last closed period", uas)
	case got.invalid != nil:
		return got.invalid.Error()
	case o.likeClosedBin(got):
		return errClosedBin.Error()
	}
	return ""
}
