package importer

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"availmon/internal/calendar"
	"availmon/internal/files/layout"
	"availmon/internal/files/table"
	"availmon/internal/wire"
	"availmon/statemachine"
)

// Options say how to read the files. They are the flags of `availmon import`, which messages name.
type Options struct {
	layout.Options
	// Where holds conditions that choose the rows to read.
	Where []string
	// Unknown holds values that stand for none, such as "-99".
	Unknown []string
	// Link is every row's link. With LinkColumns, each column but the time is a link's.
	Link        string
	LinkColumns bool
	// Directions holds names that every row is about, or terms such as "forward=download_mbps".
	Directions []string
	// SESWhen holds conditions such as "rsl<=-75". Any one of them makes an SES.
	SESWhen []string
	// Hold is how many seconds a row stands for, if it does not say; 0 is one.
	Hold int64
	// With HoldNext a row stands until its direction's next, for at most MaxGap seconds. The last stands until Until, if that is set.
	HoldNext      bool
	MaxGap, Until int64
	// Bins is the length of a bin whose row does not say. It makes the files counts of UAS.
	Bins int64
	// TimeIs says whether a row's time is the "start" or the "end" of its seconds. Else the column's name does.
	TimeIs string

	// Level and TxLevel name the columns with the received and the sent level, in dBm.
	Level, TxLevel string

	// Covers is the span in which outage logs list every outage. It makes the files such logs.
	Covers statemachine.Span
	// The logs also cover these links, or all that are configured, where they list no outage.
	AlsoLinks []string
	AllLinks  bool
	// Labels is like AllLinks, for the links that bear them, and for as long as they do.
	Labels map[string]string

	SkipBadRows bool
	// Confirm holds those of Doubts that are not to stop the import.
	Confirm []string
	// Learn asks for what a recipe keeps.
	Learn bool
	// Compare says that the result is only to be compared with the store. A path may then stand for a link.
	Compare bool
	// DryRun lets missing ports be listed, where they would be refused.
	DryRun bool
	// Flags and Paths are what a refusal repeats when it gives the command to run instead.
	Flags, Paths []string
	Now          time.Time
}

// plan is the options, parsed and checked.
type plan struct {
	Options
	scheme                            *layout.Scheme
	directions                        []string
	directionColumns                  []string     // each direction's column, or nil
	conditions, filters, placeholders []*condition // of --ses-when, --where and --unknown
}

func newPlan(options Options) (*plan, error) {
	scheme, err := layout.NewScheme(roles, options.Options)
	if err != nil {
		return nil, err
	}
	p := &plan{Options: options, scheme: scheme}
	for _, parse := range []func() error{p.parseDirections, p.parseConditions, p.checkLog, p.checkLengths, p.checkLinks, p.checkConfirm} {
		if err := parse(); err != nil {
			return nil, err
		}
	}
	p.Table.Flags = true
	p.Table.Zone = cmp.Or(p.Table.Zone, time.UTC)
	p.Table.Known = slices.Concat(p.directionColumns, scheme.Known())
	p.Table.Decisive = slices.Concat(scheme.Keys("suspect"), scheme.Keys("valid"), []string{"repeat"})
	p.Table.Known = append(p.Table.Known, p.Level, p.TxLevel)
	for _, condition := range slices.Concat(p.conditions, p.filters) {
		p.Table.Known = append(p.Table.Known, condition.column)
	}
	return p, nil
}

