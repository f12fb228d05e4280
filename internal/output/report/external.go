package report

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"availmon/internal/assess/model"
	"availmon/internal/output/words"
	"availmon/internal/terms/exclusion"
)

// external reports whether a document goes to a customer or a supplier: every statement, and any report that names a customer.
func (c Cover) external(r *model.Report) bool {
	return !c.Internal && (r.IsStatement() || c.Customer.Name != "")
}

// withoutInternals returns a copy of the report with no label, no member's id, no operator's name and no supplier's terms.
// Only Route stays, since it tells a path from a link.
func withoutInternals(r *model.Report) *model.Report {
	shown := *r
	shown.Selection = ""
	outsider := func(e *model.Entry) *model.Entry { return newRedactor(e).entry(e, r.IsStatement()) }
	shown.Links = mapped(r.Links, outsider)
	shown.Paths = mapped(r.Paths, outsider)
	return &shown
}

// mapped keeps nil apart from empty: a list that was not asked for is nil.
func mapped[T any](items []T, change func(T) T) []T {
	items = slices.Clone(items)
	for i := range items {
		items[i] = change(items[i])
	}
	return items
}

// redactor knows the members of one path, in lower case, so that it can drop the texts that name them.
type redactor map[string]bool

func newRedactor(e *model.Entry) redactor {
	members := redactor{}
	if e.Route == "" && len(e.Changes) == 0 {
		return members
	}
	add := func(ids ...string) {
		for _, id := range ids {
			members[strings.ToLower(strings.Trim(id, ` "`))] = true
		}
	}
	addRoute := func(route string) {
		add(strings.FieldsFunc(routeSyntax.Replace(route), func(r rune) bool { return r == ',' })...)
	}
	addRoute(e.Route)
	for _, change := range e.Changes {
		for _, key := range change.Keys {
			if key.Key == "route" {
				addRoute(key.Before + "," + key.After)
			}
		}
	}
	for _, x := range e.Exclusions {
		add(x.Members...)
	}
	// The links of a path inside this one are not in its route.
	for _, s := range e.Scopes {
		for _, list := range [][]model.Period{s.Periods, s.ExcludedOutages} {
			for i := range list {
				for _, member := range list[i].Members {
					add(member.ID)
				}
			}
		}
	}
	delete(members, "")
	delete(members, strings.ToLower(e.ID))
	return members
}

var routeSyntax = strings.NewReplacer("series(", ",", "protected(", ",", ")", ",")

// text returns what an operator wrote, or nothing if it names a member.
func (members redactor) text(text string) string {
	if text == "" || len(members) == 0 {
		return text
	}
	lower := strings.ToLower(text)
	for id := range members {
		if hasWord(lower, id) {
			return ""
		}
	}
	return text
}

func hasWord(text, word string) bool {
	inWord := func(r rune, _ int) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	for from := 0; ; {
		at := strings.Index(text[from:], word)
		if at < 0 {
			return false
		}
		at += from
		if !inWord(utf8.DecodeLastRuneInString(text[:at])) && !inWord(utf8.DecodeRuneInString(text[at+len(word):])) {
			return true
		}
		from = at + 1
	}
}

func (members redactor) entry(e *model.Entry, statement bool) *model.Entry {
	shown := *e
	shown.Labels = nil
	shown.Plan = nil
	shown.Changes = members.changes(e.Changes)
	shown.Exclusions = mapped(e.Exclusions, members.exclusion)
	shown.Retractions = mapped(e.Retractions, func(x model.Retraction) model.Retraction {
		x.Link = e.ID
		x.Reason = members.text(x.Reason)
		x.Origin = exclusion.Origin{}
		return x
	})
	shown.Scopes = make(map[string]*model.Scope, len(e.Scopes))
	for name, s := range e.Scopes {
		shown.Scopes[name] = members.scope(*s)
	}
	shown.SLAs = nil
	for _, agreement := range e.SLAs {
		if statement || agreement.Terms.Supplier == "" {
			shown.SLAs = append(shown.SLAs, members.agreement(agreement))
		}
	}
	return &shown
}

func (members redactor) scope(s model.Scope) *model.Scope {
	s.Periods = mapped(s.Periods, members.outage)
	s.ExcludedOutages = mapped(s.ExcludedOutages, members.outage)
	s.Disputes = mapped(s.Disputes, func(x model.Dispute) model.Dispute {
		x.Link = ""
		return x
	})
	return &s
}

func (members redactor) agreement(agreement model.SLA) model.SLA {
	agreement.Exclusions = mapped(agreement.Exclusions, members.exclusion)
	agreement.Periods = mapped(agreement.Periods, func(p model.SLAPeriod) model.SLAPeriod {
		p.Events = mapped(p.Events, members.event)
		return p
	})
	return agreement
}

func (members redactor) event(event model.Event) model.Event {
	for _, member := range event.Members { // a period may reach beyond the window
		members[strings.ToLower(member.ID)] = true
	}
	event.Period = members.outage(event.Period)
	event.Excused = mapped(event.Excused, func(x model.Excused) model.Excused {
		if x.Term != model.TermExcuse {
			x.Reason = members.text(x.Reason)
		}
		return x
	})
	return event
}

// outage drops a suggested cause too, which is a guess and not yet the operator's word.
func (members redactor) outage(p model.Period) model.Period {
	p.Members = nil
	p.Suggested = nil
	if c := p.Cause; c != nil {
		p.Cause = &model.Cause{Kind: c.Kind, Note: members.text(c.Note), Ticket: members.text(c.Ticket)}
	}
	return p
}

func (members redactor) exclusion(x model.Exclusion) model.Exclusion {
	if len(x.Members) > 0 || x.OwnReason != "" {
		x.Reason = words.Joined(": ", "work in the network", members.text(x.OwnReason))
	} else if x.Reason != "" {
		x.Reason = cmp.Or(members.text(x.Reason), "work in the network")
	}
	x.Members = nil
	x.OwnReason = ""
	x.Origin = exclusion.Origin{}
	return x
}

// agreedKeys are those whose changes concern a customer. Any other key, and so any new one, stays with the operator.
var agreedKeys = []string{"name", "objective", "error_objective", "min_coverage", "monthly_fee", "in_service"}

func (members redactor) changes(changes []model.Change) (shown []model.Change) {
	for _, change := range changes {
		keys := slices.DeleteFunc(slices.Clone(change.Keys), func(k model.ChangedKey) bool {
			return !slices.ContainsFunc(agreedKeys, func(agreed string) bool { return strings.HasPrefix(k.Key, agreed) })
		})
		if len(keys) > 0 {
			// The reason may tell of the keys that are left out.
			reason := onlyIf(len(keys) == len(change.Keys), members.text(change.Reason))
			shown = append(shown, model.Change{From: change.From, Reason: reason, Keys: keys})
		}
	}
	return shown
}
