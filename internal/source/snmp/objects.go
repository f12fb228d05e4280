package snmp

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/calendar"
)

const (
	sysUpTime      = "1.3.6.1.2.1.1.3.0"
	snmpEngineTime = "1.3.6.1.6.3.10.2.1.3.0"

	// rowArc stands for the row's number in an OID of a history table.
	rowArc   = "n"
	mostRows = 1000
	quarter  = calendar.Duration(15 * time.Minute)
)

// counting is how an agent copes with the ten-second rule, which settles a
// second only ten seconds later (RFC 3592 Appendix A).
type counting string

const (
	// retroactive counts each second at once, and corrects the counters when an outage begins or ends.
	retroactive counting = "retroactive"
	// delayed passes each second through a ten-second delay line.
	delayed counting = "delayed"
)

// objects say what to read for a direction: counters, a history of them or both, or else a status.
// In each OID, * stands for the direction's index.
type objects struct {
	counterPair `yaml:",inline"`
	// Available counts available seconds, and Elapsed all seconds. With either, a reset or a halt always shows.
	Available string `yaml:"available"`
	Elapsed   string `yaml:"elapsed"`
	// Discontinuity is any object that changes when the counters start again.
	Discontinuity string `yaml:"discontinuity"`
	// Period is how often the counters start again from zero. Zero declares that they never do.
	Period *calendar.Duration `yaml:"period"`
	// Previous are the counts of the period that closed last.
	Previous counterPair `yaml:"previous"`
	History  *history    `yaml:"history"`
	// Clearing says that a failure begins unavailability at once, and takes up to this long to clear.
	Clearing *calendar.Duration `yaml:"clearing"`
	// Apart from outages, time is unknown unless Valid holds, and while the NearEnd counters of a far end's port rise.
	Valid   conditions  `yaml:"valid"`
	NearEnd counterPair `yaml:"near_end"`

	errorPair    `yaml:",inline"`
	levelObjects `yaml:",inline"`

	Status string  `yaml:"status"`
	Up     []int64 `yaml:"up"`
	Down   []int64 `yaml:"down"` // by default, all that is not up

	// Monitoring must hold for the equipment to be counting, and Require for its values to be valid.
	Monitoring conditions `yaml:"monitoring"`
	Require    conditions `yaml:"require"`

	older counterPair // the period before Previous, where the history has it
}

type counterPair struct {
	SES string `yaml:"ses"`
	UAS string `yaml:"uas"`
}

// conditions list the values that objects must have.
type conditions map[string][]int64

// history is a table of closed periods, the newest first.
type history struct {
	counterPair `yaml:",inline"`
	errorPair   `yaml:",inline"`
	Period      *calendar.Duration `yaml:"period"`
	First       *int               `yaml:"first"`
	Rows        *int               `yaml:"rows"`
	// Elapsed counts the seconds of the open period. Without it, periods are taken to follow our clock.
	Elapsed string `yaml:"elapsed"`
	// Start or End is a row's Unix time.
	Start string `yaml:"start"`
	End   string `yaml:"end"`
	// A row is suspect unless Valid holds, and is left out unless Require does.
	Valid   conditions `yaml:"valid"`
	Require conditions `yaml:"require"`
}

// period returns the seconds after which the counters start again, or 0.
func (o objects) period() int64 {
	if o.Period == nil {
		return 0
	}
	return o.Period.Seconds()
}

// countsTime reports whether an object shows that the equipment is counting.
func (o objects) countsTime() bool { return o.Available != "" || o.Elapsed != "" }

// or fills what o leaves out from defaults.
func (o objects) or(d objects) objects {
	o.SES = cmp.Or(o.SES, d.SES)
	o.UAS = cmp.Or(o.UAS, d.UAS)
	o.Status = cmp.Or(o.Status, d.Status)
	o.Available = cmp.Or(o.Available, d.Available)
	o.Elapsed = cmp.Or(o.Elapsed, d.Elapsed)
	o.Discontinuity = cmp.Or(o.Discontinuity, d.Discontinuity)
	o.Period = cmp.Or(o.Period, d.Period)
	o.Previous = cmp.Or(o.Previous, d.Previous)
	o.History = cmp.Or(o.History, d.History)
	o.Clearing = cmp.Or(o.Clearing, d.Clearing)
	o.NearEnd = cmp.Or(o.NearEnd, d.NearEnd)
	o.ES = cmp.Or(o.ES, d.ES)
	o.BBE = cmp.Or(o.BBE, d.BBE)
	o.levelObjects = o.levelObjects.or(d.levelObjects)
	if o.Valid == nil {
		o.Valid = d.Valid
	}
	if o.Up == nil && o.Down == nil {
		o.Down = d.Down
	}
	if o.Up == nil {
		o.Up = d.Up
	}
	if o.Require == nil && o.Monitoring == nil {
		o.Monitoring = d.Monitoring
	}
	if o.Require == nil {
		o.Require = d.Require
	}
	return o
}

