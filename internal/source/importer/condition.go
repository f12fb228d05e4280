package importer

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"

	"availmon/internal/files/table"
)

// condition compares a column with a number, or for equality with a word.
type condition struct {
	column              string
	below, equal, above bool // the outcomes that make an SES
	limit               float64
	word                string // empty if it compares numbers
}

var (
	conditionForm = regexp.MustCompile(`^\s*([^<>=!]*[^<>=!\s])\s*(<=|>=|==|!=|<|>|=)\s*([^<>=!\s][^<>=!]*?)\s*$`)
	typographic   = strings.NewReplacer("≤", "<=", "≥", ">=", "≠", "!=", "−", "-")
	thousands     = regexp.MustCompile(`^[-+]?[1-9]\d{0,2},\d{3}$`)
)

func parseCondition(text string) (condition, error) {
	part := conditionForm.FindStringSubmatch(typographic.Replace(text))
	if part == nil {
		return condition{}, errors.New("is not a column, a comparison and a value, such as 'rsl<=-75' or 'status=down'")
	}
	operator, value := part[2], part[3]
	c := condition{
		column: part[1],
		below:  operator[0] == '<' || operator == "!=",
		equal:  strings.HasSuffix(operator, "=") && operator != "!=",
		above:  operator[0] == '>' || operator == "!=",
	}
	limit, err := strconv.ParseFloat(strings.Replace(value, ",", ".", 1), 64)
	switch {
	case thousands.MatchString(value):
		return c, errors.New("is ambiguous: write the number with a decimal point and no thousands mark")
	case err == nil && !math.IsNaN(limit) && !math.IsInf(limit, 0):
		c.limit = limit
	case c.below != c.above:
		return c, errors.New("needs a plain number to compare with")
	default:
		c.word = strings.Trim(value, `"'`)
	}
	return c, nil
}

// judge applies the condition to a cell of the current row.
func (c *condition) judge(rows *table.Reader, column int) (verdict, error) {
	if c.word != "" {
		text, err := rows.Text(column)
		same := strings.EqualFold(text, c.word)
		if !same && rows.Blank(column) {
			return unknown, nil
		}
		return verdictOf(same == c.equal), err
	}
	if rows.Blank(column) {
		return unknown, nil
	}
	value, err := rows.Number(column)
	return verdictOf(c.below && value < c.limit || c.equal && value == c.limit || c.above && value > c.limit), err
}

// verdict is what a row says of its seconds. Of several, the greatest holds.
type verdict uint8

const (
	clean verdict = iota
	unknown
	severe
)

func verdictOf(ses bool) verdict {
	if ses {
		return severe
	}
	return clean
}
