package config

import (
	"fmt"
	"slices"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/money"
	"availmon/internal/terms/objective"
	"availmon/internal/terms/sla"
)

// maxOwnCauses keeps the list of causes fit for a menu.
const maxOwnCauses = 200

// setCauses reads the keys that say why links fail, and which fail together.
func (c *Config) setCauses(file *yamlfile.File, doc *document) {
	if len(doc.Causes) > maxOwnCauses {
		file.Errorf(at("causes"), "has %d names, and the limit is %d", len(doc.Causes), maxOwnCauses)
		return
	}
	for i, stated := range doc.Causes {
		name, err := objective.CauseName(stated)
		if err != nil {
			file.Errorf(at("causes", i), "%w", err)
			continue
		}
		if _, err := objective.FindCause(name, c.Causes()); err != nil {
			c.OwnCauses = append(c.OwnCauses, name)
		}
	}
	for i, name := range doc.SharedRisk {
		if err := checkLabelName(name); err != nil {
			file.Errorf(at("shared_risk", i), "%w", err)
		} else if !slices.Contains(c.SharedRisk, name) {
			c.SharedRisk = append(c.SharedRisk, name)
		}
	}
}

func (b *builder) addExclusions(doc *document) {
	c := b.config
	for i, spec := range doc.Exclusions {
		where := at("exclusions", i)
		if spec.Reason == "" {
			spec.Reason = "planned work"
		}
		rule, err := spec.Compile(c.Zone)
		if err != nil {
			b.file.Errorf(where, "%w", err)
			continue
		}
		c.Exclusions = append(c.Exclusions, rule)
		b.selectors.check(where.String(), spec.Selector)
		if warning := rule.Warning(); warning != "" {
			c.warn("%s: %s", where, warning)
		}
		for _, name := range spec.SLAs {
			if !slices.ContainsFunc(doc.SLAs, func(s sla.Spec) bool { return s.Name == name }) {
				c.warn("%s can never apply under %q, since no SLA has that name", where, name)
			}
		}
	}
}

func (b *builder) addSLAs(doc *document) {
	c := b.config
	for i, spec := range doc.SLAs {
		where := at("slas", i)
		spec.Excuse = b.knownCauses(spec.Excuse, where.At("excuse"))
		spec.Holidays = b.holidayDates(spec.Holidays, where.At("holidays"))
		agreement, err := spec.Compile(c.Zone)
		if err != nil {
			b.file.Errorf(where, "%w", err)
			continue
		}
		if sla.Named(spec.Name, c.SLAs) != nil {
			b.file.Errorf(where.At("name"), "%q is already the name of another SLA", spec.Name)
		}
		c.SLAs = append(c.SLAs, agreement)
		name := fmt.Sprintf("the SLA %q", spec.Name)
		candidates := b.selectors.check(name, spec.Selector)
		if len(b.currencies) > 0 {
			c.doubtFeesUnder(agreement, candidates)
		}
		for _, doubt := range agreement.Doubts() {
			c.warn("%s: %s", name, doubt)
		}
	}
}

// currenciesOf returns the valid currencies that the SLAs name, once each.
func currenciesOf(specs []sla.Spec) (currencies []money.Currency) {
	for _, spec := range specs {
		if currency, err := money.ParseCurrency(spec.Currency); err == nil && !slices.Contains(currencies, currency) {
			currencies = append(currencies, currency)
		}
	}
	return currencies
}

// knownCauses returns the causes that the names spell, once each.
func (b *builder) knownCauses(names []string, where yamlfile.Path) (causes []string) {
	for i, name := range names {
		cause, err := objective.FindCause(name, b.causes)
		if err != nil {
			b.file.Errorf(where.At(i), "%w", err)
		} else if !slices.Contains(causes, cause) {
			causes = append(causes, cause)
		}
	}
	return causes
}

func (c *Config) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}