// withProfile fills what o leaves out from a profile. If o names its own counters, the profile's other counts do not apply.
func (o objects) withProfile(profile objects) objects {
	if o.counterPair != (counterPair{}) {
		profile.Previous = counterPair{}
		profile.History = nil
		profile.NearEnd = counterPair{}
		profile.Valid = nil
	}
	if o.counterPair != (counterPair{}) || o.period() != 0 {
		profile.errorPair = errorPair{}
	}
	return o.or(profile)
}

// onlyAvailability leaves out levels, ES and BBE.
func (o objects) onlyAvailability() objects {
	o.levelObjects = levelObjects{}
	o.errorPair = errorPair{}
	if o.History != nil {
		o.History = new(*o.History)
		o.History.errorPair = errorPair{}
	}
	return o
}

// keyColumn returns an OID that every row has. The one that says whether monitoring is started is there even where the counters are not.
func (o objects) keyColumn() string {
	column := cmp.Or(append(o.Monitoring.list(), o.UAS, o.Status)...)
	if column == "" {
		return inRow(o.History.UAS, *cmp.Or(o.History.First, new(1)))
	}
	return column
}

// check says what keys are missing or do not go together.
func (o objects) check() error {
	given := func(pair counterPair) bool { return pair != counterPair{} }
	half := func(pair counterPair) bool { return (pair.SES == "") != (pair.UAS == "") }
	h := cmp.Or(o.History, &history{})
	badPeriod := func(period *calendar.Duration) bool {
		return period != nil && (period.Seconds() < 60 || period.Seconds() > 86400)
	}
	switch {
	case o.Status != "" && (given(o.counterPair) || o.History != nil):
		return errors.New("has both a status and counters; one direction takes one of them")
	case o.Status != "" && len(o.Up) == 0:
		return errors.New("has a status, and needs up: the values that it has while the link works")
	case slices.ContainsFunc(o.Down, func(value int64) bool { return slices.Contains(o.Up, value) }):
		return errors.New("has the same value in up and down")
	case o.Status == "" && (o.Up != nil || o.Down != nil):
		return errors.New("has up or down, but no status")
	case half(o.counterPair), o.Status == "" && !given(o.counterPair) && o.History == nil:
		return errors.New("needs a profile, or oids with ses and uas, a history or a status")
	case half(o.Previous), o.History != nil && (h.SES == "" || h.UAS == ""):
		return errors.New("needs both ses and uas in previous and in history")
	case half(o.NearEnd):
		return errors.New("needs both ses and uas in near_end")
	case o.errorPair != errorPair{} && (!given(o.counterPair) || o.period() != 0):
		return errors.New("has es or bbe, which go with counters that run on; for closed periods, give them in history")
	case o.Clearing != nil && (*o.Clearing < 0 || o.Clearing.Seconds() > 30):
		return errors.New("has a clearing that is not from 0s to 30s")
	case given(o.Previous) && o.period() == 0:
		return errors.New("has previous, and needs the period after which the counters start again")
	case o.Period != nil && *o.Period != 0 && badPeriod(o.Period), badPeriod(h.Period):
		return errors.New("has a period that is not from 1m to 1d")
	case h.Rows != nil && (*h.Rows < 1 || *h.Rows > mostRows), h.First != nil && (*h.First < 0 || *h.First > mostRows):
		return fmt.Errorf("has a history whose rows are not from 1 to %d, or whose first is not from 0 to %[1]d", mostRows)
	case h.Start != "" && h.End != "":
		return errors.New("has a history with both start and end; one is enough")
	}
	return nil
}

