package archive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"os"

	"availmon/internal/assess/model"
	"availmon/internal/config"
	"availmon/internal/node"
)

var (
	errReloaded  = errors.New("the config was reloaded")
	errOvertaken = errors.New("a replica that shares the folder came first")
)

// turn lets one look run at a time, since `availmon issue` starts one beside the daemon's own.
var turn = make(chan struct{}, 1)

// look is one pass over the periods, under one config.
type look struct {
	*archive
	cfg    *config.Config
	now    int64
	closed func(*period) bool // it may get its first issue
	revise bool               // look at what was issued too
	// onRequest marks a look for `availmon issue`. It skips the periods that are not closed, and keeps its warnings.
	onRequest bool
	// dryRun changes nothing in the store or the folder.
	dryRun bool

	memory         memory
	ledgers        map[string]ledger // by the period's id
	slaNames       map[string]string // by suffix
	values         map[string]string // by folder, the label's value
	statementForms map[folderMonth]bool
	folders        map[string]listing
	advice         map[string]string // by id, how to write an edit as a dated change; nil until it is needed

	written  []string // the paths of the files
	warnings []string
}

// run returns the first error. One report's failure does not hold up the others.
func (l *look) run(ctx context.Context) (failure error) {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := l.prepare(); err != nil {
		return err
	}
	traces, err := l.survey(ctx, l.node)
	if err != nil {
		return err
	}
	audiences, err := l.audiences(ctx, traces)
	if err != nil {
		return err
	}
	periods := l.periods(traces)
	l.findStatementForms(periods)
	for _, p := range periods {
		if l.onRequest && !l.closed(p) {
			continue
		}
		failure = cmp.Or(failure, l.tendPeriod(ctx, p, audiences))
		if l.stopped(ctx) {
			return cmp.Or(ctx.Err(), errReloaded)
		}
	}
	return failure
}

// prepare reads what the store knows of the issues so far.
func (l *look) prepare() error {
	l.folders = map[string]listing{}
	if !l.dryRun { // a wrong folder shows now, not at the month's end
		if err := os.MkdirAll(l.cfg.Reports.Dir, 0o750); err != nil {
			return err
		}
	}
	if _, err := l.load(memoryKey, &l.memory); err != nil {
		return err
	}
	if err := l.loadLedgers(); err != nil {
		return err
	}
	return l.nameSLAs()
}

func (l *look) stopped(ctx context.Context) bool { return ctx.Err() != nil || l.node.Config() != l.cfg }

func (l *look) tendPeriod(ctx context.Context, p *period, audiences []*audience) (failure error) {
	updated := ledger{}
	maps.Copy(updated, l.ledgers[p.id()])
	for _, a := range audiences {
		for _, i := range l.issues(a, p) {
			if l.stopped(ctx) {
				break
			}
			entry := updated[i.folder]
			entry.Value = i.value
			failure = cmp.Or(failure, l.tend(ctx, i, &entry))
			if entry.Revision > 0 || entry.Inputs != 0 {
				updated[i.folder] = entry
			}
		}
	}
	if maps.Equal(updated, l.ledgers[p.id()]) {
		return failure
	}
	return cmp.Or(failure, l.keep(ledgerPrefix+p.id(), updated))
}

// report refuses what was assessed under another config than the one whose labels were checked.
func (l *look) report(ctx context.Context, n *node.Node, q node.Query) (*model.Report, error) {
	r, err := n.Report(ctx, q)
	if l.node.Config() != l.cfg {
		return nil, errReloaded
	}
	return r, err
}

// warn logs a warning, or keeps it for the operator who asked for the look. Fields are pairs of a name and a value.
func (l *look) warn(message string, fields ...any) {
	if !l.onRequest {
		l.node.Log.Warn(message, fields...)
		return
	}
	for i := 0; i+1 < len(fields); i += 2 {
		message += fmt.Sprintf("; %s: %v", fields[i], fields[i+1])
	}
	l.warnings = append(l.warnings, message)
}
