package layout

import (
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// Heading is a column's name taken apart: "Duration (min)" has the stem "duration", the remark "min" and the unit 60.
type Heading struct {
	Key, Stem, Remark string
	Words             []string
	Unit              float64 // in seconds; 0 if it names no unit of time
	bare              string  // Key without the remark, and without the unit of a level
	// Fields holds the units of a format such as DD:HH:MM, in seconds.
	Fields []float64
}

var (
	bracketed = regexp.MustCompile(`[(\[]([^)\]]*)[)\]]?`)
	wordStart = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	wordForm  = regexp.MustCompile(`[\pL\d]+`)
	// qualifiers say how a value is written, and not what it is.
	qualifiers = strings.Fields("utc gmt local in iso unix epoch raw europe america asia africa australia")
)

func newHeading(name string) Heading {
	h := Heading{Key: table.Key(name), bare: strings.TrimSuffix(table.Key(WithoutRemarks(name)), "dbm")}
	if part := bracketed.FindStringSubmatch(name); part != nil {
		h.Remark = strings.TrimSpace(part[1])
		name = strings.Replace(name, part[0], " ", 1)
		first, _, _ := strings.Cut(strings.TrimPrefix(strings.ToLower(h.Remark), "in "), ":") // as in hh:mm
		h.Unit = timeUnits[strings.TrimSuffix(first, ".")]
	}
	h.Words = wordForm.FindAllString(strings.ToLower(wordStart.ReplaceAllString(name, "$1 $2")), -1)
	ended := false
	for i, word := range h.Words {
		unit := timeUnits[word]
		if h.Unit == 0 && (i > 0 || len(word) > 1) {
			h.Unit = unit
		}
		qualifies := slices.Contains(qualifiers, word)
		ended = ended || h.Stem != "" && (qualifies || unit != 0 || len(word) <= 4 && times.IsZone(word))
		if !ended && !qualifies {
			h.Stem += table.Key(word)
		}
	}
	h.Fields = formatIn(h.Remark)
	if h.Fields == nil {
		h.Fields = formatIn(name)
	}
	if rest, ok := strings.CutPrefix(h.Key, "duration"); ok && h.Unit == 0 {
		h.Unit = timeUnits[rest]
	}
	return h
}

var formatForm = regexp.MustCompile(`\pL+`)

// formatIn returns the units at the end of a text, if there are several and each is the next smaller than the one before.
func formatIn(text string) (units []float64) {
	ladder := []float64{secondsPerDay, 3600, 60, 1}
	for _, word := range slices.Backward(formatForm.FindAllString(strings.ToLower(text), -1)) {
		rung := slices.Index(ladder, timeUnits[word])
		if rung < 0 || len(units) > 0 && rung != slices.Index(ladder, units[0])-1 {
			break
		}
		units = slices.Insert(units, 0, ladder[rung])
	}
	if len(units) < 2 || strings.Count(text, ":") >= len(units) { // a field before them is not understood
		return nil
	}
	return units
}

var scale = regexp.MustCompile(`(?i)[x×*/] ?\d|\d ?[x×*]|\b10+ ?(?:m?s|sec|th)|0[.,]0*1|‰|\b(?:ppm|ticks|timeticks|tenths|hundredths|thousands|k)\b`)

// IsScaled says whether the remark gives a factor, such as "x10" or "1/100 s".
func (h *Heading) IsScaled() bool { return scale.MatchString(h.Remark) }

// Has says whether any of the words is in the name.
func (h *Heading) Has(words ...string) bool {
	return slices.ContainsFunc(h.Words, func(word string) bool { return slices.Contains(words, word) })
}

// WithoutRemarks returns a name without what it has in brackets.
func WithoutRemarks(name string) string {
	return strings.TrimSpace(bracketed.ReplaceAllString(name, ""))
}
