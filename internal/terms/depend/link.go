package depend

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"availmon/internal/files/yamlfile"
	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
)

// Link adds the keys in these classes of every version of a link or path, with the versions' dates.
// A path's members, exclusions and SLAs are not part of it.
func (p Print) Link(link *fleet.Link, classes Class) Print {
	for version := range link.During(fleet.Always) {
		p = p.Numbers(version.From).Version(version, classes)
	}
	return p
}

// Version adds the keys in these classes of one version of a link or path, and those of its objective.
func (p Print) Version(version *fleet.Link, classes Class) Print {
	p = printKeys(p, LinkKeys, version, classes)
	if version.Objective == nil {
		return p
	}
	return printKeys(p, objectiveKeys, version.Objective, classes)
}

// Words gives the value of a link's key for a reader. It is empty if the key is not set.
func Words(version *fleet.Link, key string, zone *time.Location) string {
	for i := range LinkKeys {
		if row := &LinkKeys[i]; row.Name == key && row.Words != nil {
			return row.Words(version, zone)
		}
	}
	return ""
}

// LinkKeys are the keys of a link or path. The list is not to be changed.
var LinkKeys = []Key[*fleet.Link]{
	{
		Name: "id", Class: Wording, fields: []string{"ID", "Configured"},
		print: func(p Print, l *fleet.Link) Print { return p.Text(l.ID).Flags(l.Configured) },
	},
	{
		Name: "former_ids", Class: Counting, fields: []string{"timeline"},
		print: func(p Print, l *fleet.Link) Print { return p.Texts(l.FormerIDs()) },
	},
	{
		Name: "directions", Class: Counting, fields: []string{"Directions"},
		print: printDirections,
	},
	{
		Name: "changes", Class: Wording, fields: []string{"From", "Change"}, // Print.Link adds the dates in any class
		print: printChange,
	},
	{
		Name: "name", Class: Wording, fields: []string{"Name"},
		print: func(p Print, l *fleet.Link) Print { return p.Text(l.Name) },
		Words: func(l *fleet.Link, _ *time.Location) string { return l.Name },
	},
	{
		Name: "route", Class: Counting, fields: []string{"Route"},
		print: func(p Print, l *fleet.Link) Print { return printRoute(p, l.Route) },
		Words: routeInWords,
	},
	{
		Name: "labels", Class: Selecting, fields: []string{"Labels", "FeeLabel"},
		print:   func(p Print, l *fleet.Link) Print { return p.labels(l.Labels).Text(l.FeeLabel) },
		Words:   func(l *fleet.Link, _ *time.Location) string { return fleet.Selector{Labels: l.Labels}.String() },
		Written: writtenLabels,
	},
	{
		Name: "objective", Class: Counting | Judging, fields: []string{"Objective"}, // objectiveKeys has its parts
		print: func(p Print, l *fleet.Link) Print { return p.Flags(l.Objective != nil) },
		Words: objectiveInWords,
	},
	{
		Name: "inherit_exclusions", Class: Counting, fields: []string{"InheritExclusions", "InheritCaused"},
		print:   func(p Print, l *fleet.Link) Print { return p.Flags(l.InheritExclusions, l.InheritCaused) },
		Words:   asWritten(writtenInheritance),
		Written: writtenInheritance,
	},
	{
		Name: "min_coverage", Class: Judging, fields: []string{"MinCoverage"},
		print:   func(p Print, l *fleet.Link) Print { return p.Numbers(l.MinCoverage) },
		Words:   asWritten(writtenCoverage),
		Written: writtenCoverage,
	},
	{
		Name: "outages_from_bins", Class: Counting | Judging, fields: []string{"FewestOutages"},
		print:   func(p Print, l *fleet.Link) Print { return p.Flags(l.FewestOutages) },
		Words:   func(l *fleet.Link, _ *time.Location) string { return choose(l.FewestOutages, "fewest", "") },
		Written: func(l *fleet.Link) string { return choose(l.FewestOutages, "fewest", "range") },
	},
	{
		Name: "in_service_from", Class: Counting, fields: []string{"InServiceFrom"},
		print: func(p Print, l *fleet.Link) Print { return p.Numbers(l.InServiceFrom) },
		Words: func(l *fleet.Link, zone *time.Location) string { return instantInWords(l.InServiceFrom, zone) },
	},
	{
		Name: "in_service_until", Class: Counting, fields: []string{"InServiceUntil"},
		print: func(p Print, l *fleet.Link) Print { return p.Numbers(l.InServiceUntil) },
		Words: func(l *fleet.Link, zone *time.Location) string { return instantInWords(l.InServiceUntil, zone) },
	},
	{
		Name: "monthly_fee", Class: Money, fields: []string{"MonthlyFee"},
		print:   func(p Print, l *fleet.Link) Print { return p.Text(string(l.MonthlyFee)) },
		Words:   func(l *fleet.Link, _ *time.Location) string { return string(l.MonthlyFee) },
		Written: func(l *fleet.Link) string { return cmp.Or(string(l.MonthlyFee), "null") },
	},
	{
		Name: "allocation", Class: Judging, fields: []string{"Allocation"},
		print:   func(p Print, l *fleet.Link) Print { return p.Text(allocationInWords(l, nil)) },
		Words:   allocationInWords,
		Written: func(l *fleet.Link) string { return "{" + l.Allocation.String() + "}" },
	},
	{
		Name: "blocks_per_second", Class: Judging, fields: []string{"BlocksPerSecond"},
		print:   func(p Print, l *fleet.Link) Print { return p.Numbers(l.BlocksPerSecond) },
		Words:   blocksInWords,
		Written: func(l *fleet.Link) string { return cmp.Or(blocksInWords(l, nil), "null") },
	},
	{
		Name: "error_objective", Class: Judging, fields: []string{"ErrorObjective"},
		print:   func(p Print, l *fleet.Link) Print { return p.Text(l.ErrorObjective.String()) },
		Words:   func(l *fleet.Link, _ *time.Location) string { return l.ErrorObjective.String() },
		Written: func(l *fleet.Link) string { return "{" + l.ErrorObjective.String() + "}" },
	},
	{
		Name: "design_level", Class: Wording, fields: []string{"DesignLevel"}, // it raises an alert, and changes no figure
		print: func(p Print, l *fleet.Link) Print { return p.Text(levelInWords(l, nil)) },
		Words: levelInWords,
	},
	{
		Name: "plan", Class: Wording, fields: []string{"Plan"},
		print: func(p Print, l *fleet.Link) Print { return p.Text(planInWords(l, nil)) },
		Words: planInWords,
	},
	{
		Name: "ses_share", Class: Intake, fields: []string{"SESShare"},
		print: func(p Print, l *fleet.Link) Print { return p.Numbers(l.SESShare) },
		Words: func(l *fleet.Link, _ *time.Location) string { return decimal(float64(l.SESShare) / 1e6) },
	},
}

