package api

import (
	"net/http"
	"net/url"
	"slices"
	"time"

	"availmon/internal/assess/model"
	"availmon/internal/calendar"
	"availmon/internal/node"
	"availmon/statemachine"
)

const (
	// Up to this many days come by the quarter-hour, and more by the day.
	maxDetailedDays = 7
	maxLevelDays    = 367
	// A difference below this between the loss and the received level is the readings' noise.
	leastHiddenFade statemachine.Decibels = 15
)

// LevelSeries is the reply that gives a link's received levels over a span.
type LevelSeries struct {
	Link string `json:"link"`
	model.Interval
	DesignLevel *float64          `json:"design_level,omitempty"` // at the span's last second
	Directions  []DirectionLevels `json:"directions"`
}

// DirectionLevels has one item for each quarter-hour, or each day, in which a level came.
type DirectionLevels struct {
	Name   string  `json:"name"`
	Levels []Level `json:"levels"`
}

// Level is the extremes of the received level in a quarter-hour or a day, in dBm.
type Level struct {
	model.Interval
	Min    float64  `json:"min"`
	Max    float64  `json:"max"`
	Median *float64 `json:"median,omitempty"` // of a day: that of its quarter-hours' midpoints
	// FadedTo is where Min would have been at the usual sent level. It is set where power control made up for a fade.
	FadedTo *float64 `json:"faded_to,omitempty"`
	Coarse  bool     `json:"coarse,omitempty"` // the extremes are those of a longer span
}

func (s *Server) levels(w http.ResponseWriter, r *http.Request) error {
	values, err := onlyParameters(r, []string{"link", "day", "from", "to"})
	if err != nil {
		return err
	}
	zone := s.node.Config().Zone
	span, err := s.levelSpan(values, zone)
	if err != nil {
		return err
	}
	link := s.node.Monitor.Link(values.Get("link"))
	if link == nil {
		return node.UnknownLink(values.Get("link"))
	}
	out := LevelSeries{Link: link.ID, Interval: intervalIn(zone, span), DesignLevel: link.At(span.End - 1).DesignLevel, Directions: []DirectionLevels{}}
	for index, name := range link.Directions {
		levels, err := s.node.Monitor.Levels(link.ID, index, span)
		if err != nil {
			return node.Errorf(node.Unavailable, "%w", err)
		}
		out.Directions = append(out.Directions, DirectionLevels{name, summarizeLevels(levels, span.Seconds() > maxDetailedDays*86400, zone)})
	}
	return reply(w, http.StatusOK, out)
}

func (s *Server) levelSpan(values url.Values, zone *time.Location) (span statemachine.Span, err error) {
	byDay := values.Get("day") != ""
	if values.Get("link") == "" || byDay == (values.Get("from")+values.Get("to") != "") {
		return span, node.Errorf(node.Invalid, "give link, and either day or from with to")
	}
	if byDay {
		date, err := calendar.ParseDate(values.Get("day"))
		if err != nil {
			return span, node.Errorf(node.Invalid, "day: %w", err)
		}
		return statemachine.Span{Start: date.Midnight(zone), End: (date + 1).Midnight(zone)}, nil
	}
	selection, err := s.node.ParseSelection(values)
	if err != nil {
		return span, err
	}
	span = selection.Window.Span()
	if span.Seconds() > maxLevelDays*86400 {
		return span, node.Errorf(node.Invalid, "the span is over the limit of %d days", maxLevelDays)
	}
	return span, nil
}

func summarizeLevels(all statemachine.Levels, byDay bool, zone *time.Location) []Level {
	levels := slices.DeleteFunc(slices.Clone(all), func(l statemachine.Level) bool { return l.SentOnly })
	var sent []statemachine.Decibels
	for _, l := range levels {
		if l.HasLoss {
			sent = append(sent, l.Received.Min+l.Loss.Max)
		}
	}
	usualSent := median(sent)
	summary := []Level{}
	for len(levels) > 0 {
		span := levels[0].Span()
		if byDay {
			date := calendar.DateOf(span.Start, zone)
			span = statemachine.Span{Start: date.Midnight(zone), End: (date + 1).Midnight(zone)}
		}
		inside := 1
		for inside < len(levels) && levels[inside].Start < span.End {
			inside++
		}
		level := joinLevels(levels[:inside], usualSent, byDay)
		level.Interval = intervalIn(zone, span)
		summary = append(summary, level)
		levels = levels[inside:]
	}
	return summary
}

func joinLevels(levels []statemachine.Level, usualSent statemachine.Decibels, byDay bool) Level {
	received := levels[0].Received
	fadedTo := received.Min
	var midpoints []statemachine.Decibels
	for _, l := range levels {
		received.Min = min(received.Min, l.Received.Min)
		received.Max = max(received.Max, l.Received.Max)
		if l.HasLoss {
			fadedTo = min(fadedTo, usualSent-l.Loss.Max)
		}
		if !l.Coarse { // the middle of a whole day's extremes is no usual level
			midpoints = append(midpoints, (l.Received.Min+l.Received.Max)/2)
		}
	}
	return Level{
		Min: received.Min.Float(), Max: received.Max.Float(), Coarse: !byDay && levels[0].Coarse,
		Median:  orNull(median(midpoints).Float(), byDay && len(midpoints) > 0),
		FadedTo: orNull(fadedTo.Float(), fadedTo <= received.Min-leastHiddenFade),
	}
}

// median sorts the values. It is zero for none.
func median(values []statemachine.Decibels) statemachine.Decibels {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
