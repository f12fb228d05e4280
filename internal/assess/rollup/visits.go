package rollup

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"availmon/internal/assess"
	"availmon/internal/assess/figure"
	"availmon/internal/assess/incident"
	"availmon/internal/assess/model"
	"availmon/internal/calendar"
)

const (
	maxVisits = 10
	// KindSite marks a visit to a value that links share, which may also be a duct or a supplier.
	KindSite = "site"
)

// Visit is a link or a site with much downtime. No second is counted for two of them.
type Visit struct {
	Kind        string   `json:"kind"`
	ID          string   `json:"id"`
	Links       []string `json:"links"`
	Unavailable int64    `json:"unavailable_seconds"` // summed over the links
	Outages     int64    `json:"outages"`
	Reason      string   `json:"reason"`
}

// candidate is a visit with what its reason is made of.
type candidate struct {
	Visit
	byCause   map[string]int64
	incidents int
	shared    int64 // of a link: its seconds that count for sites
}

func (c *candidate) add(outage *assess.Outline, sign int64) {
	c.byCause[cmp.Or(outage.Cause, model.Unattributed)] += sign * outage.Unavailable
	c.Unavailable += sign * outage.Unavailable
	if !outage.CarriedOver {
		c.Outages += sign
	}
}

// visits ranks links and sites by downtime. The outages of an incident on several links count for
// what they shared and not for the links, so that one site's power cuts do not fill the list.
func visits(parts *Parts) []Visit {
	links := map[string]*candidate{}
	var exposures []incident.Exposure
	for _, part := range parts.Current {
		if part.Kind != model.KindLink {
			continue
		}
		link := &candidate{byCause: map[string]int64{}}
		link.Visit = Visit{Kind: model.KindLink, ID: part.ID, Links: []string{part.ID}, Unavailable: part.Total.Unavailable, Outages: part.Total.Outages}
		for _, cause := range part.Total.Causes {
			link.byCause[cause.Cause] = cause.Unavailable
		}
		links[part.ID] = link
		exposures = append(exposures, part.Exposures...)
	}
	ranked := slices.AppendSeq(moveToSites(exposures, links), maps.Values(links))
	ranked = slices.DeleteFunc(ranked, func(c *candidate) bool { return c.Unavailable <= 0 })
	slices.SortFunc(ranked, func(a, b *candidate) int {
		return cmp.Or(cmp.Compare(b.Unavailable, a.Unavailable), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.ID, b.ID))
	})
	list := []Visit{}
	for _, c := range ranked[:min(len(ranked), maxVisits)] {
		if c.Kind == KindSite {
			c.Links = slices.Compact(slices.Sorted(slices.Values(c.Links)))
			c.Reason = c.siteReason()
		} else {
			c.Reason = c.linkReason(partOf(parts.Current, c.ID), partOf(parts.Previous, c.ID))
		}
		list = append(list, c.Visit)
	}
	return list
}

// moveToSites takes the outages of each incident with several links from those links, and returns the sites that get them.
func moveToSites(exposures []incident.Exposure, links map[string]*candidate) []*candidate {
	sites := map[string]*candidate{}
	for _, in := range incident.FindShared(exposures) {
		site := sites[in.Value]
		if site == nil {
			site = &candidate{Visit: Visit{Kind: KindSite, ID: in.Value}, byCause: map[string]int64{}}
			sites[in.Value] = site
		}
		site.incidents++
		site.Links = append(site.Links, in.Links...)
		for i, outage := range in.Outages {
			site.add(outage, 1)
			links[in.Links[i]].add(outage, -1)
			links[in.Links[i]].shared += outage.Unavailable
		}
	}
	return slices.Collect(maps.Values(sites))
}

func partOf(parts []*Part, id string) *Part {
	if i := slices.IndexFunc(parts, func(part *Part) bool { return part.ID == id }); i >= 0 {
		return parts[i]
	}
	return nil
}

func (c *candidate) siteReason() string {
	if c.incidents == 1 {
		return fmt.Sprintf("One incident took down %d of its links; %s.", len(c.Links), c.leadingCause())
	}
	return fmt.Sprintf("%d incidents each took down several of its links, %d in all; %s.", c.incidents, len(c.Links), c.leadingCause())
}

func (c *candidate) linkReason(current, previous *Part) string {
	var clauses []string
	if current.Verdict == figure.Breached {
		clauses = append(clauses, "objective breached")
	} else if current.VerdictWithoutExclusions == figure.Breached {
		clauses = append(clauses, "objective breached, if planned work counts")
	}
	if slices.ContainsFunc(current.SLAs, func(s SLA) bool { return s.Breached > 0 }) {
		clauses = append(clauses, "SLA breached")
	}
	clauses = append(clauses, c.leadingCause())
	if c.shared > 0 {
		clauses = append(clauses, calendar.FormatSeconds(c.shared)+" more with other links")
	}
	// A year that was hardly observed would look better than it was.
	if previous != nil && 10*previous.Total.Observed() >= 9*current.Total.Observed() {
		clauses = append(clauses, calendar.FormatSeconds(previous.Total.Unavailable)+" a year earlier")
	}
	reason := strings.Join(clauses, "; ")
	return strings.ToUpper(reason[:1]) + reason[1:] + "."
}

func (c *candidate) leadingCause() string {
	cause := slices.MaxFunc(slices.Sorted(maps.Keys(c.byCause)), func(a, b string) int { return cmp.Compare(c.byCause[a], c.byCause[b]) })
	percent := 100 * c.byCause[cause] / c.Unavailable
	switch {
	case cause == model.Unattributed && percent == 100:
		return "no cause on record"
	case cause == model.Unattributed:
		return fmt.Sprintf("no cause on record for %d %%", percent)
	case percent == 100:
		return "all due to " + cause
	}
	return fmt.Sprintf("%d %% due to %s", percent, cause)
}
