package importer

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"availmon/internal/files/layout"
	"availmon/internal/files/table"
)

// condition compares a column with a number, or for equality with a word. It keeps what it has seen, for the summary.
type condition struct {
	text, column        string
	below, equal, above bool // the outcomes that meet it
	limit               table.Quantity
	word                string         // empty if it compares numbers
	pattern             *regexp.Regexp // of the word

	met, unmet  bool
	words       map[string]bool // whether each cell is the word
	others      []string        // the first words that it was not
	excepted    []string        // with !=, the first words that it was
	nearMisses  []string        // those of them that contain the word
	least, most float64
	unit        string // of the cells, where the limit has none
	percentages bool   // it has compared a workbook's percentages as fractions
}

var (
	conditionForm = regexp.MustCompile(`^\s*([^<>=!]*[^<>=!\s])\s*(<=|>=|==|!=|<|>|=)\s*([^<>=!\s].*?)\s*$`)
	typographic   = strings.NewReplacer("≤", "<=", "≥", ">=", "≠", "!=", "−", "-")
	thousands     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

func parseCondition(text string) (*condition, error) {
	part := conditionForm.FindStringSubmatch(typographic.Replace(text))
	if part == nil {
		return nil, errors.New("is not a column, a comparison and a value, such as 'rsl<=-75' or 'status=down'")
	}
	c, err := newCondition(part[2], part[3])
	c.text = text
	c.column = part[1]
	return c, err
}

func newCondition(operator, value string) (*condition, error) {
	c := &condition{
		below: operator[0] == '<' || operator == "!=",
		equal: strings.HasSuffix(operator, "=") && operator != "!=",
		above: operator[0] == '>' || operator == "!=",
		words: map[string]bool{}, least: math.Inf(1), most: math.Inf(-1),
	}
	limit, number, _ := table.CutUnit(value)
	var err error
	limit.Value, err = strconv.ParseFloat(strings.Replace(number, ",", ".", 1), 64)
	switch ordered := c.below != c.above; {
	case thousands.MatchString(number):
		return c, errors.New("is ambiguous: write the number with a decimal point and no thousands mark")
	case err == nil && limit.Bound == 0 && (limit.Unit == "" || limit.Unit == "%" || ordered && !isMultiplier(limit.Unit)):
		c.limit = limit
	case ordered:
		return c, errors.New("needs a plain number to compare with")
	default:
		c.word = norm.NFC.String(strings.Trim(value, `"'`))
		if c.word == "" {
			c.word = `""`
			c.pattern = regexp.MustCompile(`^$`)
			break
		}
		c.pattern, err = regexp.Compile(`(?is)^` + strings.ReplaceAll(regexp.QuoteMeta(c.word), `\*`, `.*`) + `$`)
		return c, err
	}
	return c, nil
}

func (c *condition) isEquality() bool { return c.equal && !c.below && !c.above }

// judge says what a cell of the current row makes of its seconds.
func (c *condition) judge(rows *table.Reader, column int, h *layout.Heading) (verdict, error) {
	if c.word != "" {
		same, err := c.isWord(rows, column)
		if !same && rows.Blank(column) {
			return unknown, nil
		}
		return verdictOf(c.count(same == c.equal)), err
	}
	if rows.Blank(column) {
		return unknown, nil
	}
	met, err := c.compare(rows, column, h)
	return verdictOf(met), err
}

// selects applies the condition as --where does: a cell that is no number just differs from one.
func (c *condition) selects(rows *table.Reader, column int, h *layout.Heading) (bool, error) {
	if c.word != "" {
		same, err := c.isWord(rows, column)
		return c.count(same == c.equal), err
	}
	differs := c.below && c.above
	if rows.Blank(column) {
		return c.count(differs), nil
	}
	met, err := c.compare(rows, column, h)
	if err != nil && c.below == c.above && !errors.Is(err, table.ErrAmbiguous) {
		return c.count(differs), nil
	}
	return met, err
}

// matchesPlaceholder says whether a cell holds this value, as a placeholder.
func (c *condition) matchesPlaceholder(rows *table.Reader, column int) bool {
	if c.word != "" {
		same, _ := c.isWord(rows, column) // what cannot be read is reported in its turn
		return c.count(same)
	}
	found, err := rows.Quantity(column)
	return c.count(err == nil && found.Value == c.limit.Value)
}

// count notes the outcome for the summary, and returns it.
func (c *condition) count(met bool) bool {
	c.met = c.met || met
	c.unmet = c.unmet || !met
	return met
}

// shownValues is how many different values a note lists.
const shownValues = 8

// isWord takes all spellings of true as one word, and so of false.
func (c *condition) isWord(rows *table.Reader, column int) (bool, error) {
	if same, ok := c.words[string(rows.Cell(column))]; ok {
		return same, nil
	}
	text, err := rows.Text(column)
	if err != nil {
		return false, err
	}
	same := c.pattern.MatchString(text)
	if want, ok := table.Truth(c.word); ok && !same && len(c.word) > 1 {
		got, ok := table.Truth(text)
		same = ok && got == want
	}
	if len(c.words) < 10_000 && len(text) < 200 {
		c.words[string(rows.Cell(column))] = same
	}
	if same && !c.equal {
		c.excepted = withValue(c.excepted, text)
	}
	if !same && !rows.Blank(column) {
		c.others = withValue(c.others, text)
		if strings.Contains(strings.ToLower(text), strings.ToLower(strings.Trim(c.word, "*"))) {
			c.nearMisses = withValue(c.nearMisses, text)
		}
	}
	return same, nil
}

func withValue(values []string, text string) []string {
	text = fmt.Sprintf("%.60q", text)
	if len(values) > shownValues || slices.Contains(values, text) {
		return values
	}
	return append(values, text)
}

func (c *condition) compare(rows *table.Reader, column int, h *layout.Heading) (bool, error) {
	found, err := rows.Quantity(column)
	if err != nil {
		truth, ok := table.Truth(string(rows.Cell(column)))
		if !ok {
			return false, err
		}
		found = table.Quantity{}
		if truth {
			found.Value = 1
		}
	}
	if rows.IsPercent(column) || found.Unit != "" || c.limit.Unit != "" || found.Bound != 0 {
		if found.Value, err = c.inLimitsUnit(rows, column, h, found); err != nil {
			return false, err
		}
	}
	return c.holdsFor(found.Value), nil
}

// holdsFor compares a value that is in the limit's unit.
func (c *condition) holdsFor(value float64) bool {
	limit := c.limit.Value
	if value < c.least {
		c.least = value
	}
	if value > c.most {
		c.most = value
	}
	return c.count(c.below && value < limit || c.equal && value == limit || c.above && value > limit)
}

// seen describes the values that did not meet the condition.
func (c *condition) seen() string {
	switch {
	case len(c.excepted) > 0:
		return someOf(c.excepted)
	case len(c.others) > 0:
		return someOf(c.others)
	case c.least < c.most:
		return fmt.Sprintf("%.10g to %.10g", c.least, c.most)
	case c.least == c.most:
		return fmt.Sprintf("only %.10g", c.least)
	}
	return "none"
}

// verdict is what a row says of its seconds. Of several, the greatest holds.
type verdict uint8

const (
	clean verdict = iota
	unknown
	severe
)

func (v verdict) String() string { return [...]string{"not SES", "unknown", "SES"}[v] }

func verdictOf(ses bool) verdict {
	if ses {
		return severe
	}
	return clean
}

// someOf lists the values that withValue has gathered.
func someOf(values []string) string {
	if len(values) > shownValues {
		return strings.Join(values[:shownValues], ", ") + ", and more"
	}
	return strings.Join(values, ", ")
}
