package plan

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/terms/objective"
)

// document is a plan file. Pointers tell an absent key from a zero.
type document struct {
	Name       string                      `yaml:"name"`
	Method     string                      `yaml:"method"`
	Objective  *objective.Spec             `yaml:"objective"`
	Allocation map[string]objective.Number `yaml:"allocation"`
	System     *block                      `yaml:"system"`
}

// block is a structure of other blocks, or a leaf.
type block struct {
	Name  string `yaml:"name"`
	Count *int   `yaml:"count"`

	// On a structure, these are defaults for the leaves inside it.
	Cause string `yaml:"cause"`
	MTTR  *years `yaml:"mttr"`

	Series   []*block `yaml:"series"`
	Parallel []*block `yaml:"parallel"`
	Ring     *ring    `yaml:"ring"`
	OneForN  *oneForN `yaml:"one_for_n"`
	NPlusP   *nPlusP  `yaml:"n_plus_p"`

	Switches      []*block `yaml:"switches"`
	SwitchingTime *years   `yaml:"switching_time"`

	FIT         *float64         `yaml:"fit"`
	MTBF        *years           `yaml:"mtbf"`
	Parts       []*part          `yaml:"parts"`
	Environment *float64         `yaml:"environment"`
	AR          objective.Number `yaml:"ar"`
	OI          *float64         `yaml:"oi"`
	Objective   *objective.Spec  `yaml:"objective"`
	Markov      *markov          `yaml:"markov"`
	Rain        *rain            `yaml:"rain"`
}

// ring lists its sites and spans in order; From and To name two of them.
type ring struct {
	From    string   `yaml:"from"`
	To      string   `yaml:"to"`
	Members []*block `yaml:"members"`
}

type oneForN struct {
	N          *int   `yaml:"n"`
	Working    *block `yaml:"working"`
	Protection *block `yaml:"protection"`
}

type nPlusP struct {
	N          *int   `yaml:"n"`
	P          *int   `yaml:"p"`
	Hops       *int   `yaml:"hops"`
	Directions *int   `yaml:"directions"`
	Hop        *block `yaml:"hop"`
}

// part is a device, or with Parts a unit of other parts.
type part struct {
	Name             string     `yaml:"name"`
	Quantity         *float64   `yaml:"quantity"`
	FIT              *float64   `yaml:"fit"`
	MTBF             *years     `yaml:"mtbf"`
	Parts            []*part    `yaml:"parts"`
	Quality          *float64   `yaml:"quality"`
	Stress           *float64   `yaml:"stress"`
	Temperature      *float64   `yaml:"temperature"`
	Arrhenius        *arrhenius `yaml:"arrhenius"`
	Environment      *float64   `yaml:"environment"`
	ServiceAffecting *bool      `yaml:"service_affecting"`
}

type arrhenius struct {
	ActivationEV *float64 `yaml:"activation_ev"`
	ReferenceC   *float64 `yaml:"reference_c"`
	OperatingC   *float64 `yaml:"operating_c"`
}

type markov struct {
	Channels    *int         `yaml:"channels"`
	States      []state      `yaml:"states"`
	Transitions []transition `yaml:"transitions"`
}

type state struct {
	Name         string   `yaml:"name"`
	Down         bool     `yaml:"down"`
	ChannelsDown *int     `yaml:"channels_down"`
	Cause        string   `yaml:"cause"`
	VisitCost    *float64 `yaml:"visit_cost"`
	HourlyCost   *float64 `yaml:"hourly_cost"`
}

type transition struct {
	From     string   `yaml:"from"`
	To       string   `yaml:"to"`
	FIT      *float64 `yaml:"fit"`
	Rate     *perYear `yaml:"rate"`
	MeanTime *years   `yaml:"mean_time"`
	Times    *float64 `yaml:"times"`
}

// years is a duration with a unit. An MTBF can be far longer than a time.Duration.
type years float64

func (y *years) UnmarshalText(text []byte) error {
	seconds, err := calendar.ParseSeconds(string(text))
	if err != nil {
		return err
	}
	if seconds != 0 && (seconds < 1e-6 || seconds > 1e12*secondsPerYear) {
		return fmt.Errorf("the duration %q is outside the range of a microsecond to 1e12 years", text)
	}
	*y = years(seconds / secondsPerYear)
	return nil
}

// perYear is a rate with a unit, such as 2/d, 1e-6/h or 1/30m.
type perYear float64

func (p *perYear) UnmarshalText(text []byte) error {
	count, unit, _ := strings.Cut(string(text), "/")
	events, err := strconv.ParseFloat(strings.TrimSpace(count), 64)
	if events < 0 {
		return fmt.Errorf("the rate %q is negative", text)
	}
	var period years
	if err != nil || math.IsNaN(events) || period.UnmarshalText([]byte(unit)) != nil && period.UnmarshalText([]byte("1"+unit)) != nil || period == 0 {
		return fmt.Errorf("%q is not a rate with a unit (s, m, h, d, w or y), such as 2/d or 1e-6/h", text)
	}
	*p = perYear(events / float64(period))
	return nil
}
