package objective

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"availmon/internal/calendar"
)

// Spec describes an objective, as a config, an inventory row or flags give it.
// Names match in any letter case.
type Spec struct {
	Standard string `yaml:"standard"`

	Portion  string    `yaml:"portion"`
	Portions []Portion `yaml:"portions"`
	LengthKm Number    `yaml:"length_km"`

	// With f1703 and f1492, these name the G.827 path element that the link
	// is part of, whose AR the link's may not fall below.
	Element         string `yaml:"element"`
	Priority        string `yaml:"priority"`
	ElementLengthKm Number `yaml:"element_length_km"`

	AirDistanceKm Number `yaml:"air_distance_km"`
	Submarine     bool   `yaml:"submarine"`

	AR Number `yaml:"ar"`
	OI Number `yaml:"oi"`

	Share          Number            `yaml:"share"`
	AppliesTo      string            `yaml:"applies_to"`
	OIMinDuration  calendar.Duration `yaml:"oi_min_duration"`
	OIIgnoreCauses []string          `yaml:"oi_ignore_causes"`
}

// Portion is one part of an F.1703 link that spans several.
type Portion struct {
	Portion  string `yaml:"portion"`
	LengthKm Number `yaml:"length_km"`
}

// field is one key of a Spec.
type field struct {
	key       string
	standards []string // those that it means something to; nil for all
	isSet     func(*Spec) bool
	set       func(*Spec, string) error
}

func nameField(key string, at func(*Spec) *string, standards ...string) field {
	return field{key, standards,
		func(s *Spec) bool { return *at(s) != "" },
		func(s *Spec, value string) error { *at(s) = value; return nil }}
}

func numberField(key string, at func(*Spec) *Number, standards ...string) field {
	return field{key, standards,
		func(s *Spec) bool { return *at(s) != "" },
		func(s *Spec, value string) error { return at(s).UnmarshalText([]byte(value)) }}
}

// An inventory gives every link's length, so length_km is allowed with any standard.
var fields = []field{
	nameField("standard", func(s *Spec) *string { return &s.Standard }),
	nameField("portion", func(s *Spec) *string { return &s.Portion }, f1703, f1492),
	{"portions", []string{f1703}, func(s *Spec) bool { return len(s.Portions) > 0 }, (*Spec).setPortions},
	numberField("length_km", func(s *Spec) *Number { return &s.LengthKm }),
	nameField("element", func(s *Spec) *string { return &s.Element }, g827, f1703, f1492),
	nameField("priority", func(s *Spec) *string { return &s.Priority }, g827, f1703, f1492),
	numberField("element_length_km", func(s *Spec) *Number { return &s.ElementLengthKm }, f1703, f1492),
	numberField("air_distance_km", func(s *Spec) *Number { return &s.AirDistanceKm }, g827),
	{"submarine", []string{g827}, func(s *Spec) bool { return s.Submarine }, (*Spec).setSubmarine},
	numberField("ar", func(s *Spec) *Number { return &s.AR }, custom, f557),
	numberField("oi", func(s *Spec) *Number { return &s.OI }, custom),
	numberField("share", func(s *Spec) *Number { return &s.Share }),
	nameField("applies_to", func(s *Spec) *string { return &s.AppliesTo }),
	{"oi_min_duration", []string{g827, custom},
		func(s *Spec) bool { return s.OIMinDuration != 0 },
		func(s *Spec, value string) error { return s.OIMinDuration.Set(value) }},
	{"oi_ignore_causes", []string{g827, custom},
		func(s *Spec) bool { return len(s.OIIgnoreCauses) > 0 },
		func(s *Spec, value string) error {
			s.OIIgnoreCauses = strings.FieldsFunc(value, func(r rune) bool { return strings.ContainsRune(",;|+ ", r) })
			return nil
		}},
}

// Keys lists the keys that Set knows.
func Keys() []string {
	keys := make([]string, len(fields))
	for i, f := range fields {
		keys[i] = f.key
	}
	return keys
}

// Set takes one inventory column or flag by its YAML key. An empty value
// leaves the key as it is. Portions are written "access:30+long_haul:960", and
// causes "propagation+power".
func (s *Spec) Set(key, value string) (known bool, err error) {
	key = canonical(key)
	i := slices.IndexFunc(fields, func(f field) bool { return f.key == key })
	if i < 0 {
		return false, nil
	}
	value = strings.TrimSpace(value)
	if value == "" {
		return true, nil
	}
	if err := fields[i].set(s, value); err != nil {
		return true, fmt.Errorf("%s: %w", key, err)
	}
	return true, nil
}

// IsZero reports whether no key is set.
func (s Spec) IsZero() bool {
	return !slices.ContainsFunc(fields, func(f field) bool { return f.isSet(&s) })
}

// portionComma is a comma between portions. One before a digit is a decimal comma.
var portionComma = regexp.MustCompile(`,+(\D|$)`)

func (s *Spec) setPortions(value string) error {
	s.Portions = nil
	for item := range strings.FieldsFuncSeq(portionComma.ReplaceAllString(value, "+$1"), func(r rune) bool { return strings.ContainsRune("+;|", r) }) {
		name, length, _ := strings.Cut(item, ":")
		portion := Portion{Portion: strings.TrimSpace(name)}
		if err := portion.LengthKm.UnmarshalText([]byte(length)); err != nil {
			return fmt.Errorf("%w; write portions as access:30+long_haul:960", err)
		}
		s.Portions = append(s.Portions, portion)
	}
	return nil
}

func (s *Spec) setSubmarine(value string) error {
	switch strings.ToLower(value) {
	case "true", "yes", "1":
		s.Submarine = true
	case "false", "no", "0":
		s.Submarine = false
	default:
		return fmt.Errorf("%q is neither true nor false", value)
	}
	return nil
}

var separators = strings.NewReplacer("-", "_", " ", "_")

// canonical reads "Short haul" and "short-haul" as short_haul.
func canonical(name string) string {
	return separators.Replace(strings.ToLower(strings.TrimSpace(name)))
}