func (p *plan) parseDirections() error {
	for _, term := range p.Directions {
		name, column, hasColumn := strings.Cut(term, "=")
		name = strings.TrimSpace(name)
		if err := wire.CheckDirection(name); err != nil {
			return fmt.Errorf("--direction %q: the name %w", term, err)
		}
		p.directions = append(p.directions, name)
		if hasColumn {
			p.directionColumns = append(p.directionColumns, column)
		}
	}
	switch {
	case len(p.directions) > 2, len(p.directions) == 2 && wire.Fold(p.directions[0]) == wire.Fold(p.directions[1]):
		return errors.New("--direction takes one name, or two that differ")
	case p.directionColumns != nil && len(p.directionColumns) != len(p.directions):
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
	for _, text := range p.Where {
		condition, err := parseCondition(text)
		if err != nil {
			return fmt.Errorf("--where %q %w", text, err)
		}
		p.filters = append(p.filters, condition)
	}
	group := func(c *condition) string { return fmt.Sprint(table.Key(c.column), c.isEquality()) } // alternatives side by side
	slices.SortStableFunc(p.filters, func(a, b *condition) int { return cmp.Compare(group(a), group(b)) })
	for _, text := range p.Unknown {
		placeholder, err := newCondition("=", strings.TrimSpace(typographic.Replace(text)))
		placeholder.text = text
		if err != nil {
			return fmt.Errorf("--unknown %q %w", text, err)
		}
		p.placeholders = append(p.placeholders, placeholder)
	}
	return nil
}

func (p *plan) isLog() bool { return p.Covers != statemachine.Span{} }

func (p *plan) checkLog() error {
	switch {
	case !p.isLog() && (p.coversFleet() || len(p.AlsoLinks) > 0):
		return errors.New("--also-link, --label and --all-links are for outage logs, which need --from and --to")
	case !p.isLog():
		return nil
	case len(p.conditions) > 0 || p.Hold != 0 || p.HoldNext || p.Bins != 0 || p.TimeIs != "" || p.directionColumns != nil || p.LinkColumns:
		return errors.New("--from and --to are for outage logs; --ses-when, --hold, --bins, --time-is and a column for each link or direction are not")
	case p.Level != "" || p.TxLevel != "":
		return errors.New("--level and --tx-level are for readings and bins, not for outage logs")
	case p.AllLinks && len(p.Labels) > 0:
		return errors.New("--all-links and --label both say which links the log covers: give one")
	case p.Covers.Empty():
		return errors.New("--to must be after --from")
	}
	if err := p.checkSpan(p.Covers); err != nil {
		return fmt.Errorf("--from and --to: %w", err)
	}
	return nil
}

func (p *plan) checkLengths() error {
	switch {
	case min(p.Hold, p.MaxGap, p.Bins) < 0 || max(p.Hold, p.MaxGap, p.Bins) > wire.MaxSeconds:
		return errors.New("--hold, --max-gap and --bins must be from 1s to 366d")
	case p.HoldNext && p.MaxGap == 0:
		return errors.New("--hold next needs --max-gap, the longest that a row may hold: beyond it, missing rows are unknown time")
	case !p.HoldNext && p.MaxGap != 0:
		return errors.New("--max-gap is for --hold next")
	case !p.HoldNext && p.Until != 0:
		return errors.New("--to needs --from, for an outage log, or --hold next")
	case p.Until > p.Now.Unix()+wire.MaxAhead:
		return errors.New("--to is in the future")
	case p.Bins != 0 && (p.Hold != 0 || p.HoldNext || p.conditions != nil):
		return errors.New("--bins reads counts of UAS; --hold and --ses-when are for readings")
	case p.TimeIs != "" && p.TimeIs != "start" && p.TimeIs != "end":
		return fmt.Errorf("--time-is is %q, not start or end", p.TimeIs)
	case p.TimeIs == "end" && p.HoldNext:
		return errors.New("--hold next takes a row's time as its start, so --time-is cannot be end")
	}
	return nil
}

func (p *plan) checkLinks() error {
	if p.LinkColumns && (p.Link != "" || p.directionColumns != nil || p.scheme.IsNamed("link")) {
		return errors.New("--link-columns takes each column as a link, so it goes with no other way to name links, and with no column for each direction")
	}
	if err := wire.CheckID(p.Link); p.Link != "" && err != nil {
		return fmt.Errorf("--link %w", err)
	}
	return nil
}

func (p *plan) checkConfirm() error {
	for _, name := range p.Confirm {
		if !slices.Contains(Doubts(), name) {
			return fmt.Errorf("--confirm is %q, not one of %s", name, strings.Join(Doubts(), ", "))
		}
	}
	return nil
}

// readsJSONAsTable says whether a flag needs JSON records read as rows of a table, and not as NATS messages.
func (p *plan) readsJSONAsTable() bool {
	return p.isLog() || p.Link != "" || p.LinkColumns || p.Hold != 0 || p.HoldNext || p.Bins != 0 || p.TimeIs != "" || p.Table.ZoneGiven || p.Table.DateOrder != 0 ||
		p.Level != "" || p.TxLevel != "" || len(p.Headers) > 0 ||
		len(p.Columns)+len(p.directions)+len(p.conditions)+len(p.filters)+len(p.placeholders)+len(p.Ignore) > 0
}

// checkSpan refuses the times that the daemon would.
func (p *plan) checkSpan(span statemachine.Span) error {
	switch reject := wire.CheckSpan(span.Start, span.End-span.Start, p.Now.Unix()); {
	case reject == nil:
		return nil
	case reject.Reason == wire.InFuture:
		return fmt.Errorf("%s is in the future", calendar.FormatInstant(span.End-1))
	default:
		return reject
	}
}
