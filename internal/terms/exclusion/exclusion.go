// Package exclusion turns planned work, one-off or recurring, into the seconds
// that it excludes.
package exclusion

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/statemachine"
)

// Spec is an exclusion as the config and operators state it. On a recurring one,
// From and To are optional bounds.
type Spec struct {
	fleet.Selector `yaml:",inline"`
	From           string `json:"from,omitempty" yaml:"from"`
	To             string `json:"to,omitempty" yaml:"to"`
	Cron           string `json:"cron,omitempty" yaml:"cron"`
	Duration       string `json:"duration,omitempty" yaml:"duration"`
	Until          string `json:"until,omitempty" yaml:"until"`
	Timezone       string `json:"timezone,omitempty" yaml:"timezone"`
	Reason         string `json:"reason" yaml:"reason"`

	SLAs     []string `json:"slas,omitempty" yaml:"slas"`         // if any, it holds under these alone
	Notified string   `json:"notified,omitempty" yaml:"notified"` // when the work was announced
}

// Origin says which operator record made a rule. It is zero for one from the config.
type Origin struct {
	Record string    `json:"record,omitempty"`
	Who    string    `json:"who,omitempty"`
	At     time.Time `json:"at,omitzero"`
}

// Rule is an exclusion ready to apply. It is safe for concurrent use.
type Rule struct {
	Spec   Spec // with its times in UTC and, if it recurs, its zone named
	Origin Origin

	bounds   statemachine.Span
	schedule *schedule // nil for a one-off
	shares   []share   // nil for a rule that applies as it was stated
	members  []string  // whose work a path inherits with it; nil for its own
	notified int64     // Spec.Notified
	contract Contract  // by which Spans counts
}

var always = fleet.Always

// Zone returns the zone of the spec's times: its own, or else the given one.
func (s Spec) Zone(otherwise *time.Location) (*time.Location, error) {
	if s.Timezone == "" {
		return otherwise, nil
	}
	return calendar.LoadZone(s.Timezone)
}

// Compile checks the spec. Times without an offset are in its time zone, or else in zone.
func (s Spec) Compile(zone *time.Location) (*Rule, error) {
	var faults []error
	if s.Empty() {
		faults = append(faults, errors.New("an exclusion needs links or labels"))
	}
	zone, err := s.Zone(zone)
	if err != nil {
		return nil, errors.Join(append(faults, err)...)
	}
	if slices.Contains(s.SLAs, "") {
		faults = append(faults, errors.New("slas has an empty name"))
	}
	rule := &Rule{bounds: always, contract: Contract{everything: len(s.SLAs) > 0}}
	instant := func(key string, text *string, into *int64) {
		if *text == "" {
			return
		}
		second, err := calendar.ParseInstant(*text, zone)
		if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", key, err))
			return
		}
		*into = second
		*text = calendar.FormatInstant(second)
	}
	instant("from", &s.From, &rule.bounds.Start)
	instant("to", &s.To, &rule.bounds.End)
	instant("notified", &s.Notified, &rule.notified)
	var length calendar.Duration
	if s.Duration != "" {
		if err := length.Set(s.Duration); err != nil {
			return nil, errors.Join(append(faults, fmt.Errorf("duration: %w", err))...)
		}
	}
	end := ending{length: length.Seconds(), byClock: s.Until != ""}
	if end.byClock {
		if end.clock, err = ParseClock(s.Until); err != nil {
			return nil, errors.Join(append(faults, fmt.Errorf("until: %w; a date goes in to", err))...)
		}
	}
	switch {
	case s.Duration != "" && end.byClock:
		faults = append(faults, errors.New("give duration or until, not both"))
	case s.Cron != "":
		rule.schedule, err = newSchedule(strings.TrimSpace(s.Cron), end, zone)
		faults = append(faults, err)
		s.Timezone = zone.String()
	case s.From == "" || (s.To == "") == (s.Duration+s.Until == ""):
		faults = append(faults, errors.New("an exclusion needs from and to, from and duration, or cron and duration; until may stand for duration"))
	case s.To == "" && rule.bounds != always:
		rule.bounds.End = end.after(rule.bounds.Start, zone)
		s.To = calendar.FormatInstant(rule.bounds.End)
		s.Duration = ""
		s.Until = ""
	}
	if rule.bounds.Empty() {
		faults = append(faults, fmt.Errorf("to (%s) is not after from (%s)", s.To, s.From))
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	rule.Spec = s
	return rule, nil
}

// Spans returns the seconds in bounds that the rule excludes. For a rule that names SLAs, that
// is so only under them: pass a link's rules through Under before counting with them.
func (r *Rule) Spans(bounds statemachine.Span) statemachine.Spans { return r.spans(r.contract, bounds) }

func (r *Rule) spans(contract Contract, bounds statemachine.Span) statemachine.Spans {
	bounds = bounds.Clip(r.bounds)
	if r.shares == nil && !bounds.Empty() {
		bounds = r.counted(contract, bounds)
	}
	switch {
	case bounds.Empty():
		return nil
	case r.shares != nil:
		return uniteWork(r.shares, contract, bounds)
	case r.schedule == nil:
		return statemachine.Spans{bounds}
	}
	return r.schedule.spans(bounds)
}

// Next returns up to n occurrences of a schedule that end after a second, in the order in which they start.
func (r *Rule) Next(second int64, n int) (next []statemachine.Span) {
	if r.schedule == nil {
		return nil
	}
	ahead := r.bounds.Clip(statemachine.Span{Start: second, End: always.End})
	ahead.End = min(ahead.End, ahead.Start+calendarCycle*86400)
	for span := range r.schedule.occurrences(ahead) {
		if len(next) == n {
			break
		}
		next = append(next, span.Clip(r.bounds))
	}
	return next
}

// Warning says why a schedule may not mean what its writer thinks, or is empty.
func (r *Rule) Warning() string {
	if r.schedule == nil {
		return ""
	}
	return r.schedule.days.warning()
}

// Union returns the seconds in bounds that any of the rules excludes.
func Union(rules []*Rule, bounds statemachine.Span) statemachine.Spans {
	return unite(rules, func(rule *Rule) statemachine.Spans { return rule.Spans(bounds) })
}

// work is anything that takes seconds out of the count. The caller owns the result.
type work interface {
	spans(contract Contract, bounds statemachine.Span) statemachine.Spans
}

func uniteWork[W work](all []W, contract Contract, bounds statemachine.Span) statemachine.Spans {
	return unite(all, func(w W) statemachine.Spans { return w.spans(contract, bounds) })
}

// unite returns the union. One-off spans are gathered and sorted once; a schedule's are in order already.
func unite[W any](all []W, spansOf func(W) statemachine.Spans) (merged statemachine.Spans) {
	var lone []statemachine.Span
	for _, w := range all {
		switch spans := spansOf(w); {
		case len(spans) == 0:
		case merged == nil:
			merged = spans
		case len(spans) == 1:
			lone = append(lone, spans[0])
		default:
			merged = merged.Union(spans)
		}
	}
	if lone == nil {
		return merged
	}
	return merged.Union(statemachine.Normalize(lone))
}
