package metrics

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"availmon/internal/terms/fleet"
	"availmon/internal/wire"
)

// write sends the snapshot in the text format, a block of one family at a time.
func (s *snapshot) write(w io.Writer) error {
	var text []byte
	var head sampleHead
	for i, f := range s.families {
		begun := false
		for _, b := range s.blocks {
			if len(b.samples[i]) == 0 {
				continue
			}
			text = text[:0]
			if !begun {
				text = appendHeader(text, f.name, f.help)
				begun = true
			}
			head.text = head.text[:0]
			for packed := b.samples[i]; len(packed) > 0; {
				var next sample
				next, packed = unpack(packed)
				text = b.appendSample(append(text, head.of(b, f, next)...), f, next)
			}
			if _, err := w.Write(text); err != nil {
				return err
			}
		}
	}
	if !s.wantsTotal {
		return nil
	}
	_, err := fmt.Fprintf(w, "%s%s %d\n", appendHeader(nil, indicationsName, indicationsHelp), indicationsName, s.indications)
	return err
}

func appendHeader(text []byte, name, help string) []byte {
	kind := "gauge"
	if strings.HasSuffix(name, "_total") {
		kind = "counter"
	}
	return fmt.Appendf(text, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", name, help, kind)
}

// sampleHead is a sample's name, link and direction as text. A family's next sample often has the same.
type sampleHead struct {
	text        []byte // empty before a block's first sample
	link, scope uint8
	linkEnd     int // in text
}

func (h *sampleHead) of(b *block, f *family, s sample) []byte {
	link := b.links[s.link]
	switch {
	case len(h.text) == 0 || h.link != s.link:
		h.text = appendLabel(append(h.text[:0], f.name...), '{', "link", link.ID)
		h.link = s.link
		h.linkEnd = len(h.text)
	case h.scope == s.scope:
		return h.text
	}
	h.scope = s.scope
	if f.by&byDirection != 0 {
		direction := wire.Bidirectional
		if int(s.scope) < len(link.Directions) {
			direction = link.Directions[s.scope]
		}
		h.text = appendLabel(h.text[:h.linkEnd], ',', "direction", direction)
	}
	return h.text
}

// appendSample appends what follows a sample's head.
func (b *block) appendSample(text []byte, f *family, s sample) []byte {
	if f.by&byWindow != 0 {
		text = append(text, windowLabels[s.window]...)
	}
	switch {
	case f.by == bySLA:
		text = appendLabel(text, ',', "sla", b.names[s.name-1])
	case f.by == byMember:
		text = appendLabel(text, ',', "failed_link", b.names[s.name-1])
	case f.name == infoName:
		text = appendInfo(text, b.links[s.link])
	}
	text = append(text, "} "...)
	if whole := int64(s.value); float64(whole) == s.value {
		return append(strconv.AppendInt(text, whole, 10), '\n')
	}
	return append(strconv.AppendFloat(text, s.value, 'g', -1, 64), '\n')
}

// labelEscapes are all that the text format has.
var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func appendLabel(text []byte, lead byte, name, value string) []byte {
	for i := range len(value) {
		if c := value[i]; c == '\\' || c == '"' || c == '\n' {
			value = labelEscapes.Replace(value)
			break
		}
	}
	text = append(append(append(text, lead), name...), `="`...)
	return append(append(text, value...), '"')
}

// reserved are the label names that mean something else here, to Prometheus or to Alertmanager.
var reserved = []string{
	"link", "name", "kind", "standard", "applies_to", "direction", "window", "job", "instance", "le", "quantile", "alertname", "severity",
}

func appendInfo(text []byte, link *fleet.Link) []byte {
	add := func(name, value string) {
		if value != "" { // one invalid byte would make Prometheus refuse the whole scrape
			text = appendLabel(text, ',', name, strings.ToValidUTF8(value, "\uFFFD"))
		}
	}
	add("name", link.Name)
	if link.Route == nil {
		add("kind", "link")
	} else {
		add("kind", "path")
	}
	if o := link.Objective; o != nil {
		add("standard", o.Standard)
		add("applies_to", o.AppliesTo)
	}
	for _, name := range slices.Sorted(maps.Keys(link.Labels)) {
		value := link.Labels[name]
		for taken := slices.Contains(reserved, name); taken; _, taken = link.Labels[name] {
			name = "label_" + name
		}
		add(name, value)
	}
	return text
}
