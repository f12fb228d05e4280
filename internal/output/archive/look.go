package archive

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"os"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/node"
	"availmon/statemachine"
)

var (
	errReloaded  = errors.New("the config was reloaded")
	errOvertaken = errors.New("a replica that shares the folder came first")
)

// look is one pass over all periods, under one config.
type look struct {
	*archive
	cfg         *config.Config
	now, closed int64
	revise      bool // look at what was issued too

	memory  memory
	held    map[string]statemachine.Spans // by id, the time that was issued under another value of the label
	folders map[string]listing
	advice  map[string]string // by id, how to write an edit as a dated change; nil until it is needed
}

// run returns the first error. One report's failure does not hold up the others.
func (l *look) run(ctx context.Context) (failure error) {
	if err := os.MkdirAll(l.cfg.Reports.Dir, 0o750); err != nil { // a wrong folder shows now, not at the month's end
		return err
	}
	l.folders = map[string]listing{}
	traces, err := l.survey(ctx)
	if err != nil {
		return err
	}
	if _, err := l.load(memoryKey, &l.memory); err != nil {
		return err
	}
	if err := l.followLabels(traces); err != nil {
		return err
	}
	for p := range l.periods(traces) {
		failure = cmp.Or(failure, l.tendPeriod(ctx, p))
		if ctx.Err() != nil || l.node.Config() != l.cfg {
			return cmp.Or(ctx.Err(), errReloaded)
		}
	}
	return failure
}

func (l *look) tendPeriod(ctx context.Context, p *period) (failure error) {
	ledger := ledger{}
	if _, err := l.load(p.key(), &ledger); err != nil {
		return err
	}
	before := maps.Clone(ledger)
	for _, i := range l.issues(p, ledger) {
		if ctx.Err() != nil || l.node.Config() != l.cfg {
			break
		}
		entry := ledger[i.folder]
		entry.Value = i.value
		failure = cmp.Or(failure, l.tend(ctx, i, &entry))
		if entry.Revision > 0 || entry.Inputs != 0 {
			ledger[i.folder] = entry
		}
	}
	if maps.Equal(before, ledger) {
		return failure
	}
	return cmp.Or(failure, l.keep(p.key(), ledger))
}

// report refuses what was assessed under another config than the one whose labels were checked.
func (l *look) report(ctx context.Context, q node.Query) (*model.Report, error) {
	r, err := l.node.Report(ctx, q)
	if l.node.Config() != l.cfg {
		return nil, errReloaded
	}
	return r, err
}
