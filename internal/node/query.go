package node

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/assess/model"
)

// Query asks for a report. One that names an SLA asks for its statement.
type Query struct {
	Selection
	// AllSLAs asks for one statement on every SLA but suppliers', with the periods whose last day is in the window.
	AllSLAs bool

	Periods, Forecast, Months, Days bool

	// ForPeople says that only a document is made from it. A statement on several links then needs no months or days.
	ForPeople bool

	GroupBy string // the name of a label, for sums by its values
	Compare bool   // give each group the same window a year earlier

	// Each, if set, is called with every entry as soon as it is assessed, from several goroutines.
	// It may drop the entry's lists once it has written them, to save memory.
	Each func(*model.Entry) error
}

// queryKeys are all parameters of a report. Those from format on are read by the caller.
var queryKeys = slices.Concat(SelectionKeys, []string{
	"statement", "periods", "forecast", "months", "days", "group_by", "compare",
	"format", "overview", "summary", "internal", "customer", "reference", "revision",
})

// CheckParameters refuses a parameter that is not known, and a second value of one that is not repeatable.
func CheckParameters(values url.Values, known, repeatable []string) error {
	for key, given := range values {
		if !slices.Contains(known, key) {
			return Errorf(Invalid, "%q is not a parameter; there are %s", key, strings.Join(known, ", "))
		}
		if len(given) > 1 && !slices.Contains(repeatable, key) {
			return Errorf(Invalid, "%s is given more than once", key)
		}
	}
	return nil
}

// ParseQuery reads the parameters of a report, but for its format and cover. Detail says whether months and days are on unless turned off.
func (n *Node) ParseQuery(values url.Values, detail bool) (q Query, err error) {
	if err := CheckParameters(values, queryKeys, RepeatableKeys); err != nil {
		return q, err
	}
	q = Query{Periods: true, Forecast: true, Months: detail, Days: detail, GroupBy: values.Get("group_by")}
	if q.Selection, err = n.ParseSelection(values); err != nil {
		return q, err
	}
	switches := map[string]*bool{
		"periods": &q.Periods, "forecast": &q.Forecast, "months": &q.Months, "days": &q.Days,
		"statement": &q.AllSLAs, "compare": &q.Compare,
	}
	for key, value := range switches {
		if text := values.Get(key); text != "" {
			if *value, err = strconv.ParseBool(text); err != nil {
				return q, Errorf(Invalid, "%s is %q, not true or false", key, text)
			}
		}
	}
	if q.Compare && q.GroupBy == "" {
		return q, Errorf(Invalid, "compare needs group_by: it gives each group the same window a year earlier")
	}
	q.AllSLAs = q.AllSLAs && q.SLA == ""
	return q, nil
}
