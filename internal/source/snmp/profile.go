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

// objects are the OIDs to read for a direction. In each, * stands for its index.
type objects struct {
	SES string `yaml:"ses"`
	UAS string `yaml:"uas"`
	// Available counts available seconds. With it, a reset or a halt always shows.
	Available string `yaml:"available"`
	// Discontinuity is any object that changes when the counters start again.
	Discontinuity string `yaml:"discontinuity"`
	// Require lists the values that objects must have for the counters to mean anything.
	Require map[string][]int64 `yaml:"require"`
}

const (
	sysUpTime = "1.3.6.1.2.1.1.3.0"

	aviatG826PerformEntry = "1.3.6.1.4.1.2509.9.14.2.2.1"
	pmG828                = "1.3.6.1.4.1.3373.1103.11"
)

// profiles are written from the vendors' MIBs, and have not been tried on hardware.
var profiles = map[string]objects{
	// AVIAT-G826-MIB; the index is an entPhysicalIndex.
	"aviat-g826": {
		SES:       aviatG826PerformEntry + ".6.*",  // aviatG826SeverelyErroredSeconds
		UAS:       aviatG826PerformEntry + ".11.*", // aviatG826UnavailableSeconds
		Available: aviatG826PerformEntry + ".10.*", // aviatG826AvailableSeconds
	},
	// SIAE-PMG828-MIB; the index is a termination point. Block 1 is today, block 2 the day before.
	"siae-pmg828": {
		SES:           pmG828 + ".2.1.8.*.1", // pmG828SESCounter
		UAS:           pmG828 + ".2.1.9.*.1", // pmG828UASCounter
		Discontinuity: pmG828 + ".2.1.5.*.2", // pmG828CounterTimeStamp: when the last day was closed
		Require: map[string][]int64{
			pmG828 + ".2.1.4.*.1": {2, 3, 6}, // pmG828CounterBlockStatus: not meaningless, dummy or lost
			pmG828 + ".3.1.2.*":   {1},       // pmG828TpClassStartStop: started
			pmG828 + ".5.0":       {ten},     // pmG828NSesSetUAS
			pmG828 + ".6.0":       {ten},     // pmG828NSesResetUAS
		},
	},
}

// or fills what o leaves out from defaults.
func (o objects) or(defaults objects) objects {
	o.SES, o.UAS = cmp.Or(o.SES, defaults.SES), cmp.Or(o.UAS, defaults.UAS)
	o.Available, o.Discontinuity = cmp.Or(o.Available, defaults.Available), cmp.Or(o.Discontinuity, defaults.Discontinuity)
	if o.Require == nil {
		o.Require = defaults.Require
	}
	return o
}

var oidForm = regexp.MustCompile(`^[012](\.\d+){1,127}$`)

// at puts an index into the OIDs, and spells them as replies do.
func (o objects) at(index string) (objects, error) {
	if o.SES == "" || o.UAS == "" {
		return o, errors.New("needs a profile, or oids with ses and uas")
	}
	var faults []error
	indexed := false
	fill := func(oid string) string {
		if strings.Contains(oid, "*") {
			indexed = true
			oid = strings.ReplaceAll(oid, "*", cmp.Or(strings.Trim(index, ". "), "0"))
		}
		oid, err := parseOID(oid)
		faults = append(faults, err)
		return oid
	}
	filled := objects{SES: fill(o.SES), UAS: fill(o.UAS), Require: map[string][]int64{}}
	if o.Available != "" {
		filled.Available = fill(o.Available)
	}
	if o.Discontinuity != "" {
		filled.Discontinuity = fill(o.Discontinuity)
	}
	for _, oid := range slices.Sorted(maps.Keys(o.Require)) {
		filled.Require[fill(oid)] = o.Require[oid]
		if len(o.Require[oid]) == 0 {
			faults = append(faults, fmt.Errorf("require lists no values for %s", oid))
		}
	}
	switch {
	case indexed && index == "":
		return o, errors.New("needs an index: the row of the agent's table")
	case !indexed && index != "":
		return o, errors.New("has an index, but no OID has a * to put it in")
	case filled.SES == filled.UAS:
		return o, errors.New("has the same OID for ses and uas")
	}
	return filled, errors.Join(faults...)
}

func parseOID(text string) (string, error) {
	oid := strings.TrimPrefix(strings.TrimSpace(text), ".")
	if rest, found := strings.CutPrefix(oid, "iso."); found { // as snmpwalk prints without MIBs
		oid = "1." + rest
	}
	arcs, valid := strings.Split(oid, "."), oidForm.MatchString(oid)
	for i, arc := range arcs {
		number, err := strconv.ParseUint(arc, 10, 32)
		arcs[i], valid = strconv.FormatUint(number, 10), valid && err == nil
	}
	if !valid {
		return text, fmt.Errorf("%.100q is not a numeric OID such as 1.3.6.1.4.1.2509.9.14.2.2.1.6.1", text)
	}
	return strings.Join(arcs, "."), nil
}

// list returns what to ask for in one request, so that all is read at one instant.
func (o objects) list() []string {
	oids := append([]string{sysUpTime, o.SES, o.UAS, o.Available, o.Discontinuity}, slices.Sorted(maps.Keys(o.Require))...)
	return slices.DeleteFunc(oids, func(oid string) bool { return oid == "" })
}
