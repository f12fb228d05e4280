package importer

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Options say how to read the files. They are the flags of `availmon import`, which messages name.
type Options struct {
	Table table.Options
	// ZoneGiven is set if Table.Zone was asked for, and is not just the config's.
	ZoneGiven    bool
	RepeatedHour RepeatedHour
	// Columns holds terms such as "time=Timestamp".
	Columns []string
	// Link is every row's link.
	Link string
	// Directions holds names that every row is about, or terms such as "forward=download_mbps".
	Directions []string
	// SESWhen holds conditions such as "rsl<=-75". Any one of them makes an SES.
	SESWhen []string
	// Hold is how many seconds a row stands for, if it does not say; 0 is one.
	Hold int64

	// Covers is the span in which outage logs list every outage. It makes the files such logs.
	Covers statemachine.Span
	// The logs also cover these links, or all that are configured, where they list no outage.
	AlsoLinks []string
	AllLinks  bool
	// DurationUnit is the unit of a log's durations that have none.
	DurationUnit string

	SkipBadRows bool
	Now         time.Time
}

// RepeatedHour says which is meant of a local time that occurs twice.
type RepeatedHour string

// With none of these, such a time is a bad row.
const (
	First   RepeatedHour = "first"
	Second  RepeatedHour = "second"
	InOrder RepeatedHour = "in-order" // the first until a direction's rows step back in time
)

// headers lists for each role the column names that have it without a flag, best first.
var headers = map[string][]string{
	"time":           {"time", "timestamp", "datetime", "time_utc", "timestamp_utc"},
	"date":           {"date"},
	"link":           {"link", "link_id"},
	"direction":      {"direction"},
	"ses":            {"ses"},
	"seconds":        {"seconds"},
	"defect":         {"defect"},
	"errored_blocks": {"errored_blocks"},
	"blocks":         {"blocks"},
	"start":          {"start", "start_time"},
	"start_date":     {"start_date", "date"},
	"end":            {"end", "end_time"},
	"end_date":       {"end_date"},
	"duration": {"duration", "duration_s", "duration_sec", "duration_seconds", "seconds", "duration_min", "duration_minutes", "minutes",
		"duration_h", "duration_hours", "hours"},
}

// Roles lists what a column can be taken as.
func Roles() []string { return slices.Sorted(maps.Keys(headers)) }

// plan is the options, parsed and checked.
type plan struct {
	Options
	named      map[string]string // column by role
	directions []string
	perColumn  []string // each direction's column, or nil
	conditions []condition
}

func newPlan(options Options) (*plan, error) {
	p := &plan{Options: options, named: map[string]string{}}
	for _, parse := range []func() error{p.parseColumns, p.parseDirections, p.parseConditions, p.checkLog, p.checkRest} {
		if err := parse(); err != nil {
			return nil, err
		}
	}
	p.Table.Flags, p.Table.Zone = true, cmp.Or(p.Table.Zone, time.UTC)
	p.Table.Known = slices.AppendSeq(slices.Clone(p.perColumn), maps.Values(p.named))
	for _, names := range headers {
		p.Table.Known = append(p.Table.Known, names...)
	}
	for _, condition := range p.conditions {
		p.Table.Known = append(p.Table.Known, condition.column)
	}
	return p, nil
}

func (p *plan) parseColumns() error {
	for _, term := range p.Columns {
		role, name, _ := strings.Cut(term, "=")
		role = strings.ToLower(strings.TrimSpace(role))
		if headers[role] == nil || table.Key(name) == "" {
			return fmt.Errorf("--column %q is not ROLE=NAME, with one of the roles %s", term, strings.Join(Roles(), ", "))
		}
		if p.named[role] != "" {
			return fmt.Errorf("--column names two columns for %s", role)
		}
		p.named[role] = name
	}
	return nil
}

func (p *plan) parseDirections() error {
	for _, term := range p.Directions {
		name, column, hasColumn := strings.Cut(term, "=")
		name = strings.TrimSpace(name)
		if err := wire.CheckDirection(name); err != nil {
			return fmt.Errorf("--direction %q: the name %w", term, err)
		}
		if p.directions = append(p.directions, name); hasColumn {
			p.perColumn = append(p.perColumn, column)
		}
	}
	switch {
	case len(p.directions) > 2, len(p.directions) == 2 && wire.Fold(p.directions[0]) == wire.Fold(p.directions[1]):
		return errors.New("--direction takes one name, or two that differ")
	case p.perColumn != nil && len(p.perColumn) != len(p.directions):
		return errors.New("--direction gives a column for one direction and not for the other")
	}
	return nil
}

func (p *plan) parseConditions() error {
	for _, text := range p.SESWhen {
		condition, err := parseCondition(text)
		if err != nil {
			return fmt.Errorf("--ses-when %q %w", text, err)
		}
		p.conditions = append(p.conditions, condition)
	}
	return nil
}

func (p *plan) isLog() bool { return p.Covers != statemachine.Span{} }

func (p *plan) checkLog() error {
	switch {
	case !p.isLog() && (p.AllLinks || len(p.AlsoLinks) > 0 || p.DurationUnit != ""):
		return errors.New("--also-link, --all-links and --duration-unit are for outage logs, which need --from and --to")
	case !p.isLog():
		return nil
	case len(p.conditions) > 0 || p.Hold != 0 || p.perColumn != nil:
		return errors.New("--from and --to are for outage logs; --ses-when, --hold and a column for each direction are not")
	case p.Covers.Empty():
		return errors.New("--to must be after --from")
	case p.DurationUnit != "" && unitSeconds[p.DurationUnit] == 0:
		return fmt.Errorf("--duration-unit is %q, not s, min, h or d", p.DurationUnit)
	}
	if err := p.checkSpan(p.Covers); err != nil {
		return fmt.Errorf("--from and --to: %w", err)
	}
	return nil
}

func (p *plan) checkRest() error {
	if p.Hold < 0 || p.Hold > wire.MaxSeconds {
		return errors.New("--hold must be from 1s to 366d")
	}
	if !slices.Contains([]RepeatedHour{"", First, Second, InOrder}, p.RepeatedHour) {
		return fmt.Errorf("--repeated-hour is %q, not first, second or in-order", p.RepeatedHour)
	}
	if err := wire.CheckID(p.Link); p.Link != "" && err != nil {
		return fmt.Errorf("--link %w", err)
	}
	return nil
}

// reshapes says whether JSON records are to be read as rows of a table, and not as NATS messages.
func (p *plan) reshapes() bool {
	return p.isLog() || p.Link != "" || p.Hold != 0 || p.ZoneGiven || p.Table.DateOrder != 0 ||
		len(p.named)+len(p.directions)+len(p.conditions) > 0
}

// checkSpan refuses the times that the daemon would.
func (p *plan) checkSpan(span statemachine.Span) error {
	switch reject := wire.CheckSpan(span.Start, span.End-span.Start, p.Now.Unix()); {
	case reject == nil:
		return nil
	case reject.Reason == wire.InFuture:
		return fmt.Errorf("%s is in the future", time.Unix(span.End-1, 0).UTC().Format(time.RFC3339))
	default:
		return reject
	}
}
