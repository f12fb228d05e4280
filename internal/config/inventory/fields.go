package inventory

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
	"availmon/internal/wire"
)

// fields holds the columns other than the id, the objective's and labels.
var fields = map[string]func(r *reader, row *Row, column int) error{
	"name": func(r *reader, row *Row, column int) (err error) {
		row.Name, err = r.Text(column)
		return err
	},
	"plan": func(r *reader, row *Row, column int) (err error) {
		row.Plan, err = r.Text(column)
		return err
	},
	"outages_from_bins": func(r *reader, row *Row, column int) (err error) {
		if !r.Blank(column) {
			row.OutagesFromBins, err = r.Text(column)
		}
		return err
	},
	"former_ids": (*reader).takeFormerIDs,
	"directions": (*reader).takeDirections,
	"in_service_from": func(r *reader, row *Row, column int) (err error) {
		row.InServiceFrom, err = r.instant(column, 0)
		return err
	},
	"in_service_until": func(r *reader, row *Row, column int) (err error) {
		row.InServiceUntil, err = r.instant(column, 1) // a date is the last day in service
		return err
	},
	"ses_share": func(r *reader, row *Row, column int) error {
		share, err := r.ratio(column)
		if share == nil {
			return err
		}
		row.SESShare = *share
		if *share == 0 {
			return r.Errorf(column, "a share of 0 would make every second an SES")
		}
		return nil
	},
	"min_coverage": func(r *reader, row *Row, column int) (err error) {
		row.MinCoverage, err = r.ratio(column)
		return err
	},
}

func (r *reader) takeID(row *Row) (err error) {
	if row.ID, err = r.Text(r.id); err != nil {
		return err
	}
	if err := wire.CheckID(row.ID); err != nil {
		return r.Errorf(r.id, "the id %w", err)
	}
	switch first, ok := r.lines[row.ID]; {
	case r.dated:
	case ok && r.mayBeDated:
		return errDated
	case ok:
		return r.Errorf(r.id, "the id %q is on line %d too; a row for a dated change needs a column valid_from", row.ID, first)
	default:
		r.lines[row.ID] = row.Line
	}
	return nil
}

// takeFormerIDs does not split at spaces and slashes, which ids often hold.
func (r *reader) takeFormerIDs(row *Row, column int) error {
	if r.Blank(column) {
		return nil
	}
	text, err := r.Text(column)
	for id := range strings.FieldsFuncSeq(text, func(c rune) bool { return strings.ContainsRune(",;|\n", c) }) {
		id = strings.TrimSpace(id)
		if id != "" {
			row.FormerIDs = append(row.FormerIDs, id)
		}
	}
	return err
}

func (r *reader) takeValidFrom(_ *Row, column int) (err error) {
	r.edit.from, err = r.instant(column, 0)
	return err
}

func (r *reader) takeReason(_ *Row, column int) (err error) {
	r.edit.reason, err = r.Text(column)
	return err
}

func (r *reader) takeDirections(row *Row, column int) error {
	text, err := r.Text(column)
	if err != nil {
		return err
	}
	names := strings.Fields(text)
	if separators := ",;|/+"; strings.ContainsAny(text, separators) {
		names = strings.FieldsFunc(strings.Trim(text, "[]"), func(c rune) bool { return strings.ContainsRune(separators, c) })
	}
	for _, name := range names {
		name = strings.TrimSpace(name)
		if err := wire.CheckDirection(name); err != nil {
			return r.Errorf(column, "the direction %.40q %w", name, err)
		}
		row.Directions = append(row.Directions, name)
	}
	if len(names) != 1 && (len(names) != 2 || wire.Fold(row.Directions[0]) == wire.Fold(row.Directions[1])) {
		return r.Errorf(column, "%.60q is not one name or two different ones, such as east/west", text)
	}
	return nil
}

// instant reads a time, or a date as the midnight so many days on.
func (r *reader) instant(column int, days calendar.Date) (int64, error) {
	if r.Blank(column) {
		return 0, nil
	}
	at, err := r.Time(column)
	switch {
	case err != nil:
		return 0, err
	case at.Repeat != 0:
		return 0, r.Errorf(column, "the clocks in %s show %q twice: add its offset from UTC, such as +01:00", r.options.Zone, r.Cell(column))
	case at.DateOnly:
		return (calendar.DateOf(at.Unix, r.options.Zone) + days).Midnight(r.options.Zone), nil
	}
	return at.Unix, nil
}

// ratio reads 0.3 or 30%. It returns nil for a blank.
func (r *reader) ratio(column int) (*float64, error) {
	if r.Blank(column) {
		return nil, nil
	}
	value, _, err := objective.Number(norm.NFKC.Bytes(r.Cell(column))).Float()
	if err != nil || value < 0 || value > 1 {
		return nil, r.Errorf(column, "%.40q is not a ratio from 0 to 1, or a percentage such as 30%%", r.Cell(column))
	}
	return &value, nil
}

func objectiveField(key string) func(*reader, *Row, int) error {
	return func(r *reader, row *Row, column int) error {
		if r.Blank(column) {
			return nil
		}
		value, err := r.objectiveValue(key, column)
		if err != nil {
			return err
		}
		if r.dated {
			r.edit.objective = append(r.edit.objective, setting{key, value})
		}
		if row.Objective == nil {
			row.Objective = new(objective.Spec)
		}
		if _, err := row.Objective.Set(key, value); err != nil {
			return r.Errorf(column, "%w", errors.Unwrap(err)) // without the key: the column says it
		}
		return nil
	}
}

// objectiveValue puts a cell as Spec.Set wants it. Ratios stay as written: they
// are exact so, and have no thousands to be in doubt about.
func (r *reader) objectiveValue(key string, column int) (string, error) {
	text, err := r.Text(column)
	text = norm.NFKC.String(text)
	switch {
	case err != nil:
		return "", err
	case key == "submarine":
		value, err := r.Bool(column)
		return strconv.FormatBool(value), err
	case key == "oi", strings.HasSuffix(key, "_km"):
		var value float64
		if bare, ok := strings.CutSuffix(strings.ToLower(text), "km"); ok && key != "oi" {
			value, err = r.NumberIn(column, strings.TrimSpace(bare))
		} else {
			value, err = r.Number(column)
		}
		return strconv.FormatFloat(value, 'f', -1, 64), err
	}
	return text, nil
}

func labelField(name string) func(*reader, *Row, int) error {
	return func(r *reader, row *Row, column int) (err error) {
		if row.Labels == nil {
			row.Labels = map[string]string{}
		}
		row.Labels[name], err = r.Text(column)
		return err
	}
}

var notInLabel = regexp.MustCompile(`[^a-z0-9]+`)

// labelName makes a Prometheus label name of a header: "Région (EU)" gives region_eu.
func labelName(header string, index int) string {
	bare := strings.Map(func(c rune) rune {
		if unicode.Is(unicode.Mn, c) {
			return -1
		}
		return unicode.ToLower(c)
	}, norm.NFKD.String(strings.ReplaceAll(header, "ß", "ss")))
	name := strings.Trim(notInLabel.ReplaceAllString(bare, "_"), "_")
	switch {
	case name == "":
		return "column_" + strconv.Itoa(index+1)
	case name[0] <= '9':
		return "_" + name
	}
	return name
}