// printDirections ignores letter case, as indications do.
func printDirections(p Print, l *fleet.Link) Print {
	p = p.Numbers(int64(len(l.Directions)))
	for _, name := range l.Directions {
		p = p.Text(foldedDirection(name))
	}
	return p
}

// foldedDirection spares the usual names the allocations of wire.Fold.
func foldedDirection(name string) string {
	if strings.ContainsFunc(name, func(r rune) bool { return r > 'z' || 'A' <= r && r <= 'Z' }) {
		return wire.Fold(name)
	}
	return name
}

func printChange(p Print, l *fleet.Link) Print {
	p = p.Numbers(l.From)
	if l.Change == nil {
		return p
	}
	return p.Texts(l.Change.Keys).Text(l.Change.Reason)
}

func printRoute(p Print, r *fleet.Route) Print {
	p = p.Flags(r != nil)
	if r == nil {
		return p
	}
	p = p.Text(r.Link).Text(r.Path).Flags(r.Reversed, r.Protected, r.OutOfService)
	p = p.Numbers(int64(len(r.Members)))
	for _, member := range r.Members {
		p = printRoute(p, member)
	}
	return p
}

// asWritten is for a key that reads as a config states it.
func asWritten(written func(*fleet.Link) string) func(*fleet.Link, *time.Location) string {
	return func(l *fleet.Link, _ *time.Location) string { return written(l) }
}

func writtenLabels(l *fleet.Link) string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(l.Labels)) {
		pairs = append(pairs, name+": "+yamlfile.Quote(l.Labels[name]))
	}
	return "{" + strings.Join(pairs, ", ") + "}"
}

func writtenInheritance(l *fleet.Link) string {
	return choose(l.InheritCaused, "caused", strconv.FormatBool(l.InheritExclusions))
}

func writtenCoverage(l *fleet.Link) string { return decimal(float64(l.MinCoverage) / 1e9) }

func routeInWords(l *fleet.Link, _ *time.Location) string {
	if l.Route == nil {
		return ""
	}
	return l.Route.String()
}

func objectiveInWords(l *fleet.Link, _ *time.Location) string {
	if l.Objective == nil {
		return ""
	}
	return l.Objective.Summary()
}

func allocationInWords(l *fleet.Link, _ *time.Location) string {
	if l.Allocation == nil {
		return ""
	}
	return l.Allocation.String()
}

func blocksInWords(l *fleet.Link, _ *time.Location) string {
	return choose(l.BlocksPerSecond != 0, strconv.FormatInt(l.BlocksPerSecond, 10), "")
}

func levelInWords(l *fleet.Link, _ *time.Location) string {
	if l.DesignLevel == nil {
		return ""
	}
	return decimal(*l.DesignLevel) + " dBm"
}

func planInWords(l *fleet.Link, _ *time.Location) string {
	if l.Plan == nil {
		return ""
	}
	return "a design with AR " + strconv.FormatFloat(l.Plan.AR, 'g', 8, 64)
}

func instantInWords(second int64, zone *time.Location) string {
	if second == 0 {
		return ""
	}
	return strings.TrimSuffix(time.Unix(second, 0).In(zone).Format(time.DateTime), ":00")
}

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }

func choose(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}
