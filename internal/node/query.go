package node

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
)

// Query asks for a report.
type Query struct {
	Window   model.Window
	Selector fleet.Selector
	SLA      string // the name of the one agreement to give a statement for

	Periods, Forecast, Months, Days bool
}

var queryKeys = []string{"as_of", "year", "month", "from", "to", "link", "label", "sla", "periods", "forecast", "months", "days", "format", "summary", "customer", "reference", "revision"}

// ParseQuery reads the parameters of a report, but for its format. Detail says whether months and days are on unless turned off.
func (n *Node) ParseQuery(values url.Values, detail bool) (q Query, err error) {
	for key, given := range values {
		if !slices.Contains(queryKeys, key) {
			return q, Errorf(Invalid, "%q is not a parameter; there are %s", key, strings.Join(queryKeys, ", "))
		}
		if len(given) > 1 && key != "link" && key != "label" {
			return q, Errorf(Invalid, "%s is given more than once", key)
		}
	}
	cfg := n.Config()
	zone := cfg.Zone
	if agreement := sla.Named(values.Get("sla"), cfg.SLAs); agreement != nil {
		zone = agreement.Zone // in another a month would touch two periods, and each be billed twice
	}
	if q.Window, err = parseWindow(values, zone, n.Now()); err != nil {
		return q, invalid(err)
	}
	q.Selector.Links = values["link"]
	q.SLA = values.Get("sla")
	if q.Selector.Labels, err = fleet.ParseLabels(values["label"]); err != nil {
		return q, invalid(err)
	}
	q.Periods = true
	q.Forecast = true
	q.Months = detail
	q.Days = detail
	for key, flag := range map[string]*bool{"periods": &q.Periods, "forecast": &q.Forecast, "months": &q.Months, "days": &q.Days} {
		if text := values.Get(key); text != "" {
			if *flag, err = strconv.ParseBool(text); err != nil {
				return q, Errorf(Invalid, "%s is %q, not true or false", key, text)
			}
		}
	}
	return q, nil
}

// lostPlus finds an offset whose plus sign, typed into a URL, has been read as a space.
var lostPlus = regexp.MustCompile(`(T[\d:.]+) (\d\d:\d\d)$`)

func parseWindow(values url.Values, zone *time.Location, now int64) (model.Window, error) {
	asOf := values.Get("as_of")
	year := values.Get("year")
	month := values.Get("month")
	from := values.Get("from")
	to := values.Get("to")
	if given := slices.DeleteFunc([]string{asOf, year, month, from + to}, func(s string) bool { return s == "" }); len(given) > 1 {
		return model.Window{}, errors.New("give only one of as_of, year, month, and from with to")
	}
	switch {
	case asOf != "":
		date, err := calendar.ParseDate(asOf)
		if err != nil {
			return model.Window{}, fmt.Errorf("as_of: %w", err)
		}
		return model.AsOf(date, zone, now)
	case year != "":
		t, err := time.Parse("2006", year)
		if err != nil {
			return model.Window{}, fmt.Errorf("year: %q is not a year such as 2025", year)
		}
		return model.CalendarYear(t.Year(), zone, now)
	case month != "":
		t, err := time.Parse("2006-01", month)
		if err != nil {
			return model.Window{}, fmt.Errorf("month: %q is not a month such as 2025-03", month)
		}
		return model.CalendarMonth(t.Year(), t.Month(), zone, now)
	case from == "" && to == "":
		return model.AsOf(calendar.DateOf(now, zone), zone, now)
	case from == "" || to == "":
		return model.Window{}, errors.New("from and to go together")
	}
	start, err := calendar.ParseInstant(lostPlus.ReplaceAllString(from, "$1+$2"), zone)
	if err != nil {
		return model.Window{}, fmt.Errorf("from: %w", err)
	}
	end, err := calendar.ParseInstant(lostPlus.ReplaceAllString(to, "$1+$2"), zone)
	if err != nil {
		return model.Window{}, fmt.Errorf("to: %w", err)
	}
	return model.NewWindow(model.KindSpan, start, end, zone, now)
}
