package importer

import (
	"regexp"
	"slices"
	"strings"

	"availmon/internal/files/table"
	"availmon/internal/files/times"
)

// heading is a column's name taken apart: "Duration (min)" has the stem "duration", the remark "min" and the unit 60.
type heading struct {
	key, stem, remark string
	words             []string
	unit              float64 // in seconds; 0 if it names no unit of time
}

var (
	bracketed = regexp.MustCompile(`[(\[]([^)\]]*)[)\]]?`)
	wordStart = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	wordForm  = regexp.MustCompile(`[\pL\d]+`)
	// qualifiers say how a value is written, and not what it is.
	qualifiers = strings.Fields("utc gmt local in iso unix epoch raw europe america asia africa australia")
)

func newHeading(name string) heading {
	h := heading{key: table.Key(name)}
	if part := bracketed.FindStringSubmatch(name); part != nil {
		h.remark = strings.TrimSpace(part[1])
		name = strings.Replace(name, part[0], " ", 1)
		first, _, _ := strings.Cut(strings.TrimPrefix(strings.ToLower(h.remark), "in "), ":") // as in hh:mm
		h.unit = timeUnits[strings.TrimSuffix(first, ".")]
	}
	h.words = wordForm.FindAllString(strings.ToLower(wordStart.ReplaceAllString(name, "$1 $2")), -1)
	ended := false
	for i, word := range h.words {
		unit := timeUnits[word]
		if h.unit == 0 && (i > 0 || len(word) > 1) {
			h.unit = unit
		}
		qualifies := slices.Contains(qualifiers, word)
		ended = ended || h.stem != "" && (qualifies || unit != 0 || len(word) <= 4 && times.IsZone(word))
		if !ended && !qualifies {
			h.stem += table.Key(word)
		}
	}
	if rest, ok := strings.CutPrefix(h.key, "duration"); ok && h.unit == 0 {
		h.unit = timeUnits[rest]
	}
	return h
}

// has says whether any of the words is in the name.
func (h *heading) has(words ...string) bool {
	return slices.ContainsFunc(h.words, func(word string) bool { return slices.Contains(words, word) })
}
