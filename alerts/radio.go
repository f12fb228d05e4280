package alerts

import (
	"context"
	"slices"
	"time"

	"availmon/internal/assess"
	"availmon/internal/assess/live"
	"availmon/internal/assess/model"
	"availmon/internal/assess/radio"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Levels and error counts are read from the store, which is too slow for a look. So a look only notices that
// they have changed, and queues the link. keepReading reads them, and the next look applies the rules to the result.

// These are in seconds.
const (
	rereadAfter = 2 // at the soonest, as while a history is imported
	// What arrives as time passes is read after this long. A new bin is read at once.
	errorsLife = 300
	marginLife = 3600
)

// Reading may take readBurst at once, and one part in readShare of the time after that.
const (
	readBurst = 10 * time.Second
	readShare = 12
)

// radioState is what is kept for a link with levels, error counts or an error objective.
type radioState struct {
	radioResult
	queued bool
	fresh  bool // no rule has seen the result yet

	errorsRead, marginRead radioInputs // as they were when each was last queued
}

// radioResult is what reading gives, by direction.
type radioResult struct {
	read      bool // at least once
	errors    [2]*model.Errors
	breached  [2]bool           // beyond recovery
	month     statemachine.Span // of errors
	margins   [2]*radio.Margin
	baselines [2]radio.Baseline
	levelsEnd int64 // of the link's last level
}

// radioInputs tells whether a result still holds.
type radioInputs struct {
	at       int64
	basis    radioBasis // when this changes, the result is read again at once
	edits    uint32
	lastSeen int64
}

type radioBasis struct {
	link      *fleet.Link
	stamp     live.Stamp
	has       bool
	lateEdits uint32
	lastBin   int64
}

func (read *radioInputs) outdatedBy(now radioInputs, life int64) bool {
	age := now.at - read.at
	if age < 0 || read.basis != now.basis && age >= rereadAfter {
		return true
	}
	return age >= life && (read.edits != now.edits || read.lastSeen != now.lastSeen)
}

// radioJob says what to read of a link.
type radioJob struct {
	w                        *watch
	link                     *fleet.Link
	errors, margin, baseline bool
}

func hasErrors(status *live.Status) bool {
	return status.Link.Route == nil && (status.Radio.Errors || status.Judged.ErrorObjective != nil)
}

// lookAtRadio applies the rules for levels and errors to what was last read of a link, and has it read again when that is due.
func (e *Engine) lookAtRadio(w *watch, status *live.Status) {
	if w.radio == nil {
		if !status.Radio.Levels && !hasErrors(status) && !w.firesOnRadio() {
			return
		}
		w.radio = &radioState{}
	}
	if w.radio.fresh && e.health.listening {
		w.radio.fresh = false
		for _, r := range rules {
			if r.onRadio != nil {
				r.onRadio(evaluation{e, r, w, status, status.Now})
			}
		}
	}
	if !w.radio.queued {
		e.queueIfOutdated(w, status)
	}
}

// firesOnRadio reports whether a link has an alert that only reading can end, as after a start with its evidence retracted.
func (w *watch) firesOnRadio() bool {
	return len(w.alerts) > 0 && slices.ContainsFunc(rules, func(r *rule) bool { return r.onRadio != nil && w.fires(r.name) })
}

func (e *Engine) queueIfOutdated(w *watch, status *live.Status) {
	state := w.radio
	margin := radioInputs{at: status.Now, edits: status.Radio.Edits}
	margin.basis = radioBasis{link: status.Link, stamp: status.BeforeToday(), has: status.Radio.Levels, lateEdits: status.Radio.LateEdits}
	errors := margin
	errors.basis.has = hasErrors(status)
	for i := range min(len(status.Scopes), assess.BothDirections) {
		errors.lastSeen += status.Scopes[i].LastSeen
		if status.Scopes[i].Cadence != 0 {
			errors.basis.lastBin += status.Scopes[i].LastSeen
		}
	}
	job := radioJob{w: w, link: status.Link}
	if (errors.basis.has || state.errorsRead.basis.has) && state.errorsRead.outdatedBy(errors, errorsLife) || !state.read {
		job.errors = true
		state.errorsRead = errors
	}
	if (margin.basis.has || state.marginRead.basis.has) && state.marginRead.outdatedBy(margin, marginLife) || !state.read {
		job.margin = true
		job.baseline = state.marginRead.basis != margin.basis
		state.marginRead = margin
	}
	if !job.errors && !job.margin {
		return
	}
	job.errors = job.errors && errors.basis.has
	if !errors.basis.has {
		state.errors = [2]*model.Errors{}
		state.breached = [2]bool{}
	}
	state.queued = true
	e.radioQueue = append(e.radioQueue, job)
	select {
	case e.radioQueued <- struct{}{}:
	default:
	}
}

// keepReading reads the levels and errors of the links that are queued. It sleeps while there are none.
func (e *Engine) keepReading(ctx context.Context) {
	credit := readBurst
	last := time.Now()
	for {
		select {
		case <-ctx.Done():
			return
		case <-e.radioQueued:
		}
		e.mu.Lock()
		jobs := e.radioQueue
		e.radioQueue = nil
		e.mu.Unlock()
		if !e.giveWay(ctx) {
			return
		}
		for _, job := range jobs {
			began := time.Now()
			credit = min(credit+began.Sub(last)/readShare, readBurst)
			last = began
			e.runRadioJob(job)
			credit -= time.Since(began)
			if ctx.Err() != nil || credit < 0 && !pause(ctx, -credit*readShare) {
				return
			}
		}
	}
}

func (e *Engine) runRadioJob(job radioJob) {
	e.mu.Lock()
	state := job.w.radio
	if state == nil || !state.queued { // the link has gone since
		e.mu.Unlock()
		return
	}
	result := state.radioResult
	e.mu.Unlock()
	e.readRadio(job, &result, e.feed.Now())
	e.mu.Lock()
	defer e.mu.Unlock()
	state.radioResult = result
	state.queued = false
	state.fresh = true
}

// readRadio brings a result up to date. What cannot be read stays as it was, and the node reports the damage.
func (e *Engine) readRadio(job radioJob, result *radioResult, now int64) {
	result.read = true
	if job.errors {
		zone := e.config.Load().Zone
		month := assess.MonthOf(now, zone)
		if subject, err := e.monitor.Read(job.link.ID, now, month); err == nil && subject != nil {
			result.month = month
			for i := range subject.Directions {
				result.errors[i], result.breached[i] = subject.RunningErrors(i, zone)
			}
		}
	}
	if !job.margin {
		return
	}
	reach := int64(radio.MarginReach)
	if job.baseline {
		reach = radio.BaselineReach
	}
	result.levelsEnd = e.monitor.LevelExtent(job.link.ID).End
	for i := range job.link.Directions {
		levels, err := e.monitor.Levels(job.link.ID, i, statemachine.Span{Start: now - reach, End: now})
		if err != nil {
			continue
		}
		if job.baseline {
			result.baselines[i] = radio.NewBaseline(levels)
		}
		result.margins[i] = radio.Measure(levels, result.baselines[i], job.link.DesignLevel, now)
	}
}

// radioAtRest reads now what keepReading would have kept, or returns nil for a link with nothing to read.
func (e *Engine) radioAtRest(status *live.Status) *radioState {
	job := radioJob{link: status.Link, errors: hasErrors(status), margin: status.Radio.Levels, baseline: true}
	if !job.errors && !job.margin {
		return nil
	}
	state := &radioState{}
	e.readRadio(job, &state.radioResult, status.Now)
	return state
}
