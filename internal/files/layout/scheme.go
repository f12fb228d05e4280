package layout

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/files/table"
)

// Roles lists for each role the column names that have it without a flag: best first, with spaces between them.
// Names after a bar are ordinary words too, so they do not help to find the header among the first rows.
type Roles map[string]string

// PeriodRoles are those of a row that has a start, and an end or a duration.
var PeriodRoles = Roles{
	"time": "time timestamp datetime time_utc timestamp_utc date_and_time collection_time event_time sample_time time_of_day zeitstempel uhrzeit " +
		"| clock zeit zeitpunkt heure hora period interval hour",
	"date": "date datum | day fecha",
	"start": "start start_time start_datetime start_timestamp started_at begin_time period_start period_start_time interval_start outage_start " +
		"occurred_on raised_at raised_on | started begin from since occurred raised beginn von",
	"start_date": "start_date begin_date | from_date",
	"end": "end end_time end_datetime end_timestamp ended_at stop_time period_end period_end_time interval_end outage_end " +
		"cleared_on cleared_at clear_time recovery_time resolved_at restored_at | ended stop finish to until cleared recovered resolved restored ende bis",
	"end_date": "end_date stop_date finish_date | to_date",
	"duration": "duration duration_s duration_sec duration_seconds seconds duration_min duration_minutes minutes duration_h duration_hours hours " +
		"granularity_period outage_duration | granularity dauer mins secs",
	"timezone": "| timezone tz utc_offset gmt_offset tz_offset zeitzone zone offset",
}

// With returns the roles of both. Where both have a role, that of more holds.
func (r Roles) With(more Roles) Roles {
	all := maps.Clone(r)
	maps.Copy(all, more)
	return all
}

// Names returns the roles in alphabetical order.
func (r Roles) Names() []string { return slices.Sorted(maps.Keys(r)) }

// Options say how to read a table. They are flags, which messages name.
type Options struct {
	Table table.Options
	// Columns holds terms such as "time=Timestamp".
	Columns []string
	// Ignore names columns that have no bearing, whatever they look like.
	Ignore []string
	// DurationUnit is the unit of durations that have none.
	DurationUnit string
	RepeatedHour RepeatedHour
	// With FollowsRecipe, a table must have one of the Headers, which alone gives its columns their roles.
	FollowsRecipe bool
	Headers       []Header
}

// Scheme is how columns get their roles in any number of tables.
type Scheme struct {
	roles    Roles
	keys     map[string][]string // each role's names, as table.Key spells them
	named    map[string]string   // each role's column, where a flag names it
	options  Options
	headings map[string]Heading // a cache: the files of a folder mostly share them
}

// NewScheme checks the options.
func NewScheme(roles Roles, options Options) (*Scheme, error) {
	if !slices.Contains([]RepeatedHour{"", First, Second, InOrder}, options.RepeatedHour) {
		return nil, fmt.Errorf("--repeated-hour is %q, not first, second or in-order", options.RepeatedHour)
	}
	if options.DurationUnit != "" && timeUnits[options.DurationUnit] == 0 {
		return nil, fmt.Errorf("--duration-unit is %q, not s, min, h or d", options.DurationUnit)
	}
	for _, h := range options.Headers {
		if err := h.check(roles); err != nil {
			return nil, err
		}
	}
	s := &Scheme{roles: roles, keys: map[string][]string{}, named: map[string]string{}, options: options, headings: map[string]Heading{}}
	for role, names := range roles {
		s.keys[role] = strings.Fields(strings.NewReplacer("_", "", "|", "").Replace(names))
	}
	for _, term := range options.Columns {
		role, name, _ := strings.Cut(term, "=")
		role = strings.ToLower(strings.TrimSpace(role))
		if roles[role] == "" || table.Key(name) == "" {
			return nil, fmt.Errorf("--column %q is not ROLE=NAME, with one of the roles %s", term, strings.Join(roles.Names(), ", "))
		}
		if s.named[role] != "" {
			return nil, fmt.Errorf("--column names two columns for %s", role)
		}
		s.named[role] = name
	}
	return s, nil
}

// Keys returns the names that a role has without a flag, as table.Key spells them.
func (s *Scheme) Keys(role string) []string { return s.keys[role] }

// IsNamed says whether --column names a column for the role.
func (s *Scheme) IsNamed(role string) bool { return s.named[role] != "" }

// Known returns the names that show which row is the header, for table.Options.
func (s *Scheme) Known() []string {
	known := slices.Collect(maps.Values(s.named))
	for _, h := range s.options.Headers {
		known = append(known, h.names()...)
	}
	for _, names := range s.roles {
		telling, _, _ := strings.Cut(names, "|")
		known = append(known, strings.Fields(telling)...)
	}
	return known
}

func (s *Scheme) heading(name string) Heading {
	h, ok := s.headings[name]
	if !ok {
		h = newHeading(name)
		if len(s.headings) < 10_000 {
			s.headings[name] = h
		}
	}
	return h
}