// forRow puts an index and a radio into the OIDs, spells them as replies do, and fills in what follows from other keys.
func (o objects) forRow(index, radio string) (objects, error) {
	if err := o.check(); err != nil {
		return o, err
	}
	s := oidExpander{index: strings.Trim(index, ". ")}
	s.expand(&o.SES, &o.UAS, &o.Available, &o.Elapsed, &o.Discontinuity, &o.Previous.SES, &o.Previous.UAS, &o.Status)
	s.expand(&o.NearEnd.SES, &o.NearEnd.UAS, &o.ES, &o.BBE)
	o.Valid = s.conditions(o.Valid)
	radio = strings.Trim(radio, ". ")
	o.levelObjects = levelObjects{s.level(o.Level, radio), s.level(o.TxLevel, radio), s.level(o.OwnTxLevel, radio)}
	o.Monitoring = s.conditions(o.Monitoring)
	o.Require = s.conditions(o.Require)
	if o.History != nil {
		h := *o.History
		h.First = cmp.Or(h.First, new(1))
		h.Rows = cmp.Or(h.Rows, new(96))
		if h.Period == nil {
			h.Period = new(cmp.Or(calendar.Duration(o.period())*calendar.Duration(time.Second), quarter))
		}
		s.expand(&h.Elapsed)
		s.rows = true
		s.expand(&h.SES, &h.UAS, &h.Start, &h.End, &h.ES, &h.BBE)
		h.Valid = s.conditions(h.Valid)
		h.Require = s.conditions(h.Require)
		if *h.Rows > 1 && (inRow(h.SES, 1) == h.SES || inRow(h.UAS, 1) == h.UAS) {
			s.faults = append(s.faults, fmt.Errorf("has a history whose OIDs have no %s to put the row's number in", rowArc))
		}
		if h.Period.Seconds() == o.period() {
			h.Elapsed = cmp.Or(h.Elapsed, o.Elapsed)
			o.Previous = cmp.Or(o.Previous, h.row(0))
			if *h.Rows > 1 {
				o.older = h.row(1)
			}
		}
		o.History = &h
	}
	switch {
	case s.indexed && index == "":
		return o, errors.New("needs an index: the row of the agent's table, which --discover lists")
	case !s.indexed && index != "":
		return o, errors.New("has an index, but no OID has a * to put it in")
	case !s.usesRadio && radio != "":
		return o, fmt.Errorf("has a radio, but no level's OID has an %s to put it in", radioArc)
	case o.SES != "" && o.SES == o.UAS:
		return o, errors.New("has the same OID for ses and uas")
	}
	return o, errors.Join(s.faults...)
}

// row returns the counters of the period that has so many newer ones.
func (h *history) row(age int) counterPair {
	return counterPair{inRow(h.SES, *h.First+age), inRow(h.UAS, *h.First+age)}
}

func inRow(oid string, number int) string {
	return strings.Replace(oid, rowArc, strconv.Itoa(number), 1)
}

// oidExpander puts an index into OIDs, and gathers their faults.
type oidExpander struct {
	index     string
	rows      bool // an OID may have a rowArc
	indexed   bool
	usesRadio bool
	faults    []error
}

func (s *oidExpander) expand(oids ...*string) {
	for _, oid := range oids {
		if *oid == "" {
			continue
		}
		s.indexed = s.indexed || strings.Contains(*oid, "*")
		arcs := strings.Split(strings.ReplaceAll(strings.TrimPrefix(strings.TrimSpace(*oid), "."), "*", cmp.Or(s.index, "0")), ".")
		row := slices.IndexFunc(arcs, func(arc string) bool { return s.rows && strings.EqualFold(arc, rowArc) })
		if row >= 0 {
			arcs[row] = "0"
		}
		text, err := parseOID(strings.Join(arcs, "."))
		arcs = strings.Split(text, ".")
		if err != nil {
			s.faults = append(s.faults, err)
		} else if row >= 0 && row < len(arcs) {
			arcs[row] = rowArc
		}
		*oid = strings.Join(arcs, ".")
	}
}

func (s *oidExpander) conditions(given conditions) conditions {
	spelt := conditions{}
	for _, oid := range given.list() {
		values := given[oid]
		if len(values) == 0 {
			s.faults = append(s.faults, fmt.Errorf("lists no values for %s", oid))
		}
		s.expand(&oid)
		spelt[oid] = values
	}
	return spelt
}

func (c conditions) list() []string { return slices.Sorted(maps.Keys(c)) }

var oidForm = regexp.MustCompile(`^[012](\.\d+){1,127}$`)

func parseOID(text string) (string, error) {
	oid := strings.TrimPrefix(strings.TrimSpace(text), ".")
	if rest, found := strings.CutPrefix(oid, "iso."); found { // as snmpwalk prints without MIBs
		oid = "1." + rest
	}
	arcs := strings.Split(oid, ".")
	valid := oidForm.MatchString(oid)
	for i, arc := range arcs {
		number, err := strconv.ParseUint(arc, 10, 32)
		arcs[i] = strconv.FormatUint(number, 10)
		valid = valid && err == nil
	}
	if !valid {
		return text, fmt.Errorf("%.100q is not a numeric OID such as 1.3.6.1.4.1.2509.9.14.2.2.1.6.1", text)
	}
	return strings.Join(arcs, "."), nil
}

// list returns what to ask for in one request, so that all is read at one instant.
func (o objects) list() []string {
	oids := []string{sysUpTime, o.SES, o.UAS, o.Available, o.Elapsed, o.Discontinuity, o.Previous.SES, o.Previous.UAS, o.older.SES, o.older.UAS, o.Status}
	if o.History != nil {
		oids = append(oids, o.History.Elapsed, o.History.row(0).UAS)
	}
	return distinct(slices.Concat(oids, []string{o.NearEnd.SES, o.NearEnd.UAS}, o.Valid.list(), o.Monitoring.list(), o.Require.list()))
}

func distinct(oids []string) (list []string) {
	for _, oid := range oids {
		if oid != "" && !slices.Contains(list, oid) {
			list = append(list, oid)
		}
	}
	return list
}
