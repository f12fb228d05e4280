package config

import (
	"fmt"
	"slices"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/terms/sla"
)

// buildTerms adds the exclusions and the SLAs to the fleet.
func (c *Config) buildTerms(file *yamlfile.File, doc *document) {
	if len(doc.Exclusions)+len(doc.SLAs) == 0 {
		return
	}
	known := make(map[string]*fleet.Link, len(c.Fleet))
	for _, link := range c.Fleet {
		known[link.ID] = link
		for _, id := range link.FormerIDs() {
			known[id] = link
		}
	}
	for i, spec := range doc.Exclusions {
		if spec.Reason == "" {
			spec.Reason = "planned work"
		}
		rule, err := spec.Compile(c.Zone)
		if err != nil {
			file.Errorf(at("exclusions", i), "%w", err)
			continue
		}
		c.Exclusions = append(c.Exclusions, rule)
		c.checkSelector(at("exclusions", i).String(), spec.Selector, known)
		if warning := rule.Warning(); warning != "" {
			c.warn("%s: %s", at("exclusions", i), warning)
		}
	}
	for i, spec := range doc.SLAs {
		agreement, err := spec.Compile(c.Zone)
		if err != nil {
			file.Errorf(at("slas", i), "%w", err)
			continue
		}
		if sla.Named(spec.Name, c.SLAs) != nil {
			file.Errorf(at("slas", i, "name"), "%q is already the name of another SLA", spec.Name)
		}
		c.SLAs = append(c.SLAs, agreement)
		name := fmt.Sprintf("the SLA %q", spec.Name)
		c.checkSelector(name, spec.Selector, known)
		for _, doubt := range agreement.Doubts() {
			c.warn("%s: %s", name, doubt)
		}
	}
}

// checkSelector only warns: a link need not be configured to be recorded.
func (c *Config) checkSelector(owner string, selector fleet.Selector, known map[string]*fleet.Link) {
	var named []*fleet.Link
	for _, id := range selector.Links {
		if link := known[id]; link != nil {
			named = append(named, link)
		} else {
			c.warn("%s names %q, which is not a configured link or path", owner, id)
		}
	}
	if len(selector.Links) == 0 {
		named = c.Fleet
	}
	if len(selector.Labels) > 0 && !slices.ContainsFunc(named, selector.Ever) {
		c.warn("%s matches no link or path", owner)
	}
}

func (c *Config) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}
