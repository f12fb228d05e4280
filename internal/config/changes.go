package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/calendar"
	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
)

// dated holds what every change has. The ids and directions are here only to be refused with a reason.
type dated struct {
	From   string `yaml:"from"`
	Reason string `yaml:"reason"`

	identity   `yaml:",inline"`
	Directions []string `yaml:"directions"`
}

type linkChange struct {
	dated    `yaml:",inline"`
	linkKeys `yaml:",inline"`
}

type pathChange struct {
	dated    `yaml:",inline"`
	pathKeys `yaml:",inline"`
}

var fixedKeys = map[string]string{
	"id":         "cannot change from a date: give the link its new id, and list the old one under former_ids",
	"former_ids": "holds for all time, so it stands beside the id and not in a change",
	"directions": "cannot change: evidence is kept under these names",
}

// listedChange returns the version that an entry of changes makes of the one before.
func (b *builder) listedChange(before *fleet.Link, change *dated, spec *commonSpec, where yamlfile.Path) *fleet.Link {
	version := new(*before)
	fail := faultAt(b.file, where)
	version.Change = &fleet.Change{Reason: change.Reason}
	for _, key := range b.file.Keys(where) {
		if why := fixedKeys[key]; why != "" {
			fail(key, errors.New(why))
		}
		if key != "from" && key != "reason" {
			version.Change.Keys = append(version.Change.Keys, key)
		}
	}
	if len(version.Change.Keys) == 0 {
		b.file.Errorf(where, "names no key to change")
	}
	from, err := calendar.ParseInstant(change.From, b.config.Zone)
	switch {
	case change.From == "":
		err = errors.New("is missing: give the date or time from which the change holds")
	case err != nil:
	case from <= 0:
		err = fmt.Errorf("%s is not after 1970", change.From)
	case from <= before.From:
		err = fmt.Errorf("%s is not after the change before it: list changes oldest first, one for each instant", change.From)
	}
	version.From = from
	if err != nil {
		fail("from", err)
		version.From = before.From + 1 // in order all the same, so that the rest can be checked
	}
	if takes(version, "labels") {
		b.warnOfLostLabels(before, spec.Labels, where)
		spec.Labels = maps.Clone(spec.Labels)
		maps.DeleteFunc(spec.Labels, func(_, value string) bool { return value == "" })
	}
	if spec.Objective != nil && spec.Objective.IsZero() {
		spec.Objective = nil
	}
	b.set(version, spec, fail)
	return version
}

// warnOfLostLabels catches a change that names one label and means to keep the others.
func (b *builder) warnOfLostLabels(before *fleet.Link, labels map[string]string, where yamlfile.Path) {
	var lost []string
	for _, name := range slices.Sorted(maps.Keys(before.Labels)) {
		if _, named := labels[name]; !named && len(labels) > 0 {
			lost = append(lost, name)
		}
	}
	if len(lost) > 0 {
		b.config.warn(`%s replaces all labels of %q, so it loses %s: repeat a label to keep it, or write %s: "" to say that it goes`,
			where, before.ID, strings.Join(lost, ", "), lost[0])
	}
}

// claim is one of a link's former ids.
type claim struct {
	id   string
	link *fleet.Link
	fail fault
}

// settleClaims adds the former ids to byID. It runs once all ids are known, to catch one that is still in use.
func (b *builder) settleClaims() {
	for _, c := range b.claims {
		switch holder, err := b.byID[c.id], wire.CheckID(c.id); {
		case err != nil:
			c.fail("former_ids", fmt.Errorf("%.40q %w", c.id, err))
		case holder == nil:
			b.byID[c.id] = c.link
		case holder.ID == c.id:
			c.fail("former_ids", fmt.Errorf("%q is still the id of a link or path", c.id))
		default:
			c.fail("former_ids", fmt.Errorf("%q is already a former id of %q", c.id, holder.ID))
		}
	}
}
