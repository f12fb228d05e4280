package plan

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
)

// rankedInText is how many elements the text lists. JSON has them all.
const rankedInText = 20

// page lays out lines whose tabs part their columns.
type page struct{ *tabwriter.Writer }

func (p page) line(format string, args ...any) {
	fmt.Fprintf(p, format+"\n", args...)
}

// String gives the result as text for a terminal.
func (r *Result) String() string {
	var text strings.Builder
	p := page{tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)}
	if r.Name != "" {
		p.line("%s\n", r.Name)
	}
	p.line("AR\t%s %%", percentAR(r.UR))
	p.line("Downtime\t%s minutes a year (UR %.3g)", number(r.MinutesPerYear), r.UR)
	p.line("OI\t%s outages a year", number(r.OI))
	if r.MTBF != nil && r.MTTR != nil {
		p.line("MTBF\t%s", duration(*r.MTBF))
		p.line("MTTR\t%s", duration(*r.MTTR/hoursPerYear))
	}
	if r.FIT > 0 {
		p.line("Repairs\t%s a year (%s FIT in all equipment)", number(r.RepairsPerYear), number(r.FIT))
	}
	r.writeVerdict(p)
	r.writeCauses(p)
	r.writeElements(p)
	for _, hop := range r.Rain {
		hop.write(p)
	}
	for _, unit := range r.Units {
		unit.write(p)
	}
	for _, model := range r.Models {
		model.write(p)
	}
	if len(r.Notes) > 0 {
		p.line("\nNotes\n  %s", strings.Join(r.Notes, "\n  "))
	}
	_ = p.Flush()
	lines := strings.Split(text.String(), "\n")
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	return strings.Join(lines, "\n")
}

func (r *Result) writeVerdict(p page) {
	o := r.Objective
	if o == nil {
		return
	}
	indicative := ""
	if o.Indicative {
		indicative = " (indicative)"
	}
	p.line("\nObjective %s%s: %s", r.Verdict, indicative, o.Source)
	p.line("  \tpredicted\tallowed\tmargin")
	row := func(name string, predicted, allowed, margin float64) {
		state := "to spare"
		if margin < 0 {
			state = "over"
		}
		p.line("  %s\t%s\t%s\t%s %s", name, number(predicted), number(allowed), number(math.Abs(margin)), state)
	}
	if ur, ok := o.UR(); ok {
		row("minutes a year", r.MinutesPerYear, ur*minutesPerYear, *r.Margin.MinutesPerYear)
	}
	if oi, ok := o.OI(); ok {
		row("outages counted", r.Margin.CountedOI, oi, *r.Margin.OI)
	}
}

func (r *Result) writeCauses(p page) {
	if len(r.Causes) == 1 && r.Causes[0].Cause == unspecified {
		return
	}
	header := ""
	var group Cause
	members := 0
	for _, c := range r.Causes {
		if c.AllocatedMinutes != nil {
			header = "\tallocated"
		}
		if c.Group == terminals {
			members++
			group.Share += c.Share
		}
	}
	p.line("\nDowntime by cause\n  share\tmin/year\tOI\tcause%s", header)
	for _, c := range r.Causes {
		allocated := ""
		if c.AllocatedMinutes != nil {
			allocated = number(*c.AllocatedMinutes) + " min, " + c.Verdict
		}
		p.line("  %5.1f %%\t%s\t%s\t%s\t%s", 100*c.Share, number(c.MinutesPerYear), number(c.OI), c.Cause, allocated)
	}
	if members > 1 {
		p.line("  Hardware, software and procedure (%s) come to %.1f %%.", terminals, 100*group.Share)
	}
}

func (r *Result) writeElements(p page) {
	p.line("\nDowntime by element\n  share\tmin/year\tOI\tcause\telement")
	for _, e := range r.Elements[:min(len(r.Elements), rankedInText)] {
		p.line("  %5.1f %%\t%s\t%s\t%s\t%s", 100*e.Share, number(e.MinutesPerYear), number(e.OI), e.Cause, e.Name)
	}
	if more := len(r.Elements) - rankedInText; more > 0 {
		p.line("  and %d more, which --format json lists", more)
	}
}

func (u Unit) write(p page) {
	p.line("\nParts count: %s\n  part\tquantity\tFIT each\tfactor\tFIT", u.Name)
	writeParts(p, u.Parts, "  ")
	mtbf := ""
	if u.MTBF != nil {
		mtbf = ", MTBF " + duration(*u.MTBF)
	}
	p.line("  With an environment factor of %s: %s FIT%s, %s repairs a year", number(u.Environment), number(u.FIT), mtbf, number(u.RepairsPerYear))
}

func writeParts(p page, parts []Part, indent string) {
	for _, part := range parts {
		remark := ""
		if !part.ServiceAffecting {
			remark = " (repairs only)"
		}
		p.line("%s%s\t%s\t%s\t%s\t%s%s", indent, part.Name, number(part.Quantity), number(part.GenericFIT), number(part.Factor), number(part.FIT), remark)
		writeParts(p, part.Parts, indent+"  ")
	}
}

func (m Model) write(p page) {
	p.line("\nMarkov model: %s\n  state\tchannels down\tprobability\tvisits/year\tcost/year", m.Name)
	for _, s := range m.States {
		p.line("  %s\t%d of %d\t%.6g\t%s\t%s", s.Name, s.ChannelsDown, m.Channels, s.Probability, number(s.VisitsPerYear), number(s.CostPerYear))
	}
	p.line("  Any channel down: %s minutes and %s failures a year", number(m.Unavailability*minutesPerYear), number(m.FailuresPerYear))
	p.line("  Each channel: %s minutes and %s outages a year", number(m.ChannelMinutesPerYear), number(m.ChannelOI))
	p.line("  Maintenance cost: %s a year", number(m.CostPerYear))
}

// number keeps four significant digits, and every digit before the point.
func number(value float64) string {
	if value >= 1e4 && value < 1e12 {
		return strconv.FormatFloat(value, 'f', 0, 64)
	}
	return strconv.FormatFloat(value, 'g', 4, 64)
}

func duration(years float64) string {
	switch hours := years * hoursPerYear; {
	case years >= 0.5:
		return number(years) + " years"
	case hours >= 72:
		return number(hours/24) + " days"
	case hours >= 2:
		return number(hours) + " hours"
	default:
		return number(60*hours) + " minutes"
	}
}

// percentAR rounds down, three digits past the last nine, so that only a
// system that never fails shows 100.
func percentAR(ur float64) string {
	if ur == 0 {
		return "100"
	}
	decimals := int(min(12, max(2, math.Ceil(-math.Log10(ur)))))
	scale := math.Pow10(decimals)
	down := max(1, math.Ceil(100*ur*scale*(1-relativeError)))
	return strconv.FormatFloat(100-down/scale, 'f', decimals, 64)
}
